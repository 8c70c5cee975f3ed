//! The cheapest path through a batch, where each position has a literal and one or two matches.

use alloc::boxed::Box;
use core::hint::select_unpredictable;
use core::ops::Range;

use super::row::Row;
use crate::cpu::Cpu;
use crate::encode::costs::Costs;
use crate::encode::parse::text::BATCH;
use crate::encode::token::{MAX_MATCH, MIN_MATCH, Packed, TokenList, WINDOW, distance_symbol};
use crate::heap::zeroed;

/// A cost sits above the length of the token that reaches it, so that one minimum finds both.
const LENGTH_BITS: u32 = 9;
const LENGTHS: usize = 1 << LENGTH_BITS;

/// Dearer than any batch, and far from overflowing.
const NEVER: i32 = 1 << 30;

/// A match that runs far past the batch saves the next one no more than a short match.
const MAX_CREDITED_BYTES: i32 = 4;

/// [`Costs`], as the search wants them.
#[derive(Clone)]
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

    #[inline(never)]
    pub fn set(&mut self, costs: &Costs, byte_cost: i32) {
        for byte in 0..256 {
            self.literals[byte] = costs.heads[byte] << LENGTH_BITS | 1;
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

/// The longest candidate of each position, and perhaps the best of the shorter kinds.
type Rows<'a> = (&'a Row, Option<&'a Row>);

/// By position: the cost from there to the end, above the length of the first token of that path.
type Paths = [i32; BATCH + LENGTHS];

#[derive(Clone)]
pub(super) struct PathFinder {
    paths: Box<Paths>,
    /// The batch, in an array so that no index needs a check.
    bytes: [u8; BATCH],
    len: usize,
}

impl PathFinder {
    pub fn new() -> Self {
        Self { paths: zeroed(), bytes: [0; BATCH], len: 0 }
    }

    /// Finds the cheapest path through `bytes`, and returns its cost.
    pub fn search(
        &mut self,
        cpu: Cpu,
        bytes: &[u8],
        (longest, shorter): Rows<'_>,
        settled: &[Range<usize>],
        prices: &Prices,
    ) -> i32 {
        self.len = bytes.len();
        self.bytes[..self.len].copy_from_slice(bytes);
        let (bytes, len, paths) = (&self.bytes, self.len, &mut *self.paths);
        match shorter {
            None => cpu.run(
                #[inline(always)]
                move || search(bytes, len, [longest], settled, prices, paths),
            ),
            Some(row) => cpu.run(
                #[inline(always)]
                move || search(bytes, len, [longest, row], settled, prices, paths),
            ),
        }
        self.paths[0]
    }

    /// Appends the tokens of that path, and returns how many bytes they cover, which may be more.
    pub fn follow(&self, cpu: Cpu, (longest, shorter): Rows<'_>, tokens: &mut TokenList) -> usize {
        let (bytes, len, paths, out) = (&self.bytes, self.len, &*self.paths, tokens.spare_array());
        let (covered, count) = match shorter {
            None => cpu.run(
                #[inline(always)]
                move || follow(bytes, len, [longest], paths, out),
            ),
            Some(row) => cpu.run(
                #[inline(always)]
                move || follow(bytes, len, [longest, row], paths, out),
            ),
        };
        tokens.commit(count);
        covered
    }
}

#[inline(always)]
fn search<const ROWS: usize>(
    bytes: &[u8; BATCH],
    mut end: usize,
    rows: [&Row; ROWS],
    settled: &[Range<usize>],
    prices: &Prices,
    paths: &mut Paths,
) {
    for (beyond, cost) in (0..).zip(&mut paths[end..end + MAX_MATCH]) {
        *cost = -beyond.min(MAX_CREDITED_BYTES) * prices.byte;
    }
    let mut best = 0;
    for gap in settled.iter().rev().cloned().chain(core::iter::once(0..0)) {
        let (first, stop) = (gap.end.min(BATCH), end.min(BATCH));
        for at in (first..stop).rev() {
            best = cost_of(best) + prices.literals[usize::from(bytes[at])];
            for row in rows {
                best = best.min(through_match(row, at, prices, paths));
            }
            paths[at] = best;
        }
        // Inside a long match, the rest of it costs about the same from anywhere.
        best = cost_of(through_match(rows[0], gap.start, prices, paths));
        for (path, &length) in paths[gap.clone()].iter_mut().zip(&rows[0].lengths[gap.clone()]) {
            *path = best | i32::from(length);
        }
        end = gap.start;
    }
}

#[inline(always)]
fn cost_of(path: i32) -> i32 {
    path >> LENGTH_BITS << LENGTH_BITS
}

/// The path from `at` that starts with its match.
#[inline(always)]
fn through_match(row: &Row, at: usize, prices: &Prices, paths: &Paths) -> i32 {
    let (length, distance) = (usize::from(row.lengths[at]) % LENGTHS, u32::from(row.distances[at]));
    let own = prices.lengths[length] + prices.distances[distance.leading_zeros() as usize];
    own + cost_of(paths[at + length])
}

#[inline(always)]
fn follow<const ROWS: usize>(
    bytes: &[u8; BATCH],
    len: usize,
    rows: [&Row; ROWS],
    paths: &Paths,
    out: &mut [Packed; BATCH],
) -> (usize, usize) {
    let (mut at, mut count) = (0, 0);
    while at < len.min(BATCH) {
        let length = paths[at] as usize % LENGTHS;
        let mut distance = rows[0].distances[at];
        for row in &rows[1..] {
            let is_first = usize::from(rows[0].lengths[at]) == length;
            let is_better = (usize::from(row.lengths[at]) == length)
                & (!is_first | (row.distances[at] < distance));
            distance = select_unpredictable(is_better, row.distances[at], distance);
        }
        let matched = Packed::matched(length, distance.into());
        out[count % BATCH] = select_unpredictable(length == 1, Packed::literal(bytes[at]), matched);
        at += length;
        count += 1;
    }
    (at, count)
}
