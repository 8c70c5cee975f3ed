//! Finds the matches of a word or more, one after another.

use alloc::vec::Vec;
use core::ops::Range;

use super::row::{Row, WORD};
use crate::cpu::Cpu;
use crate::encode::parse::chains::{Links, Match, Walk};
use crate::encode::parse::index::Distances;
use crate::encode::parse::text::Frame;
use crate::encode::parse::text::{BATCH, GROUP};

/// What is known of the long matches of the latest batch.
#[derive(Clone)]
pub(super) struct LongMatches {
    /// Within a match this long, nothing else is considered.
    settling_length: usize,
    /// The insides of those matches, in order.
    pub settled: Vec<Range<usize>>,
    /// The distance of the latest of them.
    latest: usize,
    groups: [u8; BATCH / GROUP],
    group_count: usize,
}

impl LongMatches {
    pub fn new(settling_length: usize) -> Self {
        Self { settling_length, settled: Vec::new(), latest: 1, groups: [0; _], group_count: 0 }
    }

    pub fn forget(&mut self) {
        self.latest = 1;
    }

    /// The groups in which a short match could matter.
    pub fn open_groups(&self) -> &[u8] {
        &self.groups[..self.group_count]
    }

    /// Fills `row` with them, and returns by how many bytes the walks have lengthened them.
    ///
    /// Once it has a match, it asks where the word that ends just past it last occurred. If there is
    /// such a place, it reaches farther, and extending it backwards often shows that it starts as
    /// early. On most data, that one look-up does what a walk would.
    pub fn find(
        &mut self,
        cpu: Cpu,
        (frame, nearest): (Frame<'_>, &Distances),
        batch: Range<usize>,
        walk: Option<(Links<'_>, Walk)>,
        row: &mut Row,
    ) -> usize {
        row.clear();
        self.settled.clear();
        let len = batch.len();
        let gain = match walk {
            None => cpu.run(
                #[inline(always)]
                || self.enter_all(frame, nearest, batch, None, row),
            ),
            Some(walk) => cpu.run(
                #[inline(always)]
                || self.enter_all(frame, nearest, batch, Some(walk), row),
            ),
        };
        let mut count = 0;
        for group in 0..len.min(BATCH).div_ceil(GROUP) {
            self.groups[count % (BATCH / GROUP)] = group as u8;
            count += usize::from(usize::from(row.lengths[group * GROUP]) < GROUP + 2);
        }
        self.group_count = count;
        gain
    }

    #[inline(always)]
    fn enter_all(
        &mut self,
        frame: Frame<'_>,
        nearest: &Distances,
        batch: Range<usize>,
        walk: Option<(Links<'_>, Walk)>,
        row: &mut Row,
    ) -> usize {
        let (start, end) = (batch.start, batch.end.min(frame.len.saturating_sub(WORD - 1)));
        let (mut at, mut stop, mut gain) = (start, start, 0);
        let nearest = |at: usize| usize::from(nearest[at.wrapping_sub(start) % BATCH]);
        while let Some(next) = next_long(frame, nearest, at..end) {
            // A greedy parser would start a match here.
            let (greedy, distance) = (stop.max(next), nearest(next));
            let mut found = Match { length: frame.common(next, distance), distance };
            (at, stop) = (next, row.enter(frame, start, next, found));
            if let Some((links, walk)) = walk.filter(|_| greedy < end) {
                // A long repeat is likely to go on after a break.
                let length =
                    frame.extent(greedy, self.latest, frame.equal(greedy, self.latest) | 1);
                let mut best = Match { length: length.max(stop - greedy), distance: self.latest };
                links.walk(
                    frame,
                    greedy,
                    best.length,
                    walk,
                    #[inline(always)]
                    |longer, _| best = longer,
                );
                if greedy + best.length > stop && stop < frame.len {
                    (at, found) = (greedy + 1, Match { length: best.length - 1, ..best });
                    gain += at + found.length - stop;
                    stop = row.enter(frame, start, at, found);
                }
            }
            if stop - at >= self.settling_length {
                let inside = at + WORD / 2 - start..(stop - WORD).min(end) - start;
                self.settled.extend((!inside.is_empty()).then_some(inside));
                self.latest = found.distance;
            }
            at = stop - (WORD - 1);
        }
        gain
    }
}

/// The first position whose nearest candidate matches in a whole word.
#[inline(always)]
fn next_long(
    frame: Frame<'_>,
    nearest: impl Fn(usize) -> usize,
    mut positions: Range<usize>,
) -> Option<usize> {
    positions.find(
        #[inline(always)]
        |&at| frame.word(at) == frame.word(at - nearest(at)),
    )
}
