//! The cheapest tokens for a stretch of text under given costs: a shortest path.

use alloc::vec::Vec;
use core::ops::Range;

use super::tree::Matches;
use crate::encode::costs::Costs;
use crate::encode::token::{MAX_MATCH, MIN_MATCH, Packed};

/// Lengths are tried this many at a time, as one vector.
const LANES: usize = 8;

/// A cost sits above the length that reaches it, so that one minimum finds both. Costs wrap, but
/// those within a match of each other differ by far less than the bits that are left.
const LENGTH_BITS: u32 = 9;

#[derive(Clone, Default)]
pub(super) struct PathFinder {
    /// By position: the cost from there to the end.
    costs: Vec<i32>,
    /// By position: the length of the first token of that path.
    lengths: Vec<u16>,
}

impl PathFinder {
    /// Replaces `tokens` with the cheapest for `bytes[range]`, where `matches` are those of `bytes`.
    #[inline(always)]
    pub fn cheapest(
        &mut self,
        (bytes, matches): (&[u8], &Matches),
        range: Range<usize>,
        costs: &Costs,
        tokens: &mut Vec<Packed>,
    ) {
        let (start, bytes) = (range.start, &bytes[range]);
        let mut length_costs = [0; MAX_MATCH + LANES];
        for (length, cost) in (MIN_MATCH..=MAX_MATCH).zip(&mut length_costs[MIN_MATCH..]) {
            // Of equal costs the longer length wins, for fewer tokens decode faster.
            *cost =
                costs.heads[Packed::head_of(length)] << LENGTH_BITS | (MAX_MATCH - length) as i32;
        }
        self.costs.clear();
        self.costs.resize(bytes.len() + 1 + LANES, 0);
        self.lengths.resize(bytes.len(), 0);

        let mut next_cost = 0_i32;
        for (at, &byte) in bytes.iter().enumerate().rev() {
            let mut best = [costs.literal(byte) << LENGTH_BITS | (MAX_MATCH - 1) as i32; LANES];
            let (found, mut distance_cost) = (matches.at(start + at), i32::MAX);
            for (index, candidate) in found.iter().enumerate().rev() {
                // A longer match serves the shorter lengths too, if its distance is cheaper.
                distance_cost = distance_cost.min(costs.distances[candidate.distance_symbol()]);
                let offset = (distance_cost << LENGTH_BITS).wrapping_sub(next_cost);
                let longest = candidate.output_len().min(bytes.len() - at);
                let mut length =
                    found[..index].last().map_or(MIN_MATCH, |shorter| shorter.output_len() + 1);
                while length <= longest {
                    let (own, rest) =
                        (&length_costs[length..][..LANES], &self.costs[at + length..][..LANES]);
                    for lane in 0..LANES {
                        let cost = own[lane].wrapping_add(rest[lane]).wrapping_add(offset);
                        best[lane] = best[lane].min(if lane as i32 <= (longest - length) as i32 {
                            cost
                        } else {
                            i32::MAX
                        });
                    }
                    length += LANES;
                }
            }
            let best = best.into_iter().fold(i32::MAX, i32::min);
            next_cost = next_cost.wrapping_add(best >> LENGTH_BITS << LENGTH_BITS);
            self.costs[at] = next_cost;
            self.lengths[at] = (MAX_MATCH - (best as usize % (1 << LENGTH_BITS))) as u16;
        }

        tokens.clear();
        let mut at = 0;
        while let Some(&byte) = bytes.get(at) {
            let length = usize::from(self.lengths[at]);
            let fitting = matches
                .at(start + at)
                .iter()
                .filter(|found| length > 1 && found.output_len() >= length);
            tokens.push(
                match fitting.min_by_key(|found| costs.distances[found.distance_symbol()]) {
                    Some(found) => Packed::matched(length, found.distance() as usize),
                    None => Packed::literal(byte),
                },
            );
            at += length;
        }
    }
}
