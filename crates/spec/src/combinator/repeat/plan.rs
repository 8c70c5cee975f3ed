//! What tells a repetition which item comes next, and when to stop.

use alloc::vec::Vec;

use crate::pull::{Supply, read_or_pull};
use crate::{Cursor, Decide, Relation, Rng, Stop, Violation, Writer};

/// How many items of one repetition may take no bits. Without a bound, a few bits of input could
/// ask for unbounded time and memory.
pub(crate) const MAX_EMPTY_ITEMS: u32 = 1 << 16;

/// What is known of the number of items in advance.
#[derive(Clone, Copy)]
pub enum Extent {
    Unknown,
    AtMost(usize),
    Exactly(usize),
}

/// Each method that takes an item moves the state past it, and leaves the state alone if the input
/// is incomplete.
pub trait Plan {
    type State: Clone;
    type Item;
    /// What has to be lawful for the repetition to be.
    type Part;

    #[inline(always)]
    fn max_empty_items(&self) -> u32 {
        MAX_EMPTY_ITEMS
    }

    fn start(&self) -> Self::State;
    fn is_done(&self, state: &Self::State) -> bool;
    fn read(&self, state: &mut Self::State, input: &mut Cursor<'_>) -> Result<Self::Item, Stop>;
    fn pull(&self, state: &mut Self::State, input: &mut dyn Supply) -> Result<Self::Item, Stop>;

    fn extent(&self) -> Extent {
        Extent::Unknown
    }

    /// Reads the first items in bulk, if there is a way. Each takes at least a bit.
    #[inline(always)]
    fn read_some(&self, _: &mut Self::State, _: &mut Cursor<'_>, _: &mut Vec<Self::Item>) {}
}

pub trait TwoWayPlan: Plan {
    fn write(
        &self,
        state: &mut Self::State,
        item: &Self::Item,
        out: &mut Writer,
    ) -> Result<(), Violation>;

    /// Writes all the items, if that is faster than one by one and they are right.
    #[inline(always)]
    fn write_all(&self, _: &[Self::Item], _: &mut Writer) -> Option<Self::State> {
        None
    }

    /// An item, and the state after it.
    fn draw(
        &self,
        state: &Self::State,
        rng: &mut Rng,
        out: &mut Writer,
    ) -> Option<(Self::Item, Self::State)>;
}

/// A plan as a relation for the next item, and a step that takes the item in or refuses it.
pub trait Stepwise {
    type State: Clone;
    type Relation: Decide;

    /// Whether each item has the same relation.
    const IS_UNIFORM: bool = false;

    fn start(&self) -> Self::State;
    fn is_done(&self, state: &Self::State) -> bool;
    fn with_next<T>(&self, state: &Self::State, run: impl FnOnce(&Self::Relation) -> T) -> T;
    fn step(&self, state: &mut Self::State, item: &Item<Self>) -> Result<(), Violation>;

    fn extent(&self) -> Extent {
        Extent::Unknown
    }

    #[inline(always)]
    fn read_some(&self, _: &mut Self::State, _: &mut Cursor<'_>, _: &mut Vec<Item<Self>>) {}
}

type Item<P> = <<P as Stepwise>::Relation as Decide>::Value;

impl<P: Stepwise> Plan for P {
    type State = P::State;
    type Item = Item<P>;
    type Part = P::Relation;

    #[inline(always)]
    fn start(&self) -> P::State {
        Stepwise::start(self)
    }

    #[inline(always)]
    fn is_done(&self, state: &P::State) -> bool {
        Stepwise::is_done(self, state)
    }

    #[inline(always)]
    fn read(&self, state: &mut P::State, input: &mut Cursor<'_>) -> Result<Item<P>, Stop> {
        let start = input.position();
        let item = self.with_next(
            state,
            #[inline(always)]
            |next| next.read(input),
        )?;
        self.step(state, &item).map_err(|violation| violation.offset_by(start))?;
        Ok(item)
    }

    fn pull(&self, state: &mut P::State, input: &mut dyn Supply) -> Result<Item<P>, Stop> {
        let start = input.cursor().position();
        let item = self.with_next(state, |next| {
            read_or_pull(input, |input| next.read(input), |input| next.pull(input))
        })?;
        self.step(state, &item).map_err(|violation| violation.offset_by(start))?;
        Ok(item)
    }

    #[inline(always)]
    fn extent(&self) -> Extent {
        Stepwise::extent(self)
    }

    #[inline(always)]
    fn read_some(&self, state: &mut P::State, input: &mut Cursor<'_>, items: &mut Vec<Item<P>>) {
        Stepwise::read_some(self, state, input, items);
    }
}

impl<P: Stepwise<Relation: Relation>> TwoWayPlan for P {
    #[inline]
    fn write(
        &self,
        state: &mut P::State,
        item: &Item<P>,
        out: &mut Writer,
    ) -> Result<(), Violation> {
        let start = out.position();
        self.with_next(state, |next| next.write(item, out))?;
        self.step(state, item).map_err(|violation| violation.offset_by(start))
    }

    #[inline(always)]
    fn write_all(&self, items: &[Item<P>], out: &mut Writer) -> Option<P::State> {
        let mut state = P::IS_UNIFORM.then(|| Stepwise::start(self))?;
        self.with_next(&state, |next| next.write_many(items, out))?;
        for item in items {
            (!Stepwise::is_done(self, &state) && self.step(&mut state, item).is_ok())
                .then_some(())?;
        }
        Stepwise::is_done(self, &state).then_some(state)
    }

    fn draw(
        &self,
        state: &P::State,
        rng: &mut Rng,
        out: &mut Writer,
    ) -> Option<(Item<P>, P::State)> {
        rng.next_item();
        let (item, mut after) = (self.with_next(state, |next| next.draw(rng, out))?, state.clone());
        self.step(&mut after, &item).ok().map(|()| (item, after))
    }
}
