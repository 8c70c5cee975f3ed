//! Hints for the sampler. They leave the related pairs as they are.

use super::fast::{Cpu, Fast, Portable};
use super::fast_writing::FastWriting;
use super::producer::{Both, Producer};
use super::reading::{Halt, Reading};
use super::writing::Writing;
use crate::combinator::TRIES;
use crate::{Rng, Violation};

/// All that a hint leaves to the producer inside it.
macro_rules! all_but_drawing {
    () => {
        type Value = P::Value;
        type Meaning = P::Meaning;

        const HAS_FAST_PATH: bool = P::HAS_FAST_PATH;
        const HAS_OWN_END: bool = P::HAS_OWN_END;

        fn read(&self, reading: &mut Reading<'_, '_>, cpu: impl Cpu) -> Result<Both<P>, Halt> {
            self.0.read(reading, cpu)
        }

        #[inline(always)]
        fn read_fast(&self, fast: &mut Fast<'_, '_>) -> Option<Both<P>> {
            self.0.read_fast(fast)
        }

        fn write(
            &self,
            value: &P::Value,
            out: &mut Writing<'_>,
            cpu: impl Cpu,
        ) -> Result<P::Meaning, Violation> {
            self.0.write(value, out, cpu)
        }

        #[inline(always)]
        fn write_fast(
            &self,
            value: &P::Value,
            out: &mut FastWriting<'_, '_>,
        ) -> Option<P::Meaning> {
            self.0.write_fast(value, out)
        }
    };
}

/// See [`Producer::sampled_by`].
#[derive(Clone, Copy, Debug)]
pub struct Proposed<P, F>(pub(super) P, pub(super) F);

impl<P: Producer, F: Fn(&mut Rng) -> Option<P::Value>> Producer for Proposed<P, F> {
    all_but_drawing!();

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<P>> {
        out.retry(TRIES, rng, |rng, out| {
            let value = self.1(rng)?;
            self.0.write(&value, out, Portable).ok().map(|meaning| (value, meaning))
        })
    }
}

/// See [`Producer::mended_by`] and [`Producer::revised_by`].
#[derive(Clone, Copy, Debug)]
pub struct Revised<P, F>(pub(super) P, pub(super) F);

pub trait Revision<V, M> {
    fn revise(&self, value: V, meaning: &M, rng: &mut Rng) -> Option<V>;
}

impl<V, M, F: Fn(V, &M, &mut Rng) -> Option<V>> Revision<V, M> for F {
    fn revise(&self, value: V, meaning: &M, rng: &mut Rng) -> Option<V> {
        self(value, meaning, rng)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Mend<F>(pub(super) F);

impl<V, M, F: Fn(V) -> Option<V>> Revision<V, M> for Mend<F> {
    fn revise(&self, value: V, _: &M, _: &mut Rng) -> Option<V> {
        self.0(value)
    }
}

impl<P: Producer, F: Revision<P::Value, P::Meaning>> Producer for Revised<P, F> {
    all_but_drawing!();

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<P>> {
        let start = out.bookmark();
        out.retry(TRIES, rng, |rng, out| {
            let (value, meaning) = self.0.draw(rng, out)?;
            let value = self.1.revise(value, &meaning, rng)?;
            out.go_back(&start);
            self.0.write(&value, out, Portable).ok().map(|meaning| (value, meaning))
        })
    }
}

/// See [`Producer::sometimes`].
#[derive(Clone, Copy, Debug)]
pub struct Sometimes<P, F>(pub(super) P, pub(super) F);

impl<P: Producer, F: Fn(&mut Rng) -> Option<P::Value>> Producer for Sometimes<P, F> {
    all_but_drawing!();

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<P>> {
        let proposed = out.retry(rng.below(2) as u32, rng, |rng, out| {
            let value = self.1(rng)?;
            self.0.write(&value, out, Portable).ok().map(|meaning| (value, meaning))
        });
        proposed.or_else(|| self.0.draw(rng, out))
    }
}
