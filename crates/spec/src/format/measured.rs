//! How much a part takes and makes, for fields that come after it.

use super::journal::Keep;
use super::reading::{Halt, Reading};
use super::scoped::Around;
use super::writing::Writing;
use crate::Violation;

/// What [`measured`](super::Producer::measured) adds to a meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extent {
    /// The whole bytes of input.
    pub input: u64,
    /// The bytes of output.
    pub output: u64,
}

impl Extent {
    /// From one pair of a bit and an offset in the output to another.
    fn between(start: (u64, u64), end: (u64, u64)) -> Self {
        Self { input: (end.0 - start.0) / 8, output: end.1 - start.1 }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Measured;

impl<M: Keep> Around<M> for Measured {
    type Meaning = (M, Extent);

    fn read<V>(
        &self,
        reading: &mut Reading<'_, '_>,
        inner: impl FnOnce(&mut Reading<'_, '_>) -> Result<(V, M), Halt>,
    ) -> Result<(V, (M, Extent)), Halt> {
        let place =
            |reading: &mut Reading<'_, '_>| (reading.input.position(), reading.run.output.len());
        reading.resumable(place, |reading, &mut start| {
            let (value, meaning) = inner(reading)?;
            Ok((value, (meaning, Extent::between(start, place(reading)))))
        })
    }

    fn write<V>(
        &self,
        out: &mut Writing<'_>,
        inner: impl FnOnce(&mut Writing<'_>) -> Result<(V, M), Violation>,
    ) -> Result<(V, (M, Extent)), Violation> {
        let place = |out: &Writing<'_>| (out.position(), out.output.len());
        let (start, (value, meaning)) = (place(out), inner(out)?);
        Ok((value, (meaning, Extent::between(start, place(out)))))
    }
}
