//! Hints for the sampler. They leave the related pairs as they are.

use super::fast::{Cpu, Fast};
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

        fn read(&self, reading: &mut Reading<'_, '_>, cpu: impl Cpu) -> Result<Both<P>, Halt> {
            self.0.read(reading, cpu)
        }

        #[inline(always)]
        fn read_fast(&self, fast: &mut Fast<'_, '_>) -> Option<Both<P>> {
            self.0.read_fast(fast)
        }

        fn write(&self, value: &P::Value, out: &mut Writing) -> Result<P::Meaning, Violation> {
            self.0.write(value, out)
        }
    };
}

/// See [`Producer::sampled_by`].
#[derive(Clone, Copy, Debug)]
pub struct Proposed<P, F>(pub(super) P, pub(super) F);

impl<P: Producer, F: Fn(&mut Rng) -> Option<P::Value>> Producer for Proposed<P, F> {
    all_but_drawing!();

    fn draw(&self, rng: &mut Rng, out: &mut Writing) -> Option<Both<P>> {
        out.retry(TRIES, rng, |rng, out| {
            let value = self.1(rng)?;
            self.0.write(&value, out).ok().map(|meaning| (value, meaning))
        })
    }
}

/// See [`Producer::mended_by`].
#[derive(Clone, Copy, Debug)]
pub struct Mended<P, F>(pub(super) P, pub(super) F);

impl<P: Producer, F: Fn(P::Value) -> Option<P::Value>> Producer for Mended<P, F> {
    all_but_drawing!();

    fn draw(&self, rng: &mut Rng, out: &mut Writing) -> Option<Both<P>> {
        let start = out.bookmark();
        out.retry(TRIES, rng, |rng, out| {
            let value = self.1(self.0.draw(rng, out)?.0)?;
            out.go_back(&start);
            self.0.write(&value, out).ok().map(|meaning| (value, meaning))
        })
    }
}
