//! The fast loops of a repetition. This is where a decoder spends its time.

use super::ending::Ending;
use super::{Many, NextItem};
use crate::backref::copy::CHUNK;
use crate::backref::window::Split;
use crate::bits::{Access, FastCursor};
use crate::format::fast::{Counts, Cpu, Fast, FastOutput};
use crate::format::journal::Keep;
use crate::format::output::Outlet;
use crate::format::producer::Producer;
use crate::format::reading::Reading;
use crate::{BitOrder, Cursor};

/// Where the tight loop makes no output, it is not tried for the next so many items.
const LOOSE_ITEMS: usize = 16;
/// A loop may run so far past its goal.
const OVERSHOOT: u64 = 4 << 10;
/// An item inside another loads the input's word again when no more bits than these are left.
const INNER_ITEM_BITS: u32 = 16;

/// Decisions cannot be taken back, so their loop starts no item this near the end of the input or of
/// the room, unless it is the true end.
const INPUT_MARGIN: usize = 32;
const ROOM_MARGIN: usize = 512;
/// That loop first copies the model, which is worth it for one byte of input to so many contexts.
const CONTEXTS_PER_BYTE: usize = 1 << 10;

/// The part of the output that a loop may work on.
fn split<'a>(output: &'a mut Outlet<'_>, goal: u64) -> (Split<'a>, Counts) {
    let len = output.len();
    let counts = Counts { seen: output.seen(), due: output.stated_end - len };
    let end = output.end().min(goal.saturating_add(OVERSHOOT)).max(len);
    (output.window.split(end), counts)
}

impl<State: Keep, Next: NextItem<State>, End: Ending<State>> Many<State, Next, End> {
    /// The state after one more item.
    #[inline(always)]
    fn after_item(
        next: &impl NextItem<State>,
        state: &State,
        fast: &mut Fast<'_, '_>,
    ) -> Option<State> {
        let (_, after) = next.with(
            state.clone(),
            #[inline(always)]
            |item| item.read_fast(fast),
        )?;
        // An item that gets nowhere has to be counted or refused, which the careful reading does.
        (!End::BY_INPUT && fast.output.has_grown || !End::BY_OUTPUT && fast.input.has_moved())
            .then_some(after)
    }

