//! A file: frames up to the end of the input, decoded a block at a time.

use std::io::Read;

use relflate_spec::backref::Reach;
use relflate_spec::prelude::*;
use relflate_spec::{ReadError, Reader};

use super::content::Content;
use super::frame::{self, Context};
use super::reason::{BAD_MAGIC, WINDOW_TOO_LARGE};
use super::{Dictionary, Header};
use crate::blockwise::{Blockwise, Handout, decode_slice, reads_blockwise};
use crate::skippable::{Start, enter_frame};

/// The largest window that a [`Decoder`] takes unless it is told otherwise: 128 MiB, as in `zstd`.
pub const DEFAULT_MAX_WINDOW: u64 = 128 << 20;

/// Decodes all the frames of a file. More than `max_output` bytes are the violation `output-limit`.
pub fn decompress(file: &[u8], max_output: u64) -> Result<Vec<u8>, Violation> {
    decode_slice(Decoder::new(file).max_output(max_output))
}

/// Decodes all the frames of a file, a block at a time. Its memory grows with the output up to the
/// frame's window, and takes up to 4 MiB more for one block.
///
/// A frame's blocks are handed out before the checksum of its content can be checked, but `read`
/// gives the last byte only with a good checksum.
///
/// A fault in the data is an [`io::Error`](std::io::Error) with the [`Violation`] inside. Garbage
/// after a frame is `trailing-garbage`, and comes after all the output. The decoder cannot go on
/// after an error, even `WouldBlock`.
///
/// ```
/// use std::io::Read;
/// use relflate_formats::zstd::Decoder;
///
/// let file = b"\x28\xb5\x2f\xfd\x00\x58\x45\x00\x00\x10\x6e\x61\x01\x00\x7b\x1c\x16";
/// let mut text = String::new();
/// Decoder::new(&file[..]).max_output(1 << 20).read_to_string(&mut text)?;
/// assert_eq!(text, "na".repeat(20));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R> {
    input: Reader<R>,
    dictionary: Dictionary,
    max_window: u64,
    frame: Option<(Header, Context)>,
    reach: Reach,
    content: Content,
    handout: Handout,
}

impl<R: Read> Decoder<R> {
    /// A decoder with no dictionary and no output limit. It reads ahead, so `source` needs no buffer.
    pub fn new(source: R) -> Self {
        let (input, dictionary) = (Reader::new(source, BitOrder::LsbFirst), Dictionary::default());
        let (content, reach) = (Content::new(&dictionary), Reach::new(0));
        Self {
            input,
            dictionary,
            max_window: DEFAULT_MAX_WINDOW,
            frame: None,
            reach,
            content,
            handout: Handout::default(),
        }
    }

    /// Fails with `output-limit` at the first block that would take the output past `bytes` bytes.
    #[must_use]
    pub fn max_output(self, bytes: u64) -> Self {
        Self { reach: self.reach.limited_to(bytes), ..self }
    }

    /// Fails with `window-too-large` at a frame whose window has more than `bytes` bytes.
    #[must_use]
    pub fn max_window(self, bytes: u64) -> Self {
        Self { max_window: bytes, ..self }
    }

    /// Sets the dictionary of every frame. Call it before reading.
    #[must_use]
    pub fn dictionary(self, dictionary: &Dictionary) -> Self {
        Self {
            content: Content::new(dictionary),
            dictionary: dictionary.clone(),
            handout: Handout::default(),
            ..self
        }
    }

    fn start_frame(&mut self) -> Result<(), ReadError> {
        if enter_frame(&mut self.input, &[frame::MAGIC], BAD_MAGIC)? == Start::Content {
            // A window is a slice, so no limit can allow more.
            let limit = self.max_window.min(isize::MAX as u64 / 2);
            let header =
                self.input.read(&frame::frame_header(self.dictionary.id()).guard(|header| {
                    ensure(header.window() <= limit, || {
                        WINDOW_TOO_LARGE
                            .with("window", header.window())
                            .with("limit", limit)
                            .inside("frame-header")
                    })
                }))?;
            self.content.restart(&header);
            self.frame = Some((header, Context::new(&header, &self.dictionary)));
        }
        Ok(())
    }
}

impl<R: Read> Blockwise for Decoder<R> {
    fn advance(&mut self) -> Result<bool, ReadError> {
        self.settle()?;
        loop {
            let start = self.input.position();
            let Some((header, context)) = &mut self.frame else {
                if start > 0 && self.input.is_at_end()? {
                    return Ok(false);
                }
                self.start_frame()?;
                continue;
            };
            let (block, after) = self.input.read_meaning(&frame::block(context))?;
            let output_len = after.output_len - context.output_len;
            let resolved =
                self.reach.advance(output_len).and_then(|()| self.content.push(&block, output_len));
            resolved
                .and_then(|()| self.content.check_size(header, block.is_last))
                .map_err(|fault| fault.offset_by(start).inside("block"))?;
            *context = after;
            return Ok(true);
        }
    }

    fn settle(&mut self) -> Result<(), ReadError> {
        let Some((header, _)) = self.frame.take_if(|(_, context)| context.has_ended) else {
            return Ok(());
        };
        let check = |&found: &_| {
            self.content.check_sum(found).map_err(|fault| fault.inside("content-checksum"))
        };
        self.input.read(&frame::content_checksum(&header).guard(check)).map(drop)
    }

    fn block(&self) -> &[u8] {
        self.content.latest()
    }

    fn handout(&mut self) -> &mut Handout {
        &mut self.handout
    }
}

reads_blockwise!(Decoder<R>);
