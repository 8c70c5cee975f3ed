//! Decoding one file on several threads. A `guesser` decodes a chunk from an entry that it guesses.
//! The `speculation` leads an ordinary decoder through the file, and has it adopt each stretch at
//! whose very first bit it arrives. By strong uniqueness, that stretch has no other parse.

mod guess;
mod guesser;
mod speculation;

pub use speculation::{Next, Speculation};

use super::Event;

/// What a caller keeps of the events in a stretch that is adopted.
pub trait Notes<BlockHeader>: Clone + Send + 'static {
    /// Without events, headers may be skimmed.
    const WANTS_EVENTS: bool = true;

    /// Offsets in the output count from the stretch's start.
    fn note(&mut self, event: &Event<'_, BlockHeader>);
}

impl<BlockHeader> Notes<BlockHeader> for () {
    const WANTS_EVENTS: bool = false;

    fn note(&mut self, _: &Event<'_, BlockHeader>) {}
}
