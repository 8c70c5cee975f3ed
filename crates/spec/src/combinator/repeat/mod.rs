//! Repetition. One loop serves all kinds that know their own end; a plan tells it what comes next.

mod allowing;
mod chained;
mod fill;
#[cfg(feature = "format")]
mod indexed;
mod items;
mod kinds;
mod marked;
mod plan;
mod rest;

use alloc::vec::Vec;

pub use allowing::Allowing;
pub use chained::{Chained, Link, chained};
pub use fill::{Fill, Filling, fill, fill_with};
#[cfg(feature = "format")]
pub use indexed::{Collected, Indexed, collected, indexed};
pub use items::{Items, Repetition};
pub use kinds::{Budget, Count, Each, Scan, Unfold, Until, budget, count, scan, unfold, until};
pub use marked::EndedBy;
#[cfg(feature = "format")]
pub(crate) use plan::MAX_EMPTY_ITEMS;
pub(crate) use plan::TwoWayPlan;
use plan::{Extent, Plan};
pub use rest::{Fitting, Rest, RestOf, rest_of, rest_with, while_they_fit};

use super::{TRIES, no_encoding};
use crate::pull::Supply;
use crate::relation::preserves_laws;
use crate::style::Drawn;
use crate::{Cursor, Decide, Meaningful, Relation, Rng, Stop, Violation, Writer, ensure, reason};

/// Counts the items that take no bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Idle {
    count: u32,
    limit: u32,
}

impl Idle {
    #[inline(always)]
    pub(crate) fn up_to(limit: u32) -> Self {
        Self { count: 0, limit }
    }

    #[inline(always)]
    fn of(plan: &impl Plan) -> Self {
        Self::up_to(plan.max_empty_items())
    }

    /// Accounts for an item that took the bits `start..end`.
    #[inline(always)]
    pub(crate) fn admit(&mut self, start: u64, end: u64) -> Result<(), Violation> {
        if start == end {
            let Self { count, limit } = *self;
            ensure(count < limit, || reason::NO_PROGRESS.with("limit", limit).offset_by(start))?;
            self.count += 1;
        }
        Ok(())
    }
}

/// A repetition: see [`count`], [`budget`], [`until`], [`scan`], [`unfold`] and [`chained`].
///
/// Its value is the list of items, and its [meaning](Meaningful) the final state. At most 65,536
/// items may take no bits, unless it is [allowed more](Self::allowing_empty).
#[derive(Clone, Copy, Debug)]
pub struct Repeat<P> {
    plan: P,
    reserve: Option<usize>,
}

impl<P: Plan> Repeat<P> {
    #[inline(always)]
    fn new(plan: P) -> Self {
        Self { plan, reserve: None }
    }

    /// Allows so many items that take no bits, in the place of 65,536. The bound keeps a few bits from
    /// standing for a list that fills the memory.
    pub fn allowing_empty(self, items: u32) -> Repeat<Allowing<P>> {
        Repeat { plan: Allowing { plan: self.plan, items }, reserve: self.reserve }
    }

    /// Says how many items to allocate for at first, up to 512. It changes only the speed.
    #[inline(always)]
    #[must_use]
    pub fn reserving(self, items: usize) -> Self {
        Self { reserve: Some(items), ..self }
    }

    /// How many items to allocate for, with `bits` of input in hand.
    #[inline(always)]
    fn capacity(&self, bits: u64) -> usize {
        // Allocators keep blocks of this size at hand.
        let usual = 1024 / size_of::<P::Item>().max(8);
        let wanted = match (self.reserve, self.plan.extent()) {
            (Some(items), _) | (_, Extent::AtMost(items) | Extent::Exactly(items)) => {
                items.min(512)
            }
            (_, Extent::Unknown) if size_of::<P::State>() > size_of::<bool>() => usual,
            (_, Extent::Unknown) => 0,
        };
        wanted.min(bits.try_into().unwrap_or(usize::MAX))
    }

    #[inline(always)]
    fn read_all(&self, input: &mut Cursor<'_>) -> Result<(Vec<P::Item>, P::State), Stop> {
        let mut items = Vec::with_capacity(self.capacity(input.remaining()));
        let (mut state, mut idle) = (self.plan.start(), Idle::of(&self.plan));
        // A local copy stays in registers.
        let mut cursor = *input;
        self.plan.read_some(&mut state, &mut cursor, &mut items);
        while !self.plan.is_done(&state) {
            let start = cursor.position();
            let item = self.plan.read(&mut state, &mut cursor)?;
            idle.admit(start, cursor.position())?;
            items.push(item);
        }
        *input = cursor;
        Ok((items, state))
    }

    #[cfg(feature = "format")]
    pub(crate) fn max_empty_items(&self) -> u32 {
        self.plan.max_empty_items()
    }

    #[cfg(feature = "format")]
    pub(crate) fn start(&self) -> P::State {
        self.plan.start()
    }

    /// Reads up to `most` further items, and says whether those were the last. After *incomplete*,
    /// `input` stands at the item that lacks bits.
    #[cfg(feature = "format")]
    pub(crate) fn read_on(
        &self,
        most: usize,
        (items, state, idle): (&mut Vec<P::Item>, &mut P::State, &mut Idle),
        input: &mut Cursor<'_>,
    ) -> Result<bool, Stop> {
        let (mut cursor, mut start) = (*input, input.position());
        let mut read = || {
            for _ in 0..most {
                if self.plan.is_done(state) {
                    break;
                }
                items.push(self.plan.read(state, &mut cursor)?);
                idle.admit(core::mem::replace(&mut start, cursor.position()), cursor.position())?;
            }
            Ok(self.plan.is_done(state))
        };
        let answer = read();
        *input = input.skipped(start - input.position());
        answer
    }

