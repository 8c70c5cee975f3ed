//! What a format has to say for it to get an encoder.

use alloc::boxed::Box;

use relflate_spec::Violation;

use crate::Level;
use crate::format::Native;
use crate::matches::{Search, Sequence};

/// What a [`BlockEncoder`] writes with. Its methods take a rule and a tree.
pub type Emitter<'t> = relflate_spec::format::Emitter<'t, Native>;

/// Says how matches become a format's trees. [`Format::encoded_by`](crate::Format::encoded_by) takes one, and the
/// engine does the rest: it finds the matches, runs the threads, and checks the output.
///
/// The input is cut into *chunks* of whole blocks. Each chunk gets its own clone of the encoder as
/// [`start`](Self::start) left it, so any thread can take it. What [`block`](Self::block) remembers lasts only to the end
/// of its chunk. Chunks are joined bit to bit; if a rule pads to a byte, end each block at one.
///
/// ```
/// use relflate_engine::format::{Block, BlockEncoder, Emitter, Layout};
/// use relflate_engine::{Format, Level, matches::Search};
/// use relflate_spec::format::*;
///
/// relation! {
///     /// Literals, and a match unless its length is 0.
///     yield fn token() -> (Stretch, BackRef) {
///         count: le::<u16>() = literals.len();
///         literals: yield stretch(count.into());
///         length: lsb::<u32>(8);
///         distance: lsb::<u32>(16);
///         yield (length > 0).then_some(BackRef { length, distance });
///         => (literals, BackRef { length, distance })
///     }
/// }
///
/// #[derive(Clone)]
/// struct Tokens;
///
/// impl BlockEncoder for Tokens {
///     fn layout(&self, _: Level) -> Layout {
///         Layout::new(Search::new(65_535, 6..=255)).blocks_of(65_535)
///     }
///
///     fn block(&mut self, block: Block<'_>, out: &mut Emitter<'_>) -> Result<(), Violation> {
///         let matches = block.sequences.iter().map(|it| (Stretch::given(it.literals as usize), it.reference));
///         let last = (Stretch::given(block.last_literals), BackRef { length: 0, distance: 0 });
///         out.part(&many(token()), &matches.chain([last]).collect())
///     }
/// }
///
/// let format = Format::new("tokens", BitOrder::LsbFirst, |_| many(token())).encoded_by(Tokens);
/// let file = format.compress(&[7; 200])?;
/// assert_eq!((file.len(), format.decompress(&file, &Settings::default())?), (11, vec![7; 200]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait BlockEncoder: Clone + Send + Sync + 'static {
    /// The level that it has unless it is told another.
    const DEFAULT_LEVEL: Level = Level::DEFAULT;

    /// Its blocks and their matches at this level.
    fn layout(&self, level: Level) -> Layout;

    /// Writes what comes before the blocks. `size` is that of the whole input, if that is known by now.
    fn start(
        &mut self,
        level: Level,
        size: Option<u64>,
        out: &mut Emitter<'_>,
    ) -> Result<(), Violation> {
        let _ = (level, size, out);
        Ok(())
    }

    /// Writes trees that stand for exactly the block's bytes.
    fn block(&mut self, block: Block<'_>, out: &mut Emitter<'_>) -> Result<(), Violation>;

    /// Sees all the input in order, as for a checksum. Only [`end`](Self::end) sees what this remembers.
    fn absorb(&mut self, input: &[u8]) {
        let _ = input;
    }

    /// Writes what comes after the blocks.
    fn end(&mut self, out: &mut Emitter<'_>) -> Result<(), Violation> {
        let _ = out;
        Ok(())
    }
}

/// A part of the input, with its matches.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Block<'a> {
    /// Only the last block may have none: if the input is empty, or was flushed at its end.
    pub bytes: &'a [u8],
    /// They cover the bytes but for the last literals.
    pub sequences: &'a [Sequence],
    /// How many literals follow the last match.
    pub last_literals: usize,
    /// Whether the input ends with it.
    pub is_last: bool,
}

const LEAST_CHUNK: usize = 1 << 20;
const MAX_BLOCK: usize = 64 << 20;

