//! A size that stands ahead of its content. It is written twice: first to keep its place.

use core::ops::Range;

use crate::combinator::ByteCount;
use crate::{Relation, Rng, Violation, Writer, ensure, reason::NO_ENCODING};

pub struct Size<R> {
    pub(super) relation: R,
    /// What it says, when it is read.
    pub(super) bytes: u64,
    pub place: Range<u64>,
}

impl<R: Relation<Value: ByteCount>> Size<R> {
    pub fn reserve(relation: R, out: &mut Writer) -> Result<Self, Violation> {
        let start = out.position();
        // Any size keeps the place. Where 0 is none, the relation has to show one.
        let is_written = R::Value::try_from(0).is_ok_and(|zero| relation.write(&zero, out).is_ok())
            || {
                out.truncate(start);
                Rng::new(0).sample(out, |rng, out| relation.draw(rng, out)).is_some()
            };
        ensure(is_written, || Violation::from(NO_ENCODING).offset_by(start))?;
        Ok(Self { relation, bytes: 0, place: start..out.position() })
    }

    /// Writes the true size, and moves the places of the `others` if that takes more bytes or fewer.
    pub fn fill(
        self,
        bytes: u64,
        out: &mut Writer,
        others: &mut [&mut Range<u64>],
    ) -> Result<(), Violation> {
        let refusal = || NO_ENCODING.with("size", bytes).offset_by(self.place.start);
        let size = R::Value::try_from(bytes).map_err(|_| refusal())?;
        let end = out.replace(self.place.clone(), |out| self.relation.write(&size, out))?;
        // What stands in between has been aligned already.
        ensure(end % 8 == self.place.end % 8, refusal)?;
        for other in others.iter_mut().filter(|other| other.start >= self.place.end) {
            **other = other.start + end - self.place.end..other.end + end - self.place.end;
        }
        Ok(())
    }
}
