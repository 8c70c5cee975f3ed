//! Lazy matching over hash chains: a match is taken unless the next position has a better one.

use alloc::boxed::Box;

use super::Text;
use super::index::{BATCH, Distances, Index};
use crate::cpu::Cpu;
use crate::encode::token::{Packed, TokenList, WINDOW};
use crate::heap::zeroed;

/// Positions are chained by this many bytes; with fewer, most candidates are duds.
const CHAINED_BYTES: u32 = 5;

const SHORTEST: usize = 4;

/// Holds the window and a batch.
const RING: usize = 2 * WINDOW;

#[derive(Clone, Copy)]
struct Match {
    length: usize,
    distance: usize,
}

impl Match {
    /// About what it saves, in bits.
    #[inline(always)]
    fn worth(self) -> i32 {
        4 * self.length as i32 + (self.distance as u32).leading_zeros() as i32
    }
}

#[derive(Clone)]
pub(in crate::encode) struct Lazy {
    /// How many candidates of a chain to try.
    depth: u32,
    /// A match this long is taken at once.
    nice_length: usize,
    index: Index<{ 1 << 16 }>,
    distances: Distances,
    /// By position: the distance to the one before it in its chain.
    links: Box<[u16; RING]>,
    linked: usize,
}

impl Lazy {
    pub fn new(depth: u32, nice_length: usize) -> Self {
        Self {
            depth,
            nice_length,
            index: Index::new(CHAINED_BYTES),
            distances: [0; BATCH],
            links: zeroed(),
            linked: 0,
        }
    }

    pub fn begin(&mut self, text_len: usize) {
        self.index.begin(text_len);
        // The first position is linked to nothing.
        (self.links[0], self.linked) = (u16::MAX, 1);
    }

    pub fn parse(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        start: usize,
        tokens: &mut TokenList,
    ) -> usize {
        let end = text.len().min(start + BATCH);
        while self.linked < end {
            let batch = self.linked..end.min(self.linked + BATCH);
            self.index.fill(cpu, text, batch.clone(), None, &mut self.distances);
            let (first, wrapped) =
                self.distances[..batch.len()].split_at(batch.len().min(RING - batch.start % RING));
            self.links[batch.start % RING..][..first.len()].copy_from_slice(first);
            self.links[..wrapped.len()].copy_from_slice(wrapped);
            self.linked = batch.end;
        }
        let (this, out) = (&*self, tokens.spare_array());
        let (end, count) = cpu.run(
            #[inline(always)]
            move || this.parse_batch(text, start, end, out),
        );
        tokens.commit(count);
        end
    }

    #[inline(always)]
    fn parse_batch(
        &self,
        text: Text<'_>,
        mut at: usize,
        end: usize,
        out: &mut [Packed; BATCH],
    ) -> (usize, usize) {
        let Self { depth, nice_length, .. } = *self;
        let mut count = 0;
        let mut put = |token| {
            out[count % BATCH] = token;
            count += 1;
        };
        while at < end {
            let Some(mut best) = self.longest(text, at, depth, SHORTEST - 1) else {
                put(Packed::literal(text.byte(at)));
                at += 1;
                continue;
            };
            while best.length < nice_length && at + 1 < end {
                match self.longest(text, at + 1, depth / 2, best.length) {
                    Some(next) if next.worth() > best.worth() + 2 => best = next,
                    _ => break,
                }
                put(Packed::literal(text.byte(at)));
                at += 1;
            }
            put(Packed::matched(best.length, best.distance));
            at += best.length;
        }
        (at, count)
    }

    /// The longest match at `at` among `depth` candidates, if it is longer than `length`.
    #[inline(always)]
    fn longest(&self, text: Text<'_>, at: usize, depth: u32, length: usize) -> Option<Match> {
        let (mut best, fits) = (Match { length, distance: 0 }, text.longest_at(at));
        let mut distance = usize::from(self.links[at % RING]);
        for _ in 0..depth {
            // A longer match has to agree in the four bytes that end where the best one does not.
            let (earlier, probe) = (at - distance, best.length - (SHORTEST - 1));
            if text.view::<SHORTEST>(earlier + probe) == text.view(at + probe) {
                let length = text.common(at, earlier, 0).min(fits);
                if length > best.length {
                    best = Match { length, distance };
                    if length >= self.nice_length {
                        break;
                    }
                }
            }
            distance += usize::from(self.links[earlier % RING]);
            if distance > text.window() {
                break;
            }
        }
        (best.distance > 0).then_some(best)
    }
}
