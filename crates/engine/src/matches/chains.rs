//! Hash chains: for each position, the earlier ones with the same hash, from the nearest.

use alloc::vec::Vec;

use super::span::{Span, WORD};
use super::table::{Lent, Slot, Table};

/// A walk looks at so many of a match's positions for a sparser chain.
const COMPARED_CHAINS: usize = 32;

#[derive(Clone)]
pub(super) struct Chains<S> {
    heads: Table<S>,
    /// A ring, by position: how many positions lie between it and the one before it on its chain.
    gaps: Vec<S>,
    /// The positions before this are entered.
    entered: usize,
    /// How many candidates a search may try.
    depth: usize,
    /// A match of this length ends it.
    enough: usize,
}

impl<S: Slot> Chains<S> {
    pub fn new(heads: Table<S>, depth: usize, enough: usize) -> Self {
        Self { heads, gaps: Vec::new(), entered: 0, depth, enough }
    }

    /// A gap is written before it is read, so old ones may stay.
    pub fn reset(&mut self, text_len: usize, window: usize) {
        self.heads.reset(text_len);
        self.gaps.resize(text_len.min(window).next_power_of_two(), S::default());
        self.entered = 0;
    }

    #[inline(always)]
    pub fn lend(&mut self, span: Span<'_>) -> LentChains<'_, S> {
        let Self { heads, gaps, entered, depth, enough } = self;
        *entered = span.start.saturating_sub(span.window).max(*entered);
        LentChains {
            hashed: heads.bytes(),
            heads: heads.lend(),
            gaps,
            entered,
            depth: *depth,
            enough: *enough,
        }
    }
}

/// [`Chains`] in registers.
pub(super) struct LentChains<'a, S> {
    heads: Lent<'a, S>,
    hashed: usize,
    gaps: &'a mut [S],
    entered: &'a mut usize,
    depth: usize,
    pub enough: usize,
}

impl<S: Slot> LentChains<'_, S> {
    /// The candidates for `at`, which has to be before the span's limit.
    #[inline(always)]
    pub fn candidates(&mut self, span: Span<'_>, at: usize) -> Walk<'_, S> {
        let (gaps, first) = (&mut *self.gaps, core::mem::replace(self.entered, at + 1));
        let mask = gaps.len().checked_sub(1).expect("it has been reset");
        for (at, word) in (first..).zip(span.text[first.min(at + 1)..at + WORD].array_windows()) {
            gaps[at & mask] = self.heads.replace(u64::from_le_bytes(*word), at).gap_to(at);
        }
        Walk {
            gaps,
            hashed: self.hashed,
            at,
            reach: span.reach(at),
            room: span.reach(at),
            followed: at,
            left: self.depth,
        }
    }
}

/// Gives the distances of a position's candidates. They rise.
pub(super) struct Walk<'a, S> {
    gaps: &'a [S],
    hashed: usize,
    at: usize,
    reach: usize,
    /// The reach less the latest distance.
    room: usize,
    /// The position in the latest candidate whose chain it follows.
    followed: usize,
    left: usize,
}

impl<S: Slot> Walk<'_, S> {
    #[inline(always)]
    fn gap(&self, position: usize) -> usize {
        self.gaps[position & (self.gaps.len() - 1)].get()
    }

    /// Says that only candidates that share the first `known` bytes of the latest are of use. Those are on the
    /// chain of each position in there, so it goes on along the one with the widest gap, as liblz4 does.
    #[inline(always)]
    pub fn narrow_to(&mut self, known: usize) {
        let distance = self.reach - self.room;
        let (first, count) =
            (self.at - distance, (known + 1).saturating_sub(self.hashed).min(distance));
        let mut widest = self.gap(self.followed);
        for position in first + count.saturating_sub(COMPARED_CHAINS)..first + count {
            let gap = self.gap(position);
            (widest, self.followed) = core::hint::select_unpredictable(
                gap > widest,
                (gap, position),
                (widest, self.followed),
            );
        }
    }
}

impl<S: Slot> Iterator for Walk<'_, S> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let step = self.gap(self.followed).saturating_add(1);
        (self.left, self.room) = (self.left.checked_sub(1)?, self.room.checked_sub(step)?);
        self.followed -= step;
        Some(self.reach - self.room)
    }
}
