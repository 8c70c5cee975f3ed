//! Wrappers that leave the related pairs as they are: names, sampling hints, references.

use alloc::vec::Vec;

use super::TRIES;
use crate::bits::FastCursor;
use crate::meaning::Plain;
use crate::pull::Supply;
use crate::relation::preserves_laws;
use crate::trace::Event;
use crate::{Cursor, Decide, Meaningful, Relation, Rng, Rule, Stop, Violation, Writer};

/// Implements `Decide` for a wrapper whose field `inner`, an `R`, does all the reading.
macro_rules! reads_as_inner {
    ([$($generic:ident)?] $wrapper:ty) => {
        impl<R: Decide, $($generic)?> Decide for $wrapper {
            type Value = R::Value;

            #[inline(always)]
            fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
                self.inner.read(input)
            }

            fn pull(&self, input: &mut dyn Supply) -> Result<R::Value, Stop> {
                self.inner.pull(input)
            }

            #[inline(always)]
            fn read_fast(&self, input: &mut FastCursor<'_>) -> Option<R::Value> {
                self.inner.read_fast(input)
            }
        }
    };
}

/// Implements `Meaningful` for such a wrapper, which draws with `$draw(self, inner, rng, out)`.
macro_rules! means_as_inner {
    ([$($generics:tt)*] $wrapper:ty, $draw:expr) => {
        impl<R: Meaningful, $($generics)*> Meaningful for $wrapper {
            type Meaning = R::Meaning;

            #[inline(always)]
            fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<(R::Value, R::Meaning), Stop> {
                self.inner.read_meaning(input)
            }

            fn pull_meaning(&self, input: &mut dyn Supply) -> Result<(R::Value, R::Meaning), Stop> {
                self.inner.pull_meaning(input)
            }

            fn write_meaning(&self, value: &R::Value, out: &mut Writer) -> Result<R::Meaning, Violation> {
                self.inner.write_meaning(value, out)
            }

            #[cfg(feature = "format")]
            #[inline(always)]
            fn write_meaning_fast(&self, value: &R::Value, out: &mut crate::bits::FastWriter<'_>) -> Option<R::Meaning> {
                self.inner.write_meaning_fast(value, out)
            }

            fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer) -> Option<(R::Value, R::Meaning)> {
                $draw(self, &self.inner, rng, out)
            }

            #[inline(always)]
            fn read_meaning_fast(&self, input: &mut FastCursor<'_>) -> Option<(R::Value, R::Meaning)> {
                self.inner.read_meaning_fast(input)
            }
        }
    };
}

/// See [`Decide::named`].
#[derive(Clone, Copy, Debug)]
pub struct Named<R> {
    inner: R,
    rule: Rule,
}

impl<R> Named<R> {
    #[inline(always)]
    pub(crate) fn new(inner: R, rule: Rule) -> Self {
        Self { inner, rule }
    }
}

impl<R> Named<R> {
    #[inline(always)]
    fn reading<T>(
        &self,
        input: &mut Cursor<'_>,
        read: impl FnOnce(&mut Cursor<'_>) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let start = input.position();
        input.note(|| Event::Entered(self.rule, start));
        let value = read(input).map_err(|stop| stop.inside(self.rule))?;
        input.note_left(self.rule, start);
        Ok(value)
    }

    fn drawing<T>(&self, rng: &mut Rng, draw: impl FnOnce(&mut Rng) -> T) -> T {
        rng.enter(self.rule);
        rng.within(self.rule.name(), draw)
    }
}

impl<R: Decide> Decide for Named<R> {
    type Value = R::Value;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        self.reading(
            input,
            #[inline(always)]
            |input| self.inner.read(input),
        )
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<R::Value, Stop> {
        self.inner.pull(input).map_err(|stop| stop.inside(self.rule))
    }

    #[inline(always)]
    fn read_fast(&self, input: &mut FastCursor<'_>) -> Option<R::Value> {
        self.inner.read_fast(input)
    }
}

impl<R: Meaningful> Meaningful for Named<R> {
    type Meaning = R::Meaning;

    #[inline(always)]
    fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<(R::Value, R::Meaning), Stop> {
        self.reading(
            input,
            #[inline(always)]
            |input| self.inner.read_meaning(input),
        )
    }

    fn pull_meaning(&self, input: &mut dyn Supply) -> Result<(R::Value, R::Meaning), Stop> {
        self.inner.pull_meaning(input).map_err(|stop| stop.inside(self.rule))
    }

    fn write_meaning(&self, value: &R::Value, out: &mut Writer) -> Result<R::Meaning, Violation> {
        self.inner.write_meaning(value, out).map_err(|violation| violation.inside(self.rule))
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_meaning_fast(
        &self,
        value: &R::Value,
        out: &mut crate::bits::FastWriter<'_>,
    ) -> Option<R::Meaning> {
        self.inner.write_meaning_fast(value, out)
    }

    fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer) -> Option<(R::Value, R::Meaning)> {
        self.drawing(rng, |rng| self.inner.draw_meaning(rng, out))
    }

    #[inline(always)]
    fn read_meaning_fast(&self, input: &mut FastCursor<'_>) -> Option<(R::Value, R::Meaning)> {
        self.inner.read_meaning_fast(input)
    }
}

impl<R: Relation> Relation for Named<R> {
    #[inline]
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        self.inner.write(value, out).map_err(|violation| violation.inside(self.rule))
    }

