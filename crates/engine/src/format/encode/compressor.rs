//! Compresses a chunk, block by block.

use alloc::{boxed::Box, sync::Arc, vec::Vec};

use relflate_spec::{BitOrder, Reason, Violation, Writer, ensure};

use super::{AnyBlockEncoder, Block, Emitter, Layout};
use crate::format::Native;
use crate::matches::MatchFinder;
use crate::{EncodeError, Level};

const UNCOVERED_INPUT: Reason =
    Reason::new("uncovered-input", "the trees stand for less than the block's input");

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub layout: Layout,
    pub level: Level,
    #[cfg_attr(not(feature = "std"), allow(dead_code))]
    pub packing: BitOrder,
}

/// Input that waits to be compressed, after its history.
#[derive(Clone, Default)]
pub(super) struct Chunk {
    pub text: Vec<u8>,
    /// `text[..done]` is compressed already.
    pub done: usize,
    /// Where the text starts in the whole input.
    pub origin: u64,
    /// The encoder as the start of the file left it. The chunk's first piece takes that.
    pub encoder: Option<Arc<dyn AnyBlockEncoder>>,
}

/// The part of a chunk that is compressed at one time: all of it, or what comes before a flush.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pub text: &'a [u8],
    pub start: usize,
    pub origin: u64,
    /// For the first piece of a chunk.
    pub encoder: Option<&'a dyn AnyBlockEncoder>,
    pub ending: Ending,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Flush,
    Chunk,
    File,
}

impl Chunk {
    pub fn piece(&self, ending: Ending) -> Piece<'_> {
        let encoder = self.encoder.as_deref();
        Piece { text: &self.text, start: self.done, origin: self.origin, encoder, ending }
    }
}

impl Piece<'_> {
    pub fn input(&self) -> &[u8] {
        &self.text[self.start..]
    }
}

#[derive(Clone)]
pub(super) struct Compressor {
    settings: Settings,
    finder: MatchFinder,
    encoder: Option<Box<dyn AnyBlockEncoder>>,
}

impl Compressor {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            finder: MatchFinder::new(settings.layout.search, settings.level),
            encoder: None,
        }
    }

    /// One compressor gets all the pieces of a chunk.
    pub fn piece(&mut self, piece: Piece<'_>, bits: &mut Writer) -> Result<(), EncodeError> {
        let (Piece { text, mut start, origin, ending, .. }, layout) = (piece, self.settings.layout);
        if let Some(encoder) = piece.encoder {
            self.encoder = Some(encoder.boxed());
            if !layout.is_independent {
                self.finder.reset(if ending == Ending::Flush { usize::MAX } else { text.len() });
            }
        }
        let encoder = self.encoder.as_mut().expect("a chunk's first piece brings it");
        loop {
            let end = text.len().min(start + layout.block_bytes);
            let (bytes, is_last) = (&text[start..end], ending == Ending::File && end == text.len());
            if bytes.is_empty() && !is_last {
                return Ok(());
            }
            let (sequences, last_literals) = if layout.is_independent {
                self.finder.reset(bytes.len());
                self.finder.find_all(bytes, 0)
            } else {
                self.finder.find_all(&text[..end], start)
            };
            let block = Block { bytes, sequences, last_literals, is_last };
            emit(bits, (&text[..end], start, origin), |out| encoder.block(block, out))?;
            if end == text.len() {
                return Ok(());
            }
            start = end;
        }
    }
}

/// Has `write` write what stands for `text[start..]`, all of it.
pub(super) fn emit(
    bits: &mut Writer,
    (text, start, origin): (&[u8], usize, u64),
    write: impl FnOnce(&mut Emitter<'_>) -> Result<(), Violation>,
) -> Result<(), EncodeError> {
    let mut out = Emitter::new(core::mem::take(bits), text, start, origin, Native::detect());
    let (written, left) = (write(&mut out), out.text_left());
    *bits = out.into_bits();
    let uncovered = || {
        UNCOVERED_INPUT
            .with("size", text.len() - start)
            .with("left", left)
            .offset_by(bits.position())
    };
    written
        .and_then(|()| ensure(left == 0, uncovered))
        .map_err(|violation| EncodeError::Refused { offset: origin + start as u64, violation })
}

#[cfg(feature = "std")]
impl crate::encode::workers::Compress for Compressor {
    type Settings = Settings;
    type Chunk = Chunk;
    type Output = Writer;

    fn new(settings: Settings) -> Self {
        Self::new(settings)
    }

    fn whole_chunk(&mut self, chunk: &mut Chunk) -> Result<Writer, EncodeError> {
        let mut bits = Writer::new(self.settings.packing);
        self.piece(chunk.piece(Ending::Chunk), &mut bits).map(|()| bits)
    }
}
