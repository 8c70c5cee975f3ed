//! The cheapest path through a batch, where each position has a literal and one or two matches.

use alloc::boxed::Box;
use core::hint::select_unpredictable;
use core::ops::Range;

use super::candidates::Row;
use crate::cpu::Cpu;
use crate::encode::costs::Costs;
use crate::encode::parse::index::{BATCH, zeroed};
use crate::encode::token::{MAX_MATCH, MIN_MATCH, Packed, TokenList, WINDOW, distance_symbol};

/// A cost sits above the length of the token that reaches it, so that one minimum finds both.
const LENGTH_BITS: u32 = 9;
const LENGTHS: usize = 1 << LENGTH_BITS;

/// Dearer than any batch, and far from overflowing.
const NEVER: i32 = 1 << 30;

/// A match that runs far past the batch saves the next one no more than a short match.
const MAX_CREDITED_BYTES: i32 = 4;

/// [`Costs`], as the search wants them.
pub(super) struct Prices {
    literals: [i32; 256],
    lengths: [i32; LENGTHS],
    /// By the leading zeros of the distance, which are quicker to get than its symbol.
    distances: [i32; 33],
    /// What a match that runs past the batch saves for each byte.
    byte: i32,
}

impl Prices {
    pub fn new() -> Self {
        Self { literals: [0; _], lengths: [NEVER; _], distances: [0; _], byte: 0 }
    }

    #[inline(always)]
    pub fn set(&mut self, costs: &Costs, byte_cost: i32) {
        for byte in 0..256 {
            self.literals[byte] = costs.heads[byte] << LENGTH_BITS;
        }
        for length in MIN_MATCH..MAX_MATCH + 1 {
            self.lengths[length] =
                costs.heads[Packed::head_of(length)] << LENGTH_BITS | length as i32;
        }
        for power in 0..WINDOW.ilog2() as usize + 1 {
            let ends = [(1 << power) + 1, (2 << power) - 1]
                .map(|distance: usize| distance.min((2 << power) - 1).min(WINDOW));
            let [one, other] = ends.map(|distance| costs.distances[distance_symbol(distance)]);
            // The cheaper symbol is the more frequent one.
            self.distances[31 - power] = ((3 * one.min(other) + one.max(other)) / 4) << LENGTH_BITS;
        }
        self.byte = byte_cost << LENGTH_BITS;
    }
}

pub(super) struct PathFinder {
    /// By position: the cost from there to the end.
    costs: Box<[i32; BATCH + LENGTHS]>,
    /// By position: the length of the first token of that path; 0 for a literal.
    steps: Box<[u16; BATCH]>,
}

impl PathFinder {
    pub fn new() -> Self {
        Self { costs: zeroed(), steps: zeroed() }
    }

    /// Appends the tokens for `bytes`, and returns how many bytes they cover, which may be more.
    pub fn cheapest<const ROWS: usize>(
        &mut self,
        cpu: Cpu,
        bytes: &[u8],
        rows: [&Row; ROWS],
        settled: &[Range<usize>],
        prices: &Prices,
        tokens: &mut TokenList,
    ) -> usize {
        let (costs, steps) = (&mut *self.costs, &mut *self.steps);
        cpu.run(
            #[inline(always)]
            move || search(bytes, rows, settled, prices, costs, steps),
        );
        let (steps, out) = (&*self.steps, tokens.spare_array());
        let (covered, count) = cpu.run(
            #[inline(always)]
            move || follow(bytes, rows, steps, out),
        );
        tokens.commit(count);
        covered
    }
}

#[inline(always)]
fn search<const ROWS: usize>(
    bytes: &[u8],
    rows: [&Row; ROWS],
    settled: &[Range<usize>],
    prices: &Prices,
    costs: &mut [i32; BATCH + LENGTHS],
    steps: &mut [u16; BATCH],
) {
    let mut end = bytes.len().min(BATCH);
    for (beyond, cost) in (0..).zip(&mut costs[end..end + MAX_MATCH]) {
        *cost = -beyond.min(MAX_CREDITED_BYTES) * prices.byte;
    }
    let mut cost = 0;
    for gap in settled.iter().rev().cloned().chain(core::iter::once(0..0)) {
        for at in (gap.end..end.min(BATCH).min(bytes.len())).rev() {
            let mut best = cost + prices.literals[usize::from(bytes[at])];
            for row in rows {
                best = best.min(through_match(row, at, prices, costs));
            }
            steps[at] = best as u16 % LENGTHS as u16;
            cost = best >> LENGTH_BITS << LENGTH_BITS;
            costs[at] = cost;
        }
        // Inside a long match, the rest of it costs about the same from anywhere.
        cost = through_match(rows[0], gap.start, prices, costs) >> LENGTH_BITS << LENGTH_BITS;
        costs[gap.clone()].fill(cost);
        for (step, candidate) in steps[gap.clone()].iter_mut().zip(&rows[0].0[gap.clone()]) {
            *step = candidate.length() as u16;
        }
        end = gap.start;
    }
    for step in steps {
        *step = (*step).max(1);
    }
}

/// The cost from `at` to the end if its match is taken, above the length of that match.
#[inline(always)]
fn through_match(row: &Row, at: usize, prices: &Prices, costs: &[i32; BATCH + LENGTHS]) -> i32 {
    let (length, distance) = (row.0[at].length() % LENGTHS, u32::from(row.0[at].distance()));
    prices.lengths[length]
        + prices.distances[distance.leading_zeros() as usize]
        + costs[at + length]
}

#[inline(always)]
fn follow<const ROWS: usize>(
    bytes: &[u8],
    rows: [&Row; ROWS],
    steps: &[u16; BATCH],
    out: &mut [Packed; BATCH],
) -> (usize, usize) {
    let (mut at, mut count) = (0, 0);
    while at < bytes.len().min(BATCH) {
        let length = usize::from(steps[at]);
        let mut chosen = rows[0].0[at];
        for other in rows[1..].iter().map(|row| row.0[at]) {
            let is_better =
                (other.length() == length) & ((chosen.length() != length) | (other > chosen));
            chosen = select_unpredictable(is_better, other, chosen);
        }
        let matched = Packed::matched(length, chosen.distance().into());
        out[count % BATCH] = select_unpredictable(length == 1, Packed::literal(bytes[at]), matched);
        at += length;
        count += 1;
    }
    (at, count)
}
