//! Repetition. One loop serves all kinds; a plan tells it what comes next and when to stop.

use alloc::vec::Vec;

use super::{TRIES, no_encoding};
use crate::pull::{Supply, read_or_pull};
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Reason, Relation, Rng, Stop, Violation, Writer, ensure, reason};
use plan::{Item, Plan};

/// How many items of one repetition may take no bits. Without a bound, a few bits of input could
/// ask for unbounded time and memory.
const MAX_EMPTY_ITEMS: u32 = 1 << 16;

/// The most items that are allocated for before they are read.
const MAX_RESERVED_ITEMS: usize = 512;

pub(super) mod plan {
    use super::{Decide, Violation};

    pub type Item<P> = <<P as Plan>::Relation as Decide>::Value;

    pub trait Plan {
        type State: Clone;
        type Relation: Decide;
        fn start(&self) -> Self::State;
        fn is_done(&self, state: &Self::State) -> bool;
        fn with_next<T>(&self, state: &Self::State, run: impl FnOnce(&Self::Relation) -> T) -> T;
        fn step(&self, state: &mut Self::State, item: &Item<Self>) -> Result<(), Violation>;
        fn expected_items(&self) -> usize {
            0
        }
    }
}

/// A repetition: see [`count`], [`budget`], [`until`], [`scan`] and [`unfold`].
///
/// Its value is the list of items. At most 65,536 of them may take no bits.
#[derive(Clone, Copy, Debug)]
pub struct Repeat<P> {
    pub(super) plan: P,
    reserve: usize,
}

impl<P: Plan> Repeat<P> {
    #[inline(always)]
    fn new(plan: P) -> Self {
        Self { reserve: plan.expected_items(), plan }
    }

    /// Says how many items to allocate for at first, up to 512. It changes only the speed.
    #[inline(always)]
    #[must_use]
    pub fn reserving(self, items: usize) -> Self {
        Self { reserve: items, ..self }
    }

    /// Accounts for an item that took the bits `start..end`.
    #[inline(always)]
    fn admit(
        &self,
        (state, empty_items): &mut (P::State, u32),
        item: &Item<P>,
        start: u64,
        end: u64,
    ) -> Result<(), Violation> {
        if start == end {
            *empty_items += 1;
            ensure(*empty_items <= MAX_EMPTY_ITEMS, || {
                reason::NO_PROGRESS.with("limit", MAX_EMPTY_ITEMS).offset_by(start)
            })?;
        }
        self.plan.step(state, item).map_err(|violation| violation.offset_by(start))
    }
}

impl<P: Plan> Decide for Repeat<P> {
    type Value = Vec<Item<P>>;

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop> {
        let mut items = Vec::with_capacity(self.reserve.min(MAX_RESERVED_ITEMS));
        let mut progress = (self.plan.start(), 0);
        // A local copy stays in registers.
        let mut cursor = *input;
        while !self.plan.is_done(&progress.0) {
            let start = cursor.position();
            let item = self.plan.with_next(
                &progress.0,
                #[inline(always)]
                |next| next.read(&mut cursor),
            )?;
            self.admit(&mut progress, &item, start, cursor.position())?;
            items.push(item);
        }
        *input = cursor;
        Ok(items)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<Self::Value, Stop> {
        let (mut items, mut progress) = (Vec::new(), (self.plan.start(), 0));
        while !self.plan.is_done(&progress.0) {
            let start = input.cursor().position();
            let item = self.plan.with_next(&progress.0, |next| read_or_pull(next, input))?;
            self.admit(&mut progress, &item, start, input.cursor().position())?;
            items.push(item);
        }
        Ok(items)
    }
}

impl<P: Plan<Relation: Relation>> Relation for Repeat<P> {
    fn write(&self, items: &Self::Value, out: &mut Writer) -> Result<(), Violation> {
        let mut progress = (self.plan.start(), 0);
        for (index, item) in items.iter().enumerate() {
            ensure(!self.plan.is_done(&progress.0), || {
                no_encoding(out).with("items", items.len()).with("expected", index)
            })?;
            let start = out.position();
            self.plan.with_next(&progress.0, |next| next.write(item, out))?;
            self.admit(&mut progress, item, start, out.position())?;
        }
        ensure(self.plan.is_done(&progress.0), || {
            no_encoding(out).with("too few items", items.len())
        })
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value> {
        let (aim, excess) = (rng.item_count(out), rng.excess(out));
        let mut items = Vec::new();
        let mut progress = (self.plan.start(), 0);
        let mut can_end_at_will = true;
        while !self.plan.is_done(&progress.0) {
            if rng.gives_up(items.len().saturating_sub(aim), rng.excess(out).saturating_sub(excess))
            {
                return None;
            }
            let wish_to_end = items.len() >= aim || rng.bytes_left(out) == 0;
            let attempt = |wish: Option<bool>, tries, rng: &mut Rng, out: &mut Writer| {
                rng.retry(tries, out, |rng, out| {
                    let start = out.position();
                    let item = self.plan.with_next(&progress.0, |next| next.draw(rng, out))?;
                    let mut after = progress.clone();
                    self.admit(&mut after, &item, start, out.position()).ok()?;
                    wish.is_none_or(|end| end == self.plan.is_done(&after.0))
                        .then_some((item, after))
                })
            };
            // Steer towards the aim where the items decide the end; a count cannot be steered.
            let steered = match (self.plan.expected_items(), wish_to_end) {
                (0, false) => attempt(Some(false), 4, rng, out),
                (0, true) if can_end_at_will => {
                    let last = attempt(Some(true), 16 * TRIES, rng, out);
                    can_end_at_will = last.is_some();
                    last
                }
                _ => None,
            };
            let (item, after) = steered.or_else(|| attempt(None, 4 * TRIES, rng, out))?;
            items.push(item);
            progress = after;
        }
        Some(items)
    }
}

preserves_laws!([P: Plan] Repeat<P>: P::Relation);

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

impl<R: Decide> Plan for Count<R> {
    type State = usize;
    type Relation = R;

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

    fn expected_items(&self) -> usize {
        self.count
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

impl<R: Decide, Cost: Fn(&R::Value) -> u64> Plan for Budget<R, Cost> {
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

    fn expected_items(&self) -> usize {
        self.total.try_into().unwrap_or(usize::MAX)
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

impl<R: Decide, IsLast: Fn(&R::Value) -> bool> Plan for Until<R, IsLast> {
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

impl<R: Decide, State: Clone, Step, IsDone> Plan for Scan<State, R, Step, IsDone>
where
    Step: Fn(&mut State, &R::Value) -> Result<(), Violation>,
    IsDone: Fn(&State) -> bool,
{
    type State = State;
    type Relation = R;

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

impl<R: Decide, State: Clone, Next, Step, IsDone> Plan for Unfold<State, Next, Step, IsDone>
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
