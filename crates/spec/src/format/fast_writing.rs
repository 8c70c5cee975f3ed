//! The fast writing: the same rules on registers, for an encoder, which knows the output beforehand.
//! Whatever it cannot do at once gives `None`, and the careful writing takes that item over.
//!
//! It takes the rules' word for what comes next. The encoder's inverse check sees if that is wrong.

use super::fast::Cpu;
use super::output::{Outlet, Output};
use super::writing::Writing;
use crate::BitOrder;
use crate::backref::window::Behind;
use crate::bits::{FastWriter, Pending};

/// The fast loop gets room for so many bytes an item, within these bounds. Room has to be cleared first.
const ROOM_PER_ITEM: usize = 16;
const ROOM: core::ops::Range<usize> = 256..16 << 10;

/// Where the fast loop writes no item, it is not tried for the next so many.
const CAREFUL_ITEMS: usize = 8;

pub struct FastWriting<'a, 'w> {
    pub(super) bits: FastWriter<'a>,
    pub(super) output: GivenOutput<'w>,
}

/// Output that is only passed over.
#[derive(Clone, Copy)]
pub struct GivenOutput<'w> {
    /// Its bytes go on after `at`, as far as the limits allow. Within an item, `at` may pass their end.
    pub(super) text: Behind<'w>,
    /// How much output there is for a rule to see, less `at`. It may wrap.
    before: u64,
}

impl<'w> GivenOutput<'w> {
    #[inline]
    fn of(output: &Outlet<'w>) -> Option<Self> {
        let mut text = output.window.around()?;
        let allowed =
            usize::try_from(output.end().checked_sub(output.len())?).unwrap_or(usize::MAX);
        text.bytes = &text.bytes[..text.bytes.len().min(text.at.saturating_add(allowed))];
        Some(Self { text, before: output.seen().wrapping_sub(text.at as u64) })
    }

    #[inline(always)]
    pub(super) fn view(&self) -> Output<'_> {
        let len = self.before.wrapping_add(self.text.at as u64);
        Output { len, behind: self.text, has_failed: None }
    }

    #[inline(always)]
    pub(super) fn ahead(&self) -> Option<&'w [u8]> {
        self.text.bytes.get(self.text.at..)
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, count: u32) -> Option<()> {
        // With 64 bits, no item has enough pieces to overflow.
        self.text.at = match usize::BITS {
            64.. => self.text.at.wrapping_add(count as usize),
            _ => self.text.at.checked_add(count as usize)?,
        };
        Some(())
    }

    #[inline(always)]
    pub(super) fn admits(&self, distance: u32) -> bool {
        (distance as usize).wrapping_sub(1) < self.text.at.min(self.text.max_distance)
    }

    #[inline(always)]
    fn is_within_limits(&self) -> bool {
        self.text.at <= self.text.bytes.len()
    }
}

/// The fast loop's turns at a list of items.
#[derive(Default)]
pub(super) struct Attempts {
    careful_until: usize,
}

impl Attempts {
    #[inline]
    pub fn is_due(&self, index: usize) -> bool {
        index >= self.careful_until
    }

    /// Has `write` write items from `index` on, as long as it can. Gives the index and the state after them.
    pub fn write<Item, State: Clone>(
        &mut self,
        (items, index): (&[Item], usize),
        state: State,
        (out, cpu): (&mut Writing<'_>, impl Cpu),
        write: impl Fn(State, &Item, &mut FastWriting<'_, '_>) -> Option<State>,
    ) -> (usize, State) {
        self.careful_until = index + CAREFUL_ITEMS;
        let Some(output) = GivenOutput::of(&out.output) else { return (index, state) };
        let (packing, is_aligned, rest) =
            (out.packing(), out.position().is_multiple_of(8), &items[index..]);
        let room = rest.len().saturating_mul(ROOM_PER_ITEM).clamp(ROOM.start, ROOM.end);
        let reached = out.bits.lend(room, |bits| {
            // Each way to pack the bits gets a loop of its own, in which that is a constant.
            macro_rules! packed {
                ($packing:ident, $is_aligned:literal) => {
                    cpu.run(
                        #[inline(always)]
                        move || {
                            let fast =
                                FastWriting { bits: bits.packed(BitOrder::$packing), output };
                            fast_loop::<$is_aligned, _, _>(rest, state, fast, write)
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
        out.output.window.truncate(out.output.len() + (reached.at - output.text.at) as u64);
        let after = items.len() - reached.items_left;
        if after > index {
            self.careful_until = after + 1;
        }
        (after, reached.state)
    }
}

/// Where the fast loop has got.
struct Reached<State> {
    state: State,
    items_left: usize,
    at: usize,
}

/// With `IS_ALIGNED`, it stops before an item that does not start at a byte boundary.
#[inline(always)]
fn fast_loop<const IS_ALIGNED: bool, Item, State: Clone>(
    mut items: &[Item],
    mut state: State,
    mut fast: FastWriting<'_, '_>,
    write: impl Fn(State, &Item, &mut FastWriting<'_, '_>) -> Option<State>,
) -> (Pending, Reached<State>) {
    let mut good = (fast.bits.pending, fast.output.text.at);
    while let [item, rest @ ..] = items
        && (!IS_ALIGNED || fast.bits.expect_aligned().is_some())
        && let Some(after) = write(state.clone(), item, &mut fast)
        && fast.output.is_within_limits()
        && fast.bits.store().is_some()
    {
        (items, state, good) = (rest, after, (fast.bits.pending, fast.output.text.at));
    }
    (good.0, Reached { state, items_left: items.len(), at: good.1 })
}