    #[inline(always)]
    fn has_item(&self, state: &State, fast: &mut Fast<'_, '_>, is_tight: bool) -> bool {
        !self.end.is_done(state)
            && fast.start_item(is_tight).is_some()
            && (End::BY_STATE || self.end.ahead().holds_fast(fast) == Some(true))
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
        if self.has_item(state, fast, is_tight)
            && let Some(after) = Self::after_item(next, state, fast)
            && fast.input.is_sound()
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

    /// All its items, as a part of an item of another loop.
    #[inline(always)]
    pub(super) fn inner_items(&self, fast: &mut Fast<'_, '_>) -> Option<State> {
        let (next, mut state) = (self.next.local(), self.start.clone());
        if self.end.is_done(&state) {
            return Some(state);
        }
        let (mut has_moved, start) = (fast.input.take_moved(), fast.output.at);
        let had_grown = fast.output.has_grown;
        while !self.end.is_done(&state) {
            fast.output.has_grown = false;
            if fast.coder.is_none() {
                fast.input.top_up(INNER_ITEM_BITS)?;
            }
            state = Self::after_item(&next, &state, fast)?;
            has_moved |= fast.input.take_moved();
        }
        fast.input.note_move(has_moved);
        fast.output.has_grown = had_grown || fast.output.at > start;
        if fast.coder.is_none() {
            fast.input.top_up(u64::BITS)?;
        }
        Some(state)
    }

    /// Reads as many items as the fast reading can, and says whether there were any.
    pub(super) fn read_fast_items<C: Cpu>(
        &self,
        state: &mut State,
        reading: &mut Reading<'_, '_>,
        cpu: C,
    ) -> bool {
        if C::IS_RANGE_CODED {
            self.read_decided_items(state, reading, cpu).is_some()
        } else {
            self.read_plain_items(state, reading, cpu)
        }
    }

    fn read_plain_items(
        &self,
        state: &mut State,
        reading: &mut Reading<'_, '_>,
        cpu: impl Cpu,
    ) -> bool {
        let (first, goal) = (reading.input.position(), reading.goal());
        let Reading { input, run, .. } = reading;
        let (len, (split, counts)) = (run.output.len(), split(&mut run.output, goal));
        let first_at = split.at;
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
                            Fast { input, output: FastOutput::new(split, counts)?, coder: None },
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
        position != first || at != first_at
    }

    /// Reads items that start before the index `last_at`, with at most `last_taken` bytes of input taken.
    /// If one fails, it gives both numbers at that one's start.
    #[inline(always)]
    fn decided_items(
        &self,
        mut state: State,
        mut fast: Fast<'_, '_>,
        (last_at, last_taken): (usize, usize),
    ) -> Result<Reached<State>, (usize, usize)> {
        let next = self.next.local();
        loop {
            let (at, Some(coder)) = (fast.output.at, &fast.coder) else { return Err((0, 0)) };
            let (taken, interval) = (coder.taken, (coder.range, coder.code));
            if at >= last_at || taken > last_taken || !self.has_item(&state, &mut fast, false) {
                return Ok(Reached { state, at, taken, interval });
            }
            state = Self::after_item(&next, &state, &mut fast).ok_or((at, taken))?;
        }
    }

    fn read_decided_items(
        &self,
        state: &mut State,
        reading: &mut Reading<'_, '_>,
        cpu: impl Cpu,
    ) -> Option<()> {
        let (goal, margin) =
            (reading.goal(), if reading.scope.is_closed { 0 } else { INPUT_MARGIN });
        let Reading { input, run, .. } = reading;
        let (coder, bytes) = (run.coder.as_mut()?, input.aligned_bytes()?);
        let (len, allowed) = (run.output.len(), run.output.end().saturating_sub(run.output.len()));
        let is_worth_it = bytes.len() >= margin + coder.contexts() / CONTEXTS_PER_BYTE
            && coder.failed_at.is_none_or(|bit| input.position() > bit)
            && coder.is_at(input).is_ok()
            && !self.end.is_done(state);
        is_worth_it.then_some(())?;
        let Split { bytes: room, at: first_at, .. } = split(&mut run.output, goal).0;
        let is_true_end = (room.len() - first_at) as u64 == allowed;
        let mut last_at = room.len().saturating_sub(if is_true_end { 0 } else { ROOM_MARGIN });
        (first_at < last_at).then_some(())?;
        coder.save();
        // The second round stops before the item at which the first has failed.
        let reached = loop {
            let ((split, counts), start) = (split(&mut run.output, goal), state.clone());
            let (output, decoder) = (FastOutput::new(split, counts)?, &mut *coder);
            let outcome = cpu.run(
                #[inline(always)]
                move || {
                    let input =
                        FastCursor::at(&Cursor::from(&[]), BitOrder::LsbFirst, Access::ByField);
                    let coder = Some(decoder.fast(bytes));
                    self.decided_items(
                        start,
                        Fast { input, output, coder },
                        (last_at, bytes.len() - margin),
                    )
                },
            );
            match outcome {
                Ok(reached) => break reached,
                Err((at, taken)) => {
                    coder.restore();
                    coder.failed_at = Some(input.position() + 8 * taken as u64);
                    last_at = at;
                }
            }
        };
        let (taken, made) = (reached.taken, reached.at - first_at);
        let has_moved = coder.catch_up(reached.interval, taken);
        (*state, *input) = (reached.state, input.skipped(8 * taken as u64));
        run.output.window.truncate(len + made as u64);
        (has_moved || made > 0).then_some(())
    }
}

/// Where a loop of decisions has got.
struct Reached<State> {
    state: State,
    at: usize,
    taken: usize,
    /// The coder's `range` and `code`.
    interval: (u32, u32),
}
