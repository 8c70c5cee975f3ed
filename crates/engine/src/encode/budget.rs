//! What a [`Footprint`] allows an encoder.

use super::Level;
use super::block::BlockWriter;
use crate::Footprint;

/// Whole stored blocks, so that cutting incompressible input into chunks costs nothing.
pub(super) const CHUNK_BYTES: usize = 16 * BlockWriter::MAX_STORED_BYTES;

#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    /// With a step, input is parsed each time that so many bytes have come, and the text slides.
    /// Without, it waits until a whole chunk is there.
    pub step_bytes: Option<usize>,
    pub chunk_bytes: usize,
    /// Blocks are chosen once this many tokens wait.
    pub waiting_tokens: usize,
    /// So many bytes are decoded and compared at a time.
    pub checked_bytes: usize,
    /// The output of a longer piece is handed on in its buffer, so that it is not held twice.
    pub copied_bytes: usize,
    pub tables: TableBits,
}

/// The most bits that each hash table has.
#[derive(Clone, Copy, Debug)]
pub(super) struct TableBits {
    pub chains: u32,
    /// Those that the sweep fills for every position.
    pub short_matches: u32,
    pub all_triples: u32,
    /// Those that the lazy parser fills only here and there.
    pub some_triples: u32,
    pub repeats: u32,
}

impl Budget {
    /// The tokens and the decoded bytes stay in the second-level cache.
    pub const LARGE: Self = Self {
        step_bytes: None,
        chunk_bytes: CHUNK_BYTES,
        waiting_tokens: 64 << 10,
        checked_bytes: 64 << 10,
        copied_bytes: usize::MAX,
        tables: TableBits {
            chains: 16,
            short_matches: 16,
            all_triples: 15,
            some_triples: 15,
            repeats: 13,
        },
    };

    const SMALL: Self = Self {
        step_bytes: Some(16 << 10),
        chunk_bytes: CHUNK_BYTES,
        waiting_tokens: 10 << 10,
        checked_bytes: 8 << 10,
        copied_bytes: 4 << 10,
        tables: TableBits {
            chains: 16,
            short_matches: 15,
            all_triples: 14,
            some_triples: 12,
            repeats: 12,
        },
    };

    /// The levels above 9 are there for the smallest output, whatever it takes.
    pub fn new(footprint: Footprint, level: Level) -> Self {
        match (footprint, level.get()) {
            (Footprint::Small, ..=6) => Self::SMALL,
            // Their sweep walks, so it cannot keep its short matches where the links are.
            (Footprint::Small, 7..=9) => {
                Self { tables: TableBits { chains: 15, ..Self::SMALL.tables }, ..Self::SMALL }
            }
            _ => Self::LARGE,
        }
    }
}
