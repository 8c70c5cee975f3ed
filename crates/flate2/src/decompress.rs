//! Decompressing from memory to memory.

use std::io;
use std::mem::MaybeUninit;
use std::panic::{RefUnwindSafe, UnwindSafe};

use relflate_engine::spec::container::ZlibHeader;
use relflate_engine::spec::reason::TRUNCATED;
use relflate_engine::{Container, DecodeError, DecodeOptions, Decoder, Footprint, WindowSize};

use relflate_engine::codec::Decode;

use crate::codec::{Codec, Doubt, Restart};
use crate::memory::{Room, adler32, container, window};
use crate::{DecompressError, Status};

/// What the caller expects of a call of [`Decompress`], which hands out all it can in any case. The
/// numbers are zlib's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlushDecompress {
    /// Nothing.
    None = 0,
    /// All the output that the input determines.
    Sync = 2,
    /// The end of the stream. Short of it, the status is [`Status::BufError`].
    Finish = 4,
}

/// A decoder of one stream that does no I/O. Its totals tell how far a call got.
#[derive(Debug)]
pub struct Decompress {
    pub(crate) decoder: Decoder,
    container: Container,
    window: WindowSize,
}

// The engine's shared parts are immutable.
impl UnwindSafe for Decompress {}
impl RefUnwindSafe for Decompress {}

impl Decompress {
    /// A decoder of a zlib stream, or of a raw one.
    pub fn new(zlib_header: bool) -> Self {
        Self::of(container(zlib_header), WindowSize::LARGEST)
    }

    /// [`new`](Self::new), which refuses a zlib header with a window above 2^`window_bits` bytes.
    ///
    /// # Panics
    /// Unless `window_bits` is from 9 to 15.
    pub fn new_with_window_bits(zlib_header: bool, window_bits: u8) -> Self {
        Self::of(container(zlib_header), window(window_bits))
    }

    /// A decoder of a gzip member.
    ///
    /// # Panics
    /// Unless `window_bits` is from 9 to 15.
    pub fn new_gzip(window_bits: u8) -> Self {
        Self::of(Container::Gzip, window(window_bits))
    }

    pub(crate) fn of(container: Container, window: WindowSize) -> Self {
        let options = DecodeOptions::new(container).single_member(true).footprint(Footprint::Small);
        Self { decoder: options.decoder(), container, window }
    }

    /// How many bytes it has taken.
    pub fn total_in(&self) -> u64 {
        self.decoder.total_in()
    }

    /// How many bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.decoder.total_out()
    }

    /// Takes what it can of `input`, and fills what it can of `output`. The totals count what came
    /// before an error too.
    pub fn decompress(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: FlushDecompress,
    ) -> Result<Status, DecompressError> {
        self.run(input, Room::Slice(output), flush)
    }

    /// [`decompress`](Self::decompress) into memory that need not be initialised.
    pub fn decompress_uninit(
        &mut self,
        input: &[u8],
        output: &mut [MaybeUninit<u8>],
        flush: FlushDecompress,
    ) -> Result<Status, DecompressError> {
        self.run(input, Room::Uninit(output), flush)
    }

    /// [`decompress`](Self::decompress) into the spare capacity of `output`, which it never grows.
    pub fn decompress_vec(
        &mut self,
        input: &[u8],
        output: &mut Vec<u8>,
        flush: FlushDecompress,
    ) -> Result<Status, DecompressError> {
        self.run(input, Room::Vec(output), flush)
    }

    /// Sets the dictionary, and returns its Adler-32: for a zlib stream when an error
    /// [asks for it](DecompressError::needs_dictionary), and for a raw one between messages.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<u32, DecompressError> {
        self.decoder.set_dictionary(dictionary).map_err(DecompressError::of_dictionary)?;
        Ok(adler32(dictionary))
    }

    /// Starts another stream, with a header or without. A decoder of gzip keeps that as its header.
    pub fn reset(&mut self, zlib_header: bool) {
        match zlib_header == (self.container != Container::Raw) {
            true => self.restart(),
            false => *self = Self::of(container(zlib_header), self.window),
        }
    }

    fn run(
        &mut self,
        input: &[u8],
        mut room: Room<'_>,
        flush: FlushDecompress,
    ) -> Result<Status, DecompressError> {
        use relflate_engine::Status::{Done, HasOutput, NeedsInput};

        let before = (self.total_in(), self.total_out());
        let mut rest = input;
        let status = loop {
            self.decoder.hand_out(room.fill(self.decoder.pending()));
            match self.decoder.status().map_err(DecompressError::of_data)? {
                HasOutput if self.decoder.has_served(room.len()) => break HasOutput,
                NeedsInput if rest.is_empty() => break NeedsInput,
                Done => break Done,
                _ => rest = &rest[self.take(rest, room.len())?..],
            }
        };
        let is_stuck = before == (self.total_in(), self.total_out());
        Ok(match status {
            Done => Status::StreamEnd,
            _ if is_stuck || flush == FlushDecompress::Finish => Status::BufError,
            _ => Status::Ok,
        })
    }

    fn take(&mut self, input: &[u8], wanted: usize) -> Result<usize, DecompressError> {
        let is_too_large =
            |cmf: &u8| ZlibHeader::new(cmf >> 4, 0, None).window() > self.window.bytes();
        if self.container == Container::Zlib
            && self.total_in() == 0
            && input.first().is_some_and(is_too_large)
        {
            return Err(DecompressError::WINDOW_TOO_LARGE);
        }
        Ok(self.decoder.feed_for(input, wanted))
    }

    /// See [`Codec::output`].
    pub(crate) fn decoded(&mut self, doubt: Doubt) -> Result<&[u8], DecodeError> {
        while self.decoder.pending().is_empty()
            && self.decoder.status()? == relflate_engine::Status::HasOutput
        {
            self.decoder.feed(&[]);
        }
        // flate2 gives all that precedes a cut, even in the trailer, and does not wait for one.
        match (self.decoder.status_behind_output(), Decode::releasable(&self.decoder)) {
            (Err(error), _) if doubt == Doubt::Ignore || error.reason() == TRUNCATED => {
                Ok(self.decoder.pending())
            }
            (Err(error), []) => Err(error),
            (Err(_), releasable) => Ok(releasable),
            (Ok(_), _) => Ok(self.decoder.pending()),
        }
    }
}

impl Codec for Decompress {
    fn output(&mut self, doubt: Doubt) -> io::Result<&[u8]> {
        self.decoded(doubt).map_err(|error| DecompressError::of_data(error).for_adapter())
    }

    fn hand_out(&mut self, count: usize) {
        self.decoder.hand_out(count);
    }

    fn is_done(&self) -> bool {
        self.decoder.status() == Ok(relflate_engine::Status::Done)
    }

    fn feed(&mut self, input: &[u8]) -> io::Result<usize> {
        self.take(input, usize::MAX).map_err(DecompressError::for_adapter)
    }

    fn fault(&self) -> io::Result<()> {
        let status = self.decoder.status_behind_output();
        status.map(drop).map_err(|error| DecompressError::of_data(error).for_adapter())
    }

    fn end(&mut self) -> io::Result<()> {
        // `output` gives the error.
        _ = self.decoder.finish();
        Ok(())
    }

    fn expect_more(&mut self, _: Doubt) {
        self.decoder.expect_more();
    }
}

impl Restart for Decompress {
    fn restart(&mut self) {
        self.decoder.reset();
    }
}
