//! Where a rule's fields come from: a cursor, input that grows, or chance.

use core::ops::Range;

use super::{Size, located};
use crate::bits::FastCursor;
use crate::combinator::ByteCount;
use crate::combinator::region::{draw_region, read_region};
use crate::pull::{Supply, pull_whole};
use crate::trace::{Event, Site};
use crate::{Cursor, Meaningful, Relation, Rng, Rule, Stop, Violation, Writer};

type Both<R> = (<R as crate::Decide>::Value, <R as Meaningful>::Meaning);

pub trait Source {
    type Error;

    fn position(&self) -> u64;
    fn refusal(fault: impl FnOnce() -> Violation, bit: u64, path: &[Rule]) -> Self::Error;
    fn inside(error: Self::Error, path: &[Rule]) -> Self::Error;

    /// `step` tells the field from the rule's others.
    fn field<R: Meaningful>(&mut self, step: u64, relation: &R) -> Result<Both<R>, Self::Error>;

    /// A field that chooses an arm by these `tags`, and if `is_closed`, may have no other value.
    #[inline(always)]
    fn tag<R: Meaningful, const N: usize>(
        &mut self,
        step: u64,
        relation: &R,
        _tags: impl FnOnce() -> [R::Value; N],
        _is_closed: bool,
    ) -> Result<Both<R>, Self::Error> {
        self.field(step, relation)
    }

    #[inline(always)]
    fn size<R: Relation<Value: ByteCount>>(&mut self, relation: R) -> Result<Size<R>, Self::Error> {
        let (bytes, ()) = self.field(0, &super::Plain(&relation))?;
        Ok(Size { relation, bytes: bytes.into(), place: 0..0 })
    }

    fn region<S: Relation<Value: ByteCount>, R: Meaningful>(
        &mut self,
        step: u64,
        size: Size<S>,
        content: &R,
        others: &mut [&mut Range<u64>],
    ) -> Result<Both<R>, Self::Error>;

    fn enter(&mut self, _: Rule) {}
    fn leave(&mut self, _: Rule, _start: u64) {}

    /// See [`Choice`](crate::format::Choice).
    #[inline(always)]
    fn choose(&mut self, _arms: &'static str, _taken: usize) {}

    /// There is a branch here; a condition is being tested here; either has been got past.
    fn offer(&mut self, _: Site) {}
    fn test(&mut self, _: Site) {}
    fn pass(&mut self, _: Site) {}
}

#[cold]
fn inside(stop: Stop, path: &[Rule]) -> Stop {
    path.iter().rev().fold(stop, |stop, &rule| stop.inside(rule))
}

impl Source for Cursor<'_> {
    type Error = Stop;

    #[inline(always)]
    fn position(&self) -> u64 {
        Cursor::position(self)
    }

    #[inline(always)]
    fn refusal(fault: impl FnOnce() -> Violation, bit: u64, path: &[Rule]) -> Stop {
        located(fault(), bit, path).into()
    }

    #[inline(always)]
    fn inside(stop: Stop, path: &[Rule]) -> Stop {
        if path.is_empty() { stop } else { inside(stop, path) }
    }

    #[inline(always)]
    fn field<R: Meaningful>(&mut self, _: u64, relation: &R) -> Result<Both<R>, Stop> {
        relation.read_meaning(self)
    }

    #[inline(always)]
    fn region<S, R: Meaningful>(
        &mut self,
        _: u64,
        size: Size<S>,
        content: &R,
        _: &mut [&mut Range<u64>],
    ) -> Result<Both<R>, Stop> {
        read_region(size.bytes, self, |inside| content.read_meaning(inside))
    }

    #[inline(always)]
    fn enter(&mut self, rule: Rule) {
        self.note(|| Event::Entered(rule, Cursor::position(self)));
    }

    #[inline(always)]
    fn leave(&mut self, rule: Rule, start: u64) {
        self.note_left(rule, start);
    }

    #[inline(always)]
    fn offer(&mut self, site: Site) {
        self.note(|| Event::Offered(site));
    }

    #[inline(always)]
    fn pass(&mut self, site: Site) {
        self.note(|| Event::Passed(site));
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn choose(&mut self, arms: &'static str, taken: usize) {
        self.note(|| Event::Chose(crate::format::Choice { arms, taken }));
    }
}

impl Source for FastCursor<'_> {
    type Error = ();

