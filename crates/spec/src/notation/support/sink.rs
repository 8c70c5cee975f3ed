//! Where the inverse of a rule puts its fields.

use super::located;
#[cfg(feature = "format")]
use crate::bits::FastWriter;
use crate::{Meaningful, Rule, Violation, Writer, reason::NO_ENCODING};

/// A careful sink names violations. A fast one only gives up, and leaves the value to a careful one.
pub trait Sink {
    type Error;
    /// Where it stood.
    type Mark;

    fn position(&self) -> u64;
    fn mark(&self) -> Self::Mark;
    fn refusal(fault: impl FnOnce() -> Violation, bit: u64, path: &[Rule]) -> Self::Error;

    #[inline(always)]
    fn no_encoding(bit: u64, path: &[Rule]) -> Self::Error {
        Self::refusal(|| NO_ENCODING.into(), bit, path)
    }

    fn field<R: Meaningful>(
        &mut self,
        relation: &R,
        value: &R::Value,
        path: &[Rule],
    ) -> Result<R::Meaning, Self::Error>;

    /// A step that no fast sink can take.
    fn on_writer<T>(
        &mut self,
        path: &[Rule],
        write: impl FnOnce(&mut Writer) -> Result<T, Violation>,
    ) -> Result<T, Self::Error>;

    /// Takes back what one way of writing a value has written, so that the next can be tried. Of the
    /// faults, the furthest is `kept`.
    fn back_out(
        &mut self,
        to: &Self::Mark,
        fault: Option<Self::Error>,
        kept: &mut Option<Self::Error>,
    ) -> Result<(), Self::Error>;
}

#[inline]
pub(crate) fn keep_furthest(fault: Option<Violation>, kept: &mut Option<Violation>) {
    if fault.as_ref().map(Violation::bit) > kept.as_ref().map(Violation::bit) {
        *kept = fault;
    }
}

impl Sink for Writer {
    type Error = Violation;
    type Mark = u64;

    #[inline(always)]
    fn position(&self) -> u64 {
        self.position()
    }

    #[inline(always)]
    fn mark(&self) -> u64 {
        self.position()
    }

    #[inline(always)]
    fn refusal(fault: impl FnOnce() -> Violation, bit: u64, path: &[Rule]) -> Violation {
        located(fault(), bit, path)
    }

    #[cold]
    #[inline(never)]
    fn no_encoding(bit: u64, path: &[Rule]) -> Violation {
        located(NO_ENCODING.into(), bit, path)
    }

    /// Out of line, so that all fields of one type share the code.
    #[inline(never)]
    fn field<R: Meaningful>(
        &mut self,
        relation: &R,
        value: &R::Value,
        path: &[Rule],
    ) -> Result<R::Meaning, Violation> {
        match relation.write_meaning(value, self) {
            Ok(meaning) => Ok(meaning),
            Err(fault) => Err(located(fault, 0, path)),
        }
    }

    #[inline(always)]
    fn on_writer<T>(
        &mut self,
        path: &[Rule],
        write: impl FnOnce(&mut Writer) -> Result<T, Violation>,
    ) -> Result<T, Violation> {
        write(self).map_err(|fault| located(fault, 0, path))
    }

    #[inline]
    fn back_out(
        &mut self,
        &origin: &u64,
        fault: Option<Violation>,
        kept: &mut Option<Violation>,
    ) -> Result<(), Violation> {
        keep_furthest(fault, kept);
        if self.position() > origin {
            self.truncate(origin);
        }
        Ok(())
    }
}

#[cfg(feature = "format")]
impl Sink for FastWriter<'_> {
    type Error = ();
    type Mark = crate::bits::Pending;

    #[inline(always)]
    fn position(&self) -> u64 {
        0
    }

    #[inline(always)]
    fn mark(&self) -> Self::Mark {
        self.pending
    }

    #[inline(always)]
    fn refusal(_: impl FnOnce() -> Violation, _: u64, _: &[Rule]) {}

    #[inline(always)]
    fn field<R: Meaningful>(
        &mut self,
        relation: &R,
        value: &R::Value,
        _: &[Rule],
    ) -> Result<R::Meaning, ()> {
        relation.write_meaning_fast(value, self).ok_or(())
    }

    #[inline(always)]
    fn on_writer<T>(
        &mut self,
        _: &[Rule],
        _: impl FnOnce(&mut Writer) -> Result<T, Violation>,
    ) -> Result<T, ()> {
        Err(())
    }

    /// After a fault it tries no other way, for a careful sink might have had none.
    #[inline(always)]
    fn back_out(
        &mut self,
        to: &Self::Mark,
        fault: Option<()>,
        _: &mut Option<()>,
    ) -> Result<(), ()> {
        self.pending = *to;
        fault.map_or(Ok(()), Err)
    }
}