    fn pull_all(&self, input: &mut dyn Supply) -> Result<(Vec<P::Item>, P::State), Stop> {
        let (mut items, mut state, mut idle) =
            (Vec::new(), self.plan.start(), Idle::of(&self.plan));
        while !self.plan.is_done(&state) {
            // Items that have arrived whole need no more than `read`.
            let mut cursor = input.cursor();
            let mut start = cursor.position();
            while !self.plan.is_done(&state) {
                match self.plan.read(&mut state, &mut cursor) {
                    Err(Stop::Incomplete(_)) => break,
                    item => items.push(item?),
                }
                idle.admit(core::mem::replace(&mut start, cursor.position()), cursor.position())?;
            }
            input.move_to(start);
            if !self.plan.is_done(&state) {
                items.push(self.plan.pull(&mut state, input)?);
                idle.admit(start, input.cursor().position())?;
            }
        }
        Ok((items, state))
    }
}

impl<P: Plan> Decide for Repeat<P> {
    type Value = Vec<P::Item>;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop> {
        Ok(self.read_all(input)?.0)
    }

    fn pull(&self, input: &mut dyn Supply) -> Result<Self::Value, Stop> {
        Ok(self.pull_all(input)?.0)
    }
}

impl<P: TwoWayPlan> Relation for Repeat<P> {
    fn write(&self, items: &Self::Value, out: &mut Writer) -> Result<(), Violation> {
        self.write_meaning(items, out).map(drop)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value> {
        Some(self.draw_meaning(rng, out)?.0)
    }
}

impl<P: TwoWayPlan> Meaningful for Repeat<P> {
    type Meaning = P::State;

    #[inline(always)]
    fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<(Self::Value, P::State), Stop> {
        self.read_all(input)
    }

    fn pull_meaning(&self, input: &mut dyn Supply) -> Result<(Self::Value, P::State), Stop> {
        self.pull_all(input)
    }

    fn write_meaning(&self, items: &Self::Value, out: &mut Writer) -> Result<P::State, Violation> {
        let first = out.position();
        if let Some(state) = self.plan.write_all(items, out) {
            return Ok(state);
        }
        // Any violation is found by going one by one.
        if out.position() != first {
            out.truncate(first);
        }
        let (mut state, mut idle) = (self.plan.start(), Idle::of(&self.plan));
        for (index, item) in items.iter().enumerate() {
            ensure(!self.plan.is_done(&state), || {
                no_encoding(out).with("items", items.len()).with("expected", index)
            })?;
            let start = out.position();
            self.plan.write(&mut state, item, out)?;
            idle.admit(start, out.position())?;
        }
        ensure(self.plan.is_done(&state), || no_encoding(out).with("too few items", items.len()))?;
        Ok(state)
    }

    fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer) -> Option<(Self::Value, P::State)> {
        let (aim, drawn) = match self.plan.extent() {
            Extent::Exactly(items) => (rng.affords(items).then_some(items)?, None),
            _ => {
                let aim = rng.item_count(out);
                let drawn = rng.begin_items(aim);
                (drawn.aim(), Some(drawn))
            }
        };
        let (items, state) = rng.within(0, |rng| self.draw_items(aim, drawn.as_ref(), rng, out))?;
        drawn.inspect(|drawn| rng.end_items(drawn, items.len()));
        Some((items, state))
    }
}

impl<P: TwoWayPlan> Repeat<P> {
    fn draw_items(
        &self,
        aim: usize,
        drawn: Option<&Drawn>,
        rng: &mut Rng,
        out: &mut Writer,
    ) -> Option<(Vec<P::Item>, P::State)> {
        let (mut items, mut state, mut idle) =
            (Vec::new(), self.plan.start(), Idle::of(&self.plan));
        let (excess, mut can_end_at_will) = (rng.excess(out), true);
        while !self.plan.is_done(&state) {
            if rng.gives_up(items.len().saturating_sub(aim), rng.excess(out).saturating_sub(excess))
            {
                return None;
            }
            drawn.inspect(|drawn| rng.begin_item(drawn, items.len()));
            let (start, wish_to_end) =
                (out.position(), items.len() >= aim || rng.bytes_left(out) == 0);
            let attempt = |wish: Option<bool>, tries, rng: &mut Rng, out: &mut Writer| {
                rng.retry(tries, out, |rng, out| {
                    let drawn = self.plan.draw(&state, rng, out);
                    drawn
                        .filter(|(_, after)| wish.is_none_or(|end| end == self.plan.is_done(after)))
                })
            };
            // Steer towards the aim where the items decide the end; a count cannot be steered.
            let steered = match (self.plan.extent(), wish_to_end) {
                (Extent::Unknown, false) => attempt(Some(false), 4, rng, out),
                (Extent::Unknown, true) if can_end_at_will => {
                    let last = attempt(Some(true), 16 * TRIES, rng, out);
                    can_end_at_will = last.is_some();
                    last
                }
                _ => None,
            };
            let (item, after) = steered.or_else(|| attempt(None, 4 * TRIES, rng, out))?;
            idle.admit(start, out.position()).ok()?;
            items.push(item);
            state = after;
        }
        Some((items, state))
    }
}

preserves_laws!([P: Plan] Repeat<P>: P::Part);
