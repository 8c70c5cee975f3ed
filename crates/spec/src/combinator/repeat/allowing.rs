//! A repetition with its own bound on items that take no bits.

use alloc::vec::Vec;

use super::plan::{Extent, Plan, TwoWayPlan};
use crate::pull::Supply;
use crate::{Cursor, Rng, Stop, Violation, Writer};

/// See [`Repeat::allowing_empty`](super::Repeat::allowing_empty).
#[derive(Clone, Copy, Debug)]
pub struct Allowing<P> {
    pub(super) plan: P,
    pub(super) items: u32,
}

impl<P: Plan> Plan for Allowing<P> {
    type State = P::State;
    type Item = P::Item;
    type Part = P::Part;

    fn max_empty_items(&self) -> u32 {
        self.items
    }

    fn start(&self) -> P::State {
        self.plan.start()
    }

    fn is_done(&self, state: &P::State) -> bool {
        self.plan.is_done(state)
    }

    fn read(&self, state: &mut P::State, input: &mut Cursor<'_>) -> Result<P::Item, Stop> {
        self.plan.read(state, input)
    }

    fn pull(&self, state: &mut P::State, input: &mut dyn Supply) -> Result<P::Item, Stop> {
        self.plan.pull(state, input)
    }

    fn extent(&self) -> Extent {
        self.plan.extent()
    }

    fn read_some(&self, state: &mut P::State, input: &mut Cursor<'_>, items: &mut Vec<P::Item>) {
        self.plan.read_some(state, input, items);
    }
}

impl<P: TwoWayPlan> TwoWayPlan for Allowing<P> {
    fn write(
        &self,
        state: &mut P::State,
        item: &P::Item,
        out: &mut Writer,
    ) -> Result<(), Violation> {
        self.plan.write(state, item, out)
    }

    fn draw(
        &self,
        state: &P::State,
        rng: &mut Rng,
        out: &mut Writer,
    ) -> Option<(P::Item, P::State)> {
        self.plan.draw(state, rng, out)
    }
}
