//! Hash chains: all earlier occurrences of the bytes at a position, the nearest first.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::index::{Distances, Index};
use super::text::{Frame, Text};
use crate::cpu::{Cpu, LANES};
use crate::encode::token::{MAX_MATCH, WINDOW};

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

/// What chains go by: a hash of so many bytes, with at most so many bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Key {
    pub bytes: usize,
    pub bits: u32,
}

impl Key {
    pub const fn of(bytes: usize) -> Self {
        Self { bytes, bits: u16::BITS }
    }
}

/// Chains of the positions that start with the same few bytes. Parsers that take turns share them.
#[derive(Clone)]
pub(super) struct Chains {
    index: Index,
    key: Key,
    max_bits: u32,
    /// By position: the distance to the one before it in its chain, or the whole window. A batch
    /// overwrites the oldest links, which only leads a walk to other candidates.
    links: Vec<u16>,
    linked: usize,
    /// Whether it has only found the nearest occurrences since it last started over.
    lacks_links: bool,
    text_len: usize,
}

impl Chains {
    pub fn new(max_bits: u32) -> Self {
        let key = Key { bytes: 1, bits: max_bits };
        let index = Index::new(key.bytes, key.bits);
        Self {
            index,
            key,
            max_bits,
            links: vec![0; WINDOW],
            linked: 0,
            lacks_links: false,
            text_len: 0,
        }
    }

    pub fn begin(&mut self, text_len: usize) {
        (self.text_len, self.linked) = (text_len, 0);
    }

    /// Has the next parser start over, for this one has linked positions that the next has yet to pass.
    pub fn rewind(&mut self) {
        self.linked = 0;
    }

    pub fn slide(&mut self, bytes: usize) {
        self.linked = self.linked.saturating_sub(bytes);
    }

    /// Goes on from the window before `start`, if it has not come that far or has had another use.
    fn turn_to(&mut self, text: Text<'_>, key: Key, lacks_links: bool, start: usize) {
        if self.linked == 0 || (key, lacks_links) != (self.key, self.lacks_links) {
            (self.key, self.lacks_links, self.linked) = (key, lacks_links, 0);
            self.index.set_key(key.bytes, key.bits.min(self.max_bits));
            self.index.clear(self.text_len);
        }
        self.linked = self.linked.max(start.saturating_sub(text.window()));
    }

    /// Finds just the first candidate for each position of `batch`, and makes no links.
    pub fn find_nearest(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        key: Key,
        batch: Range<usize>,
        distances: &mut Distances,
    ) {
        self.turn_to(text, key, true, batch.start);
        self.index.skim(cpu, text, self.linked..batch.start, distances);
        self.index.fill(cpu, text, batch.start, None, &mut distances[..batch.len()]);
        self.linked = batch.end;
    }

    /// Lends the memory of the links to an index of as many slots, or takes it back.
    pub fn swap_links(&mut self, borrower: &mut Index) {
        borrower.swap_slots(&mut self.links);
    }

    /// Links `batch`, the window before it, and what its matches may cover.
    pub fn cover(&mut self, cpu: Cpu, text: Text<'_>, key: Key, batch: Range<usize>) -> Links<'_> {
        self.turn_to(text, key, false, batch.start);
        let end = text.len().min(batch.end + MAX_MATCH);
        while self.linked < end {
            let links = &mut self.links[self.linked % WINDOW..];
            let count = links.len().min(end - self.linked);
            self.index.fill(cpu, text, self.linked, None, &mut links[..count]);
            self.linked += count;
        }
        Links { links: self.links.as_array().expect("they are not lent"), bytes: key.bytes }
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

    /// The same for each position of a batch.
    pub fn copy_nearest(self, batch: Range<usize>, distances: &mut Distances) {
        let later = &self.links[batch.start % WINDOW..];
        let (first, rest) = distances[..batch.len()].split_at_mut(later.len().min(batch.len()));
        first.copy_from_slice(&later[..first.len()]);
        rest.copy_from_slice(&self.links[..rest.len()]);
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
