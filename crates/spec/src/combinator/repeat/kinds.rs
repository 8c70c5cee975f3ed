//! The kinds of repetition in which a `step` takes each item into a state.

use alloc::vec::Vec;

use super::Repeat;
use super::plan::{Extent, Stepwise};
use crate::{Cursor, Decide, Reason, Violation, ensure};

/// Counted repetition: exactly `count` items. Memory grows with the items read, not with `count`,
/// so it may come from the input.
///
/// ```
/// # use relflate_spec::prelude::*;
/// assert_eq!(count(4, lsb::<u8>(2)).decide_all(&[0b11_10_01_00])?, [0, 1, 2, 3]);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn count<R: Decide>(count: usize, item: R) -> Repeat<Count<R>> {
    Repeat::new(Count { count, item })
}

/// See [`count`].
#[derive(Clone, Copy, Debug)]
pub struct Count<R> {
    count: usize,
    item: R,
}

impl<R: Decide> Stepwise for Count<R> {
    type State = usize;
    type Relation = R;

    const IS_UNIFORM: bool = true;

    fn start(&self) -> usize {
        self.count
    }

    fn is_done(&self, left: &usize) -> bool {
        *left == 0
    }

    #[inline(always)]
    fn with_next<T>(&self, _: &usize, run: impl FnOnce(&R) -> T) -> T {
        run(&self.item)
    }

    fn step(&self, left: &mut usize, _: &R::Value) -> Result<(), Violation> {
        *left -= 1;
        Ok(())
    }

    fn extent(&self) -> Extent {
        Extent::Exactly(self.count)
    }

    #[inline(always)]
    fn read_some(&self, left: &mut usize, input: &mut Cursor<'_>, items: &mut Vec<R::Value>) {
        self.item.read_some(*left, input, items);
        *left -= items.len();
    }
}

/// Budgeted repetition: items whose costs add up to exactly `total`. An item that costs more than
/// is left is a violation for `overrun`.
///
/// ```
/// # use relflate_spec::prelude::*;
/// const OVERRUN: Reason = Reason::new("overrun", "a run passes the end of the row");
/// let row = budget(10, (byte(), byte()), |&(run, _colour)| run.into(), OVERRUN);
/// assert_eq!(row.decide_all(&[7, 0, 3, 1])?, [(7, 0), (3, 1)]);
/// assert_eq!(row.decide_all(&[7, 0, 4, 1]).unwrap_err().reason(), OVERRUN);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn budget<R, Cost>(total: u64, item: R, cost: Cost, overrun: Reason) -> Repeat<Budget<R, Cost>>
where
    R: Decide,
    Cost: Fn(&R::Value) -> u64,
{
    Repeat::new(Budget { total, item, cost, overrun })
}

/// See [`budget`].
#[derive(Clone, Copy, Debug)]
pub struct Budget<R, Cost> {
    total: u64,
    item: R,
    cost: Cost,
    overrun: Reason,
}

impl<R: Decide, Cost: Fn(&R::Value) -> u64> Stepwise for Budget<R, Cost> {
    type State = u64;
    type Relation = R;

    fn start(&self) -> u64 {
        self.total
    }

    fn is_done(&self, left: &u64) -> bool {
        *left == 0
    }

    #[inline(always)]
    fn with_next<T>(&self, _: &u64, run: impl FnOnce(&R) -> T) -> T {
        run(&self.item)
    }

    #[inline(always)]
    fn step(&self, left: &mut u64, item: &R::Value) -> Result<(), Violation> {
        let cost = (self.cost)(item);
        ensure(cost <= *left, || self.overrun.with("size", cost).with("left", *left))?;
        *left -= cost;
        Ok(())
    }

    fn extent(&self) -> Extent {
        Extent::AtMost(self.total.try_into().unwrap_or(usize::MAX))
    }
}

/// Terminated repetition: items up to and including the first for which `is_last` holds.
///
/// ```
/// # use relflate_spec::prelude::*;
/// assert_eq!(until(byte(), |&n| n < 255).decide_all(&[255, 255, 4])?, [255, 255, 4]);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn until<R: Decide, IsLast>(item: R, is_last: IsLast) -> Repeat<Until<R, IsLast>>
where
    IsLast: Fn(&R::Value) -> bool,
{
    Repeat::new(Until { item, is_last })
}

/// See [`until`].
#[derive(Clone, Copy, Debug)]
pub struct Until<R, IsLast> {
    item: R,
    is_last: IsLast,
}

impl<R: Decide, IsLast: Fn(&R::Value) -> bool> Stepwise for Until<R, IsLast> {
    type State = bool;
    type Relation = R;

    fn start(&self) -> bool {
        false
    }

    fn is_done(&self, ended: &bool) -> bool {
        *ended
    }

    #[inline(always)]
    fn with_next<T>(&self, _: &bool, run: impl FnOnce(&R) -> T) -> T {
        run(&self.item)
    }

