//! Converting and restricting values.

use core::panic::Location;

use super::{TRIES, no_encoding};
use crate::pull::Supply;
use crate::relation::preserves_laws;
use crate::trace::{Event, Site};
use crate::{Cursor, Decide, Relation, Rng, Stop, Violation, Writer};

/// See [`Decide::map`].
#[derive(Clone, Copy, Debug)]
pub struct Map<R, To, Back> {
    inner: R,
    to: To,
    back: Back,
    site: Site,
}

impl<R: Relation, To, Back> Map<R, To, Back> {
    fn draw_inner(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        rng.within(self.site, |rng| self.inner.draw(rng, out))
    }
}

/// Draws until `check` passes, and lets the law kit count how often chance has tried that.
fn draw_checked<T, U>(
    (site, tries): (Site, u32),
    rng: &mut Rng,
    out: &mut Writer,
    draw: impl Fn(&mut Rng, &mut Writer) -> Option<T>,
    check: impl Fn(T) -> Option<U>,
) -> Option<U> {
    rng.retry(tries, out, |rng, out| {
        let before = rng.work();
        let drawn = draw(rng, out)?;
        if rng.work() > before {
            rng.test(site);
        }
        check(drawn).inspect(|_| rng.pass(site))
    })
}

impl<R, To, Back> Map<R, To, Back> {
    #[inline(always)]
    #[track_caller]
    pub(crate) fn new(inner: R, to: To, back: Back) -> Self {
        Self { inner, to, back, site: Location::caller() }
    }
}

impl<R: Decide, V, To: Fn(R::Value) -> V, Back> Decide for Map<R, To, Back> {
    type Value = V;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<V, Stop> {
        Ok((self.to)(self.inner.read(input)?))
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<V, Stop> {
        self.inner.pull(input).map(&self.to)
    }
}

impl<R: Relation, V, To, Back> Relation for Map<R, To, Back>
where
    To: Fn(R::Value) -> V,
    Back: Fn(&V) -> R::Value,
{
    #[inline]
    fn write(&self, value: &V, out: &mut Writer) -> Result<(), Violation> {
        self.inner.write(&(self.back)(value), out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<V> {
        self.draw_inner(rng, out).map(&self.to)
    }
}

preserves_laws!([R: Decide, V, To: Fn(R::Value) -> V, Back] Map<R, To, Back>: R);

/// See [`Decide::try_map`].
#[derive(Clone, Copy, Debug)]
pub struct TryMap<R, To, Back>(Map<R, To, Back>);

impl<R, To, Back> TryMap<R, To, Back> {
    #[inline(always)]
    #[track_caller]
    pub(crate) fn new(inner: R, to: To, back: Back) -> Self {
        Self(Map::new(inner, to, back))
    }
}

impl<R: Decide, V, To, Back> Decide for TryMap<R, To, Back>
where
    To: Fn(R::Value) -> Result<V, Violation>,
{
    type Value = V;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<V, Stop> {
        let start = input.position();
        let value = self.0.read(input)?.map_err(|violation| violation.offset_by(start))?;
        input.note(|| Event::Passed(self.0.site));
        Ok(value)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<V, Stop> {
        let start = input.cursor().position();
        self.0.pull(input)?.map_err(|violation| violation.offset_by(start).into())
    }
}

impl<R: Relation, V, To, Back> Relation for TryMap<R, To, Back>
where
    To: Fn(R::Value) -> Result<V, Violation>,
    Back: Fn(&V) -> Option<R::Value>,
{
    fn write(&self, value: &V, out: &mut Writer) -> Result<(), Violation> {
        let start = out.position();
        let inner = (self.0.back)(value).ok_or_else(|| no_encoding(out))?;
        self.0.inner.write(&inner, out)?;
        // What `decide` would refuse has no encoding, so `back` need not repeat the checks.
        (self.0.to)(inner).map(drop).map_err(|violation| violation.offset_by(start))
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<V> {
        let draw = |rng: &mut Rng, out: &mut Writer| self.0.draw_inner(rng, out);
        draw_checked((self.0.site, TRIES), rng, out, draw, |inner| (self.0.to)(inner).ok())
    }
}

preserves_laws!(
    [R: Decide, V, To: Fn(R::Value) -> Result<V, Violation>, Back] TryMap<R, To, Back>: R
);

/// See [`Decide::variant`].
#[derive(Clone, Copy, Debug)]
pub struct Variant<R, Wrap, Unwrap>(Map<R, Wrap, Unwrap>);

impl<R, Wrap, Unwrap> Variant<R, Wrap, Unwrap> {
    #[inline(always)]
    #[track_caller]
    pub(crate) fn new(inner: R, wrap: Wrap, unwrap: Unwrap) -> Self {
        Self(Map::new(inner, wrap, unwrap))
    }
}

impl<R: Decide, V, Wrap: Fn(R::Value) -> V, Unwrap> Decide for Variant<R, Wrap, Unwrap> {
    type Value = V;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<V, Stop> {
        self.0.read(input)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<V, Stop> {
        self.0.pull(input)
    }
}

impl<R: Relation, V, Wrap, Unwrap> Relation for Variant<R, Wrap, Unwrap>
where
    Wrap: Fn(R::Value) -> V,
    Unwrap: Fn(&V) -> Option<R::Value>,
{
    fn write(&self, value: &V, out: &mut Writer) -> Result<(), Violation> {
        self.0.inner.write(&(self.0.back)(value).ok_or_else(|| no_encoding(out))?, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<V> {
        self.0.draw_inner(rng, out).map(&self.0.to)
    }
}

preserves_laws!([R: Decide, V, Wrap: Fn(R::Value) -> V, Unwrap] Variant<R, Wrap, Unwrap>: R);

/// See [`Decide::guard`].
#[derive(Clone, Copy, Debug)]
pub struct Guard<R, Check> {
    inner: R,
    check: Check,
    site: Site,
}

impl<R, Check> Guard<R, Check> {
    #[inline(always)]
    #[track_caller]
    pub(crate) fn new(inner: R, check: Check) -> Self {
        Self { inner, check, site: Location::caller() }
    }
}

impl<R: Decide, Check: Fn(&R::Value) -> Result<(), Violation>> Decide for Guard<R, Check> {
    type Value = R::Value;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        let start = input.position();
        let value = self.inner.read(input)?;
        (self.check)(&value).map_err(|violation| violation.offset_by(start))?;
        input.note(|| Event::Passed(self.site));
        Ok(value)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<R::Value, Stop> {
        let start = input.cursor().position();
        let value = self.inner.pull(input)?;
        (self.check)(&value).map_err(|violation| violation.offset_by(start))?;
        Ok(value)
    }
}

impl<R: Relation, Check: Fn(&R::Value) -> Result<(), Violation>> Relation for Guard<R, Check> {
    #[inline]
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        let start = out.position();
        // The inner relation goes first, so that the check sees only values that it could read.
        self.inner.write(value, out)?;
        (self.check)(value).map_err(|violation| violation.offset_by(start))
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        let draw = |rng: &mut Rng, out: &mut Writer| self.inner.draw(rng, out);
        draw_checked((self.site, 4 * TRIES), rng, out, draw, |value| {
            (self.check)(&value).is_ok().then_some(value)
        })
    }
}

preserves_laws!([R: Decide, Check: Fn(&R::Value) -> Result<(), Violation>] Guard<R, Check>: R);
