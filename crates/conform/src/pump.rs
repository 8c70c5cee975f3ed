//! Drives the engine's decoder, and shows what it finds to a watcher.

use std::io::{self, BufRead};

use relflate_engine::{DecodeError, DecodeOptions, Decoder, Status};
use relflate_spec::deflate::BlockHeader;

pub(crate) type Event<'a> = relflate_engine::Event<'a, BlockHeader>;

/// Small enough to stay in the first-level cache on its way to the watcher.
const OUTPUT_BYTES: usize = 16 << 10;

pub(crate) trait Watcher {
    /// Events run ahead of the output, but not past the end of a piece of input.
    fn event(&mut self, _: &Event<'_>) {}

    fn output(&mut self, _: &[u8]) {}
}

impl<A: Watcher, B: Watcher> Watcher for (&mut A, &mut B) {
    fn event(&mut self, event: &Event<'_>) {
        self.0.event(event);
        self.1.event(event);
    }

    fn output(&mut self, bytes: &[u8]) {
        self.0.output(bytes);
        self.1.output(bytes);
    }
}

#[derive(Clone)]
pub(crate) struct Pump {
    pub decoder: Decoder,
    buffer: Vec<u8>,
}

impl Pump {
    pub fn new(options: impl Into<DecodeOptions>) -> Self {
        Self { decoder: options.into().decoder(), buffer: vec![0; OUTPUT_BYTES] }
    }

    /// Decodes all that one more piece of input determines, and says whether the stream has ended.
    pub fn feed(&mut self, mut piece: &[u8], to: &mut impl Watcher) -> Result<bool, DecodeError> {
        loop {
            let progress =
                self.decoder.decode_observed(piece, &mut self.buffer, |event| to.event(&event))?;
            piece = &piece[progress.consumed..];
            to.output(&self.buffer[..progress.produced]);
            if progress.status != Status::HasOutput {
                return Ok(progress.status == Status::Done);
            }
        }
    }

    /// Decodes a whole file.
    pub fn run(mut self, file: &[u8], to: &mut impl Watcher) -> Result<(), DecodeError> {
        self.feed(file, to)?;
        self.decoder.finish()
    }
}

/// The next bytes of `input`, at most `limit`, and none only at its end. They are not consumed.
pub(crate) fn peek(input: &mut (impl BufRead + ?Sized), limit: usize) -> io::Result<&[u8]> {
    loop {
        match input.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
            Ok([]) => return Ok(&[]),
            Ok(_) => return input.fill_buf().map(|bytes| &bytes[..bytes.len().min(limit)]),
        }
    }
}
