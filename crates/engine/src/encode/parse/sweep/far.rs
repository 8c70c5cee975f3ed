//! Long matches that the nearest occurrence of a word does not lead to.
//!
//! In data with a small vocabulary, such as flags or rows of an image, every word has occurred just
//! before, while the repeat that matters lies farther back.

use crate::encode::parse::Text;
use crate::encode::parse::index::Heads;
use crate::encode::token::MAX_MATCH;

/// How many bytes the table goes by.
const CONTEXT: usize = 32;

#[derive(Clone)]
pub(super) struct FarMatches {
    /// Only positions where a match was found are entered. In a repeat, the same ones come up again.
    heads: Heads<u16, { 1 << 13 }>,
    /// The distance of the latest match of `CONTEXT` bytes, which is likely to go on after a break.
    latest: usize,
    /// Whether the data looks like that. Otherwise the search would cost time and find little.
    is_worth_it: bool,
}

impl FarMatches {
    pub fn new() -> Self {
        Self { heads: Heads::new(8), latest: 1, is_worth_it: true }
    }

    pub fn begin(&mut self, text_len: usize) {
        self.heads.clear(text_len / 8);
        (self.latest, self.is_worth_it) = (1, true);
    }

    /// Takes note of how many long matches a batch had, and how many of them overlapped the last.
    pub fn judge(&mut self, matches: u32, overlapping: u32) {
        self.is_worth_it = 4 * overlapping >= 3 * matches;
    }

    /// The length and distance of the longest match at `at`, which has one of a word at `distance`.
    #[inline(always)]
    pub fn longest(&mut self, text: Text<'_>, at: usize, mut distance: usize) -> (usize, usize) {
        let mut length = text.common(at, at - distance, 8);
        if !self.is_worth_it {
            return (length, distance);
        }
        let words =
            text.view::<CONTEXT>(at).as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
        let context = words.fold(0, |sum: u64, word| sum.rotate_left(13).wrapping_add(word));
        let head = self.heads.swapper()(context, at as u16);
        let by_context =
            usize::from(text.wrapped((at as u16).wrapping_sub(head).wrapping_sub(1))).min(at);

        for other in [self.latest, by_context] {
            // Most are no longer, which one comparison at the break shows.
            let last = at + length - 7;
            if text.word(last) == text.word(last - other) && length < MAX_MATCH {
                let other_length = text.common(at, at - other, 0);
                if other_length > length {
                    (length, distance) = (other_length, other);
                }
            }
        }
        self.latest = core::hint::select_unpredictable(length >= CONTEXT, distance, self.latest);
        (length, distance)
    }
}
