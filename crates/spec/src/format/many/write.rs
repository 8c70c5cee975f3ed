//! Writing the items of a repetition. Its fast loop is where an encoder spends that time.

use super::ending::Ending;
use super::{Many, NextItem};
use crate::bits::Pending;
use crate::combinator::Idle;
use crate::format::fast::Cpu;
use crate::format::fast_writing::{FastWriting, GivenOutput};
use crate::format::journal::Keep;
use crate::format::producer::Producer;
use crate::format::writing::Writing;
use crate::reason::NO_ENCODING;
use crate::{BitOrder, Violation, ensure};

/// The fast loop gets room for so many bytes an item, within these bounds. Room has to be cleared first.
const ROOM_PER_ITEM: usize = 16;
const ROOM: core::ops::Range<usize> = 256..16 << 10;

/// Where the fast loop writes no item, it is not tried for the next so many.
const CAREFUL_ITEMS: usize = 8;

type Item<State, Next> = <<Next as NextItem<State>>::Item as Producer>::Value;

/// Where the fast loop has got.
struct Reached<State> {
    state: State,
    items_left: usize,
    at: usize,
}

impl<State: Keep, Next: NextItem<State>, End: Ending<State>> Many<State, Next, End> {
    pub(super) fn write_items<C: Cpu>(
        &self,
        items: &[Item<State, Next>],
        out: &mut Writing<'_>,
        cpu: C,
    ) -> Result<State, Violation> {
        let (mut state, mut idle) = (self.start.clone(), Idle::up_to(self.max_idle));
        let (mut index, mut careful_until) = (0, 0);
        while index < items.len() {
            if const { C::WRITES_FAST && Next::Item::HAS_FAST_PATH } && index >= careful_until {
                let count = self.write_fast_items(&items[index..], &mut state, out, cpu);
                index += count;
                careful_until = index + if count == 0 { CAREFUL_ITEMS } else { 1 };
                continue;
            }
            let start = (out.position(), out.output.len());
            ensure(!self.end.is_done(&state), || {
                NO_ENCODING.with("items", items.len()).with("expected", index).offset_by(start.0)
            })?;
            self.condition(index == 0).inspect(|&ahead| out.claim(ahead, true));
            state = self.next.with(state, |next| next.write(&items[index], out, cpu))?;
            Self::admit(&mut idle, start, (out.position(), out.output.len()), start.0)?;
            index += 1;
        }
        let may_end = self.condition(items.is_empty()).is_some() || self.end.is_done(&state);
        ensure(may_end, || {
            NO_ENCODING.with("too few items", items.len()).offset_by(out.position())
        })?;
        self.claim_end(out);
        Ok(state)
    }

    /// Writes as many items as the fast writing can, and says how many.
    fn write_fast_items(
        &self,
        items: &[Item<State, Next>],
        state: &mut State,
        out: &mut Writing<'_>,
        cpu: impl Cpu,
    ) -> usize {
        let Some(output) = GivenOutput::of(&out.output) else { return 0 };
        let (packing, is_aligned) = (out.packing(), out.position().is_multiple_of(8));
        let room = items.len().saturating_mul(ROOM_PER_ITEM).clamp(ROOM.start, ROOM.end);
        let start = state.clone();
        let reached = out.bits.lend(room, |bits| {
            // Each way to pack the bits gets a loop of its own, in which that is a constant.
            macro_rules! packed {
                ($packing:ident, $is_aligned:literal) => {
                    cpu.run(
                        #[inline(always)]
                        move || {
                            let fast =
                                FastWriting { bits: bits.packed(BitOrder::$packing), output };
                            self.fast_writes::<$is_aligned>(items, start, fast)
                        },
                    )
                };
            }
            match packing {
                BitOrder::LsbFirst if is_aligned => packed!(LsbFirst, true),
                BitOrder::LsbFirst => packed!(LsbFirst, false),
                BitOrder::MsbFirst => packed!(MsbFirst, false),
            }
        });
        *state = reached.state;
        out.output.window.truncate(out.output.len() + (reached.at - output.text.at) as u64);
        items.len() - reached.items_left
    }

    /// With `IS_ALIGNED`, it stops before an item that does not start at a byte boundary.
    #[inline(always)]
    fn fast_writes<const IS_ALIGNED: bool>(
        &self,
        mut items: &[Item<State, Next>],
        mut state: State,
        mut fast: FastWriting<'_, '_>,
    ) -> (Pending, Reached<State>) {
        let next = self.next.local();
        let mut good = (fast.bits.pending, fast.output.text.at);
        while let [item, rest @ ..] = items
            && !self.end.is_done(&state)
            && (!IS_ALIGNED || fast.bits.expect_aligned().is_some())
            && let Some(after) = next.with(
                state.clone(),
                #[inline(always)]
                |next| next.write_fast(item, &mut fast),
            )
            && fast.output.is_within_limits()
            && fast.bits.store().is_some()
        {
            (items, state, good) = (rest, after, (fast.bits.pending, fast.output.text.at));
        }
        (good.0, Reached { state, items_left: items.len(), at: good.1 })
    }
}
