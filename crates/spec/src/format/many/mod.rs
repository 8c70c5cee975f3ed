//! Repetition of producers.

mod draw;
mod ending;
mod limit;
mod loops;
mod write;

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::marker::PhantomData;

use self::ending::{Counted, Ending, ToEnd, ToLength, Until, WhileBits};
use super::ahead::Ahead;
use super::event::Event;
use super::fast::{Cpu, Fast};
use super::journal::Keep;
use super::producer::{Both, Producer};
use super::reading::{Halt, Reading};
use super::writing::Writing;
use crate::combinator::{Idle, MAX_EMPTY_ITEMS};
use crate::reason::NO_PROGRESS;
use crate::{Rng, Violation, ensure};

/// Items up to the end of the region, or else of the file. Its methods give it other ends.
///
/// ```
/// use relflate_spec::format::*;
///
/// let pairs = WholeFile::new(many(literals(2)), BitOrder::LsbFirst);
/// assert_eq!(pairs.decide_all(b"abcd")?, [b"ab", b"cd"]);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn many<P: Producer<Meaning = ()>>(item: P) -> Many<(), Same<P>> {
    Many::new((), Same(item, PhantomData))
}

/// [`many`] with a state. The relation of each item is `next(state)`, and its meaning is the state
/// after it. The last state is the meaning of the whole.
#[inline(always)]
pub fn many_with<State: Keep, P, F>(start: State, next: F) -> Many<State, ByState<F>>
where
    P: Producer<Meaning = State>,
    F: Fn(State) -> P + Clone,
{
    Many::new(start, ByState(next))
}

/// See [`many`] and [`many_with`].
#[derive(Clone, Copy, Debug)]
pub struct Many<State, Next, End = ToEnd> {
    start: State,
    next: Next,
    end: End,
    needs_one: bool,
    max_idle: u32,
}

pub trait NextItem<State> {
    type Item: Producer<Meaning = State>;

    fn with<T>(&self, state: State, run: impl FnOnce(&Self::Item) -> T) -> T;

    /// The same, such that a loop can keep in registers what it has captured.
    fn local(&self) -> impl NextItem<State, Item = Self::Item>;
}

#[derive(Clone, Copy, Debug)]
pub struct Same<P, B = P>(B, PhantomData<fn() -> P>);

impl<P: Producer<Meaning = ()>, B: Borrow<P>> NextItem<()> for Same<P, B> {
    type Item = P;

    #[inline(always)]
    fn with<T>(&self, (): (), run: impl FnOnce(&P) -> T) -> T {
        run(self.0.borrow())
    }

