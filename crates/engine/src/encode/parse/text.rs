//! The bytes that a parser works on.

use alloc::vec::Vec;

use super::index::GROUP;
use crate::encode::WindowSize;
use crate::encode::token::MAX_MATCH;

/// Bytes after the end let every load be a whole word, and every comparison run its full length.
const PADDING: usize = MAX_MATCH + 32;

/// The window before a chunk, and the chunk so far.
#[derive(Clone, Copy)]
pub(in crate::encode) struct Text<'a> {
    padded: &'a [u8],
    window: WindowSize,
}

impl<'a> Text<'a> {
    pub const PADDING: usize = PADDING;

    /// Appends the padding to `bytes`. The caller truncates it afterwards.
    pub fn padding(bytes: &'a mut Vec<u8>, window: WindowSize) -> Self {
        bytes.resize(bytes.len() + PADDING, 0);
        Self { padded: bytes, window }
    }

    /// That byte becomes padding.
    pub fn without_last_byte(self) -> Self {
        Self { padded: &self.padded[..self.padded.len() - 1], ..self }
    }

    /// The greatest distance.
    #[inline(always)]
    pub fn window(self) -> usize {
        self.window.bytes() as usize
    }

    /// The distance that is one more than `gap`, wrapped into the window. A wrapped one is as good
    /// a candidate as any other stale one.
    #[inline(always)]
    pub fn wrapped(self, gap: u16) -> u16 {
        (gap & (self.window() - 1) as u16) + 1
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.padded.len() - PADDING
    }

    #[inline(always)]
    pub fn bytes(self) -> &'a [u8] {
        &self.padded[..self.len()]
    }

    #[inline(always)]
    pub fn byte(self, at: usize) -> u8 {
        self.padded[at]
    }

    /// Positions fit in 32 bits; saying so spares a check that `at + N` overflows.
    #[inline(always)]
    pub fn view<const N: usize>(self, at: usize) -> &'a [u8; N] {
        let at = at as u32 as usize;
        self.padded[at..at + N].as_array().expect("the range has N bytes")
    }

    #[inline(always)]
    pub fn array<const N: usize>(self, at: usize) -> [u8; N] {
        *self.view(at)
    }

    #[inline(always)]
    pub fn word(self, at: usize) -> u64 {
        u64::from_le_bytes(self.array(at))
    }

    /// The word at each position of `start..end`.
    #[inline(always)]
    pub fn words(self, start: usize, end: usize) -> impl Iterator<Item = u64> + 'a {
        self.padded[start..end + 7].array_windows().map(|&word| u64::from_le_bytes(word))
    }

    /// The word at each position of the group that starts at `first`.
    #[inline(always)]
    pub fn group(self, first: usize) -> impl Iterator<Item = u64> + 'a {
        self.view::<{ GROUP + 7 }>(first).array_windows().map(|&word| u64::from_le_bytes(word))
    }

    /// The longest match that fits at `at`.
    #[inline(always)]
    pub fn longest_at(self, at: usize) -> usize {
        (self.len() - at).min(MAX_MATCH)
    }

    /// How many bytes from `at` and from `earlier` on are equal, given that `known` are. It is at
    /// most `MAX_MATCH`, and may count padding.
    #[inline(always)]
    pub fn common(self, at: usize, earlier: usize, mut known: usize) -> usize {
        let (ours, theirs) = (self.view::<PADDING>(at), self.view::<PADDING>(earlier));
        while known < MAX_MATCH {
            let word = |bytes: &[u8; PADDING]| {
                u64::from_le_bytes(core::array::from_fn(|index| bytes[known + index]))
            };
            let difference = word(ours) ^ word(theirs);
            if difference != 0 {
                return (known + difference.trailing_zeros() as usize / 8).min(MAX_MATCH);
            }
            known += 8;
        }
        MAX_MATCH
    }

    /// How far back from `at` the text equals that `distance` before it: down to about `floor`, and
    /// not into the first word of the text.
    #[inline(always)]
    pub fn common_start(self, mut at: usize, distance: usize, floor: usize) -> usize {
        while at >= distance + 8 && at > floor {
            let same =
                (self.word(at - 8) ^ self.word(at - 8 - distance)).leading_zeros() as usize / 8;
            at -= same;
            if same < 8 {
                break;
            }
        }
        at
    }
}
