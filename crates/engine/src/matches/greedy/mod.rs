//! The fastest finder: one candidate for each position, from less than 64 KiB back.
//!
//! Where a match ends decides where to look next, and the processor can neither guess that nor work ahead. So a
//! long text is cut into *lanes*, which are searched in step: while one waits for memory, the others go on.

mod in_step;
mod lane;

use alloc::vec::Vec;
use core::ops::Range;

use self::in_step::LANES;
use self::lane::{Found, Lane, Latest, MIN_LENGTH, PERIOD};
use super::span::{Match, Sequences, Span};

/// One search takes at most so many bytes.
const SEGMENT: usize = LANES * MAX_LANE;
pub(crate) const MAX_LANE: usize = 128 << 10;

/// Each lane has to enter its history first, which a shorter segment does not repay.
const LEAST_IN_STEP: usize = 32 << 10;

#[derive(Clone, Default)]
pub(crate) struct Greedy {
    /// The first lane's table goes on from one segment to the next.
    tables: Vec<Latest>,
    is_primed: bool,
    /// A stretch for each lane. Their places count from `base`.
    found: Vec<Found>,
    base: usize,
    /// The lanes that are searched but not handed out, from the last: their part of `found`, and their end.
    waiting: Vec<(Range<usize>, usize)>,
}

/// The matches in a stretch of text.
#[derive(Clone, Copy)]
pub(crate) struct Matches<'a> {
    found: &'a [Found],
    base: usize,
    /// Where the stretch ends.
    pub end: usize,
}

impl Matches<'_> {
    #[inline(always)]
    pub fn iter(self) -> impl ExactSizeIterator<Item = Match> {
        self.found.iter().map(move |&[start, length, distance]| {
            let start = self.base + start as usize;
            Match { start, end: start + length as usize, distance: distance as usize }
        })
    }

    #[inline(always)]
    pub fn skip(&mut self, count: usize) {
        self.found = &self.found[count..];
    }
}

impl Greedy {
    pub fn reset(&mut self) {
        self.is_primed = false;
        self.waiting.clear();
    }

    /// The matches of the next stretch from the start of `span`. Until they have reached its end, the next call has to
    /// go on from them, with the same text.
    pub fn next(&mut self, span: Span<'_>) -> Matches<'_> {
        if self.waiting.is_empty() {
            self.search(span);
        }
        let (own, end) = self.waiting.pop().expect("a segment has a lane");
        Matches { found: &self.found[own], base: self.base, end: self.base + end }
    }

    fn search(&mut self, span: Span<'_>) {
        self.base = span.start.saturating_sub(PERIOD) / PERIOD * PERIOD;
        let (span, left) = (span.after(self.base), span.text.len() - span.start);
        let len = left.div_ceil(left.div_ceil(SEGMENT).max(1));
        let lane_count = if len < LEAST_IN_STEP { 1 } else { LANES };
        let (lane_len, end) = (len.div_ceil(lane_count), span.start + len);
        let room = lane_len / MIN_LENGTH + 1;
        if self.found.len() < lane_count * room {
            self.found = alloc::vec![Found::default(); lane_count * room + room];
        }
        self.tables.resize_with(self.tables.len().max(lane_count), Latest::new);
        let (tables, found) = (&mut self.tables[..lane_count], &mut self.found[..]);
        let mut lanes: [_; LANES] = core::array::from_fn(|index| {
            let start = end.min(span.start + index * lane_len);
            Lane::new(span, start..end.min(start + lane_len), index * room)
        });
        if !core::mem::replace(&mut self.is_primed, true) {
            tables[0].clear();
            tables[0].prime(span, 0..span.start);
        }
        for index in 1..lane_count {
            tables[index] = tables[index - 1].clone();
            tables[index].prime(span, lanes[index - 1].at..lanes[index].at);
        }
        if let Some(tables) = tables.first_chunk_mut() {
            in_step::search(&mut lanes, tables, found);
        }
        for (index, (table, lane)) in tables.iter_mut().zip(lanes).enumerate().rev() {
            self.waiting.push((index * room..lane.finish(table, found), lane.span.text.len()));
        }
        if let [first, .., last] = tables {
            first.clone_from(last);
        }
    }

    /// Searches all of `span`.
    #[inline(always)]
    pub fn find(&mut self, mut span: Span<'_>, out: &mut Sequences<'_>) {
        while span.start < span.text.len() {
            let matches = self.next(span);
            out.put_all(matches.iter());
            span.start = matches.end;
        }
    }
}