    fn step(&self, ended: &mut bool, item: &R::Value) -> Result<(), Violation> {
        *ended = (self.is_last)(item);
        Ok(())
    }
}

/// Repetition with a state: `step` takes in each item, or refuses it, until the state `is_done`.
///
/// A violation from `step` lies at the item's first bit, but outside its rule. To have a name in
/// the message, name the repetition.
///
/// ```
/// # use relflate_spec::prelude::*;
/// const DESCENDING: Reason = Reason::new("descending", "the numbers do not rise");
/// let rising = scan(
///     0,
///     byte(),
///     |latest, &n| ensure(std::mem::replace(latest, n) < n, || DESCENDING),
///     |&latest| latest == 255,
/// );
/// assert_eq!(rising.decide_all(&[1, 9, 255])?, [1, 9, 255]);
/// assert_eq!(rising.decide_all(&[9, 1, 255]).unwrap_err().bit(), 8);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn scan<R: Decide, State: Clone, Step, IsDone>(
    start: State,
    item: R,
    step: Step,
    is_done: IsDone,
) -> Repeat<Scan<State, R, Step, IsDone>>
where
    Step: Fn(&mut State, &R::Value) -> Result<(), Violation>,
    IsDone: Fn(&State) -> bool,
{
    Repeat::new(Scan { start, item, step, is_done })
}

/// See [`scan`].
#[derive(Clone, Copy, Debug)]
pub struct Scan<State, R, Step, IsDone> {
    start: State,
    item: R,
    step: Step,
    is_done: IsDone,
}

impl<R: Decide, State: Clone, Step, IsDone> Stepwise for Scan<State, R, Step, IsDone>
where
    Step: Fn(&mut State, &R::Value) -> Result<(), Violation>,
    IsDone: Fn(&State) -> bool,
{
    type State = State;
    type Relation = R;

    const IS_UNIFORM: bool = true;

    fn start(&self) -> State {
        self.start.clone()
    }

    #[inline(always)]
    fn is_done(&self, state: &State) -> bool {
        (self.is_done)(state)
    }

    #[inline(always)]
    fn with_next<T>(&self, _: &State, run: impl FnOnce(&R) -> T) -> T {
        run(&self.item)
    }

    #[inline(always)]
    fn step(&self, state: &mut State, item: &R::Value) -> Result<(), Violation> {
        (self.step)(state, item)
    }
}

/// [`scan`] where the state also chooses the relation of each item: `bind`, repeated.
///
/// ```
/// # use relflate_spec::prelude::*;
/// // Each number is as wide as the one before it says.
/// let chain = unfold(
///     2,
///     |&width| lsb::<u32>(width),
///     |width, &number| {
///         *width = number;
///         Ok(())
///     },
///     |&width| width == 0,
/// );
/// assert_eq!(chain.decide_all(&[0b0_001_11])?, [3, 1, 0]);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn unfold<R: Decide, State: Clone, Next, Step, IsDone>(
    start: State,
    next: Next,
    step: Step,
    is_done: IsDone,
) -> Repeat<Unfold<State, Next, Step, IsDone>>
where
    Next: Fn(&State) -> R,
    Step: Fn(&mut State, &R::Value) -> Result<(), Violation>,
    IsDone: Fn(&State) -> bool,
{
    Repeat::new(Unfold(Scan { start, item: next, step, is_done }))
}

/// See [`unfold`].
#[derive(Clone, Copy, Debug)]
pub struct Unfold<State, Next, Step, IsDone>(Scan<State, Next, Step, IsDone>);

impl<R: Decide, State: Clone, Next, Step, IsDone> Stepwise for Unfold<State, Next, Step, IsDone>
where
    Next: Fn(&State) -> R,
    Step: Fn(&mut State, &R::Value) -> Result<(), Violation>,
    IsDone: Fn(&State) -> bool,
{
    type State = State;
    type Relation = R;

    fn start(&self) -> State {
        self.0.start.clone()
    }

    fn is_done(&self, state: &State) -> bool {
        (self.0.is_done)(state)
    }

    #[inline(always)]
    fn with_next<T>(&self, state: &State, run: impl FnOnce(&R) -> T) -> T {
        run(&(self.0.item)(state))
    }

    #[inline(always)]
    fn step(&self, state: &mut State, item: &R::Value) -> Result<(), Violation> {
        (self.0.step)(state, item)
    }
}

/// See [`fill`](super::fill).
#[derive(Clone, Copy, Debug)]
pub struct Each<R>(pub(super) R);

impl<R: Decide> Stepwise for Each<R> {
    type State = ();
    type Relation = R;

    fn start(&self) {}

    fn is_done(&self, (): &()) -> bool {
        true
    }

    #[inline(always)]
    fn with_next<T>(&self, (): &(), run: impl FnOnce(&R) -> T) -> T {
        run(&self.0)
    }

    fn step(&self, (): &mut (), _: &R::Value) -> Result<(), Violation> {
        Ok(())
    }
}
