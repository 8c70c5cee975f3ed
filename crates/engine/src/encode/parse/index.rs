//! Where the bytes at each position last occurred.
//!
//! The parsers below level 10 take the text a batch at a time, in several simple loops rather than
//! one clever one. No step of such a loop waits for the one before, and none branches on the data,
//! so a modern core runs them at its full width.

use alloc::boxed::Box;
use core::ops::Range;

use super::Text;
use crate::cpu::Cpu;
use crate::heap::zeroed;

/// How many positions are worked on at a time: their arrays all fit in the first-level cache.
pub(super) const BATCH: usize = 2048;

/// Positions may be left out, or not, this many together.
pub(super) const GROUP: usize = 8;

/// For each indexed position of a batch, the distance to a candidate match. It is within the window
/// and the text, but only comparing the bytes tells whether they match.
pub(super) type Distances = [u16; BATCH];

/// A table from the hash of some bytes to where they last occurred. A short text uses only its
/// start, so that there is less to clear.
#[derive(Clone)]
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
#[derive(Clone)]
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

    /// Finds candidates for `batch`, which does not start at 0. Given `groups`, only those parts of
    /// it are indexed. Up to a window of text before it is indexed first, if it is not yet.
    pub fn fill(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        batch: Range<usize>,
        groups: Option<&[u8]>,
        distances: &mut Distances,
    ) {
        let Range { start, end } = batch;
        let behind =
            core::mem::replace(&mut self.indexed, end).max(start.saturating_sub(text.window()));
        let heads = &mut self.heads;
        cpu.run(
            #[inline(always)]
            move || {
                let mut swap = heads.swapper();
                for (index, word) in text.words(behind, start).enumerate() {
                    swap(word, (behind + index) as u16);
                }
                // Whole groups go by the list, and what is left of the batch is all indexed.
                let grouped = groups.map_or(0, |_| (end - start) / GROUP * GROUP);
                for first in
                    groups.unwrap_or_default().iter().map(|&group| usize::from(group) * GROUP)
                {
                    if first < grouped {
                        for (index, word) in (first..first + GROUP).zip(text.group(start + first)) {
                            distances[index] = swap(word, (start + index) as u16);
                        }
                    }
                }
                let (distances, unused) = distances.split_at_mut(end - start);
                for ((index, word), head) in
                    text.words(start + grouped, end).enumerate().zip(&mut distances[grouped..])
                {
                    *head = swap(word, (start + grouped + index) as u16);
                }
                let mut before = (start - 1) as u16;
                for head in distances {
                    *head = text.wrapped(before.wrapping_sub(*head));
                    before = before.wrapping_add(1);
                }
                // The last group may be measured past the batch.
                unused.iter_mut().take(GROUP).for_each(|distance| *distance = 1);
            },
        );
    }
}
