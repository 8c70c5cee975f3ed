//! Where the bytes at each position last occurred.
//!
//! The parsers below level 10 take the text a batch at a time, in several simple loops rather than
//! one clever one. No step of such a loop waits for the one before, and none branches on the data,
//! so a modern core runs them at its full width.

use alloc::{boxed::Box, vec};
use core::ops::Range;

use super::Text;
use crate::cpu::Cpu;
use crate::encode::token::WINDOW;

/// How many positions are worked on at a time: their arrays all fit in the first-level cache.
pub(super) const BATCH: usize = 2048;

/// For each position of a batch, the distance to a candidate match. It is within the window and the
/// text, but only comparing the bytes tells whether they match.
pub(super) type Distances = [u16; BATCH];

/// A large array, made on the heap.
pub(super) fn zeroed<T: Copy + Default, const SIZE: usize>() -> Box<[T; SIZE]> {
    let slots = vec![T::default(); SIZE].into_boxed_slice();
    slots.try_into().unwrap_or_else(|_| unreachable!("it has SIZE elements"))
}

/// A table from the hash of some bytes to where they last occurred. A short text uses only its
/// start, so that there is less to clear.
pub(super) struct Heads<T, const SIZE: usize> {
    slots: Box<[T; SIZE]>,
    mask: usize,
    factor: u64,
}

impl<T: Copy + Default, const SIZE: usize> Heads<T, SIZE> {
    /// A table by the first `bytes` bytes of a word.
    pub fn new(bytes: u32) -> Self {
        const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
        // Shifting the factor, not the word, drops the other bytes for free.
        let ignored_bits = 64 - 8 * bytes;
        Self { slots: zeroed(), mask: 0, factor: (GOLDEN >> ignored_bits | 1) << ignored_bits }
    }

    pub fn clear(&mut self, text_len: usize) {
        let used = (text_len.min(SIZE).next_power_of_two() * 4).clamp(256, SIZE);
        self.slots[..used].fill(T::default());
        self.mask = used - 1;
    }

    /// The function that puts a position into the slot of a word, and returns what was there.
    #[inline(always)]
    pub fn swapper(&mut self) -> impl FnMut(u64, T) -> T {
        let (slots, mask, factor) = (&mut *self.slots, self.mask & (SIZE - 1), self.factor);
        #[inline(always)]
        move |word, position| {
            let hash = word.wrapping_mul(factor) >> (64 - SIZE.ilog2());
            core::mem::replace(&mut slots[hash as usize & mask], position)
        }
    }
}

/// Finds the nearest earlier occurrence of the bytes at each position. It keeps only the low 16
/// bits of positions, so nothing ever has to slide.
pub(super) struct Index<const SIZE: usize> {
    heads: Heads<u16, SIZE>,
    indexed: usize,
}

impl<const SIZE: usize> Index<SIZE> {
    pub fn new(bytes: u32) -> Self {
        Self { heads: Heads::new(bytes), indexed: 0 }
    }

    pub fn begin(&mut self, text_len: usize) {
        self.heads.clear(text_len);
        self.indexed = 0;
    }

    /// Finds candidates for `batch`, which does not start at 0, but not in the stretches of it that
    /// are `left_out`. Up to a window of text before it is indexed first, if it is not yet.
    pub fn fill(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        batch: Range<usize>,
        left_out: &[Range<usize>],
        distances: &mut Distances,
    ) {
        let Range { start, end } = batch;
        let behind = core::mem::replace(&mut self.indexed, end).max(start.saturating_sub(WINDOW));
        let heads = &mut self.heads;
        cpu.run(
            #[inline(always)]
            move || {
                let mut swap = heads.swapper();
                for (index, word) in text.words(behind, start).enumerate() {
                    swap(word, (behind + index) as u16);
                }
                // Slots that get no look-up still get a distance that is safe to try.
                let (distances, unused) = distances.split_at_mut(end - start);
                unused.fill(1);
                let mut from = 0;
                for gap in
                    left_out.iter().cloned().chain(core::iter::once(end - start..end - start))
                {
                    let words = text.words(start + from, start + gap.start).enumerate();
                    for ((index, word), head) in words.zip(&mut distances[from..]) {
                        *head = swap(word, (start + from + index) as u16);
                    }
                    distances[gap.clone()].fill(0);
                    from = gap.end;
                }
                let mut before = (start - 1) as u16;
                for head in distances {
                    *head = before.wrapping_sub(*head) % WINDOW as u16 + 1;
                    before = before.wrapping_add(1);
                }
            },
        );
    }
}
