//! The cheapest path through a batch, where each position has a literal and one or two matches.

use alloc::boxed::Box;
use core::hint::select_unpredictable;
use core::ops::Range;

use super::candidates::Row;
use crate::cpu::Cpu;
use crate::encode::costs::Costs;
use crate::encode::parse::index::BATCH;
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

    #[inline(always)]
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

/// By position: the cost from there to the end, above the length of the first token of that path.
type Paths = [i32; BATCH + LENGTHS];

#[derive(Clone)]
pub(super) struct PathFinder {
    paths: Box<Paths>,
    /// The batch, in an array so that no index needs a check.
    bytes: [u8; BATCH],
}

impl PathFinder {
    pub fn new() -> Self {
        Self { paths: zeroed(), bytes: [0; BATCH] }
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
        let len = bytes.len();
        self.bytes[..len].copy_from_slice(bytes);
        let (bytes, paths) = (&self.bytes, &mut *self.paths);
        cpu.run(
            #[inline(always)]
            move || search(bytes, len, rows, settled, prices, paths),
        );
        let (paths, out) = (&*self.paths, tokens.spare_array());
        let (covered, count) = cpu.run(
            #[inline(always)]
            move || follow(bytes, len, rows, paths, out),
        );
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
        for at in (gap.end..end).rev().map(|at| at % BATCH) {
            best = cost_of(best) + prices.literals[usize::from(bytes[at])];
            for row in rows {
                best = best.min(through_match(row, at, prices, paths));
            }
            paths[at] = best;
        }
        // Inside a long match, the rest of it costs about the same from anywhere.
        best = cost_of(through_match(rows[0], gap.start, prices, paths));
        for (path, candidate) in paths[gap.clone()].iter_mut().zip(&rows[0].0[gap.clone()]) {
            *path = best | candidate.length() as i32;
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
    let (length, distance) = (row.0[at].length() % LENGTHS, u32::from(row.0[at].distance()));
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
