//! Decoding one file on several threads. A `guesser` decodes a chunk from an entry that it guesses.
//! The `speculation` leads an ordinary decoder through the file, and has it adopt each stretch at
//! whose very first bit it arrives. By strong uniqueness, that stretch has no other parse. With an index, `guided` takes the place of both.

mod guess;
mod guesser;
#[cfg(feature = "format")]
mod guided;
mod leader;
mod speculation;

#[cfg(feature = "format")]
pub(crate) use guided::{Guided, MAX_ROUTE_OUTPUT, Route};
pub(crate) use leader::Leader;
pub use leader::Next;
pub use speculation::Speculation;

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
