//! A stretch of text with a table of its own, and the search of one such alone.

use core::ops::Range;

use crate::cpu::WIDE;
use crate::hash::GOLDEN;
use crate::matches::span::{Span, WORD};

pub(super) const MIN_LENGTH: usize = 4;

/// A table tells positions apart within so many bytes.
pub(super) const PERIOD: usize = 1 << u16::BITS;

const SLOTS: usize = 1 << 13;

/// No table has an earlier position, so a candidate has a byte before it.
const FIRST: usize = 1;

/// So much history counts as near.
const NEAR: usize = 8 << 10;

/// Two positions are tried at a time. Where nothing matches, the step grows up to this.
pub(super) const MAX_STRIDE: usize = 64;

/// In a lane alone, it grows by one for each 2^5 literals in a row.
const PATIENCE: u32 = 5;

/// The low bits of the latest position of each hash.
#[derive(Clone)]
pub(super) struct Latest([u16; SLOTS]);

impl Latest {
    pub fn new() -> Self {
        Self([0; SLOTS])
    }

    /// Enters the position of these bytes. Gives the distance to the one that was there, as far as `mask` has its
    /// bits. So it may be 0, or wrong, but it does not reach before [`FIRST`].
    #[inline(always)]
    pub fn replace(&mut self, bytes: u32, at: usize, mask: usize) -> usize {
        let hash = bytes.wrapping_mul((GOLDEN >> u32::BITS) as u32);
        let slot = &mut self.0[(hash >> (u32::BITS - SLOTS.ilog2())) as usize];
        at.wrapping_sub(core::mem::replace(slot, at as u16).into()) & mask
    }

    /// Forgets all.
    pub fn clear(&mut self) {
        self.0.fill(FIRST as u16);
    }

    /// Enters history for a search from its end: much of what is near, and a little of all the rest.
    pub fn prime(&mut self, span: Span<'_>, history: Range<usize>) {
        let (first, end) = (
            history.start.max(FIRST).max(history.end.saturating_sub(mask(span))),
            history.end.min(span.limit),
        );
        let near = end.saturating_sub(NEAR).max(first);
        self.enter::<13>(span, first..near.min(end));
        self.enter::<2>(span, near..end);
    }

    /// The positions have to be before the limit.
    fn enter<const STEP: usize>(&mut self, span: Span<'_>, positions: Range<usize>) {
        let first = positions.start;
        let text = span.text.get(first..positions.end).unwrap_or_default();
        for (index, bytes) in text.array_windows().step_by(STEP).enumerate() {
            self.replace(u32::from_le_bytes(*bytes), first + STEP * index, 0);
        }
    }
}

/// The most ones that make a distance within the window.
fn mask(span: Span<'_>) -> usize {
    (1 << (span.window + 1).ilog2().min(u16::BITS)) - 1
}

/// The start, the length and the distance of a match. A list of arrays comes zeroed from the allocator, which
/// touches no page for that.
pub(super) type Found = [u32; 3];

#[inline(always)]
pub(super) fn found(start: usize, length: usize, distance: usize) -> Found {
    [start as u32, length as u32, distance as u32]
}

/// A text that is read `N` bytes at a time.
#[derive(Clone, Copy)]
pub(super) struct Windows<'a, const N: usize> {
    text: &'a [u8],
    last: usize,
}

impl<'a, const N: usize> Windows<'a, N> {
    #[inline(always)]
    pub fn of(text: &'a [u8]) -> Option<Self> {
        Some(Self { text, last: text.len().checked_sub(N)? })
    }

    /// `at` has to leave `N` bytes. Clamping it takes the place of a bounds check, whose branch would keep the
    /// compiler from interleaving the lanes.
    #[inline(always)]
    pub fn at(self, at: usize) -> &'a [u8; N] {
        debug_assert!(at <= self.last);
        self.text[at.min(self.last)..].first_chunk().expect("that is not past the last")
    }
}

#[derive(Clone, Copy)]
pub(super) struct Lane<'a> {
    /// It ends with the lane.
    pub span: Span<'a>,
    pub mask: usize,
    pub at: usize,
    /// The index of its next match.
    pub next: usize,
}

impl<'a> Lane<'a> {
    pub fn new(whole: Span<'a>, bytes: Range<usize>, next: usize) -> Self {
        let text = &whole.text[..bytes.end.min(whole.text.len())];
        let limit = whole.limit.min((text.len() + 1).saturating_sub(WORD));
        Self {
            span: Span { text, limit, ..whole },
            mask: mask(whole),
            at: bytes.start.max(FIRST),
            next,
        }
    }

    /// The text as far as a search in step may read it: a vector from each of two positions before the limit.
    pub fn wide_text(self) -> &'a [u8] {
        &self.span.text[..self.span.text.len().min(self.span.limit + WIDE - 1)]
    }

    /// Searches the rest, and returns the index after its last match.
    pub fn finish(self, table: &mut Latest, list: &mut [Found]) -> usize {
        self.span.cpu.run_knowing(
            #[inline(always)]
            move |cpu| {
                let Self { span, mask, mut at, mut next } = self;
                let text = &span.text[..span.text.len().min(span.limit + WORD - 1)];
                let Some(words) = Windows::of(text) else { return next };
                let word = |at: usize| u64::from_le_bytes(*words.at(at));
                let mut anchor = at;
                while at < words.last {
                    let (first, second) = (word(at), word(at + 1));
                    let (near, later) = (
                        table.replace(first as u32, at, mask),
                        table.replace(second as u32, at + 1, mask),
                    );
                    let (one, other) = (first ^ word(at - near), second ^ word(at + 1 - later));
                    let (hit, distance, difference) = if one as u32 == 0 && near > 0 {
                        (at, near, one)
                    } else if other as u32 == 0 && later > 0 {
                        (at + 1, later, other)
                    } else {
                        at += (2 + ((at - anchor) >> PATIENCE)).min(MAX_STRIDE);
                        continue;
                    };
                    at = match difference {
                        0 => Span { cpu, ..span }.end_of(hit + WORD, distance),
                        _ => hit + difference.trailing_zeros() as usize / 8,
                    };
                    list[next] = found(hit, at - hit, distance);
                    (anchor, next) = (at, next + 1);
                    if at < words.last {
                        table.replace(word(at - 2) as u32, at - 2, 0);
                    }
                }
                next
            },
        )
    }
}
