//! The strategy `Quick`: the general greedy finder, which here makes Deflate's tokens.

use super::Text;
use crate::cpu::Cpu;
use crate::encode::block::Part;
use crate::encode::histogram::Histogram;
use crate::encode::token::{HEAD_SYMBOLS, HEADS, MAX_MATCH, MIN_MATCH, Packed, TokenList};
use crate::matches::greedy::Greedy;
use crate::matches::span::{Collect, Match, Span, WORD};
use crate::matches::table::Table;

/// One call looks for matches in so many bytes. The last of them may run on by so many more.
const STRIDE: usize = 16 << 10;
const OVERRUN: usize = 8 * MAX_MATCH;

/// Literals become tokens so many at a time, whether there are as many or not.
const GROUP: usize = 16;

#[derive(Clone)]
pub(in crate::encode) struct Quick {
    greedy: Greedy<u16>,
    is_primed: bool,
}

impl Quick {
    pub fn new() -> Self {
        Self { greedy: Greedy { table: Table::new(5, 14), patience: 5 }, is_primed: false }
    }

    pub fn begin(&mut self, text_len: usize) {
        self.greedy.table.reset(text_len);
        self.is_primed = false;
    }

    pub fn parse(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        start: usize,
        tokens: &mut TokenList,
    ) -> Part {
        let (goal, first) = (text.limit().min(start + STRIDE), tokens.as_slice().len());
        let bytes = &text.bytes()[..text.len().min(goal + OVERRUN)];
        let limit = goal.min((bytes.len() + 1).saturating_sub(WORD));
        let span = Span { text: bytes, start, limit, window: text.window(), min_length: 0 };
        let (slots, is_primed) = (
            tokens.spare(bytes.len() - start + GROUP),
            core::mem::replace(&mut self.is_primed, true),
        );
        let (greedy, mut histogram) = (&mut self.greedy, Histogram::EMPTY);
        let counts = &mut histogram;
        let (count, end) = cpu.run(
            #[inline(always)]
            move || {
                if !is_primed {
                    greedy.prime(span, start.saturating_sub(span.window));
                }
                let mut out = Tokens { padded: text.padded(), slots, count: 0, counts };
                let anchor = greedy.find(span, &mut out);
                out.literals(anchor, goal.max(anchor));
                out.count_heads();
                (out.count, goal.max(anchor))
            },
        );
        tokens.commit(count);
        Part { tokens: first..first + count, bytes: end - start, histogram }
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
        let mut done = 0;
        loop {
            let bytes: &[u8; GROUP] =
                self.padded[start + done..].first_chunk().expect("it is padded");
            *self.slots[self.count + done..]
                .first_chunk_mut()
                .expect("there is a group to spare") = bytes.map(Packed::literal);
            done += GROUP;
            if start + done >= end {
                break;
            }
        }
        self.count += end - start;
    }

    #[inline(always)]
    fn matched(&mut self, length: usize, distance: usize) {
        let token = Packed::matched(length, distance);
        self.counts.distance[token.distance_symbol()] += 1;
        self.slots[self.count] = token;
        self.count += 1;
    }

    /// Two tallies, so that a run of one head does not wait for its own count.
    #[inline(always)]
    fn count_heads(&mut self) {
        let mut tallies = [[0_u16; HEADS]; 2];
        let (pairs, rest) = self.slots[..self.count].as_chunks();
        for [one, other] in pairs {
            tallies[0][one.head()] += 1;
            tallies[1][other.head()] += 1;
        }
        rest.iter().for_each(|token| tallies[0][token.head()] += 1);
        for (head, &symbol) in HEAD_SYMBOLS.iter().enumerate() {
            self.counts.litlen[usize::from(symbol)] +=
                u32::from(tallies[0][head] + tallies[1][head]);
        }
    }
}

impl Collect for Tokens<'_> {
    #[inline(always)]
    fn put(&mut self, anchor: usize, found: Match) {
        self.literals(anchor, found.start);
        let mut left = found.len();
        while left > MAX_MATCH {
            let length = MAX_MATCH.min(left - MIN_MATCH);
            self.matched(length, found.distance);
            left -= length;
        }
        self.matched(left, found.distance);
    }
}
