//! Finds, for every position and every length, the nearest match.
//!
//! Positions that share a hash form a binary search tree by their text, with later ones above
//! earlier ones. Inserting a position at the root walks past exactly the matches that are wanted.

use alloc::{boxed::Box, vec::Vec};

use crate::encode::parse::index::Heads;
use crate::encode::parse::text::{Frame, Text};
use crate::encode::token::{MIN_MATCH, Packed, WINDOW};
use crate::heap::zeroed;

/// Twice the window, so that a position and the farthest that it can match have slots of their own.
const RING: usize = 2 * WINDOW;

/// The most matches kept for one position, which bounds memory. Text has three or four.
const MAX_KEPT: usize = 12;

/// The matches of a stretch of text. Those of one position grow in both length and distance.
#[derive(Clone, Default)]
pub(super) struct Matches {
    all: Vec<Packed>,
    /// Where each position's matches start in `all`, and where the last one's end.
    starts: Vec<u32>,
}

impl Matches {
    #[inline(always)]
    pub fn at(&self, index: usize) -> &[Packed] {
        &self.all[self.starts[index] as usize..self.starts[index + 1] as usize]
    }
}

/// Nodes are positions plus `RING`, so that 0 is out of the window.
#[derive(Clone)]
pub(super) struct Tree {
    roots: Heads<u32>,
    /// By position: the subtrees of lesser and of greater text.
    children: Box<[u32; 2 * RING]>,
}

impl Tree {
    pub fn new() -> Self {
        Self { roots: Heads::new(MIN_MATCH, 16), children: zeroed() }
    }

    /// Finds the matches of the text from `start` on, visiting at most `depth` nodes for each.
    #[inline(always)]
    pub fn find_all(&mut self, text: Text<'_>, start: usize, depth: u32, matches: &mut Matches) {
        self.roots.clear(text.len().min(text.len() - start + WINDOW));
        matches.all.clear();
        matches.starts.clear();
        let mut swap_root = self.roots.swapper();
        for at in start.saturating_sub(text.window())..text.len() {
            let first = matches.all.len();
            let frame = text.frame(at);
            let root = swap_root(frame.word(at - frame.origin), (at + RING) as u32);
            insert(
                &mut self.children,
                frame,
                at,
                root,
                depth,
                #[inline(always)]
                |found| {
                    // Of two matches with one distance symbol, the shorter is never needed.
                    let kept = &matches.all[first..];
                    if kept.len() == MAX_KEPT
                        || kept
                            .last()
                            .is_some_and(|last| last.distance_symbol() == found.distance_symbol())
                    {
                        matches.all.pop();
                    }
                    matches.all.push(found);
                },
            );
            if at < start { matches.all.clear() } else { matches.starts.push(first as u32) }
        }
        matches.starts.push(matches.all.len() as u32);
    }
}

/// Makes `at` the root in place of `node`, and reports each match that is longer than the last.
#[inline(always)]
fn insert(
    children: &mut [u32; 2 * RING],
    frame: Frame<'_>,
    at: usize,
    mut node: u32,
    depth: u32,
    mut report: impl FnMut(Packed),
) {
    let slot = |position: usize, side: usize| 2 * (position % RING) + side;
    let here = at - frame.origin;
    let longest = frame.longest_at(here);
    // For the lesser and the greater side: where its next node hangs, and what its last one shared.
    let (mut open, mut shared) = ([slot(at, 0), slot(at, 1)], [0, 0]);
    let (mut best, mut rest) = (MIN_MATCH - 1, [0, 0]);
    for _ in 0..depth {
        let distance = at + RING - node as usize;
        if distance > frame.window {
            break;
        }
        let earlier = at - distance;
        let length = frame.common_beyond(here, distance, shared[0].min(shared[1])).min(longest);
        if length > best {
            best = length;
            report(Packed::matched(length, distance));
        }
        if length == longest {
            // The two cannot be told apart, so the later takes the other's place.
            rest = [children[slot(earlier, 0)], children[slot(earlier, 1)]];
            break;
        }
        let side =
            usize::from(frame.byte_past(here - distance, length) > frame.byte_past(here, length));
        children[open[side] % (2 * RING)] = node;
        (open[side], shared[side]) = (slot(earlier, 1 - side), length);
        node = children[slot(earlier, 1 - side)];
    }
    (children[open[0] % (2 * RING)], children[open[1] % (2 * RING)]) = (rest[0], rest[1]);
}