/// How the input is cut into blocks, and where their matches may come from.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub(super) search: Search,
    pub(super) block_bytes: usize,
    pub(super) is_independent: bool,
    pub(super) max_size: Option<u64>,
}

impl Layout {
    /// Blocks of 65,536 bytes, whose matches may reach into earlier ones.
    pub fn new(search: Search) -> Self {
        Self { search, block_bytes: 64 << 10, is_independent: false, max_size: None }
    }

    /// Gives a block at most so many bytes of input. Less than one byte counts as one, and more than 64 MiB as that.
    #[must_use]
    pub fn blocks_of(self, bytes: usize) -> Self {
        Self { block_bytes: bytes.clamp(1, MAX_BLOCK), ..self }
    }

    /// Keeps each match within its block. Rules demand that with a [`window`](relflate_spec::format::window) at the
    /// start of each.
    #[must_use]
    pub fn independent(self) -> Self {
        Self { is_independent: true, ..self }
    }

    /// Has [`BlockEncoder::start`] always get the size, which may be `most` at most. An encoder that takes its
    /// input in pieces then holds all of it, and a flush does nothing.
    #[must_use]
    pub fn needing_size(self, most: u64) -> Self {
        Self { max_size: Some(most), ..self }
    }

    /// How much of the input before a chunk its matches may reach.
    pub(super) fn history(&self) -> usize {
        if self.is_independent { 0 } else { self.search.window() as usize }
    }

    /// A chunk has to enter its history into the tables, so it is several times as long.
    pub(super) fn chunk_bytes(&self) -> usize {
        (4 * self.history().min(1 << 28)).max(LEAST_CHUNK).next_multiple_of(self.block_bytes)
    }

    /// Two chunks with their history and their output, the finder, and a block's sequences and tree.
    pub(super) fn memory(&self, level: Level) -> usize {
        let chains = if level.get() > 3 { self.search.window() as usize } else { 0 };
        let parts = [
            (2, self.history()),
            (5, self.chunk_bytes()),
            (6, chains),
            (20, self.block_bytes),
            (3, 1 << 20),
        ];
        parts.iter().fold(0, |sum, (count, bytes)| bytes.saturating_mul(*count).saturating_add(sum))
    }
}

/// A [`BlockEncoder`] of any type.
pub(in crate::format) trait AnyBlockEncoder: Send + Sync {
    fn boxed(&self) -> Box<dyn AnyBlockEncoder>;
    fn default_level(&self) -> Level;
    fn layout(&self, level: Level) -> Layout;
    fn start(
        &mut self,
        level: Level,
        size: Option<u64>,
        out: &mut Emitter<'_>,
    ) -> Result<(), Violation>;
    fn block(&mut self, block: Block<'_>, out: &mut Emitter<'_>) -> Result<(), Violation>;
    fn absorb(&mut self, input: &[u8]);
    fn end(&mut self, out: &mut Emitter<'_>) -> Result<(), Violation>;
}

impl<E: BlockEncoder> AnyBlockEncoder for E {
    fn boxed(&self) -> Box<dyn AnyBlockEncoder> {
        Box::new(self.clone())
    }

    fn default_level(&self) -> Level {
        E::DEFAULT_LEVEL
    }

    fn layout(&self, level: Level) -> Layout {
        BlockEncoder::layout(self, level)
    }

    fn start(
        &mut self,
        level: Level,
        size: Option<u64>,
        out: &mut Emitter<'_>,
    ) -> Result<(), Violation> {
        BlockEncoder::start(self, level, size, out)
    }

    fn block(&mut self, block: Block<'_>, out: &mut Emitter<'_>) -> Result<(), Violation> {
        BlockEncoder::block(self, block, out)
    }

    fn absorb(&mut self, input: &[u8]) {
        BlockEncoder::absorb(self, input);
    }

    fn end(&mut self, out: &mut Emitter<'_>) -> Result<(), Violation> {
        BlockEncoder::end(self, out)
    }
}

impl Clone for Box<dyn AnyBlockEncoder> {
    fn clone(&self) -> Self {
        (**self).boxed()
    }
}