    #[inline(always)]
    fn local(&self) -> impl NextItem<(), Item = P> {
        Same::<P, &P>(self.0.borrow(), PhantomData)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ByState<F>(F);

impl<State, P: Producer<Meaning = State>, F: Fn(State) -> P + Clone> NextItem<State>
    for ByState<F>
{
    type Item = P;

    #[inline(always)]
    fn with<T>(&self, state: State, run: impl FnOnce(&P) -> T) -> T {
        run(&self.0(state))
    }

    #[inline(always)]
    fn local(&self) -> impl NextItem<State, Item = P> {
        self.clone()
    }
}

impl<State, Next> Many<State, Next> {
    #[inline(always)]
    fn new(start: State, next: Next) -> Self {
        Self { start, next, end: ToEnd, needs_one: false, max_idle: MAX_EMPTY_ITEMS }
    }

    #[inline(always)]
    fn ending<End>(self, end: End) -> Many<State, Next, End> {
        let Self { start, next, needs_one, max_idle, .. } = self;
        Many { start, next, end, needs_one, max_idle }
    }

    /// Ends it once the state `is_done`, wherever the input ends.
    #[inline(always)]
    pub fn until<F: Fn(&State) -> bool>(self, is_done: F) -> Many<State, Next, Until<F>> {
        self.ending(Until(is_done))
    }

    /// Ends it once the state says that no items are `left`, which each has to lower by one. Such a
    /// repetition may be a part of a token: it is compiled into the loop of the one around it.
    #[inline(always)]
    pub fn counted<F: Fn(&State) -> u32>(self, left: F) -> Many<State, Next, Counted<F>> {
        self.ending(Counted(left))
    }

    /// Ends it once the output has the length that the innermost `length_of` has stated.
    #[inline(always)]
    pub fn to_length(self) -> Many<State, Next, ToLength> {
        self.ending(ToLength)
    }

    /// Ends it where fewer than `BITS` bits are left of the region, or else of the file.
    #[inline(always)]
    pub fn while_bits<const BITS: u32>(self) -> Many<State, Next, WhileBits<BITS>> {
        self.ending(WhileBits)
    }

    /// Ends it where `ahead` does not hold, as at an end mark, which is left unread.
    #[inline(always)]
    pub fn while_next(self, ahead: Ahead) -> Many<State, Next, Ahead> {
        self.ending(ahead)
    }
}

impl<State, Next, End> Many<State, Next, End> {
    /// Has it read a first item, whatever the input shows.
    #[must_use]
    pub fn at_least_once(self) -> Self {
        Self { needs_one: true, ..self }
    }

    /// Allows so many items that take no bits and make no output, in the place of 65,536. Unless the
    /// state or a stated length ends it, every item has to take a bit.
    #[must_use]
    #[inline(always)]
    pub fn allowing_empty(self, items: u32) -> Self {
        Self { max_idle: items, ..self }
    }
}

#[derive(Clone)]
struct Progress<State, Item> {
    state: State,
    items: Vec<Item>,
    idle: Idle,
    is_first: bool,
    /// The bit at which the item that is under way starts, and the progress by then.
    item_start: Option<(u64, (u64, u64))>,
}

impl<State: Keep, Next: NextItem<State>, End: Ending<State>> Many<State, Next, End> {
    /// What the input has to show for there to be a further item.
    #[inline(always)]
    fn condition(&self, is_first: bool) -> Option<Ahead> {
        (!(End::BY_STATE || is_first && self.needs_one)).then(|| self.end.ahead())
    }

    /// Accounts for an item at `bit`, from the progress in the input and the output before and after it.
    fn admit(
        idle: &mut Idle,
        start: (u64, u64),
        end: (u64, u64),
        bit: u64,
    ) -> Result<(), Violation> {
        ensure(!End::BY_INPUT || start.0 != end.0, || Violation::from(NO_PROGRESS).offset_by(bit))?;
        if start == end { idle.admit(bit, bit) } else { Ok(()) }
    }

    fn read_on(
        &self,
        reading: &mut Reading<'_, '_>,
        so_far: &mut Progress<State, <Next::Item as Producer>::Value>,
        cpu: impl Cpu,
    ) -> Result<(), Halt> {
        let is_fast = !reading.run.keeps_tree && reading.input.trace().is_none();
        let records = reading.run.journal.passed();
        loop {
            if so_far.item_start.is_none() {
                if Next::Item::HAS_FAST_PATH && is_fast {
                    so_far.is_first &= !self.read_fast_items(&mut so_far.state, reading, cpu);
                }
                let condition = self.condition(so_far.is_first);
                if self.end.is_done(&so_far.state)
                    || !condition.map_or(Ok(true), |ahead| reading.sees(ahead))?
                {
                    return Ok(());
                }
                reading.room()?;
                reading.show(|| Event::EnterItem);
            }
            let progress =
                |reading: &Reading<'_, '_>| (reading.progress(), reading.run.output.len());
            let (bit, start) =
                *so_far.item_start.get_or_insert((reading.input.position(), progress(reading)));
            let (item, after) =
                self.next.with(so_far.state.clone(), |item| item.read(reading, cpu))?;
            reading.run.journal.truncate(records);
            Self::admit(&mut so_far.idle, start, progress(reading), bit)?;
            reading.show(|| Event::LeaveItem(reading.placed(bit..reading.input.position())));
            (so_far.state, so_far.item_start, so_far.is_first) = (after, None, false);
            if reading.run.keeps_tree {
                so_far.items.push(item);
            }
        }
    }

    fn claim_end(&self, out: &mut Writing<'_>) {
        self.condition(false).inspect(|&ahead| out.claim(ahead, false));
    }
}

impl<State: Keep, Next: NextItem<State>, End: Ending<State>> Producer for Many<State, Next, End> {
    type Value = Vec<<Next::Item as Producer>::Value>;
    type Meaning = State;

    const HAS_FAST_PATH: bool = End::IS_COUNTED && Next::Item::HAS_FAST_PATH;

    #[inline(always)]
    fn read_fast(&self, fast: &mut Fast<'_, '_>) -> Option<Both<Self>> {
        if Self::HAS_FAST_PATH { Some((Vec::new(), self.inner_items(fast)?)) } else { None }
    }

    fn read(&self, reading: &mut Reading<'_, '_>, cpu: impl Cpu) -> Result<Both<Self>, Halt> {
        reading.resumable(
            |_| Progress {
                state: self.start.clone(),
                items: Vec::new(),
                idle: Idle::up_to(self.max_idle),
                is_first: true,
                item_start: None,
            },
            |reading, so_far| {
                self.read_on(reading, so_far, cpu)?;
                Ok((core::mem::take(&mut so_far.items), so_far.state.clone()))
            },
        )
    }

    fn write(
        &self,
        items: &Self::Value,
        out: &mut Writing<'_>,
        cpu: impl Cpu,
    ) -> Result<State, Violation> {
        self.write_items(items, out, cpu)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<Self>> {
        self.draw_items(rng, out)
    }
}
