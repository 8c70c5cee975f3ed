//! Where the bytes at each position last occurred.
//!
//! The parsers below level 10 have a whole batch indexed before they look at it. No step of that
//! loop waits for the one before, and none branches on the data.

use alloc::vec::Vec;
use core::ops::Range;

use super::Text;
use super::text::{BATCH, GROUP};
use crate::cpu::Cpu;
use crate::hash::GOLDEN;

/// For each indexed position of a batch, the distance to a candidate match. It is within the window
/// and the text, but only comparing the bytes tells whether they match.
pub(super) type Distances = [u16; BATCH];

/// A table from the hash of some bytes to where they last occurred. It is only as large as the
/// text needs, so that there is less to allocate and to clear.
#[derive(Clone)]
pub(super) struct Heads<T> {
    slots: Vec<T>,
    max_slots: usize,
    factor: u64,
}

impl<T: Copy + Default> Heads<T> {
    /// A table of up to 2^`bits` slots, by the first `bytes` bytes of a word.
    pub fn new(bytes: usize, bits: u32) -> Self {
        Self { slots: Vec::new(), max_slots: 1 << bits, factor: Self::factor(bytes) }
    }

    fn factor(bytes: usize) -> u64 {
        // Shifting the factor, not the word, drops the other bytes for free.
        let ignored_bits = 64 - 8 * bytes;
        (GOLDEN >> ignored_bits | 1) << ignored_bits
    }

    pub fn clear(&mut self, text_len: usize) {
        let wanted = text_len.min(self.max_slots).next_power_of_two() * 4;
        self.slots.clear();
        self.slots.resize(wanted.clamp(256, self.max_slots), T::default());
    }

    /// The function that puts a position into the slot of a word, and returns what was there.
    #[inline(always)]
    pub fn swapper(&mut self) -> impl FnMut(u64, T) -> T {
        let (factor, shift) = (self.factor, 64 - self.slots.len().ilog2());
        let slots = self.slots.as_mut_slice();
        #[inline(always)]
        move |word, position| {
            let hash = word.wrapping_mul(factor).wrapping_shr(shift);
            core::mem::replace(&mut slots[hash as usize], position)
        }
    }
}

/// Finds the nearest earlier occurrence of the bytes at each position. It keeps only the low 16
/// bits of positions, so the text can slide by a multiple of 2¹⁶ without its notice.
#[derive(Clone)]
pub(super) struct Index(Heads<u16>);

impl Index {
    pub fn new(bytes: usize, bits: u32) -> Self {
        Self(Heads::new(bytes, bits))
    }

    pub fn clear(&mut self, text_len: usize) {
        self.0.clear(text_len);
    }

    /// See [`Heads::new`]. It has to be cleared next.
    pub fn set_key(&mut self, bytes: usize, bits: u32) {
        (self.0.factor, self.0.max_slots) = (Heads::<u16>::factor(bytes), 1 << bits);
    }

    pub fn swap_slots(&mut self, other: &mut Vec<u16>) {
        core::mem::swap(&mut self.0.slots, other);
    }

    /// Enters positions whose candidates nobody wants.
    pub fn skim(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        positions: Range<usize>,
        scratch: &mut Distances,
    ) {
        for start in positions.clone().step_by(BATCH) {
            self.fill(cpu, text, start, None, &mut scratch[..BATCH.min(positions.end - start)]);
        }
    }

    /// Enters the positions from `start` on, one for each of `distances`, and finds their
    /// candidates. Given `groups`, only those parts are entered.
    pub fn fill(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        start: usize,
        groups: Option<&[u8]>,
        distances: &mut [u16],
    ) {
        let bytes = text.with_words(start, start + distances.len());
        cpu.run(
            #[inline(always)]
            move || {
                let mut swap = self.0.swapper();
                let (whole, rest) = distances.as_chunks_mut::<GROUP>();
                let rest_start = GROUP * whole.len();
                match groups {
                    None => {
                        for (group, heads) in whole.iter_mut().enumerate() {
                            enter(&mut swap, bytes, start, GROUP * group, heads);
                        }
                    }
                    Some(groups) => {
                        for group in groups.iter().map(|&group| usize::from(group)) {
                            if let Some(heads) = whole.get_mut(group) {
                                enter(&mut swap, bytes, start, GROUP * group, heads);
                            }
                        }
                    }
                }
                enter(&mut swap, bytes, start, rest_start, rest);
                let mut at = start as u16;
                for head in distances {
                    *head = text.distance_to(*head, at);
                    at = at.wrapping_add(1);
                }
            },
        );
    }
}

/// Enters the positions from `bytes[first]` on, where `bytes[0]` is at `start`.
#[inline(always)]
fn enter(
    swap: &mut impl FnMut(u64, u16) -> u16,
    bytes: &[u8],
    start: usize,
    first: usize,
    heads: &mut [u16],
) {
    let words = bytes[first..first + heads.len() + 7].array_windows();
    for (index, (head, &word)) in heads.iter_mut().zip(words).enumerate() {
        *head = swap(u64::from_le_bytes(word), (start + first + index) as u16);
    }
}
