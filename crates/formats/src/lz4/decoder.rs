//! A file: frames up to the end of the input, decoded a block at a time.

use std::io::Read;

use relflate_spec::backref::Reach;
use relflate_spec::prelude::*;
use relflate_spec::reason::TRAILING_GARBAGE;
use relflate_spec::{ReadError, Reader};

use super::block::{WINDOW, bounded_sequences};
use super::content::Content;
use super::frame::{self, Block, Descriptor, Kind};
use super::reason::BAD_MAGIC;
use crate::blockwise::{Blockwise, Handout, decode_slice, reads_blockwise};

/// A legacy frame, as `lz4 -l` writes it, has no end mark and so is no relation. It is this magic
/// number, and then sizes and blocks until the input ends or a size is too great to be one.
const LEGACY_MAGIC: u32 = 0x184c_2102;
const LEGACY_BLOCK_OUTPUT: u64 = 8 << 20;
const LEGACY_BLOCK_SIZE: u64 = LEGACY_BLOCK_OUTPUT + LEGACY_BLOCK_OUTPUT / 255 + 16;

/// Decodes all the frames of a file. More than `max_output` bytes are the violation `output-limit`.
pub fn decompress(file: &[u8], max_output: u64) -> Result<Vec<u8>, Violation> {
    decode_slice(Decoder::new(file).max_output(max_output))
}

/// Decodes all the frames of a file, a block at a time: data frames, skippable ones and legacy ones.
/// A frame's blocks are handed out before the checksum of its content can be checked. If the frame's
/// end has arrived with its last block, `read` gives the last byte only with a good checksum.
///
/// A fault in the data is an [`io::Error`](std::io::Error) with the [`Violation`] inside. Garbage
/// after a frame is `trailing-garbage`, and comes after all the output. The decoder cannot go on
/// after an error, even `WouldBlock`.
///
/// ```
/// use std::io::Read;
/// use relflate_formats::lz4::Decoder;
///
/// let file = b"\x04\x22\x4d\x18\x64\x40\xa7\x0c\x00\x00\x00\x2f\x6e\x61\x02\x00\x0e\x50\x61\x6e\
///     \x61\x6e\x61\x00\x00\x00\x00\x29\xef\xb4\x07";
/// let mut text = String::new();
/// Decoder::new(&file[..]).max_output(1 << 20).read_to_string(&mut text)?;
/// assert_eq!(text, "na".repeat(20));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R> {
    input: Reader<R>,
    place: Place,
    reach: Reach,
    content: Content,
    handout: Handout,
}

#[derive(Clone, Copy, Debug)]
enum Place {
    BetweenFrames,
    InData(Descriptor),
    InLegacy,
}

impl<R: Read> Decoder<R> {
    /// A decoder with no dictionary and no output limit. It reads ahead, so `source` needs no buffer.
    pub fn new(source: R) -> Self {
        Self {
            input: Reader::new(source, BitOrder::LsbFirst),
            place: Place::BetweenFrames,
            reach: Reach::new(WINDOW),
            content: Content::new(&[]),
            handout: Handout::default(),
        }
    }

    /// Fails with `output-limit` at the first block that would take the output past `bytes` bytes.
    #[must_use]
    pub fn max_output(self, bytes: u64) -> Self {
        Self { reach: self.reach.limited_to(bytes), ..self }
    }

    /// Sets the dictionary of every data frame, whatever id it gives. Call it before reading.
    #[must_use]
    pub fn dictionary(self, dictionary: &[u8]) -> Self {
        Self { content: Content::new(dictionary), handout: Handout::default(), ..self }
    }

    fn start_frame(&mut self) -> Result<Place, ReadError> {
        let start = self.input.position();
        self.content.restart();
        self.reach = self.reach.restarted(WINDOW, self.content.dictionary_len());
        let garbage = || Violation::from(TRAILING_GARBAGE).offset_by(start).into();
        match self.input.peek(&le::<u32>().named("magic")) {
            Ok(LEGACY_MAGIC) => return self.input.skip_bytes(4).map(|()| Place::InLegacy),
            Err(ReadError::Violation(_))
                if start > 0 && !may_start_content(self.input.arrived()) =>
            {
                return Err(garbage());
            }
            other => other?,
        };
        match self.input.read(&frame::frame_kind()) {
            Ok(Kind::Data) => self.input.read(&frame::descriptor()).map(Place::InData),
            Ok(Kind::Skippable(_)) => {
                let size = self.input.read(&frame::skippable_size())?;
                self.input.skip_bytes(size.into()).map(|()| Place::BetweenFrames)
            }
            Err(ReadError::Violation(fault)) if start > 0 && fault.reason() == BAD_MAGIC => {
                Err(garbage())
            }
            Err(error) => Err(error),
        }
    }

    /// The next block of a data frame, or `None` once its end has been read and checked.
    fn data_block(&mut self, descriptor: Descriptor) -> Result<Option<Block>, ReadError> {
        let start = self.input.position();
        let block = frame::block(descriptor, self.reach, self.content.dictionary_len());
        let block = self.input.read(&block)?;
        if block.is_none() {
            self.content.check_size(&descriptor).map_err(|fault| fault.offset_by(start))?;
            let checksum = frame::content_checksum(descriptor);
            self.input.read(&checksum.guard(|&found| self.content.check_sum(found)))?;
        }
        Ok(block)
    }

    fn legacy_block(&mut self) -> Result<Option<Block>, ReadError> {
        let size = le::<u32>().named("size");
        if self.input.is_at_end()? || u64::from(self.input.peek(&size)?) > LEGACY_BLOCK_SIZE {
            return Ok(None);
        }
        let reach = self.reach.restarted(WINDOW, 0);
        let block = size.bind(|&size| bounded_sequences(size.into(), reach, LEGACY_BLOCK_OUTPUT));
        Ok(Some(Block::Compressed(self.input.read(&block.named("legacy-block"))?.1)))
    }
}

/// Whether the last few bytes of a file are the start of a frame with content, which was cut off.
fn may_start_content(rest: Cursor<'_>) -> bool {
    let rest = rest.aligned_bytes().unwrap_or_default();
    [frame::DATA_MAGIC, LEGACY_MAGIC].iter().any(|magic| magic.to_le_bytes().starts_with(rest))
}

impl<R: Read> Blockwise for Decoder<R> {
    fn advance(&mut self) -> Result<bool, ReadError> {
        loop {
            let (block, is_independent) = match self.place {
                Place::InData(frame) => (self.data_block(frame)?, frame.independent_blocks),
                Place::InLegacy => (self.legacy_block()?, true),
                Place::BetweenFrames if self.input.position() > 0 && self.input.is_at_end()? => {
                    return Ok(false);
                }
                Place::BetweenFrames => {
                    self.place = self.start_frame()?;
                    continue;
                }
            };
            let Some(block) = block else {
                self.place = Place::BetweenFrames;
                continue;
            };
            self.content.push(&block, is_independent)?;
            self.reach.advance(self.content.latest().len() as u64)?;
            return Ok(true);
        }
    }

    fn settle(&mut self) -> Result<(), ReadError> {
        let Place::InData(descriptor) = self.place else { return Ok(()) };
        if matches!(le::<u32>().decide(self.input.arrived()), Decision::Yes(0, _)) {
            self.data_block(descriptor)?;
            self.place = Place::BetweenFrames;
        }
        Ok(())
    }

    fn block(&self) -> &[u8] {
        self.content.latest()
    }

    fn handout(&mut self) -> &mut Handout {
        &mut self.handout
    }
}

reads_blockwise!(Decoder);
