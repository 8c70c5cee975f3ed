//! Drives the engine's decoder, and shows what it finds to a watcher.

use std::io::{self, BufRead};

use relflate_engine::codec::{Codec, Doubt, push};
use relflate_engine::{DecodeError, DecodeOptions, Decoder, Status};
use relflate_spec::deflate::BlockHeader;

pub(crate) type Event<'a> = relflate_engine::Event<'a, BlockHeader>;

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
}

/// A decoder whose events and output go to a watcher.
struct Watched<'a, W>(&'a mut Decoder, &'a mut W);

impl<W: Watcher> Codec for Watched<'_, W> {
    fn output(&mut self, _: Doubt) -> io::Result<&[u8]> {
        while self.0.pending().is_empty() && self.0.status()? == Status::HasOutput {
            self.feed(&[])?;
        }
        Ok(self.0.pending())
    }

    fn hand_out(&mut self, count: usize) {
        self.1.output(&self.0.pending()[..count]);
        self.0.hand_out(count);
    }

    fn is_done(&self) -> bool {
        self.0.status() == Ok(Status::Done)
    }

    fn feed(&mut self, input: &[u8]) -> io::Result<usize> {
        Ok(self.0.feed_observed(input, Some(&mut |event| self.1.event(&event))))
    }

    fn end(&mut self) -> io::Result<()> {
        Ok(self.0.finish()?)
    }
}

impl Pump {
    pub fn new(options: impl Into<DecodeOptions>) -> Self {
        Self { decoder: options.into().decoder() }
    }

    /// Decodes all that one more piece of input determines, and says whether the stream has ended.
    pub fn feed(&mut self, mut piece: &[u8], to: &mut impl Watcher) -> Result<bool, DecodeError> {
        let mut watched = Watched(&mut self.decoder, to);
        while let Ok(count @ 1..) = push(&mut watched, piece, &mut |bytes| Ok(bytes.len())) {
            piece = &piece[count..];
        }
        Ok(self.decoder.status()? == Status::Done)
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
