//! A decoder that enters a file in the middle, where an index has told it the history.

use alloc::vec::Vec;

use relflate_spec::block::BlockFormat;
use relflate_spec::container::{Container, Digest};

use super::cell::Cell;
use super::entry::{Entry, trailer_bytes};
use super::machine::{Pause, State};
use super::{Decoder, marks};

impl<F: BlockFormat> Decoder<F> {
    /// Starts over at `entry`, which lies in `byte`, and appends to what is in the window. From a block on, it sums the
    /// output as `summed` does, and is done when it comes to that member's trailer.
    pub(crate) fn enter_after(
        &mut self,
        entry: Entry,
        byte: u8,
        history: &[u8],
        summed: Container,
    ) {
        self.stand_at(entry, byte);
        if let Entry::Block(_) = entry {
            let window = self.machine.options.format.blocks().window();
            let history = &history[history.len().saturating_sub(window as usize)..];
            self.machine.skip_header(window, history.len() as u64);
            (self.machine.digest, self.machine.has_entered) = (Digest::new(summed), true);
            self.window.add_history(history.len()).copy_from_slice(history);
        }
    }

    /// Whether it is done at the trailer of a member whose start it has missed.
    pub(crate) fn is_at_unknown_trailer(&self) -> bool {
        self.machine.has_entered
            && matches!((self.machine.state, &self.outcome), (State::Trailer, Ok(Pause::Done)))
    }

    /// Goes on after that trailer. Nothing may be pending.
    pub(crate) fn pass_trailer(&mut self) {
        self.kept.clear();
        self.leave(self.total_in() + trailer_bytes(&self.machine.options.format));
    }

    /// For each distance from 1 on, whether the blocks from `bit` on copy the byte so far before them. `input` starts with
    /// the byte of that bit. It gives `None` if that is too short to tell, or the marks cannot.
    pub(crate) fn copied_before(&mut self, bit: u64, input: &[u8]) -> Option<Vec<bool>> {
        let window = self.machine.options.format.blocks().window() as usize;
        self.reenter(Entry::Block(bit), *input.first()?, 0);
        // Only a match in the first window of output can reach before the entry.
        let wanted = Cell::Marked.size() * window;
        while self.pending().len() < wanted && !self.is_at_unknown_trailer() {
            let rest = &input[(self.total_in() - bit / 8) as usize..];
            match self.outcome {
                Ok(Pause::Starved(_)) if rest.is_empty() => return None,
                Ok(_) => self.feed_for(rest, wanted),
                Err(_) => return None,
            };
        }
        marks::present(self.pending(), window)
    }
}
