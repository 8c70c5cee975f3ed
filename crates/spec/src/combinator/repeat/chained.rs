//! Repetition in which each item borrows from the state, and means the next one.

use super::Repeat;
use super::plan::{Plan, TwoWayPlan};
use crate::combinator::Unit;
use crate::pull::{Supply, read_or_pull};
use crate::{Cursor, Lawful, Meaningful, Rng, Stop, Violation, Writer};

/// Items whose relation is `next(&state)`, and whose [meaning](Meaningful) is the state after them,
/// until that `is_done`. The relation may borrow tables from the state, so `next` is a function,
/// usually a rule; a closure cannot return what it borrows.
///
/// ```
/// use relflate_spec::notation::*;
///
/// #[derive(Clone)]
/// struct State { widths: Vec<u8> }
///
/// relation! {
///     /// A number for each width. Those that are not 0 are the next widths.
///     fn row(state: &State) -> Vec<u8> means State {
///         let width = |index: &usize| lsb::<u8>(state.widths[*index].into());
///         row <- unfold(0, width, |index, _| Ok(*index += 1), |&index| index == state.widths.len());
///         => row means State { widths: row.iter().copied().filter(|&n| n > 0).collect() }
///     }
/// }
///
/// let rows = chained(State { widths: vec![2, 2] }, row, |state| state.widths.is_empty());
/// assert_eq!(rows.decide_all(&[0b000_00_11])?, [vec![3, 0], vec![0]]);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn chained<State: Clone, Item, Next, IsDone>(
    start: State,
    next: Next,
    is_done: IsDone,
) -> Repeat<Chained<State, Item, Next, IsDone>>
where
    Next: for<'a> Link<'a, State, Item>,
    IsDone: Fn(&State) -> bool,
{
    Repeat::new(Chained { start, next, is_done, item: core::marker::PhantomData })
}

/// A function from a borrowed state to the relation of the next item. See [`chained`].
// As a bound, `State: 'a` would demand `'static`. The last parameter implies it instead.
pub trait Link<'a, State, Item, Borrow = &'a State> {
    /// The relation that it returns.
    type Relation: Lawful<Value = Item> + Meaningful<Meaning = State>;

    /// Calls it.
    fn relation(&self, state: Borrow) -> Self::Relation;
}

impl<'a, State, Item, R, F: Fn(&'a State) -> R> Link<'a, State, Item> for F
where
    R: Lawful<Value = Item> + Meaningful<Meaning = State>,
{
    type Relation = R;

    #[inline(always)]
    fn relation(&self, state: &'a State) -> R {
        self(state)
    }
}

/// See [`chained`].
#[derive(Clone, Copy, Debug)]
pub struct Chained<State, Item, Next, IsDone> {
    start: State,
    next: Next,
    is_done: IsDone,
    item: core::marker::PhantomData<fn() -> Item>,
}

impl<State: Clone, Item, Next, IsDone> Plan for Chained<State, Item, Next, IsDone>
where
    Next: for<'a> Link<'a, State, Item>,
    IsDone: Fn(&State) -> bool,
{
    type State = State;
    type Item = Item;
    // A link is lawful by its bounds.
    type Part = Unit<()>;

    #[inline(always)]
    fn start(&self) -> State {
        self.start.clone()
    }

    #[inline(always)]
    fn is_done(&self, state: &State) -> bool {
        (self.is_done)(state)
    }

    #[inline(always)]
    fn read(&self, state: &mut State, input: &mut Cursor<'_>) -> Result<Item, Stop> {
        let (item, after) = self.next.relation(state).read_meaning(input)?;
        *state = after;
        Ok(item)
    }

    fn pull(&self, state: &mut State, input: &mut dyn Supply) -> Result<Item, Stop> {
        let (item, after) = {
            let next = self.next.relation(state);
            read_or_pull(input, |input| next.read_meaning(input), |input| next.pull_meaning(input))?
        };
        *state = after;
        Ok(item)
    }
}

impl<State: Clone, Item, Next, IsDone> TwoWayPlan for Chained<State, Item, Next, IsDone>
where
    Next: for<'a> Link<'a, State, Item>,
    IsDone: Fn(&State) -> bool,
{
    fn write(&self, state: &mut State, item: &Item, out: &mut Writer) -> Result<(), Violation> {
        let after = self.next.relation(state).write_meaning(item, out)?;
        *state = after;
        Ok(())
    }

    fn draw(&self, state: &State, rng: &mut Rng, out: &mut Writer) -> Option<(Item, State)> {
        rng.next_item();
        self.next.relation(state).draw_meaning(rng, out)
    }
}
