//! Drawing a repetition's items.

use alloc::vec::Vec;

use super::ending::Ending;
use super::limit::at_limit;
use super::{Many, NextItem};
use crate::Rng;
use crate::combinator::{Idle, TRIES};
use crate::format::ahead::Subject;
use crate::format::journal::Keep;
use crate::format::producer::{Both, Producer};
use crate::format::writing::Writing;

impl<State: Keep, Next: NextItem<State>, End: Ending<State>> Many<State, Next, End> {
    /// An item and the state after it, which ends the repetition if that is the `wish`.
    fn draw_item(
        &self,
        (state, is_first): (&State, bool),
        (wish, tries): (Option<bool>, u32),
        rng: &mut Rng,
        out: &mut Writing<'_>,
    ) -> Option<Both<Next::Item>> {
        let (start, condition) = (out.position(), self.condition(is_first));
        let once = |rng: &mut Rng, out: &mut Writing<'_>| {
            rng.next_item();
            condition.inspect(|&ahead| out.claim(ahead, true));
            let (item, after) = self.next.with(state.clone(), |item| item.draw(rng, out))?;
            let is_wished = wish.is_none_or(|end| end == self.end.is_done(&after));
            let is_seen = match condition.map(|ahead| ahead.0) {
                Some(Subject::Input(bits)) => bits.holds(out.since(start)),
                _ => true,
            };
            (is_wished && is_seen).then_some((item, after))
        };
        let draw = |rng: &mut Rng, out: &mut Writing<'_>| out.retry(tries, rng, once);
        if rng.seeks_limit() { at_limit(rng, out, draw) } else { draw(rng, out) }
    }

    pub(super) fn draw_items(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<Self>> {
        let (mut items, mut state, mut idle) =
            (Vec::new(), self.start.clone(), Idle::up_to(self.max_idle));
        let (aim, excess, mut can_end_at_will) = (rng.item_count(out), rng.excess(out), true);
        let count = self.end.count(&state).try_into().ok()?;
        rng.affords(count).then_some(())?;
        let drawn = rng.begin_items(aim);
        let aim = if End::IS_COUNTED { count } else { drawn.aim() };
        // If every other item ends it, a long repetition must still get to its aim.
        let tries_to_go_on = 4 + aim.max(1).ilog2();
        rng.within(0, |rng| {
            while !self.end.is_done(&state) {
                let (start, at) = ((out.position(), out.output.len()), (&state, items.is_empty()));
                rng.begin_item(&drawn, items.len());
                let wish_to_end =
                    items.len() >= aim || rng.bytes_left(out) == 0 || rng.has_enough(start.1);
                let may_end = self.condition(items.is_empty()).is_some();
                if may_end && (wish_to_end || !End::BY_INPUT && out.is_full()) {
                    break;
                }
                let beyond =
                    (items.len().saturating_sub(aim), rng.excess(out).saturating_sub(excess));
                (!rng.gives_up(beyond.0, beyond.1)).then_some(())?;
                let steered = match (End::BY_STATE && !End::IS_COUNTED, wish_to_end) {
                    (true, false) => self.draw_item(at, (Some(false), tries_to_go_on), rng, out),
                    (true, true) if can_end_at_will => {
                        let last = self.draw_item(at, (Some(true), 16 * TRIES), rng, out);
                        can_end_at_will = last.is_some();
                        last
                    }
                    _ => None,
                };
                let drawn = steered.or_else(|| self.draw_item(at, (None, 4 * TRIES), rng, out));
                let Some((item, after)) = drawn else { return may_end.then_some(()) };
                Self::admit(&mut idle, start, (out.position(), out.output.len()), start.0).ok()?;
                items.push(item);
                state = after;
            }
            Some(())
        })?;
        rng.end_items(&drawn, items.len());
        self.claim_end(out);
        Some((items, state))
    }
}
