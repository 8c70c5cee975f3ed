//! The fastest finder: one candidate for each position, from less than 64 KiB back.
//!
//! Where a match ends decides where to look next, and the processor can neither guess that nor work ahead. So a
//! long text is cut into *lanes*, which are searched in step: while one waits for memory, the others go on.

mod in_step;
mod lane;

use alloc::vec::Vec;

use self::in_step::LANES;
use self::lane::{Found, Lane, Latest, MIN_LENGTH, PERIOD};
use super::span::{Match, Sequences, Span};
use crate::cpu::Cpu;

/// One search takes at most so many bytes.
pub(crate) const SEGMENT: usize = LANES * (128 << 10);

/// Each lane has to enter its history first, which a shorter segment does not repay.
const LEAST_IN_STEP: usize = 32 << 10;

#[derive(Clone, Default)]
pub(crate) struct Greedy {
    /// The first lane's table goes on from one segment to the next.
    tables: Vec<Latest>,
    is_primed: bool,
    /// A stretch for each lane, and at last `count` matches of all of them in order.
    found: Vec<Found>,
    count: usize,
    /// Their places count from here.
    base: usize,
}

impl Greedy {
    pub fn reset(&mut self) {
        (self.is_primed, self.count) = (false, 0);
    }

    /// The matches of the latest search, but for the first `skipped`.
    #[inline(always)]
    pub fn matches(&self, skipped: usize) -> impl Iterator<Item = Match> {
        let base = self.base;
        self.found[skipped..self.count].iter().map(move |&[start, length, distance]| {
            let start = base + start as usize;
            Match { start, end: start + length as usize, distance: distance as usize }
        })
    }

    /// Searches the next segment from the start of `span`, and returns where it ends.
    pub fn search(&mut self, cpu: Cpu, span: Span<'_>) -> usize {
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
            in_step::search(cpu, &mut lanes, tables, found);
        }
        self.count = 0;
        for (index, (table, lane)) in tables.iter_mut().zip(lanes).enumerate() {
            let own = index * room..lane.finish(cpu, table, found);
            found.copy_within(own.clone(), self.count);
            self.count += own.len();
        }
        if let [first, .., last] = tables {
            first.clone_from(last);
        }
        self.base + end
    }

    /// Searches all of `span`.
    #[inline(always)]
    pub fn find(&mut self, cpu: Cpu, mut span: Span<'_>, out: &mut Sequences<'_>) {
        while span.start < span.text.len() {
            span.start = self.search(cpu, span);
            out.put_all(self.matches(0));
        }
    }
}
