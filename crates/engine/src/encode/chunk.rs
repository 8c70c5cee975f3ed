//! A chunk of input. Its output depends only on its bytes and the window before them, so chunks can
//! go to any thread, and their outputs be joined.

use super::budget::{Budget, CHUNK_BYTES};
use super::parse::TextBuffer;
use super::token::WINDOW;

/// A text of this length can slide.
const SLIDING_LEN: usize = WINDOW + TextBuffer::SLIDE;

/// Input that waits to be compressed, after its history. A chunk goes on for as long as its pieces
/// are short: those between flushes, or the steps of a small [`Budget`].
#[derive(Clone, Default)]
pub(super) struct Chunk {
    pub text: TextBuffer,
    /// `text[..done]` is history.
    pub done: usize,
    /// How long the text was at the latest piece.
    seen: usize,
    /// Where the chunk starts in the whole input.
    pub offset: u64,
    has_had_piece: bool,
}

impl Chunk {
    pub fn begin(&mut self, history: &[u8], offset: u64) {
        self.text.remove_first(self.text.len());
        self.begin_next(history, offset);
    }

    pub fn bytes(&self) -> &[u8] {
        self.text.as_slice()
    }

    pub fn extend(&mut self, input: &[u8]) {
        self.text.extend(input, self.done + CHUNK_BYTES);
    }

    /// How much more it takes before a piece is due.
    pub fn room(&self, budget: Budget) -> usize {
        let end = match budget.step_bytes {
            Some(step) => SLIDING_LEN.min(self.seen + step),
            None => self.done + budget.chunk_bytes,
        };
        end - self.text.len()
    }

    pub fn can_slide(&self) -> bool {
        self.text.len() >= SLIDING_LEN
    }

    pub fn is_fresh(&self) -> bool {
        !self.has_had_piece
    }

    pub fn is_done(&self) -> bool {
        self.done == self.text.len()
    }

    /// Begins a chunk right after this one, which is done, with `more` added to its history.
    pub fn begin_next(&mut self, more: &[u8], offset: u64) {
        self.text.extend(&more[more.len().saturating_sub(WINDOW)..], 0);
        self.text.remove_first(self.text.len().saturating_sub(WINDOW));
        (self.done, self.seen) = (self.text.len(), self.text.len());
        (self.offset, self.has_had_piece) = (offset, false);
    }

    /// Makes history of the bytes before `end`, and returns how many of the oldest it has dropped.
    pub fn retire(&mut self, end: usize) -> usize {
        let dropped = end.saturating_sub(WINDOW) / TextBuffer::SLIDE * TextBuffer::SLIDE;
        if dropped > 0 {
            self.text.remove_first(dropped);
        }
        (self.done, self.seen, self.has_had_piece) = (end - dropped, self.text.len(), true);
        dropped
    }
}
