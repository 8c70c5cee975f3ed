//! The hot loops. They decode what table entries settle, and stop before anything else.
//!
//! A byte of output takes a [`Cell`](super::cell::Cell) of `CELL` bytes. A match of wide cells is
//! just a match that is longer and farther, so all sizes and places here count bytes of the buffer.

mod careful;
mod folded;
mod plain;
mod reader;
mod resolve;

pub(super) use careful::{careful, end_at};
pub(super) use folded::{FOLDED_MARGIN, WIDE_MARGIN, folded, wide};
pub(super) use plain::{PLAIN_MARGIN, plain};

/// How far decoding has come: a bit of the input, and a byte of the output.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub bit: u64,
    pub out: usize,
}

/// Where the output goes, after its history.
pub(super) struct Room<'a> {
    pub out: &'a mut [u8],
    /// No token is begun once the output has passed this.
    pub goal: usize,
    /// The fast loops, which never end a block, may go so much further.
    pub lead: usize,
}

impl Room<'_> {
    /// As much as a loop with this margin needs to come to the goal.
    #[inline(always)]
    pub fn with_margin(&mut self, margin: usize) -> &mut [u8] {
        let end = self.goal.saturating_add(self.lead + margin).min(self.out.len());
        &mut self.out[..end]
    }
}

/// The cell of a literal.
#[inline(always)]
fn cell_of<const CELL: usize>(byte: u8) -> [u8; CELL] {
    let mut cell = [0; CELL];
    cell[0] = byte;
    cell
}

/// Why the kernel stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// It has consumed the end of the block.
    End,
    /// The input ends inside the next token.
    Starved,
    /// The next token needs this many bytes of output.
    Full(usize),
    /// The output has passed its goal.
    Served,
    /// The next token is for the relation to decide.
    Unsettled,
}
