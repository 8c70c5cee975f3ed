//! The strategy `Quick`: the general greedy finder, which here makes Deflate's tokens.

use core::hint::cold_path;

use super::Text;
use crate::cpu::Cpu;
use crate::encode::block::Part;
use crate::encode::histogram::Histogram;
use crate::encode::token::{HEAD_SYMBOLS, HEADS, MAX_MATCH, MIN_MATCH, Packed, TokenList};
use crate::matches::greedy::{Greedy, SEGMENT};
use crate::matches::span::{Span, WORD};

/// One call makes so many tokens, and those of one more match.
const PART_TOKENS: usize = 8 << 10;

/// Literals become tokens so many at a time, whether there are as many or not.
const GROUP: usize = 16;

const ROOM: usize = PART_TOKENS + GROUP + SEGMENT / MAX_MATCH + 2;

#[derive(Clone, Default)]
pub(in crate::encode) struct Quick {
    greedy: Greedy,
    /// How many of its matches are tokens by now, and how many bytes of its segment are not.
    used: usize,
    left: usize,
}

impl Quick {
    pub fn begin(&mut self) {
        self.greedy.reset();
        self.left = 0;
    }

    /// A segment ends at the text's limit, so it is used up before the text changes.
    pub fn parse(&mut self, cpu: Cpu, text: Text<'_>, start: usize, list: &mut TokenList) -> Part {
        if self.left == 0 {
            let (bytes, limit) = (&text.bytes()[..text.limit()], (text.limit() + 1).saturating_sub(WORD));
            let span = Span { text: bytes, start, limit, window: text.window(), min_length: 0 };
            (self.left, self.used) = (self.greedy.search(cpu, span) - start, 0);
        }
        let (first, mut histogram) = (list.as_slice().len(), Histogram::EMPTY);
        let slots = list.spare(ROOM.min(self.left + GROUP));
        let (matches, end, counts) = (self.greedy.matches(self.used), start + self.left, &mut histogram);
        let (count, used, at) = cpu.run(
            #[inline(always)]
            move || {
                let mut out = Tokens { padded: text.padded(), slots, count: 0, counts };
                let (mut at, mut used, mut literals_end) = (start, 0, end);
                for found in matches {
                    if out.count + found.start - at > PART_TOKENS {
                        literals_end = found.start;
                        break;
                    }
                    out.literals(at, found.start);
                    out.matched(found.len(), found.distance);
                    (at, used) = (found.end, used + 1);
                }
                let end = literals_end.min(at + PART_TOKENS.saturating_sub(out.count));
                out.literals(at, end);
                out.count_heads();
                (out.count, used, end)
            },
        );
        list.commit(count);
        (self.used, self.left) = (self.used + used, end - at);
        Part { tokens: first..first + count, bytes: at - start, histogram }
    }
}

struct Tokens<'a> {
    padded: &'a [u8],
    slots: &'a mut [Packed],
    count: usize,
    counts: &'a mut Histogram,
}

impl Tokens<'_> {
    #[inline(always)]
    fn literals(&mut self, start: usize, end: usize) {
        let mut group = |done: usize| {
            let (from, to) = ((start + done) as u32 as usize, (self.count + done) as u32 as usize);
            let bytes: &[u8; GROUP] = self.padded[from..from + GROUP].as_array().expect("that is a group");
            self.slots[to..to + GROUP].copy_from_slice(&bytes.map(Packed::literal));
        };
        group(0);
        if end - start > GROUP {
            cold_path();
            (GROUP..end - start).step_by(GROUP).for_each(group);
        }
        self.count += end - start;
    }

    #[inline(always)]
    fn matched(&mut self, mut length: usize, distance: usize) {
        let mut put = |length| {
            let token = Packed::matched(length, distance);
            self.counts.distance[token.distance_symbol()] += 1;
            self.slots[self.count] = token;
            self.count += 1;
        };
        while length > MAX_MATCH {
            cold_path();
            let piece = MAX_MATCH.min(length - MIN_MATCH);
            put(piece);
            length -= piece;
        }
        put(length);
    }

    /// Four tallies, so that a run of one head does not wait for its own count.
    #[inline(always)]
    fn count_heads(&mut self) {
        let mut tallies = [[0_u16; HEADS]; 4];
        let (fours, rest) = self.slots[..self.count].as_chunks::<4>();
        for four in fours {
            tallies.iter_mut().zip(four).for_each(|(tally, token)| tally[token.head()] += 1);
        }
        rest.iter().for_each(|token| tallies[0][token.head()] += 1);
        let sums: [u16; HEADS] = core::array::from_fn(|head| tallies.iter().map(|tally| tally[head]).sum());
        for (&sum, &symbol) in sums.iter().zip(&HEAD_SYMBOLS) {
            self.counts.litlen[usize::from(symbol)] += u32::from(sum);
        }
    }
}
