//! The lazy parser's loops over one batch.

use core::ops::Range;

use super::outlook::{NEAR, Outlook, SHORTEST_CHAINED};
use super::repeats::MIN_GAIN;
use crate::cpu::LANES;
use crate::encode::histogram::Tally;
use crate::encode::parse::chains::{Links, Match, Walk};
use crate::encode::parse::index::Heads;
use crate::encode::parse::text::BATCH;
use crate::encode::parse::text::Frame;
use crate::encode::token::{MIN_MATCH, Packed};

/// What a literal before a match takes from its [`worth`].
const LATE_BITS: u32 = 7;

/// The search goes on this far before the end of a match that does not pay. From earlier on, it would
/// mostly find the same one.
const RETRIED_BYTES: usize = 6;

/// A glance seeks nothing beyond a match this long.
const GLANCE_LENGTH: usize = 64;

/// What the searches that are not always made have found in a segment.
#[derive(Default)]
pub(super) struct Finds {
    /// Matches behind a candidate that only had the same hash.
    pub hidden: usize,
    /// The bytes by which a second candidate has beaten the nearest by far.
    pub far_bytes: usize,
}

/// Each loop returns where its tokens end, and how many they are. If crowded, it looks behind a
/// candidate that does not match.
pub(super) struct Batch<'a> {
    pub frame: Frame<'a>,
    pub links: Links<'a>,
    pub tally: &'a mut Tally,
    pub finds: &'a mut Finds,
    pub out: &'a mut [Packed; BATCH],
    pub count: usize,
}

/// About what a match saves, in bits, and a constant.
#[inline(always)]
fn worth(found: Match) -> u32 {
    4 * found.length as u32 + (found.distance as u32).leading_zeros()
}

impl Batch<'_> {
    #[inline(always)]
    fn literal(&mut self, at: &mut usize) {
        self.out[self.count % BATCH] = self.tally.literal(self.frame.byte(*at));
        (self.count, *at) = (self.count + 1, *at + 1);
    }

    #[inline(always)]
    fn matched(&mut self, at: &mut usize, Match { length, distance }: Match) {
        self.out[self.count % BATCH] = self.tally.matched(length, distance);
        (self.count, *at) = (self.count + 1, *at + length);
    }

    #[inline(always)]
    fn is_match(&self, at: usize, distance: usize) -> bool {
        self.frame.view::<SHORTEST_CHAINED>(at) == self.frame.view(at.wrapping_sub(distance))
    }

    #[inline(always)]
    fn nearest(&mut self, at: usize, is_crowded: bool) -> Option<Match> {
        let (frame, mut distance) = (self.frame, self.links.nearest(at));
        if !self.is_match(at, distance) {
            distance += self.links.nearest(at - distance);
            if !is_crowded || !self.is_match(at, distance) || distance > frame.window.min(at) {
                return None;
            }
            self.finds.hidden += 1;
        }
        Some(Match { length: frame.common(at, distance), distance })
    }

    /// Tries one more candidate after the nearest: that of the next position, or, with `FAR`, the
    /// first that a walk would try. That one is better, but has to wait for the match's length.
    #[inline(always)]
    pub fn glance<const CROWDED: bool, const FAR: bool>(
        mut self,
        Range { start: mut at, end }: Range<usize>,
    ) -> (usize, usize) {
        let (frame, last) = (self.frame, end.min(self.frame.len.saturating_sub(SHORTEST_CHAINED)));
        while at < last {
            let Some(mut best) = self.nearest(at, CROWDED) else {
                self.literal(&mut at);
                continue;
            };
            if best.length < if FAR { GLANCE_LENGTH } else { LANES } && at + best.length < last {
                let distance = if FAR {
                    self.links.first_longer(at, best.length)
                } else {
                    self.links.nearest(at + 1)
                };
                let equal = frame.equal(at, distance);
                let other = Match { length: frame.extent(at, distance, equal | 1), distance };
                let is_late = equal & 1 == 0;
                if other.length > best.length + 1
                    && distance <= at
                    && worth(other) >= worth(best) + LATE_BITS * u32::from(is_late)
                {
                    if FAR && other.length >= best.length + MIN_GAIN {
                        self.finds.far_bytes += other.length - best.length;
                    }
                    best = other;
                    if is_late {
                        self.literal(&mut at);
                        best.length -= 1;
                    }
                }
            }
            best.length = best.length.min(frame.len - at);
            self.matched(&mut at, best);
        }
        while at < end {
            self.literal(&mut at);
        }
        (at, self.count)
    }

    /// Walks the chains for a better match, here or at the next position. Where they have none,
    /// it asks `triple`. Where they have one, `repeat` may better it.
    #[inline(always)]
    pub fn search(
        mut self,
        Range { start: mut at, end }: Range<usize>,
        (walk, is_crowded): (Walk, bool),
        outlook: &Outlook,
        mut triple: impl FnMut(usize) -> Option<Match>,
        mut repeat: impl FnMut(usize, Match) -> Match,
    ) -> (usize, usize) {
        let frame = self.frame;
        while at < end {
            let Some(mut best) = self.nearest(at, is_crowded) else {
                let mut found = triple(at).filter(|found| {
                    at + found.length < frame.len
                        && outlook.admits_triple(frame.view(at), found.distance)
                });
                while let Some(best) = found {
                    if self.is_match(at + 1, self.links.nearest(at + 1)) {
                        found = None;
                    } else if best.distance > NEAR.into()
                        && at + 1 < end
                        && let Some(next) = triple(at + 1)
                        && worth(next) > worth(best) + 3
                        && at + next.length + 1 < frame.len
                    {
                        self.literal(&mut at);
                        found = Some(next);
                    } else {
                        break;
                    }
                }
                match found {
                    Some(found) => self.matched(&mut at, found),
                    None => self.literal(&mut at),
                }
                continue;
            };
            loop {
                let (mut best_worth, mut is_late) = (worth(best), false);
                self.links.walk(
                    frame,
                    at,
                    best.length,
                    walk,
                    #[inline(always)]
                    |found, is_on_time| {
                        let worth = worth(found) - if is_on_time { 0 } else { LATE_BITS };
                        if worth > best_worth {
                            (best, best_worth, is_late) = (found, worth, !is_on_time);
                        }
                    },
                );
                if !is_late {
                    break;
                }
                self.literal(&mut at);
                best.length -= 1;
                if at >= end {
                    return (at, self.count);
                }
            }
            let walked = best.length;
            best = repeat(at, best);
            self.finds.far_bytes += best.length - walked;
            best.length = best.length.min(frame.len - at);
            if outlook.admits(best) {
                self.matched(&mut at, best);
                continue;
            }
            let next = end.min(at + best.length.saturating_sub(RETRIED_BYTES).max(1));
            while at < next {
                self.literal(&mut at);
            }
        }
        (at, self.count)
    }
}

/// The function that enters a position, and gives the match with the last one that had its bytes.
#[inline(always)]
pub(super) fn triple_finder(
    triples: &mut Heads<u16>,
    frame: Frame<'_>,
) -> impl FnMut(usize) -> Option<Match> {
    let mut swap = triples.swapper();
    #[inline(always)]
    move |at| {
        let (word, own) = (frame.word(at), (frame.origin + at) as u16);
        let distance = usize::from(own.wrapping_sub(swap(word, own)));
        let difference = word ^ frame.word(at.wrapping_sub(distance));
        let is_match =
            difference << (64 - 8 * MIN_MATCH) == 0 && distance.wrapping_sub(1) < frame.window;
        is_match.then_some(Match { length: difference.trailing_zeros() as usize / 8, distance })
    }
}
