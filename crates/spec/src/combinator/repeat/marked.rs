//! Items up to an end mark, which is no item.

use alloc::vec::Vec;

use super::plan::{Plan, TwoWayPlan};
use super::{Idle, Items, Repetition, RestOf};
use crate::combinator::{Content, Open, TRIES, no_encoding};
use crate::meaning::relation_by_meaning;
use crate::pull::{Supply, look};
use crate::relation::preserves_laws;
use crate::{
    Cursor, Decide, Lawful, Meaningful, Relation, Rng, Stop, Violation, Writer, ensure, reason,
};

impl<P: TwoWayPlan> Open<RestOf<P>> {
    /// Closes it with an end mark: where `tag` reads this `value`, no item follows. Each item has to
    /// start with another value of `tag`.
    ///
    /// ```
    /// # use relflate_spec::notation::*;
    /// let chunks = rest_of(rest_bytes().sized_by(byte())).ended_by(byte(), 0);
    /// assert_eq!(chunks.decide_all(b"\x02hi\x01!\0")?, [&b"hi"[..], b"!"]);
    /// assert!(chunks.emit(&vec![vec![]]).is_err());
    /// # Ok::<(), Violation>(())
    /// ```
    #[inline]
    pub fn ended_by<Tag: Lawful<Value: PartialEq>>(
        self,
        tag: Tag,
        value: Tag::Value,
    ) -> EndedBy<P, Tag> {
        EndedBy { plan: self.into_relation().0, mark: EndMark { tag, value } }
    }
}

/// See [`Open::ended_by`].
pub struct EndedBy<P, Tag: Decide> {
    plan: P,
    mark: EndMark<Tag>,
}

#[derive(Clone, Debug)]
pub(super) struct EndMark<Tag: Decide> {
    pub tag: Tag,
    pub value: Tag::Value,
}

/// An item must hold the tag that announced it.
fn covers(start: u64, tag_end: u64, end: u64) -> Result<(), Violation> {
    ensure(tag_end <= end, || reason::NO_ENCODING.with("bits", end - start).offset_by(start))
}

fn may_end<P: Plan>(plan: &P, state: &P::State, position: u64) -> Result<(), Violation> {
    ensure(plan.is_done(state), || Violation::from(reason::NO_ENCODING).offset_by(position))
}

impl<Tag: Relation<Value: PartialEq>> EndMark<Tag> {
    /// The next item, or `None` after the mark.
    pub fn read<P: Plan>(
        &self,
        plan: &P,
        state: &mut P::State,
        input: &mut Cursor<'_>,
    ) -> Result<Option<P::Item>, Stop> {
        let (start, mut ahead, events) = (input.position(), *input, input.mark());
        if self.tag.read(&mut ahead)? == self.value {
            *input = ahead;
            return Ok(may_end(plan, state, start).map(|()| None)?);
        }
        input.forget_since(events);
        let item = plan.read(state, input)?;
        Ok(covers(start, ahead.position(), input.position()).map(|()| Some(item))?)
    }

    pub fn pull<P: Plan>(
        &self,
        plan: &P,
        state: &mut P::State,
        input: &mut dyn Supply,
    ) -> Result<Option<P::Item>, Stop> {
        let (start, (tag, tag_end)) =
            (input.cursor().position(), look(input, |input| self.tag.read(input))?);
        if tag == self.value {
            input.move_to(tag_end);
            return Ok(may_end(plan, state, start).map(|()| None)?);
        }
        let item = plan.pull(state, input)?;
        Ok(covers(start, tag_end, input.cursor().position()).map(|()| Some(item))?)
    }

    /// Refuses the item since `start` unless a reader would take it for one.
    pub fn admit(&self, start: u64, out: &Writer) -> Result<(), Violation> {
        let is_item = self.tag.read(&mut out.since(start)).is_ok_and(|tag| tag != self.value);
        ensure(is_item, || Violation::from(reason::NO_ENCODING).offset_by(start))
    }

    pub fn write<P: Plan>(
        &self,
        plan: &P,
        state: &P::State,
        out: &mut Writer,
    ) -> Result<(), Violation> {
        ensure(plan.is_done(state), || no_encoding(out))?;
        self.tag.write(&self.value, out)
    }
}

impl<P: TwoWayPlan, Tag: Lawful<Value: PartialEq>> Meaningful for EndedBy<P, Tag> {
    type Meaning = P::State;

    fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<(Vec<P::Item>, P::State), Stop> {
        let (mut items, mut state, mut idle, mut start) =
            (Vec::new(), self.plan.start(), Idle::of(&self.plan), input.position());
        while let Some(item) = self.mark.read(&self.plan, &mut state, input)? {
            idle.admit(core::mem::replace(&mut start, input.position()), input.position())?;
            items.push(item);
        }
        Ok((items, state))
    }

    fn pull_meaning(&self, input: &mut dyn Supply) -> Result<(Vec<P::Item>, P::State), Stop> {
        let (mut items, mut state, mut idle, mut start) =
            (Vec::new(), self.plan.start(), Idle::of(&self.plan), input.cursor().position());
        while let Some(item) = self.mark.pull(&self.plan, &mut state, input)? {
            let end = input.cursor().position();
            idle.admit(core::mem::replace(&mut start, end), end)?;
            items.push(item);
        }
        Ok((items, state))
    }

    fn write_meaning(&self, items: &Vec<P::Item>, out: &mut Writer) -> Result<P::State, Violation> {
        let (mut state, mut idle) = (self.plan.start(), Idle::of(&self.plan));
        for item in items {
            let start = out.position();
            self.plan.write(&mut state, item, out)?;
            self.mark.admit(start, out)?;
            idle.admit(start, out.position())?;
        }
        self.mark.write(&self.plan, &state, out).map(|()| state)
    }

    fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer) -> Option<(Vec<P::Item>, P::State)> {
        let (mut items, mut state, aim) = (Vec::new(), self.plan.start(), rng.item_count(out));
        rng.within(0, |rng| {
            while !self.plan.is_done(&state) || items.len() < aim && rng.bytes_left(out) > 0 {
                let start = out.position();
                let drawn = rng.retry(TRIES, out, |rng, out| {
                    self.plan.draw(&state, rng, out).filter(|_| self.mark.admit(start, out).is_ok())
                });
                let Some((item, after)) = drawn else { break };
                items.push(item);
                state = after;
                if rng.gives_up(items.len().saturating_sub(aim), 0) {
                    break;
                }
            }
        });
        self.mark.write(&self.plan, &state, out).ok().map(|()| (items, state))
    }
}

relation_by_meaning!([P: TwoWayPlan, Tag: Lawful<Value: PartialEq>] EndedBy<P, Tag> => Vec<P::Item>);
// `rest_of` and `rest_with` take only lawful items.
preserves_laws!([P: TwoWayPlan, Tag: Lawful<Value: PartialEq>] EndedBy<P, Tag>);

impl<P: TwoWayPlan, Tag: Lawful<Value: PartialEq>> Repetition for EndedBy<P, Tag> {
    type Item = P::Item;
    type State = P::State;
    type Plan = P;
    type Tag = Tag;

    fn items(self) -> Items<P, Tag> {
        Items::marked(self.plan, self.mark)
    }
}
