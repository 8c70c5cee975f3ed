//! The bytes that a parser works on.

use alloc::vec::Vec;
use core::ops::Range;

use crate::cpu::{LANES, equal_bytes};
use crate::encode::WindowSize;
use crate::encode::token::{MAX_MATCH, WINDOW};

/// How many positions are worked on at a time: their arrays all fit in the first-level cache.
pub(super) const BATCH: usize = 2048;

/// Positions may be left out, or not, this many together.
pub(super) const GROUP: usize = 8;

/// Zeros after the end let every load be a whole word, and every comparison run its full length.
const PADDING: usize = MAX_MATCH + 2 * LANES;

/// The positions of a frame: all 16-bit numbers.
const FRAME: usize = 1 << u16::BITS;

/// What may be read from a frame's positions.
const FRAME_BYTES: usize = FRAME + BATCH + PADDING;

/// Holds a text, with enough bytes after it for its padding and its last frame.
#[derive(Clone, Default)]
pub(in crate::encode) struct TextBuffer {
    bytes: Vec<u8>,
    len: usize,
}

impl TextBuffer {
    /// The start of a text may be dropped in multiples of this without a parser's notice.
    pub const SLIDE: usize = FRAME;

    pub fn as_slice(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    pub fn as_mut_slice(&mut self) -> &mut [u8] {
        &mut self.bytes[..self.len]
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// `most` is about the greatest length to come, which doubling should not overshoot.
    pub fn extend(&mut self, more: &[u8], most: usize) {
        let size = |len: usize| len.next_multiple_of(WINDOW).max(FRAME) - FRAME + FRAME_BYTES;
        let (len, wanted) = (self.len + more.len(), size(self.len + more.len()));
        if self.bytes.len() < wanted {
            if self.bytes.capacity() < wanted {
                let capacity =
                    if len <= 2 * FRAME { wanted } else { size((4 * len).min(most).max(len)) };
                self.bytes.reserve_exact(capacity - self.bytes.len());
            }
            self.bytes.truncate(self.len);
            self.bytes.extend_from_slice(more);
            self.bytes.resize(wanted, 0);
        } else {
            self.bytes[self.len..len].copy_from_slice(more);
        }
        self.len = len;
    }

    pub fn remove_first(&mut self, count: usize) {
        self.bytes.copy_within(count..self.len, 0);
        self.len -= count;
    }

    pub fn text(&mut self, window: WindowSize, horizon: Horizon) -> Text<'_> {
        self.extend(&[], 0);
        self.bytes[self.len..][..PADDING].fill(0);
        Text { padded: &self.bytes, len: self.len, window, horizon }
    }
}

/// The window before a chunk, and the chunk so far.
#[derive(Clone, Copy)]
pub(in crate::encode) struct Text<'a> {
    padded: &'a [u8],
    len: usize,
    window: WindowSize,
    horizon: Horizon,
}

/// What follows a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::encode) enum Horizon {
    /// A flush, or the end of the chunk.
    Closed,
    /// More text, but first this has to slide, so all of it is parsed.
    Sliding,
    /// More text, and the last bytes can wait for that.
    Open,
}

impl<'a> Text<'a> {
    /// The bytes from `len` on become padding.
    pub fn up_to(self, len: usize) -> Self {
        Self { len, horizon: Horizon::Closed, ..self }
    }

    pub fn goes_on(self) -> bool {
        self.horizon != Horizon::Closed
    }

    pub fn is_open(self) -> bool {
        self.horizon == Horizon::Open
    }

    /// No batch starts here or later, so that an open text cuts no match short.
    pub fn limit(self) -> usize {
        self.len.saturating_sub(if self.is_open() { BATCH + PADDING } else { 0 })
    }

    /// The greatest distance.
    #[inline(always)]
    pub fn window(self) -> usize {
        self.window.bytes() as usize
    }

    /// From a position to an earlier one, given the low bits of both. One that is too far away, or
    /// none at all, gives the whole window, which is as good a candidate as any other stale one.
    #[inline(always)]
    pub fn distance_to(self, earlier: u16, at: u16) -> u16 {
        at.wrapping_sub(earlier).wrapping_sub(1).min((self.window() - 1) as u16) + 1
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn bytes(self) -> &'a [u8] {
        &self.padded[..self.len]
    }

