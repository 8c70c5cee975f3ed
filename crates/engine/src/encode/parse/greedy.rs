//! The fastest parser: one candidate for each position, and the first match that it meets.

use core::hint::select_unpredictable;

use super::Text;
use super::index::{BATCH, Distances, Index};
use crate::cpu::Cpu;
use crate::encode::token::{MAX_MATCH, Packed, TokenList};

const HASHED_BYTES: usize = 5;
const SHORTEST: u8 = 4;

/// Candidates are compared over one word. A match of all its bytes is then extended.
const MEASURED: u8 = 8;

#[derive(Clone)]
pub(in crate::encode) struct Greedy {
    index: Index<{ 1 << 15 }>,
    distances: Distances,
    /// How far to hop from each position: the length of its match, or 1 for a literal.
    hops: [u8; BATCH + 2],
}

impl Greedy {
    pub fn new() -> Self {
        Self { index: Index::new(HASHED_BYTES as u32), distances: [0; BATCH], hops: [0; BATCH + 2] }
    }

    pub fn begin(&mut self, text_len: usize) {
        self.index.begin(text_len);
    }

    pub fn parse(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        start: usize,
        tokens: &mut TokenList,
    ) -> usize {
        let end = text.len().min(start + BATCH);
        self.index.fill(cpu, text, start..end, None, &mut self.distances);
        let (distances, hops) = (&self.distances, &mut self.hops);
        cpu.run(
            #[inline(always)]
            move || measure(text, start, end, distances, hops),
        );
        let (hops, out) = (&self.hops, tokens.spare_array());
        let (end, count) = cpu.run(
            #[inline(always)]
            move || hop(text, start, end, distances, hops, out),
        );
        tokens.commit(count);
        end
    }
}

#[inline(always)]
fn measure(
    text: Text<'_>,
    start: usize,
    end: usize,
    distances: &Distances,
    hops: &mut [u8; BATCH + 2],
) {
    let mut equal_bits = [0_u8; BATCH + 2];
    let candidates = text.words(start, end).enumerate().zip(distances);
    for (((index, word), &distance), bits) in candidates.zip(&mut equal_bits) {
        *bits = (word ^ text.word(start + index - usize::from(distance))).trailing_zeros() as u8;
    }
    // The last positions must not match the padding.
    for at in text.len().saturating_sub(MEASURED.into()).max(start)..end {
        equal_bits[at - start] = equal_bits[at - start].min(8 * (text.len() - at) as u8);
    }
    // A match gives way to a longer one just after it. This loop is a few vector operations.
    for index in 0..(end - start).min(BATCH) {
        let [length, next, after] = [0, 1, 2].map(|ahead| equal_bits[index + ahead] / 8);
        hops[index] =
            if (length < SHORTEST) | (next > length) | (after > length + 1) { 1 } else { length };
    }
}

#[inline(always)]
fn hop(
    text: Text<'_>,
    start: usize,
    end: usize,
    distances: &Distances,
    hops: &[u8; BATCH + 2],
    out: &mut [Packed; BATCH],
) -> (usize, usize) {
    let bytes = &text.bytes()[start..end];
    let (mut index, mut count) = (0, 0);
    while index < bytes.len().min(BATCH) {
        let (mut length, mut distance) = (usize::from(hops[index]), usize::from(distances[index]));
        if length == MEASURED.into() {
            let at = start + index;
            length = text.common(at, at - distance, length);
            // The last occurrence of the bytes where this match breaks off may be a longer one.
            while length < MAX_MATCH {
                let other =
                    distances[(index + length + 1 - HASHED_BYTES).min(bytes.len() - 1) % BATCH];
                let other = usize::from(other).min(at);
                let other_length = text.common(at, at - other, 0);
                if other_length <= length {
                    break;
                }
                (length, distance) = (other_length, other);
            }
            length = length.min(text.longest_at(at));
        }
        out[count % BATCH] = select_unpredictable(
            length > 1,
            Packed::matched(length, distance),
            Packed::literal(bytes[index]),
        );
        count += 1;
        index += length;
    }
    (start + index, count)
}
