//! A file: frames up to the end of the input, decoded a block at a time.

use std::io::Read;

use relflate_engine::Profile;
use relflate_spec::backref::Reach;
use relflate_spec::prelude::*;
use relflate_spec::reason::{OUTPUT_LIMIT, TRAILING_GARBAGE};
use relflate_spec::{ReadError, Reader};

use super::block::{self, WINDOW};
use super::content::Content;
use super::frame::{self, BlockHeader, Descriptor};
use super::reason::{BAD_MAGIC, LAST_MATCH_TOO_LATE, TOO_FEW_FINAL_LITERALS};
use crate::blockwise::{Blockwise, Handout, decode_slice, reads_blockwise};
use crate::skippable::{Start, enter_frame};

/// A legacy frame, as `lz4 -l` writes it, has no end mark and so is no relation. It is this magic
/// number, and then sizes and blocks until the input ends or what follows is no block.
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
    profile: Profile,
    content: Content,
    handout: Handout,
}

#[derive(Clone, Copy, Debug)]
enum Place {
    BetweenFrames,
    InData(Descriptor),
    /// With the bytes of output that the frame has given.
    InLegacy(u64),
}

impl<R: Read> Decoder<R> {
    /// A decoder with no dictionary and no output limit. It reads ahead, so `source` needs no buffer.
    pub fn new(source: R) -> Self {
        Self {
            input: Reader::new(source, BitOrder::LsbFirst),
            place: Place::BetweenFrames,
            reach: Reach::new(WINDOW),
            profile: Profile::Compat,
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

    /// Sets the profile, which is `Compat` by default. `Strict` also holds the end of each block to the
    /// rules for encoders.
    #[must_use]
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    fn start_frame(&mut self) -> Result<Place, ReadError> {
        self.content.restart();
        self.reach = self.reach.restarted(WINDOW, self.content.dictionary_len());
        match self.input.peek(&le::<u32>()) {
            Ok(LEGACY_MAGIC) => return self.input.skip_bytes(4).map(|()| Place::InLegacy(0)),
            Ok(_) | Err(ReadError::Violation(_)) => {}
            Err(error) => return Err(error),
        }
        match enter_frame(&mut self.input, &[frame::DATA_MAGIC, LEGACY_MAGIC], BAD_MAGIC)? {
            Start::Content => self.input.read(&frame::descriptor()).map(Place::InData),
            Start::Skippable(_) => Ok(Place::BetweenFrames),
        }
    }

    /// Decodes the next block of a data frame. `false` once its end has been read and checked.
    fn data_block(&mut self, descriptor: Descriptor) -> Result<bool, ReadError> {
        let start = self.input.position();
        if self.input.peek(&frame::end_mark())? == 0 {
            self.input.read(&frame::end_mark())?;
            self.content.check_size(&descriptor).map_err(|fault| fault.offset_by(start))?;
            let checksum = frame::content_checksum(descriptor);
            self.input.read(&checksum.guard(|&found| self.content.check_sum(found)))?;
            return Ok(false);
        }
        let (limit, reach) = (
            descriptor.max_block_size(),
            descriptor.reach_of_block(self.reach, self.content.dictionary_len()),
        );
        let header = self.input.read(&frame::size(limit).named("block"))?;
        self.block_data(Some(&descriptor), header, reach, limit)
            .map_err(inside("block"))
            .map(|()| true)
    }

    /// Only a frame's last block is short, and a Linux kernel image puts the output's size after
    /// the frame. After either, what is no block is not damage.
    fn legacy_block(&mut self, output_len: u64) -> Result<bool, ReadError> {
        let start = self.input.position();
        let next = match self.input.peek(&le::<u32>()) {
            Ok(size) => Some(u64::from(size)),
            Err(ReadError::Violation(_)) => None,
            Err(error) => return Err(error),
        };
        let may_have_ended =
            !output_len.is_multiple_of(LEGACY_BLOCK_OUTPUT) || next == Some(output_len);
        match self.sized_legacy_block() {
            Ok(true) => {
                self.place = Place::InLegacy(output_len + self.content.latest().len() as u64);
                Ok(true)
            }
            Err(ReadError::Violation(fault))
                if may_have_ended
                    && ![OUTPUT_LIMIT, TOO_FEW_FINAL_LITERALS, LAST_MATCH_TOO_LATE]
                        .contains(&fault.reason()) =>
            {
                Err(Violation::from(TRAILING_GARBAGE).offset_by(start).into())
            }
            other => other,
        }
    }

    fn sized_legacy_block(&mut self) -> Result<bool, ReadError> {
        let size = le::<u32>().named("size");
        if self.input.is_at_end()?
            || !(1..=LEGACY_BLOCK_SIZE).contains(&self.input.peek(&size)?.into())
        {
            return Ok(false);
        }
        let header = BlockHeader { size: self.input.read(&size)?.into(), is_stored: false };
        let reach = self.reach.restarted(WINDOW, 0);
        self.block_data(None, header, reach, LEGACY_BLOCK_OUTPUT)
            .map_err(inside("legacy-block"))
            .map(|()| true)
    }

    fn block_data(
        &mut self,
        descriptor: Option<&Descriptor>,
        header: BlockHeader,
        reach: Reach,
        limit: u64,
    ) -> Result<(), ReadError> {
        /// No byte of a block stands for more output.
        const MAX_RATIO: u64 = 255;
        let data = self.input.peek_bytes(header.size).map_err(if header.is_stored {
            |error| error
        } else {
            |error| inside("sequence")(error)
        })?;
        let written = data.aligned_bytes().unwrap_or_default();
        if header.is_stored {
            reach.after(header.size).map_err(|fault| fault.offset_by(data.position()))?;
            self.content.append(descriptor, header.size, |output| output.bytes(written))?;
        } else {
            self.content.append(descriptor, limit.min(MAX_RATIO * header.size), |output| {
                block::decode(written, data.position(), reach, limit, self.profile, output)
            })?;
        }
        let checksum = descriptor
            .filter(|descriptor| descriptor.block_checksums)
            .map(|_| frame::block_checksum(written));
        self.input.skip_bytes(header.size)?;
        checksum.map_or(Ok(()), |checksum| self.input.read(&checksum))
    }
}

/// Puts a rule around a violation.
fn inside(rule: &'static str) -> impl Fn(ReadError) -> ReadError {
    move |error| {
        if let ReadError::Violation(fault) = error { fault.inside(rule).into() } else { error }
    }
}

impl<R: Read> Blockwise for Decoder<R> {
    fn advance(&mut self) -> Result<bool, ReadError> {
        loop {
            let has_block = match self.place {
                Place::InData(frame) => self.data_block(frame)?,
                Place::InLegacy(output_len) => self.legacy_block(output_len)?,
                Place::BetweenFrames if self.input.position() > 0 && self.input.is_at_end()? => {
                    return Ok(false);
                }
                Place::BetweenFrames => {
                    self.place = self.start_frame()?;
                    continue;
                }
            };
            if has_block {
                self.reach.advance(self.content.latest().len() as u64)?;
                return Ok(true);
            }
            self.place = Place::BetweenFrames;
        }
    }

    fn settle(&mut self) -> Result<(), ReadError> {
        let Place::InData(descriptor) = self.place else { return Ok(()) };
        if matches!(frame::end_mark().decide(self.input.arrived()), Decision::Yes(0, _)) {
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

reads_blockwise!(Decoder<R>);