    #[inline(always)]
    fn position(&self) -> u64 {
        0
    }

    #[inline(always)]
    fn refusal(_: impl FnOnce() -> Violation, _: u64, _: &[Rule]) {}

    #[inline(always)]
    fn inside((): (), _: &[Rule]) {}

    #[inline(always)]
    fn field<R: Meaningful>(&mut self, _: u64, relation: &R) -> Result<Both<R>, ()> {
        relation.read_meaning_fast(self).ok_or(())
    }

    #[inline(always)]
    fn region<S, R: Meaningful>(
        &mut self,
        _: u64,
        size: Size<S>,
        content: &R,
        _: &mut [&mut Range<u64>],
    ) -> Result<Both<R>, ()> {
        self.by_cursor(|input| {
            read_region(size.bytes, input, |inside| content.read_meaning(inside))
        })
        .ok_or(())
    }
}

pub(super) struct Pulling<'a>(pub &'a mut dyn Supply);

impl Source for Pulling<'_> {
    type Error = Stop;

    fn position(&self) -> u64 {
        self.0.cursor().position()
    }

    fn refusal(fault: impl FnOnce() -> Violation, bit: u64, path: &[Rule]) -> Stop {
        located(fault(), bit, path).into()
    }

    fn inside(stop: Stop, path: &[Rule]) -> Stop {
        inside(stop, path)
    }

    fn field<R: Meaningful>(&mut self, _: u64, relation: &R) -> Result<Both<R>, Stop> {
        relation.pull_meaning(self.0)
    }

    fn region<S, R: Meaningful>(
        &mut self,
        _: u64,
        size: Size<S>,
        content: &R,
        _: &mut [&mut Range<u64>],
    ) -> Result<Both<R>, Stop> {
        pull_whole(self.0, |input| {
            read_region(size.bytes, input, |inside| content.read_meaning(inside))
        })
    }
}

pub(crate) struct Drawing<'a> {
    pub rng: &'a mut Rng,
    pub out: &'a mut Writer,
}

impl Source for Drawing<'_> {
    type Error = ();

    fn position(&self) -> u64 {
        self.out.position()
    }

    fn refusal(_: impl FnOnce() -> Violation, _: u64, _: &[Rule]) {}

    fn inside((): (), _: &[Rule]) {}

    fn field<R: Meaningful>(&mut self, step: u64, relation: &R) -> Result<Both<R>, ()> {
        self.rng.within(step, |rng| relation.draw_meaning(rng, self.out)).ok_or(())
    }

    fn tag<R: Meaningful, const N: usize>(
        &mut self,
        step: u64,
        relation: &R,
        tags: impl FnOnce() -> [R::Value; N],
        is_closed: bool,
    ) -> Result<Both<R>, ()> {
        if relation.has_proposals() || !is_closed && self.rng.one_in(4) {
            return self.field(step, relation);
        }
        let tag = tags().into_iter().nth(self.rng.pick(N)).ok_or(())?;
        let meaning = relation.write_meaning(&tag, self.out).map_err(drop)?;
        Ok((tag, meaning))
    }

    fn size<R: Relation<Value: ByteCount>>(&mut self, relation: R) -> Result<Size<R>, ()> {
        Size::reserve(relation, self.out).map_err(drop)
    }

    fn region<S: Relation<Value: ByteCount>, R: Meaningful>(
        &mut self,
        step: u64,
        size: Size<S>,
        content: &R,
        others: &mut [&mut Range<u64>],
    ) -> Result<Both<R>, ()> {
        let (both, bytes) =
            self.rng.within(step, |rng| draw_region(content, rng, self.out)).ok_or(())?;
        size.fill(bytes, self.out, others).map(|()| both).map_err(drop)
    }

    fn enter(&mut self, rule: Rule) {
        self.rng.enter(rule);
    }

    fn offer(&mut self, site: Site) {
        self.rng.offer(site);
    }

    fn test(&mut self, site: Site) {
        self.rng.test(site);
    }

    fn pass(&mut self, site: Site) {
        self.rng.pass(site);
    }
}
