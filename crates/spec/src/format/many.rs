//! Repetition of producers. This is where a decoder spends its time, and where the fast reading runs.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::marker::PhantomData;

use super::ahead::{Ahead, more};
use super::event::Event;
use super::fast::{Cpu, Fast, FastOutput};
use super::journal::Keep;
use super::producer::{Both, Producer};
use super::reading::{Halt, Reading};
use super::writing::Writing;
use crate::backref::copy::CHUNK;
use crate::bits::{Access, FastCursor};
use crate::combinator::{Idle, TRIES};
use crate::reason::{NO_ENCODING, NO_PROGRESS};
use crate::{BitOrder, Rng, Violation, ensure};

/// Where the tight loop makes no output, it is not tried for the next so many items.
const LOOSE_ITEMS: usize = 16;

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

pub trait Ending<State> {
    /// Whether the state decides, so that the input need not.
    const BY_STATE: bool = false;

    #[inline(always)]
    fn is_done(&self, _: &State) -> bool {
        false
    }

    /// What the input has to show for there to be a further item, unless the state decides.
    #[inline(always)]
    fn ahead(&self) -> Ahead {
        more()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ToEnd;

impl<State> Ending<State> for ToEnd {}

impl<State> Ending<State> for Ahead {
    #[inline(always)]
    fn ahead(&self) -> Ahead {
        *self
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Until<F>(F);

impl<State, F: Fn(&State) -> bool> Ending<State> for Until<F> {
    const BY_STATE: bool = true;

    #[inline(always)]
    fn is_done(&self, state: &State) -> bool {
        self.0(state)
    }
}

impl<State, Next> Many<State, Next> {
    #[inline(always)]
    fn new(start: State, next: Next) -> Self {
        Self { start, next, end: ToEnd, needs_one: false }
    }

    /// Ends it once the state `is_done`, wherever the input ends. At most 65,536 items may take no bits
    /// and make no output.
    #[inline(always)]
    pub fn until<F: Fn(&State) -> bool>(self, is_done: F) -> Many<State, Next, Until<F>> {
        Many { start: self.start, next: self.next, end: Until(is_done), needs_one: false }
    }

    /// Ends it where `ahead` does not hold, as at an end mark, which is left unread.
    #[inline(always)]
    pub fn while_next(self, ahead: Ahead) -> Many<State, Next, Ahead> {
        Many { start: self.start, next: self.next, end: ahead, needs_one: self.needs_one }
    }
}

impl<State, Next, End> Many<State, Next, End> {
    /// Has it read a first item, whatever the input shows.
    #[must_use]
    pub fn at_least_once(self) -> Self {
        Self { needs_one: true, ..self }
    }
}

#[derive(Clone)]
struct Progress<State, Item> {
    state: State,
    items: Vec<Item>,
    idle: Idle,
    is_first: bool,
    /// Where the item that is under way starts.
    item_start: Option<(u64, u64)>,
}

impl<State: Keep, Next: NextItem<State>, End: Ending<State>> Many<State, Next, End> {
    /// What the input has to show for there to be a further item.
    #[inline(always)]
    fn condition(&self, is_first: bool) -> Option<Ahead> {
        (!(End::BY_STATE || is_first && self.needs_one)).then(|| self.end.ahead())
    }

    /// Accounts for an item that started at this bit, with this much output.
    fn admit(idle: &mut Idle, start: (u64, u64), end: (u64, u64)) -> Result<(), Violation> {
        ensure(End::BY_STATE || start.0 != end.0, || {
            Violation::from(NO_PROGRESS).offset_by(start.0)
        })?;
        if start == end { idle.admit(start.0, end.0) } else { Ok(()) }
    }

    /// Reads one item, or else leaves all as it was.
    #[inline(always)]
    fn fast_item(
        &self,
        next: &impl NextItem<State>,
        state: &mut State,
        fast: &mut Fast<'_, '_>,
        is_tight: bool,
    ) -> bool {
        let (input, at) = (fast.input, fast.output.at);
        let has_item = !self.end.is_done(state)
            && fast.start_item(is_tight).is_some()
            && (End::BY_STATE || self.end.ahead().holds_fast(&fast.input) == Some(true));
        if has_item
            && let Some((_, after)) = next.with(
                state.clone(),
                #[inline(always)]
                |item| item.read_fast(fast),
            )
            && fast.input.is_sound()
            // An item that gets nowhere has to be counted or refused, which the careful reading does.
            && (End::BY_STATE && fast.output.has_grown || fast.input.has_moved())
        {
            *state = after;
            return true;
        }
        (fast.input, fast.output.at) = (input, at);
        false
    }

    #[inline(always)]
    fn fast_items(&self, mut state: State, mut fast: Fast<'_, '_>) -> (State, u64, usize) {
        let next = self.next.local();
        'items: loop {
            let start = fast.output.at;
            while self.fast_item(&next, &mut state, &mut fast, true) {}
            let count = if fast.output.at == start { LOOSE_ITEMS } else { 1 };
            for _ in 0..count {
                if !self.fast_item(&next, &mut state, &mut fast, false) {
                    break 'items;
                }
            }
        }
        (state, fast.input.position(), fast.output.at)
    }

    /// Reads as many items as the fast reading can, and says whether there were any.
    fn read_fast_items(
        &self,
        state: &mut State,
        reading: &mut Reading<'_, '_>,
        cpu: impl Cpu,
    ) -> bool {
        let (first, goal) = (reading.input.position(), reading.goal());
        let Reading { input, run, .. } = reading;
        let (len, seen) = (run.output.len(), run.output.view().len());
        let end = run.output.end().min(goal.saturating_add(4 << 10)).max(len);
        let split = run.output.window.split(end);
        let (first_at, before) = (split.at, seen.wrapping_sub(split.at as u64));
        if split.bytes.len() - split.at < CHUNK {
            return false;
        }
        let (start, cursor) = (state.clone(), &*input);
        // Each way to pack the bits gets a loop of its own, in which that is a constant.
        macro_rules! packed {
            ($packing:ident, $access:ident) => {
                cpu.run(
                    #[inline(always)]
                    move || {
                        let input = FastCursor::at(cursor, BitOrder::$packing, Access::$access);
                        Some(self.fast_items(
                            start,
                            Fast { input, output: FastOutput::new(split, before)? },
                        ))
                    },
                )
            };
        }
        let reached = match input.packing() {
            BitOrder::LsbFirst if first.is_multiple_of(8) => packed!(LsbFirst, ByField),
            BitOrder::LsbFirst => packed!(LsbFirst, ByWord),
            BitOrder::MsbFirst => packed!(MsbFirst, ByWord),
        };
        let Some((after, position, at)) = reached else { return false };
        (*state, *input) = (after, input.skipped(position - first));
        run.output.window.truncate(len + (at - first_at) as u64);
        position != first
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
            let start = *so_far
                .item_start
                .get_or_insert((reading.input.position(), reading.run.output.len()));
            let (item, after) =
                self.next.with(so_far.state.clone(), |item| item.read(reading, cpu))?;
            reading.run.journal.truncate(records);
            let end = reading.input.position();
            Self::admit(&mut so_far.idle, start, (end, reading.run.output.len()))?;
            reading.show(|| Event::LeaveItem(reading.placed(start.0..end)));
            (so_far.state, so_far.item_start, so_far.is_first) = (after, None, false);
            if reading.run.keeps_tree {
                so_far.items.push(item);
            }
        }
    }

    /// An item and the state after it, which ends the repetition if that is the `wish`.
    fn draw_item(
        &self,
        (state, is_first): (&State, bool),
        (wish, tries): (Option<bool>, u32),
        rng: &mut Rng,
        out: &mut Writing,
    ) -> Option<Both<Next::Item>> {
        let (start, condition) = (out.position(), self.condition(is_first));
        out.retry(tries, rng, |rng, out| {
            rng.next_item();
            condition.inspect(|&ahead| out.claim(ahead, true));
            let (item, after) = self.next.with(state.clone(), |item| item.draw(rng, out))?;
            let is_wished = wish.is_none_or(|end| end == self.end.is_done(&after));
            let is_seen = condition.is_none_or(|ahead| ahead.holds(out.since(start)));
            (is_wished && is_seen).then_some((item, after))
        })
    }

    fn claim_end(&self, out: &mut Writing) {
        self.condition(false).inspect(|&ahead| out.claim(ahead, false));
    }
}

impl<State: Keep, Next: NextItem<State>, End: Ending<State>> Producer for Many<State, Next, End> {
    type Value = Vec<<Next::Item as Producer>::Value>;
    type Meaning = State;

    fn read(&self, reading: &mut Reading<'_, '_>, cpu: impl Cpu) -> Result<Both<Self>, Halt> {
        reading.resumable(
            |_| Progress {
                state: self.start.clone(),
                items: Vec::new(),
                idle: Idle::default(),
                is_first: true,
                item_start: None,
            },
            |reading, so_far| {
                self.read_on(reading, so_far, cpu)?;
                Ok((core::mem::take(&mut so_far.items), so_far.state.clone()))
            },
        )
    }

    fn write(&self, items: &Self::Value, out: &mut Writing) -> Result<State, Violation> {
        let (mut state, mut idle) = (self.start.clone(), Idle::default());
        for (index, item) in items.iter().enumerate() {
            let start = (out.position(), out.output.len());
            ensure(!self.end.is_done(&state), || {
                NO_ENCODING.with("items", items.len()).with("expected", index).offset_by(start.0)
            })?;
            self.condition(index == 0).inspect(|&ahead| out.claim(ahead, true));
            state = self.next.with(state, |next| next.write(item, out))?;
            Self::admit(&mut idle, start, (out.position(), out.output.len()))?;
        }
        let may_end = self.condition(items.is_empty()).is_some() || self.end.is_done(&state);
        ensure(may_end, || {
            NO_ENCODING.with("too few items", items.len()).offset_by(out.position())
        })?;
        self.claim_end(out);
        Ok(state)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writing) -> Option<Both<Self>> {
        let (mut items, mut state, mut idle) = (Vec::new(), self.start.clone(), Idle::default());
        let (aim, excess, mut can_end_at_will) = (rng.item_count(out), rng.excess(out), true);
        rng.within(0, |rng| {
            while !self.end.is_done(&state) {
                let (start, at) = ((out.position(), out.output.len()), (&state, items.is_empty()));
                let wish_to_end = items.len() >= aim || rng.bytes_left(out) == 0;
                let may_end = self.condition(items.is_empty()).is_some();
                if may_end && wish_to_end {
                    break;
                }
                let beyond =
                    (items.len().saturating_sub(aim), rng.excess(out).saturating_sub(excess));
                (!rng.gives_up(beyond.0, beyond.1)).then_some(())?;
                let steered = match (End::BY_STATE, wish_to_end) {
                    (true, false) => self.draw_item(at, (Some(false), 4), rng, out),
                    (true, true) if can_end_at_will => {
                        let last = self.draw_item(at, (Some(true), 16 * TRIES), rng, out);
                        can_end_at_will = last.is_some();
                        last
                    }
                    _ => None,
                };
                let drawn = steered.or_else(|| self.draw_item(at, (None, 4 * TRIES), rng, out));
                let Some((item, after)) = drawn else { return may_end.then_some(()) };
                Self::admit(&mut idle, start, (out.position(), out.output.len())).ok()?;
                items.push(item);
                state = after;
            }
            Some(())
        })?;
        self.claim_end(out);
        Some((items, state))
    }
}
