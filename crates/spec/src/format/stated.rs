//! Fields that state something of a later one: its size, the length of its output, or a checksum.
//! The reader compares, and the writer fills them in afterwards.

#![allow(missing_docs)]

use core::hash::Hasher;

use super::journal::Keep;
use super::producer::Producer;
use super::reading::{Halt, Reading, Scope};
use super::scoped::{Around, AtMost, OutputHashed, Scoped};
use super::writing::Writing;
use crate::combinator::ByteCount;
use crate::combinator::region::overrun;
use crate::notation::support::Size;
use crate::reason::{CONTENT_CHECKSUM_MISMATCH, CONTENT_SIZE_MISMATCH, NO_ENCODING, SIZE_MISMATCH};
use crate::{Relation, Violation, ensure};

pub struct SizeOf;
pub struct LengthOf;
pub struct ChecksumOf<H>(pub H);

pub struct Stated<R, Kind> {
    relation: R,
    kind: Kind,
    /// When reading: what it says, and at which bit. When writing: the number of its place.
    value: u64,
    start: u64,
    place: usize,
}

/// A statement, around the field that it is about.
pub struct Held<'a, R, Kind> {
    stated: &'a Stated<R, Kind>,
    has_own_end: bool,
}

impl<R, Kind> core::ops::Deref for Held<'_, R, Kind> {
    type Target = Stated<R, Kind>;

    fn deref(&self) -> &Stated<R, Kind> {
        self.stated
    }
}

impl<R: Relation<Value: ByteCount>, Kind> Stated<R, Kind> {
    pub(super) fn read(relation: R, kind: Kind, value: u64, start: u64) -> Self {
        Self { relation, kind, value, start, place: 0 }
    }

    pub fn reserve(relation: R, kind: Kind, out: &mut Writing<'_>) -> Result<Self, Violation> {
        let place = Size::reserve(&relation, out)?.place;
        Ok(Self { relation, kind, value: 0, start: place.start, place: out.reserve(place) })
    }

    /// The later field, held to this.
    pub fn of<P: Producer>(&self, later: P) -> Scoped<P, Held<'_, R, Kind>> {
        Scoped(later, Held { stated: self, has_own_end: P::HAS_OWN_END })
    }

    fn fill(&self, value: u64, out: &mut Writing<'_>) -> Result<(), Violation> {
        let too_large = |_| NO_ENCODING.with("value", value).offset_by(self.start);
        let value = R::Value::try_from(value).map_err(too_large)?;
        out.rewrite(self.place, |out| self.relation.write(&value, out))
    }
}

impl<M: Keep, R: Relation<Value: ByteCount>> Around<M> for Held<'_, R, SizeOf> {
    type Meaning = M;

    fn read<V>(
        &self,
        reading: &mut Reading<'_, '_>,
        inner: impl FnOnce(&mut Reading<'_, '_>) -> Result<(V, M), Halt>,
    ) -> Result<(V, M), Halt> {
        let size = self.value;
        reading.resumable(
            |reading| reading.input.position().saturating_add(size.saturating_mul(8)),
            |reading, &mut end| {
                let bits = end - reading.input.position();
                let is_closed = bits <= reading.input.remaining();
                if !is_closed && !self.has_own_end {
                    return Err(Halt::NeedsInput(reading.input.wanting(bits)));
                }
                // With all its input here, only a pause could halt it.
                let cannot_halt = !self.has_own_end && reading.run.output.marks.withheld.is_some();
                let can_resume = reading.scope.can_resume && !cannot_halt;
                let scope = Scope { is_closed, needs_input: true, can_resume, ..reading.scope };
                let mut inside =
                    Reading { input: reading.input.limited(bits), run: reading.run, scope };
                let result = inner(&mut inside);
                reading.input.catch_up(&inside.input);
                match result {
                    Ok(_) if reading.input.position() < end => Err(SIZE_MISMATCH
                        .with("size", size)
                        .offset_by(reading.input.position())
                        .into()),
                    Err(Halt::NeedsInput(want)) if is_closed => {
                        Err(overrun(want.into(), size).into())
                    }
                    result => result,
                }
            },
        )
    }

    fn write<V>(
        &self,
        out: &mut Writing<'_>,
        inner: impl FnOnce(&mut Writing<'_>) -> Result<(V, M), Violation>,
    ) -> Result<(V, M), Violation> {
        let (start, both) = (out.position(), out.closed(inner)?);
        let bits = out.position() - start;
        ensure(bits.is_multiple_of(8), || NO_ENCODING.with("bits", bits).offset_by(start))?;
        self.fill(bits / 8, out).map(|()| both)
    }
}

impl<M: Keep, R: Relation<Value: ByteCount>> Around<M> for Held<'_, R, LengthOf> {
    type Meaning = M;

    fn read<V>(
        &self,
        reading: &mut Reading<'_, '_>,
        inner: impl FnOnce(&mut Reading<'_, '_>) -> Result<(V, M), Halt>,
    ) -> Result<(V, M), Halt> {
        reading.resumable(
            |reading| reading.run.output.len(),
            |reading, &mut start| {
                let at_most = AtMost { bytes: self.value, reason: CONTENT_SIZE_MISMATCH };
                let end = start.saturating_add(self.value);
                let outer = core::mem::replace(&mut reading.run.output.stated_end, end);
                let both = at_most.read(reading, inner);
                reading.run.output.stated_end = outer;
                let both = both?;
                let size = reading.run.output.len() - start;
                ensure(size == self.value, || {
                    let fault = CONTENT_SIZE_MISMATCH.with("size", size);
                    fault.with("announced", self.value).offset_by(self.start)
                })?;
                Ok(both)
            },
        )
    }

    fn write<V>(
        &self,
        out: &mut Writing<'_>,
        inner: impl FnOnce(&mut Writing<'_>) -> Result<(V, M), Violation>,
    ) -> Result<(V, M), Violation> {
        let (start, both) = (out.output.len(), out.with_length(inner)?);
        self.fill(out.output.len() - start, out).map(|()| both)
    }
}

impl<R, H: Hasher + Keep> Stated<R, ChecksumOf<H>> {
    fn hashed(&self) -> OutputHashed<H> {
        OutputHashed { is_on: true, hasher: self.kind.0.clone() }
    }
}

impl<M: Keep, R: Relation<Value: ByteCount>, H: Hasher + Keep> Around<M>
    for Held<'_, R, ChecksumOf<H>>
{
    type Meaning = M;

    fn read<V>(
        &self,
        reading: &mut Reading<'_, '_>,
        inner: impl FnOnce(&mut Reading<'_, '_>) -> Result<(V, M), Halt>,
    ) -> Result<(V, M), Halt> {
        let (value, (meaning, hasher)) = self.hashed().read(reading, inner)?;
        ensure(hasher.finish() == self.value, || {
            let fault = Violation::from(CONTENT_CHECKSUM_MISMATCH).with_hex("found", self.value);
            fault.with_hex("expected", hasher.finish()).offset_by(self.start)
        })?;
        reading.run.output.mark_checked();
        Ok((value, meaning))
    }

    fn write<V>(
        &self,
        out: &mut Writing<'_>,
        inner: impl FnOnce(&mut Writing<'_>) -> Result<(V, M), Violation>,
    ) -> Result<(V, M), Violation> {
        let (value, (meaning, hasher)) = self.hashed().write(out, inner)?;
        self.fill(hasher.finish(), out).map(|()| (value, meaning))
    }
}