    /// The text, and some bytes after it.
    #[cfg(feature = "encoders")]
    #[inline(always)]
    pub fn padded(self) -> &'a [u8] {
        self.padded
    }

    /// The text from `start` to `end`, with a word for each position.
    #[inline(always)]
    pub fn with_words(self, start: usize, end: usize) -> &'a [u8] {
        &self.padded[start..end + GROUP - 1]
    }

    /// The frame that has `at`, and the window before it.
    #[inline(always)]
    pub fn frame(self, at: usize) -> Frame<'a> {
        let origin = at.saturating_sub(WINDOW) / WINDOW * WINDOW;
        let bytes = self.padded[origin..].first_chunk().expect("a buffer ends with a whole frame");
        Frame { bytes, origin, len: self.len - origin, window: self.window() }
    }
}

/// A stretch of the text whose positions count from its `origin` and fit in 16 bits, so that no
/// access needs a check. The origin is a multiple of the greatest window.
#[derive(Clone, Copy)]
pub(in crate::encode) struct Frame<'a> {
    bytes: &'a [u8; FRAME_BYTES],
    pub origin: usize,
    /// Where the text ends, which may be past the frame.
    pub len: usize,
    pub window: usize,
}

impl<'a> Frame<'a> {
    /// The positions of the batch that starts at `start` in the text.
    pub fn batch(self, start: usize) -> Range<usize> {
        let at = start - self.origin;
        at..(at + BATCH).min(self.len).min(FRAME)
    }

    #[inline(always)]
    pub fn view<const N: usize>(self, at: usize) -> &'a [u8; N] {
        const { assert!(FRAME + N <= FRAME_BYTES) };
        self.bytes[at % FRAME..].first_chunk().expect("that is asserted")
    }

    #[inline(always)]
    pub fn byte(self, at: usize) -> u8 {
        self.bytes[at % FRAME]
    }

    /// The byte after a match, which may lie past the frame's positions.
    #[inline(always)]
    pub fn byte_past(self, at: usize, length: usize) -> u8 {
        self.view::<PADDING>(at)[length]
    }

    #[inline(always)]
    pub fn word(self, at: usize) -> u64 {
        u64::from_le_bytes(*self.view(at))
    }

    /// The longest match that fits at `at`.
    #[inline(always)]
    pub fn longest_at(self, at: usize) -> usize {
        (self.len - at).min(MAX_MATCH)
    }

    /// A bit for each of the next `LANES` bytes that equals the one `distance` before it.
    #[inline(always)]
    pub fn equal(self, at: usize, distance: usize) -> u32 {
        equal_bytes(self.view(at), self.view(at.wrapping_sub(distance)))
    }

    /// How many bytes from `at` on equal those `distance` before them. It is at most `MAX_MATCH`,
    /// and may count padding.
    #[inline(always)]
    pub fn common(self, at: usize, distance: usize) -> usize {
        self.extent(at, distance, self.equal(at, distance))
    }

    /// The same, given the bits of [`equal`](Self::equal).
    #[inline(always)]
    pub fn extent(self, at: usize, distance: usize, equal: u32) -> usize {
        match equal.trailing_ones() as usize {
            LANES => self.common_beyond(at, distance, LANES),
            length => length,
        }
    }

    /// The same, given that `known` bytes are equal.
    #[inline(always)]
    pub fn common_beyond(self, at: usize, distance: usize, known: usize) -> usize {
        let [ours, theirs] = [at, at.wrapping_sub(distance)].map(|at| self.view::<PADDING>(at));
        // Hiding the start keeps the loop from being unrolled into each of its many callers.
        let mut known = core::hint::black_box(known);
        while known < MAX_MATCH {
            let equal = |at: usize| {
                let [ours, theirs] =
                    [ours, theirs].map(|bytes| bytes[at..].first_chunk().expect("it is padded"));
                equal_bytes(ours, theirs)
            };
            let both = equal(known) | equal(known + LANES) << LANES;
            if both != u32::MAX {
                return (known + both.trailing_ones() as usize).min(MAX_MATCH);
            }
            known += 2 * LANES;
        }
        MAX_MATCH
    }

    /// How far back from `at` the text equals that `distance` before it: down to about `floor`, and
    /// not into the first bytes of the frame.
    #[inline(always)]
    pub fn common_start(self, mut at: usize, distance: usize, floor: usize) -> usize {
        while at >= distance + LANES {
            let same = (self.equal(at - LANES, distance) as u16).leading_ones() as usize;
            at -= same;
            if same < LANES || at <= floor {
                break;
            }
        }
        at
    }
}
