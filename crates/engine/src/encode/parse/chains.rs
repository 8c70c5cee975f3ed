//! Hash chains: all earlier occurrences of the bytes at a position, the nearest first.

use alloc::boxed::Box;
use core::ops::Range;

use super::index::Index;
use super::text::{Frame, Text};
use crate::cpu::{Cpu, LANES};
use crate::encode::token::{MAX_MATCH, WINDOW};
use crate::heap::zeroed;

#[derive(Clone, Copy)]
pub(super) struct Match {
    pub length: usize,
    pub distance: usize,
}

/// How far to follow a chain.
#[derive(Clone, Copy)]
pub(super) struct Walk {
    /// The most candidates to try.
    pub steps: u32,
    /// A match this long is good enough.
    pub nice_length: usize,
}

/// Chains of the positions that start with the same few bytes.
#[derive(Clone)]
pub(super) struct Chains {
    index: Index,
    bytes: usize,
    /// By position: the distance to the one before it in its chain, or the whole window. A batch
    /// overwrites the oldest links, which only leads a walk to other candidates.
    links: Box<[u16; WINDOW]>,
    linked: usize,
    text_len: usize,
}

impl Chains {
    pub fn new(bytes: usize) -> Self {
        Self { index: Index::new(bytes, 16), bytes, links: zeroed(), linked: 0, text_len: 0 }
    }

    pub fn begin(&mut self, text_len: usize) {
        (self.text_len, self.linked) = (text_len, 0);
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Goes by a hash of this many bytes and bits, and so has to link the window anew.
    pub fn set_key(&mut self, bytes: usize, bits: u32) {
        self.bytes = bytes;
        self.index.set_key(bytes, bits);
        self.linked = 0;
    }

    pub fn slide(&mut self, bytes: usize) {
        self.linked = self.linked.saturating_sub(bytes);
    }

    /// Links `batch`, the window before it, and what its matches may cover.
    pub fn cover(&mut self, cpu: Cpu, text: Text<'_>, batch: Range<usize>) -> Links<'_> {
        if self.linked == 0 {
            self.index.clear(self.text_len);
        }
        self.linked = self.linked.max(batch.start.saturating_sub(text.window()));
        let end = text.len().min(batch.end + MAX_MATCH);
        while self.linked < end {
            let links = &mut self.links[self.linked % WINDOW..];
            let count = links.len().min(end - self.linked);
            self.index.fill(cpu, text, self.linked, None, &mut links[..count]);
            self.linked += count;
        }
        Links { links: &self.links, bytes: self.bytes }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Links<'a> {
    links: &'a [u16; WINDOW],
    bytes: usize,
}

impl Links<'_> {
    /// The distance to the first candidate for a position other than the text's first.
    #[inline(always)]
    pub fn nearest(self, at: usize) -> usize {
        self.links[at % WINDOW].into()
    }

    /// The first candidate that a [`walk`](Self::walk) would try.
    #[inline(always)]
    pub fn first_longer(self, at: usize, reach: usize) -> usize {
        self.skip(at, reach, (at + 1, self.nearest(at + 1))).1
    }

    #[inline(always)]
    fn skip(self, at: usize, reach: usize, (chain, distance): (usize, usize)) -> (usize, usize) {
        let other = at + reach.max(self.bytes) + 1 - self.bytes;
        let skip = self.nearest(other);
        (core::hint::select_unpredictable(skip > distance, other, chain), skip.max(distance))
    }

    /// Offers `take` each candidate that matches from `at + 1` to beyond `at + reach`, with that new
    /// reach and with whether it matches at `at` too. No match may reach that far already.
    ///
    /// Such a match is on the chain of each position that it covers. So the walk changes to the chain
    /// of the bytes where the best one breaks off, whenever that skips more. Often those bytes are
    /// new, and it ends at once.
    #[inline(always)]
    pub fn walk(
        self,
        frame: Frame<'_>,
        at: usize,
        mut reach: usize,
        walk: Walk,
        mut take: impl FnMut(Match, bool),
    ) {
        let (limit, enough) = (at.min(frame.window - 1), walk.nice_length.min(frame.len - at));
        let (mut chain, mut distance, mut steps) = (at + 1, self.nearest(at + 1), walk.steps);
        while reach < enough {
            (chain, distance) = self.skip(at, reach, (chain, distance));
            let needed = (2 << reach.min(LANES - 1)) - 1;
            loop {
                if distance > limit {
                    return;
                }
                let (candidate, equal) = (distance, frame.equal(at, distance));
                distance += self.nearest(chain - distance);
                steps -= 1;
                // Most are no longer, which the first bytes and those up to the break show at once.
                let tail = at + reach.saturating_sub(LANES - 1);
                if !((equal | 1) & (frame.equal(tail, candidate) | 1)) & needed == 0 {
                    let found = Match {
                        length: frame.extent(at, candidate, equal | 1),
                        distance: candidate,
                    };
                    if found.length > reach {
                        take(found, equal & 1 == 1);
                        reach = found.length;
                        if steps > 0 {
                            break;
                        }
                    }
                }
                if steps == 0 {
                    return;
                }
            }
        }
    }
}
