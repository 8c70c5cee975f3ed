//! Wrappers that leave the related pairs as they are: names, sampling hints, references, boxes.

use alloc::{sync::Arc, vec::Vec};
use core::{cell::RefCell, fmt, ops::Range};

use super::{TRIES, draw_proposed};
use crate::pull::Supply;
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Lawful, Relation, Rng, Rule, Span, Stop, Violation, Writer};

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

#[cold]
fn record(trace: &RefCell<Vec<Span>>, rule: Rule, bits: Range<u64>) {
    trace.borrow_mut().push(Span { rule, bits });
}

impl<R: Decide> Decide for Named<R> {
    type Value = R::Value;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        let start = input.position();
        let value = self.inner.read(input).map_err(|stop| stop.inside(self.rule))?;
        if let Some(trace) = input.trace() {
            record(trace, self.rule, start..input.position());
        }
        Ok(value)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<R::Value, Stop> {
        self.inner.pull(input).map_err(|stop| stop.inside(self.rule))
    }
}

impl<R: Relation> Relation for Named<R> {
    #[inline]
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        self.inner.write(value, out).map_err(|violation| violation.inside(self.rule))
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        self.inner.draw(rng, out)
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

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        draw_proposed(&self.inner, rng, out, &self.propose)
    }
}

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

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        let start = out.position();
        rng.retry(TRIES, out, |rng, out| {
            let value = (self.mend)(self.inner.draw(rng, out)?)?;
            out.truncate(start);
            self.inner.write(&value, out).ok().map(|()| value)
        })
    }
}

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

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        self.inner.draw(rng, out)
    }
}

preserves_laws!([R: Decide] Claimed<R>);

/// A lawful relation of any type, cheap to clone. See [`Decide::boxed`].
pub struct Boxed<V>(Arc<dyn Lawful<Value = V> + Send + Sync>);

impl<V> Boxed<V> {
    pub(crate) fn new(relation: impl Lawful<Value = V> + Send + Sync + 'static) -> Self {
        Self(Arc::new(relation))
    }
}

impl<V> Clone for Boxed<V> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<V> fmt::Debug for Boxed<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Boxed").finish_non_exhaustive()
    }
}

impl<V> Decide for Boxed<V> {
    type Value = V;

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<V, Stop> {
        self.0.read(input)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<V, Stop> {
        self.0.pull(input)
    }
}

impl<V> Relation for Boxed<V> {
    fn write(&self, value: &V, out: &mut Writer) -> Result<(), Violation> {
        self.0.write(value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<V> {
        self.0.draw(rng, out)
    }
}

preserves_laws!([V] Boxed<V>);

impl<R: Decide + ?Sized> Decide for &R {
    type Value = R::Value;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        R::read(self, input)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<R::Value, Stop> {
        R::pull(self, input)
    }
}

impl<R: Relation + ?Sized> Relation for &R {
    #[inline]
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        R::write(self, value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        R::draw(self, rng, out)
    }
}

preserves_laws!([R: Decide + ?Sized] &R: R);

/// Reads in a function of its own, on a copy of the cursor. Around the call, the caller's cursor can
/// then stay in registers.
#[inline(always)]
pub(super) fn read_out_of_line<R: Decide>(
    relation: &R,
    input: &mut Cursor<'_>,
) -> Result<R::Value, Stop> {
    #[inline(never)]
    fn read<R: Decide>(relation: &R, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        relation.read(input)
    }
    let mut copy = *input;
    let value = read(relation, &mut copy)?;
    *input = input.skipped(copy.position() - input.position());
    Ok(value)
}

/// The relation that a function builds, built and read out of line. That keeps a large, rare part
/// from slowing down the small, frequent ones beside it.
pub(crate) struct OutOfLine<F>(pub F);

struct Built<'a, F>(&'a F);

impl<R: Decide, F: Fn() -> R> Decide for Built<'_, F> {
    type Value = R::Value;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        self.0().read(input)
    }
}

impl<R: Decide, F: Fn() -> R> Decide for OutOfLine<F> {
    type Value = R::Value;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        read_out_of_line(&Built(&self.0), input)
    }
}

impl<R: Relation, F: Fn() -> R> Relation for OutOfLine<F> {
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        self.0().write(value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        self.0().draw(rng, out)
    }
}

preserves_laws!([R: Decide, F: Fn() -> R] OutOfLine<F>: R);
