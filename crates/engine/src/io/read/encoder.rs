use alloc::vec::Vec;
use std::io::{self, BufRead, Read};

use super::Buffered;
use crate::io::preset::{self, Custom, Preset};
use crate::{EncodeOptions, Footprint, Level, bufread};

/// Reads compressed bytes: a [`bufread::Encoder`] with a buffer of its own.
#[derive(Clone, Debug)]
pub struct Encoder<R, P = Custom>(bufread::Encoder<Buffered<R>, P>);

impl<R: Read, P: Preset> Encoder<R, P> {
    /// Compresses what `inner` holds, at `level`. Nothing is read yet.
    pub fn new(inner: R, level: Level) -> Self {
        Self(bufread::Encoder::from_parts(
            Buffered::new(inner, Vec::new(), Footprint::default()),
            preset::encode_options::<P>(level),
        ))
    }
}

impl<R: Read> Encoder<R> {
    /// Compresses what `inner` holds, with these options. Nothing is read yet.
    pub fn with_options(inner: R, options: EncodeOptions) -> Self {
        let inner = Buffered::new(inner, Vec::new(), options.chunk.footprint);
        Self(bufread::Encoder::from_parts(inner, options))
    }
}

impl<R: Read, P> Encoder<R, P> {
    /// Starts over on another reader, and returns the old one.
    pub fn reset(&mut self, inner: R) -> R {
        self.0.restart();
        self.0.get_mut().replace(inner)
    }

    /// Compresses what it has not consumed yet at this level.
    pub fn set_level(&mut self, level: Level) -> io::Result<()> {
        self.0.set_level(level)
    }

    /// How many plain bytes it has consumed. It may have read more.
    pub fn total_in(&self) -> u64 {
        self.0.total_in()
    }

    /// How many compressed bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.0.total_out()
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.0.get_ref().reader
    }

    /// The inner reader. What is read from it is not compressed.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.0.get_mut().reader
    }

    /// The inner reader. Bytes that were read ahead are lost.
    pub fn into_inner(self) -> R {
        self.0.into_inner().reader
    }
}

impl<R: Read, P> Read for Encoder<R, P> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R: Read, P> BufRead for Encoder<R, P> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.0.consume(amount);
    }
}