    #[inline(always)]
    fn write_many(&self, values: &[R::Value], out: &mut Writer) -> Option<()> {
        self.inner.write_many(values, out)
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_fast(&self, value: &R::Value, out: &mut crate::bits::FastWriter<'_>) -> Option<()> {
        self.inner.write_fast(value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        self.drawing(rng, |rng| self.inner.draw(rng, out))
    }
}

preserves_laws!([R: Decide] Named<R>: R);

/// See [`Decide::sampled_by`].
#[derive(Clone, Copy, Debug)]
pub struct SampledBy<R, Propose> {
    inner: R,
    propose: Propose,
}

impl<R, Propose> SampledBy<R, Propose> {
    #[inline(always)]
    pub(crate) fn new(inner: R, propose: Propose) -> Self {
        Self { inner, propose }
    }
}

reads_as_inner!([Propose] SampledBy<R, Propose>);

impl<R: Relation, Propose: Fn(&mut Rng) -> R::Value> Relation for SampledBy<R, Propose> {
    #[inline]
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        self.inner.write(value, out)
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_fast(&self, value: &R::Value, out: &mut crate::bits::FastWriter<'_>) -> Option<()> {
        self.inner.write_fast(value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        Some(self.proposed(&Plain(&self.inner), rng, out)?.0)
    }

    fn has_proposals(&self) -> bool {
        true
    }
}

impl<R: Decide, Propose: Fn(&mut Rng) -> R::Value> SampledBy<R, Propose> {
    fn proposed<M: Meaningful<Value = R::Value>>(
        &self,
        inner: &M,
        rng: &mut Rng,
        out: &mut Writer,
    ) -> Option<(R::Value, M::Meaning)> {
        let beneath = rng.beneath(|rng| rng.retry(1, out, |rng, out| inner.draw_meaning(rng, out)));
        beneath.or_else(|| {
            rng.within(1, |rng| {
                rng.retry(TRIES, out, |rng, out| {
                    let value = (self.propose)(rng);
                    inner.write_meaning(&value, out).ok().map(|meaning| (value, meaning))
                })
            })
        })
    }
}

means_as_inner!([Propose: Fn(&mut Rng) -> R::Value] SampledBy<R, Propose>, Self::proposed);

preserves_laws!([R: Decide, Propose] SampledBy<R, Propose>: R);

/// See [`Decide::mended_by`].
#[derive(Clone, Copy, Debug)]
pub struct MendedBy<R, Mend> {
    inner: R,
    mend: Mend,
}

impl<R, Mend> MendedBy<R, Mend> {
    #[inline(always)]
    pub(crate) fn new(inner: R, mend: Mend) -> Self {
        Self { inner, mend }
    }
}

reads_as_inner!([Mend] MendedBy<R, Mend>);

impl<R: Relation, Mend: Fn(R::Value) -> Option<R::Value>> Relation for MendedBy<R, Mend> {
    #[inline]
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        self.inner.write(value, out)
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_fast(&self, value: &R::Value, out: &mut crate::bits::FastWriter<'_>) -> Option<()> {
        self.inner.write_fast(value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        Some(self.mended(&Plain(&self.inner), rng, out)?.0)
    }
}

impl<R: Decide, Mend: Fn(R::Value) -> Option<R::Value>> MendedBy<R, Mend> {
    fn mended<M: Meaningful<Value = R::Value>>(
        &self,
        inner: &M,
        rng: &mut Rng,
        out: &mut Writer,
    ) -> Option<(R::Value, M::Meaning)> {
        let start = out.position();
        rng.retry(TRIES, out, |rng, out| {
            let value = (self.mend)(inner.draw(rng, out)?)?;
            out.truncate(start);
            inner.write_meaning(&value, out).ok().map(|meaning| (value, meaning))
        })
    }
}

means_as_inner!([Mend: Fn(R::Value) -> Option<R::Value>] MendedBy<R, Mend>, Self::mended);

preserves_laws!([R: Decide, Mend] MendedBy<R, Mend>: R);

/// See [`Decide::claim_lawful`].
#[derive(Clone, Copy, Debug)]
pub struct Claimed<R> {
    inner: R,
}

impl<R> Claimed<R> {
    pub(crate) fn new(inner: R) -> Self {
        Self { inner }
    }
}

reads_as_inner!([] Claimed<R>);

impl<R: Relation> Relation for Claimed<R> {
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        self.inner.write(value, out)
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_fast(&self, value: &R::Value, out: &mut crate::bits::FastWriter<'_>) -> Option<()> {
        self.inner.write_fast(value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        self.inner.draw(rng, out)
    }
}

means_as_inner!([] Claimed<R>, |_, inner: &R, rng, out| inner.draw_meaning(rng, out));
preserves_laws!([R: Decide] Claimed<R>);

impl<R: Decide + ?Sized> Decide for &R {
    type Value = R::Value;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        R::read(self, input)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<R::Value, Stop> {
        R::pull(self, input)
    }

    #[inline(always)]
    fn read_some(&self, count: usize, input: &mut Cursor<'_>, values: &mut Vec<R::Value>) {
        R::read_some(self, count, input, values);
    }

    #[inline(always)]
    fn read_fast(&self, input: &mut FastCursor<'_>) -> Option<R::Value> {
        R::read_fast(self, input)
    }
}

impl<R: Relation + ?Sized> Relation for &R {
    #[inline]
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        R::write(self, value, out)
    }

    #[inline(always)]
    fn write_many(&self, values: &[R::Value], out: &mut Writer) -> Option<()> {
        R::write_many(self, values, out)
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_fast(&self, value: &R::Value, out: &mut crate::bits::FastWriter<'_>) -> Option<()> {
        R::write_fast(self, value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        R::draw(self, rng, out)
    }
}

preserves_laws!([R: Decide + ?Sized] &R: R);
