//! A producer's tree in another shape.

use super::fast::{Cpu, Fast};
use super::fast_writing::FastWriting;
use super::journal::Keep;
use super::producer::{Both, Producer};
use super::reading::{Halt, Reading};
use super::writing::Writing;
use crate::{Rng, Violation};

/// See [`Producer::map`].
#[derive(Clone, Copy, Debug)]
pub struct Mapped<P, To, Back> {
    pub(super) inner: P,
    pub(super) to: To,
    pub(super) back: Back,
}

impl<P: Producer, New: Keep, To, Back> Producer for Mapped<P, To, Back>
where
    To: Fn(P::Value) -> New,
    Back: Fn(&New) -> P::Value,
{
    type Value = New;
    type Meaning = P::Meaning;

    const HAS_FAST_PATH: bool = P::HAS_FAST_PATH;

    fn read(&self, reading: &mut Reading<'_, '_>, cpu: impl Cpu) -> Result<Both<Self>, Halt> {
        self.inner.read(reading, cpu).map(|(value, meaning)| ((self.to)(value), meaning))
    }

    #[inline(always)]
    fn read_fast(&self, fast: &mut Fast<'_, '_>) -> Option<Both<Self>> {
        let (value, meaning) = self.inner.read_fast(fast)?;
        Some(((self.to)(value), meaning))
    }

    fn write(
        &self,
        value: &New,
        out: &mut Writing<'_>,
        cpu: impl Cpu,
    ) -> Result<P::Meaning, Violation> {
        self.inner.write(&(self.back)(value), out, cpu)
    }

    #[inline(always)]
    fn write_fast(&self, value: &New, out: &mut FastWriting<'_, '_>) -> Option<P::Meaning> {
        self.inner.write_fast(&(self.back)(value), out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<Self>> {
        self.inner.draw(rng, out).map(|(value, meaning)| ((self.to)(value), meaning))
    }
}
