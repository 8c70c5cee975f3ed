//! Monadic bind and its variants.

use alloc::borrow::Cow;

use super::{TRIES, no_encoding};
use crate::pull::Supply;
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Relation, Rng, Stop, Violation, Writer};

/// See [`Decide::bind`].
#[derive(Clone, Copy, Debug)]
pub struct Bind<Q, F> {
    first: Q,
    next: F,
}

impl<Q, F> Bind<Q, F> {
    #[inline(always)]
    pub(crate) fn new(first: Q, next: F) -> Self {
        Self { first, next }
    }
}

impl<Q: Relation, R: Relation, F: Fn(&Q::Value) -> R> Bind<Q, F> {
    #[inline]
    fn write_both(&self, a: &Q::Value, b: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        self.first.write(a, out)?;
        (self.next)(a).write(b, out)
    }
}

impl<Q: Decide, R: Decide, F: Fn(&Q::Value) -> R> Decide for Bind<Q, F> {
    type Value = (Q::Value, R::Value);

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop> {
        let a = self.first.read(input)?;
        let b = (self.next)(&a).read(input)?;
        Ok((a, b))
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<Self::Value, Stop> {
        let a = self.first.pull(input)?;
        let b = (self.next)(&a).pull(input)?;
        Ok((a, b))
    }
}

impl<Q: Relation, R: Relation, F: Fn(&Q::Value) -> R> Relation for Bind<Q, F> {
    fn write(&self, (a, b): &Self::Value, out: &mut Writer) -> Result<(), Violation> {
        self.write_both(a, b, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value> {
        rng.retry(TRIES, out, |rng, out| {
            let a = self.first.draw(rng, out)?;
            let b = (self.next)(&a).draw(rng, out)?;
            Some((a, b))
        })
    }
}

preserves_laws!([Q: Decide, R: Decide, F: Fn(&Q::Value) -> R] Bind<Q, F>: Q, R);

/// See [`Decide::bind_forget`].
#[derive(Clone, Copy, Debug)]
pub struct BindForget<Q, F, C> {
    bind: Bind<Q, F>,
    combine: C,
}

impl<Q, F, C> BindForget<Q, F, C> {
    #[inline(always)]
    pub(crate) fn new(first: Q, next: F, combine: C) -> Self {
        Self { bind: Bind::new(first, next), combine }
    }
}

impl<Q: Decide, R: Decide, W, F, C> Decide for BindForget<Q, F, C>
where
    F: Fn(&Q::Value) -> R,
    C: Fn(Q::Value, R::Value) -> W,
{
    type Value = W;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<W, Stop> {
        let (a, b) = self.bind.read(input)?;
        Ok((self.combine)(a, b))
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<W, Stop> {
        self.bind.pull(input).map(|(a, b)| (self.combine)(a, b))
    }
}

preserves_laws!(
    [Q: Decide, R: Decide, W, F: Fn(&Q::Value) -> R, C: Fn(Q::Value, R::Value) -> W]
    BindForget<Q, F, C>: Q, R
);

/// See [`Decide::bind_with`].
#[derive(Clone, Copy, Debug)]
pub struct BindWith<Q, F, C, S> {
    forward: BindForget<Q, F, C>,
    split: S,
}

impl<Q, F, C, S> BindWith<Q, F, C, S> {
    #[inline(always)]
    pub(crate) fn new(first: Q, next: F, combine: C, split: S) -> Self {
        Self { forward: BindForget::new(first, next, combine), split }
    }
}

impl<Q, F, C, S> Decide for BindWith<Q, F, C, S>
where
    BindForget<Q, F, C>: Decide,
{
    type Value = <BindForget<Q, F, C> as Decide>::Value;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop> {
        self.forward.read(input)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<Self::Value, Stop> {
        self.forward.pull(input)
    }
}

impl<Q: Relation, R: Relation, W, F, C, S> Relation for BindWith<Q, F, C, S>
where
    F: Fn(&Q::Value) -> R,
    C: Fn(Q::Value, R::Value) -> W,
    S: Fn(&W) -> Option<(Q::Value, R::Value)>,
{
    fn write(&self, value: &W, out: &mut Writer) -> Result<(), Violation> {
        let parts = (self.split)(value).ok_or_else(|| no_encoding(out))?;
        self.forward.bind.write(&parts, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<W> {
        let (a, b) = self.forward.bind.draw(rng, out)?;
        Some((self.forward.combine)(a, b))
    }
}

preserves_laws!([Q, F, C, S] BindWith<Q, F, C, S>: BindForget<Q, F, C>);

/// See [`Decide::announces`].
#[derive(Clone, Copy, Debug)]
pub struct Announces<Q, F, G> {
    bind: Bind<Q, F>,
    recover: G,
}

impl<Q, F, G> Announces<Q, F, G> {
    #[inline(always)]
    pub(crate) fn new(first: Q, next: F, recover: G) -> Self {
        Self { bind: Bind::new(first, next), recover }
    }
}

impl<Q: Decide, R: Decide, F: Fn(&Q::Value) -> R, G> Decide for Announces<Q, F, G> {
    type Value = R::Value;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        Ok(self.bind.read(input)?.1)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<R::Value, Stop> {
        Ok(self.bind.pull(input)?.1)
    }
}

impl<Q: Relation, R: Relation, F, G> Relation for Announces<Q, F, G>
where
    F: Fn(&Q::Value) -> R,
    G: Fn(&R::Value) -> Option<Q::Value>,
{
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        let announcement = (self.recover)(value).ok_or_else(|| no_encoding(out))?;
        self.bind.write_both(&announcement, value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        Some(self.bind.draw(rng, out)?.1)
    }
}

preserves_laws!([Q: Decide, R: Decide, F: Fn(&Q::Value) -> R, G] Announces<Q, F, G>: Q, R);

/// See [`Decide::bind_bytes`].
#[derive(Clone, Copy, Debug)]
pub struct BindBytes<Q, F>(Bind<Q, F>);

impl<Q, F> BindBytes<Q, F> {
    #[inline(always)]
    pub(crate) fn new(first: Q, next: F) -> Self {
        Self(Bind::new(first, next))
    }
}

pub(super) fn whole_bytes(mut bits: Cursor<'_>) -> Cow<'_, [u8]> {
    bits.read_bytes((bits.remaining() / 8) as usize).unwrap_or_default()
}

impl<Q: Decide, R: Decide, F: Fn(&Q::Value, &[u8]) -> R> Decide for BindBytes<Q, F> {
    type Value = (Q::Value, R::Value);

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop> {
        let start = *input;
        let a = self.0.first.read(input)?;
        let seen = whole_bytes(start.limited(input.position() - start.position()));
        let b = (self.0.next)(&a, &seen).read(input)?;
        Ok((a, b))
    }
}

impl<Q: Relation, R: Relation, F: Fn(&Q::Value, &[u8]) -> R> Relation for BindBytes<Q, F> {
    fn write(&self, (a, b): &Self::Value, out: &mut Writer) -> Result<(), Violation> {
        let start = out.position();
        self.0.first.write(a, out)?;
        let next = (self.0.next)(a, &whole_bytes(out.since(start)));
        next.write(b, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value> {
        let start = out.position();
        rng.retry(TRIES, out, |rng, out| {
            let a = self.0.first.draw(rng, out)?;
            let next = (self.0.next)(&a, &whole_bytes(out.since(start)));
            Some((a, next.draw(rng, out)?))
        })
    }
}

preserves_laws!([Q: Decide, R: Decide, F: Fn(&Q::Value, &[u8]) -> R] BindBytes<Q, F>: Q, R);
