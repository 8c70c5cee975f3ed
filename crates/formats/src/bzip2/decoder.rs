//! A file: streams up to the end of the input, decoded a block at a time.

use std::io::Read;

use relflate_spec::combinator::{msb, padding};
use relflate_spec::reason::TRAILING_GARBAGE;
use relflate_spec::{BitOrder, ReadError, Reader, Violation};

use super::meaning::{Resolver, check_stream_crc, combine};
use super::reason::BAD_MAGIC;
use super::syntax::{END_MARKER, marked_block, marker, stream_crc, stream_header};
use super::tree::Block;
use crate::blockwise::{Blockwise, Handout, decode_slice, reads_blockwise};

/// Decodes all the streams of a file. More than `max_output` bytes are the violation
/// `output-limit`; a few dozen bytes of bzip2 can stand for 45 MB.
pub fn decompress(file: &[u8], max_output: u64) -> Result<Vec<u8>, Violation> {
    decode_slice(Decoder::new(file).max_output(max_output))
}

/// Decodes all the streams of a file, a block at a time. A block is handed out once its CRC is
/// checked.
///
/// A fault in the data is an [`io::Error`](std::io::Error) with the [`Violation`] inside. Garbage
/// after a stream is `trailing-garbage`, and comes after all the output. The decoder cannot go on
/// after an error, even `WouldBlock`.
///
/// ```
/// use std::io::Read;
/// use relflate_formats::bzip2::Decoder;
///
/// let file = b"\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xef\xb6\xec\x01\x00\x00\x01\x81\x00\x30\
///     \x01\x20\x00\x30\xcc\x0c\x7a\x88\x5e\x2e\xe4\x8a\x70\xa1\x21\xdf\x6d\xd8\x02";
/// let mut text = String::new();
/// Decoder::new(&file[..]).max_output(1 << 20).read_to_string(&mut text)?;
/// assert_eq!(text, "banana");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R> {
    pub(super) input: Reader<R>,
    /// Inside a stream: its level, and the CRC of its blocks so far unless some were missed.
    stream: Option<(u8, Option<u32>)>,
    pub(super) resolver: Resolver,
    handout: Handout,
}

impl<R: Read> Decoder<R> {
    /// A decoder with no output limit. It reads ahead, so `source` needs no buffer.
    pub fn new(source: R) -> Self {
        let (input, resolver) = (Reader::new(source, BitOrder::MsbFirst), Resolver::new(u64::MAX));
        Self { input, stream: None, resolver, handout: Handout::default() }
    }

    /// Fails with `output-limit` at the first block that would take the output past `bytes` bytes.
    #[must_use]
    pub fn max_output(mut self, bytes: u64) -> Self {
        self.resolver.reach = self.resolver.reach.limited_to(bytes);
        self
    }

    /// Expects a block in the middle of a stream.
    pub(super) fn enter(&mut self, level: u8) {
        self.stream = Some((level, None));
    }

    /// The level of the next stream, if there is one.
    fn next_stream(&mut self) -> Result<Option<u8>, ReadError> {
        let start = self.input.position();
        if start > 0 && self.input.is_at_end()? {
            return Ok(None);
        }
        match self.input.read(&stream_header()) {
            Err(ReadError::Violation(fault)) if start > 0 && fault.reason() == BAD_MAGIC => {
                Err(Violation::from(TRAILING_GARBAGE).offset_by(start).into())
            }
            level => level.map(Some),
        }
    }

    /// At each block, `adopt` gets the source, the block's bit and the level. If it has the block's
    /// output, it gives that to the resolver, and returns the block's end and CRC.
    pub(super) fn advance_with(
        &mut self,
        mut adopt: impl FnMut(&mut R, (u64, u8), &mut Resolver) -> Option<(u64, u32)>,
    ) -> Result<bool, ReadError> {
        if self.resolver.next_piece() {
            return Ok(true);
        }
        let Some(level) = self.next_block()? else { return Ok(false) };
        let start = self.input.position();
        match adopt(self.input.get_mut(), (start, level), &mut self.resolver) {
            Some((end, crc)) => {
                skip_bits(&mut self.input, end - start)?;
                self.count(crc);
            }
            None => {
                let block = self.input.read(&marked_block(level))?;
                self.resolve(&block, level).map_err(|fault| fault.offset_by(start))?;
            }
        }
        Ok(true)
    }

    /// Moves to where the next block has to start, if there is one, and returns its level.
    pub(super) fn next_block(&mut self) -> Result<Option<u8>, ReadError> {
        loop {
            let Some((level, crc_so_far)) = self.stream else {
                let Some(level) = self.next_stream()? else { return Ok(None) };
                self.stream = Some((level, Some(0)));
                continue;
            };
            let start = self.input.position();
            if self.input.peek(&marker())? != END_MARKER {
                return Ok(Some(level));
            }
            let (_, crc, _) = self.input.read(&(marker(), stream_crc(), padding()))?;
            check_stream_crc(crc, crc_so_far.unwrap_or(crc))
                .map_err(|fault| fault.offset_by(start))?;
            self.stream = None;
        }
    }

    /// Makes the output of the block that has been read. An offset counts from its marker.
    pub(super) fn resolve(&mut self, block: &Block, level: u8) -> Result<(), Violation> {
        self.resolver.resolve(block, level).map(|()| self.count(block.crc))
    }

    fn count(&mut self, block_crc: u32) {
        if let Some((_, Some(crc))) = &mut self.stream {
            *crc = combine(*crc, block_crc);
        }
    }
}

pub(super) fn skip_bits(input: &mut Reader<impl Read>, count: u64) -> Result<(), ReadError> {
    input.skip_bytes(count / 8)?;
    input.read(&msb::<u8>(count as u32 % 8)).map(drop)
}

impl<R: Read> Blockwise for Decoder<R> {
    fn advance(&mut self) -> Result<bool, ReadError> {
        self.advance_with(|_, _, _| None)
    }

    fn block(&self) -> &[u8] {
        &self.resolver.output
    }

    fn handout(&mut self) -> &mut Handout {
        &mut self.handout
    }
}

reads_blockwise!(Decoder<R>);
