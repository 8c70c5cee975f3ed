//! The fastest finder: one candidate for each position, and the first match wins.

use super::span::{Collect, Match, Span, WORD};
use super::table::{Slot, Table};

/// So many positions are tried at once, without a branch. Whether any of them has a match is far easier to
/// predict than whether each has.
const LANES: usize = 4;

#[derive(Clone)]
pub(crate) struct Greedy<S> {
    pub table: Table<S>,
    /// The step grows by one for each 2^`patience` literals in a row.
    pub patience: u32,
}

impl<S: Slot> Greedy<S> {
    /// Enters the history from `from` on.
    #[inline(always)]
    pub fn prime(&mut self, span: Span<'_>, from: usize) {
        let mut table = self.table.lend();
        (from..span.start.min(span.limit)).for_each(|at| _ = table.replace(span.word(at), at));
    }

    /// Returns where the last match ends.
    #[inline(always)]
    pub fn find(&mut self, span: Span<'_>, out: &mut impl Collect) -> usize {
        let (mut table, patience) = (self.table.lend(), self.patience);
        let (mut anchor, mut at) = (span.start, span.start.max(1));
        while at + LANES <= span.limit {
            let Some(bytes) = span.bytes::<{ WORD + LANES - 1 }>(at) else { break };
            let (reach, mut hits, mut distances) = (span.reach(at), 0_u32, [0; LANES]);
            for (lane, distance) in distances.iter_mut().enumerate() {
                let word =
                    u64::from_le_bytes(*bytes[lane..].first_chunk().expect("that is a word"));
                *distance = table.replace(word, at + lane).distance(at + lane).min(reach);
                hits |= u32::from(span.half_word(at + lane - *distance) == word as u32) << lane;
            }
            if hits == 0 {
                at += LANES + ((at - anchor) >> patience);
                continue;
            }
            let lane = hits.trailing_zeros() as usize % LANES;
            let (hit, distance) = (at + lane, distances[lane]);
            let end = span.end_of(hit + 4, distance);
            let found = Match { start: span.near_start_of(hit, distance, anchor), end, distance };
            if found.len() < span.min_length {
                at += LANES;
                continue;
            }
            out.put(anchor, found);
            (anchor, at) = (end, end);
            if let Some(&bytes) = span.bytes(end - 2) {
                table.replace(u64::from_le_bytes(bytes), end - 2);
            }
        }
        anchor
    }
}
