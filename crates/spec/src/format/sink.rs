//! Where the inverse of a `yield fn` puts its fields and its output.

#![allow(missing_docs)]

use super::ahead::Ahead;
use super::fast::Cpu;
use super::fast_writing::FastWriting;
use super::output::Output;
use super::piece::{Piece, Target};
use super::producer::Producer;
use super::writing::{Bookmark, Writing};
use crate::bits::Pending;
use crate::notation::support::{Sink, keep_furthest, located};
use crate::{Meaningful, Rule, Violation, Writer};

/// A [`Sink`] with an output.
pub trait YieldSink: Sink {
    fn part<P: Producer>(
        &mut self,
        part: &P,
        value: &P::Value,
        path: &[Rule],
    ) -> Result<P::Meaning, Self::Error>;

    /// A violation lies at `bit`.
    fn put(
        &mut self,
        piece: Result<impl Piece, Violation>,
        bit: u64,
        path: &[Rule],
    ) -> Result<(), Self::Error>;

    fn look(&self) -> Output<'_>;
    fn claim(&mut self, ahead: Ahead, holds: bool);

    /// A step that no fast sink can take.
    fn on_writing<T>(
        &mut self,
        path: &[Rule],
        write: impl FnOnce(&mut Writing<'_>) -> Result<T, Violation>,
    ) -> Result<T, Self::Error>;
}

pub(super) fn put(piece: impl Piece, out: &mut Writing<'_>) -> Result<(), Violation> {
    let mut rest =
        piece.put(Target { output: &mut out.output, effort: None, input_bytes: 0, bit: 0 })?;
    while let Some(pending) = rest.as_mut().filter(|pending| !pending.is_done()) {
        pending.advance(&mut out.output, u64::MAX);
    }
    Ok(())
}

pub(super) struct CarefulSink<'a, 'w, C>(pub &'a mut Writing<'w>, pub C);

impl<C> Sink for CarefulSink<'_, '_, C> {
    type Error = Violation;
    type Mark = Bookmark;

    fn position(&self) -> u64 {
        self.0.bits.position()
    }

    fn mark(&self) -> Bookmark {
        self.0.bookmark()
    }

    fn refusal(fault: impl FnOnce() -> Violation, bit: u64, path: &[Rule]) -> Violation {
        Writer::refusal(fault, bit, path)
    }

    fn no_encoding(bit: u64, path: &[Rule]) -> Violation {
        Writer::no_encoding(bit, path)
    }

    fn field<R: Meaningful>(
        &mut self,
        relation: &R,
        value: &R::Value,
        path: &[Rule],
    ) -> Result<R::Meaning, Violation> {
        self.0.bits.field(relation, value, path)
    }

    fn on_writer<T>(
        &mut self,
        path: &[Rule],
        write: impl FnOnce(&mut Writer) -> Result<T, Violation>,
    ) -> Result<T, Violation> {
        self.0.bits.on_writer(path, write)
    }

    fn back_out(
        &mut self,
        to: &Bookmark,
        fault: Option<Violation>,
        kept: &mut Option<Violation>,
    ) -> Result<(), Violation> {
        keep_furthest(fault, kept);
        self.0.go_back(to);
        Ok(())
    }
}

impl<C: Cpu> YieldSink for CarefulSink<'_, '_, C> {
    fn part<P: Producer>(
        &mut self,
        part: &P,
        value: &P::Value,
        path: &[Rule],
    ) -> Result<P::Meaning, Violation> {
        part.write(value, self.0, self.1).map_err(|fault| located(fault, 0, path))
    }

    fn put(
        &mut self,
        piece: Result<impl Piece, Violation>,
        bit: u64,
        path: &[Rule],
    ) -> Result<(), Violation> {
        piece.and_then(|piece| put(piece, self.0)).map_err(|fault| located(fault, bit, path))
    }

    fn look(&self) -> Output<'_> {
        self.0.view()
    }

    fn claim(&mut self, ahead: Ahead, holds: bool) {
        self.0.claim(ahead, holds);
    }

    fn on_writing<T>(
        &mut self,
        path: &[Rule],
        write: impl FnOnce(&mut Writing<'_>) -> Result<T, Violation>,
    ) -> Result<T, Violation> {
        write(self.0).map_err(|fault| located(fault, 0, path))
    }
}

impl Sink for FastWriting<'_, '_> {
    type Error = ();
    type Mark = (Pending, usize);

    #[inline(always)]
    fn position(&self) -> u64 {
        0
    }

    #[inline(always)]
    fn mark(&self) -> Self::Mark {
        (self.bits.pending, self.output.text.at)
    }

    #[inline(always)]
    fn refusal(_: impl FnOnce() -> Violation, _: u64, _: &[Rule]) {}

    #[inline(always)]
    fn field<R: Meaningful>(
        &mut self,
        relation: &R,
        value: &R::Value,
        path: &[Rule],
    ) -> Result<R::Meaning, ()> {
        self.bits.field(relation, value, path)
    }

    #[inline(always)]
    fn on_writer<T>(
        &mut self,
        _: &[Rule],
        _: impl FnOnce(&mut Writer) -> Result<T, Violation>,
    ) -> Result<T, ()> {
        Err(())
    }

    #[inline(always)]
    fn back_out(
        &mut self,
        to: &Self::Mark,
        fault: Option<()>,
        kept: &mut Option<()>,
    ) -> Result<(), ()> {
        self.output.text.at = to.1;
        self.bits.back_out(&to.0, fault, kept)
    }
}

impl YieldSink for FastWriting<'_, '_> {
    #[inline(always)]
    fn part<P: Producer>(
        &mut self,
        part: &P,
        value: &P::Value,
        _: &[Rule],
    ) -> Result<P::Meaning, ()> {
        part.write_fast(value, self).ok_or(())
    }

    #[inline(always)]
    fn put(&mut self, piece: Result<impl Piece, Violation>, _: u64, _: &[Rule]) -> Result<(), ()> {
        piece.map_err(drop)?.pass(&mut self.output).ok_or(())
    }

    #[inline(always)]
    fn look(&self) -> Output<'_> {
        self.output.view()
    }

    #[inline(always)]
    fn claim(&mut self, _: Ahead, _: bool) {}

    #[inline(always)]
    fn on_writing<T>(
        &mut self,
        _: &[Rule],
        _: impl FnOnce(&mut Writing<'_>) -> Result<T, Violation>,
    ) -> Result<T, ()> {
        Err(())
    }
}
