//! Compressing from memory to memory.

use std::io;
use std::mem::MaybeUninit;
use std::panic::{RefUnwindSafe, UnwindSafe};

use relflate_engine::{
    Container, EncodeError, EncodeOptions, Encoder, Flush, Footprint, Level, WindowSize,
};

use crate::codec::{Codec, Doubt, Restart};
use crate::memory::{Room, adler32, container, window};
use crate::{CompressError, Status};

/// How hard to compress: 0 stores, 1 is the fastest, 6 the default and 9 the usual best.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Compression(u32);

impl Compression {
    /// This level. 10 to 12 are relflate's smallest and slowest, and any above counts as 12.
    pub const fn new(level: u32) -> Self {
        Self(level)
    }

    /// Level 0.
    pub const fn none() -> Self {
        Self(0)
    }

    /// Level 1.
    pub const fn fast() -> Self {
        Self(1)
    }

    /// Level 9.
    pub const fn best() -> Self {
        Self(9)
    }

    /// Its number.
    pub fn level(&self) -> u32 {
        self.0
    }

    fn for_engine(self) -> Level {
        self.0.try_into().ok().and_then(Level::new).unwrap_or(Level::SMALLEST)
    }
}

impl Default for Compression {
    fn default() -> Self {
        Self(6)
    }
}

/// What [`Compress`] does once it has taken all the input of a call. The numbers are zlib's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlushCompress {
    /// Nothing.
    None = 0,
    /// Make all input so far decodable, with an empty fixed block.
    Partial = 1,
    /// Make all input so far decodable, and end with the bytes `00 00 ff ff`.
    Sync = 2,
    /// The same, and refer to nothing before this point.
    Full = 3,
    /// End the stream.
    Finish = 4,
}

/// An encoder that does no I/O. Its totals tell how far a call got.
#[derive(Debug)]
pub struct Compress {
    encoder: Encoder,
}

// The engine's shared parts are immutable.
impl UnwindSafe for Compress {}
impl RefUnwindSafe for Compress {}

impl Compress {
    /// An encoder of a zlib stream, or of a raw one.
    pub fn new(level: Compression, zlib_header: bool) -> Self {
        Self::of(container(zlib_header), level, WindowSize::LARGEST)
    }

    /// [`new`](Self::new) with a window of 2^`window_bits` bytes.
    ///
    /// # Panics
    /// Unless `window_bits` is from 9 to 15.
    pub fn new_with_window_bits(level: Compression, zlib_header: bool, window_bits: u8) -> Self {
        Self::of(container(zlib_header), level, window(window_bits))
    }

    /// An encoder of a gzip member, with a window of 2^`window_bits` bytes.
    ///
    /// # Panics
    /// Unless `window_bits` is from 9 to 15.
    pub fn new_gzip(level: Compression, window_bits: u8) -> Self {
        Self::of(Container::Gzip, level, window(window_bits))
    }

    fn of(container: Container, level: Compression, window: WindowSize) -> Self {
        let options = EncodeOptions::new(container).level(level.for_engine()).window(window);
        let options = options.footprint(Footprint::Small);
        Self { encoder: options.encoder() }
    }

    /// How many bytes it has taken.
    pub fn total_in(&self) -> u64 {
        self.encoder.total_in()
    }

    /// How many bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.encoder.total_out()
    }

    /// Sets the dictionary, and returns its Adler-32. A zlib stream takes it before any input, and a
    /// raw one also after a flush.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<u32, CompressError> {
        self.encoder.set_dictionary(dictionary).map_err(CompressError::new)?;
        Ok(adler32(dictionary))
    }

    /// Starts another stream with the same level and window, and no dictionary.
    pub fn reset(&mut self) {
        self.encoder.reset();
    }

    /// Compresses all further input at this level.
    pub fn set_level(&mut self, level: Compression) -> Result<(), CompressError> {
        self.encoder.set_level(level.for_engine()).map_err(CompressError::new)
    }

    /// Takes what it can of `input`, and fills what it can of `output`.
    pub fn compress(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: FlushCompress,
    ) -> Result<Status, CompressError> {
        self.run(input, Room::Slice(output), flush)
    }

    /// [`compress`](Self::compress) into memory that need not be initialised.
    pub fn compress_uninit(
        &mut self,
        input: &[u8],
        output: &mut [MaybeUninit<u8>],
        flush: FlushCompress,
    ) -> Result<Status, CompressError> {
        self.run(input, Room::Uninit(output), flush)
    }

    /// [`compress`](Self::compress) into the spare capacity of `output`, which it never grows.
    pub fn compress_vec(
        &mut self,
        input: &[u8],
        output: &mut Vec<u8>,
        flush: FlushCompress,
    ) -> Result<Status, CompressError> {
        self.run(input, Room::Vec(output), flush)
    }

    fn run(
        &mut self,
        mut input: &[u8],
        mut room: Room<'_>,
        flush: FlushCompress,
    ) -> Result<Status, CompressError> {
        if room.len() == 0 && !self.is_done() {
            return Ok(Status::BufError);
        }
        let is_anew = self.encoder.pending().is_empty();
        let before = (self.total_in(), self.total_out());
        let encoder = &mut self.encoder;
        let mut drain = |encoder: &mut Encoder| encoder.hand_out(room.fill(encoder.pending()));
        drain(encoder);
        while !input.is_empty() && encoder.pending().is_empty() && !encoder.is_finished() {
            input = &input[encoder.feed(input).map_err(CompressError::new)?..];
            drain(encoder);
        }
        // Even behind pending output: callers collect the rest with `None`.
        if input.is_empty() {
            flush_encoder(encoder, flush.for_engine(), is_anew).map_err(CompressError::new)?;
            drain(encoder);
        }
        Ok(match self.is_done() {
            true if input.is_empty() => Status::StreamEnd,
            _ if before == (self.total_in(), self.total_out()) => Status::BufError,
            _ => Status::Ok,
        })
    }
}

/// As with miniz_oxide, each flush writes its empty block, unless the call came to collect waiting
/// output. WebSocket code relies on that to get a marker for an empty message.
fn flush_encoder(encoder: &mut Encoder, flush: Flush, is_anew: bool) -> Result<(), EncodeError> {
    if is_anew { encoder.flush_anew(flush) } else { encoder.flush(flush) }
}

impl FlushCompress {
    fn for_engine(self) -> Flush {
        match self {
            Self::None => Flush::None,
            Self::Partial => Flush::Partial,
            Self::Sync => Flush::Sync,
            Self::Full => Flush::Full,
            Self::Finish => Flush::Finish,
        }
    }
}

impl Codec for Compress {
    fn output(&mut self, _: Doubt) -> io::Result<&[u8]> {
        Ok(self.encoder.pending())
    }

    fn hand_out(&mut self, count: usize) {
        self.encoder.hand_out(count);
    }

    fn is_done(&self) -> bool {
        self.encoder.is_finished() && self.encoder.pending().is_empty()
    }

    fn feed(&mut self, input: &[u8]) -> io::Result<usize> {
        Ok(self.encoder.feed(input)?)
    }

    fn sync(&mut self) -> io::Result<()> {
        let is_anew = self.encoder.pending().is_empty();
        Ok(flush_encoder(&mut self.encoder, Flush::Sync, is_anew)?)
    }

    fn end(&mut self) -> io::Result<()> {
        Ok(self.encoder.flush(Flush::Finish)?)
    }
}

impl Restart for Compress {
    fn restart(&mut self) {
        self.reset();
    }
}
