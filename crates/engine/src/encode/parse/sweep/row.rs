//! A match for each position of a batch.

use alloc::boxed::Box;
use core::ops::Range;

use crate::cpu::Cpu;
use crate::encode::parse::chains::Match;
use crate::encode::parse::index::Distances;
use crate::encode::parse::text::Frame;
use crate::encode::parse::text::{BATCH, GROUP};
use crate::encode::token::{MAX_MATCH, MIN_MATCH};

/// What one comparison covers.
pub(super) const WORD: usize = 8;

/// A long match is entered for this many positions at a time.
const STRIPE: usize = 32;

/// There is room for matches that run past the batch.
const ROOM: usize = BATCH + MAX_MATCH + STRIPE;

/// A length of 0 is no match.
#[derive(Clone)]
pub(super) struct Row {
    pub lengths: [u16; ROOM],
    pub distances: [u16; ROOM],
}

impl Row {
    pub fn new() -> Box<Self> {
        Box::new(Self { lengths: [0; _], distances: [1; _] })
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.lengths[..BATCH].fill(0);
    }

    /// Enters a match for every position that it covers, also before `at`, and none for some after
    /// it. The row's batch begins at `start`. Returns where the match ends.
    #[inline(always)]
    pub fn enter(&mut self, frame: Frame<'_>, start: usize, at: usize, found: Match) -> usize {
        let floor = start.max(at.saturating_sub(MAX_MATCH));
        let first = frame.common_start(at, found.distance, floor).max(floor);
        let stop = frame.len.min(at + found.length);
        let (mut index, mut left) = (first - start, (stop - first) as u16);
        while left > 0 {
            for (offset, length) in (0..).zip(&mut self.lengths[index..index + STRIPE]) {
                *length = left.saturating_sub(offset).min(MAX_MATCH as u16);
            }
            self.distances[index..index + STRIPE].fill(found.distance as u16);
            (index, left) = (index + STRIPE, left.saturating_sub(STRIPE as u16));
        }
        stop
    }

    /// Takes the candidates at `distances` in these groups, measured over one word, where they are
    /// longer, or as long and nearer.
    pub fn add_short(
        &mut self,
        cpu: Cpu,
        frame: Frame<'_>,
        batch: Range<usize>,
        distances: &Distances,
        groups: &[u8],
    ) {
        cpu.run(
            #[inline(always)]
            move || {
                let ours = frame.view::<{ BATCH + WORD }>(batch.start);
                let (mut sources, mut equal_bits) = ([0_u16; BATCH], [0_u8; BATCH]);
                let mut at = batch.start as u16;
                for (source, &distance) in sources.iter_mut().zip(distances) {
                    (*source, at) = (at.wrapping_sub(distance), at.wrapping_add(1));
                }
                for &group in groups {
                    for index in (0..GROUP).map(|offset| usize::from(group) * GROUP + offset) {
                        let word =
                            u64::from_le_bytes(*ours[index..].first_chunk().expect("it is padded"));
                        equal_bits[index] =
                            (word ^ frame.word(sources[index].into())).trailing_zeros() as u8;
                    }
                }
                // The last positions must not match the padding.
                for at in frame.len.saturating_sub(WORD).max(batch.start)..batch.end {
                    let bits = &mut equal_bits[at - batch.start];
                    *bits = (*bits).min(8 * (frame.len - at) as u8);
                }
                for index in 0..batch.len().min(BATCH) {
                    // With a length of 1 or 2, the search would wait for a path that it has just stored.
                    let (length, distance) = (u16::from(equal_bits[index] / 8), distances[index]);
                    let length = if length < MIN_MATCH as u16 { 0 } else { length };
                    let (held_length, held) = (self.lengths[index], self.distances[index]);
                    let is_better =
                        (length > held_length) | (length == held_length) & (distance < held);
                    self.distances[index] =
                        core::hint::select_unpredictable(is_better, distance, held);
                    self.lengths[index] = length.max(held_length);
                }
            },
        );
    }
}
