use core::marker::PhantomData;
use std::io::{self, BufRead, Read};

use crate::io::encoding;
use crate::io::preset::{self, Custom, Preset};
use crate::{EncodeOptions, Level};

/// Reads compressed bytes. As a [`BufRead`] it hands them out without a copy.
///
/// An error of the inner reader, such as `WouldBlock`, loses nothing: call again.
///
/// ```
/// use std::io::Read;
/// use relflate_engine::{Container, Level, bufread::ZlibEncoder, decompress};
///
/// let mut file = Vec::new();
/// ZlibEncoder::new(&b"ananas"[..], Level::DEFAULT).read_to_end(&mut file)?;
/// assert_eq!(decompress(&file, Container::Zlib)?, b"ananas");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Encoder<R, P = Custom> {
    inner: R,
    encoder: crate::Encoder,
    preset: PhantomData<P>,
}

impl<R: BufRead, P: Preset> Encoder<R, P> {
    /// Compresses what `inner` holds, at `level`. Nothing is read yet.
    pub fn new(inner: R, level: Level) -> Self {
        Self::from_parts(inner, preset::encode_options::<P>(level))
    }
}

impl<R: BufRead> Encoder<R> {
    /// Compresses what `inner` holds, with these options. Nothing is read yet.
    pub fn with_options(inner: R, options: EncodeOptions) -> Self {
        Self::from_parts(inner, options)
    }
}

impl<R, P> Encoder<R, P> {
    pub(in crate::io) fn from_parts(inner: R, options: EncodeOptions) -> Self {
        Self { inner, encoder: crate::Encoder::with_options(options), preset: PhantomData }
    }

    /// Starts over on another reader, and returns the old one.
    pub fn reset(&mut self, inner: R) -> R {
        self.restart();
        core::mem::replace(&mut self.inner, inner)
    }

    pub(in crate::io) fn restart(&mut self) {
        self.encoder.reset();
    }

    /// Compresses what it has not consumed yet at this level.
    pub fn set_level(&mut self, level: Level) -> io::Result<()> {
        Ok(self.encoder.set_level(level)?)
    }

    /// How many plain bytes it has consumed.
    pub fn total_in(&self) -> u64 {
        self.encoder.total_in()
    }

    /// How many compressed bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.encoder.total_out()
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// The inner reader. What is read from it is not compressed.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inner
    }

    /// The inner reader, at the first byte that was not consumed.
    pub fn into_inner(self) -> R {
        self.inner
    }
}

impl<R: BufRead, P> BufRead for Encoder<R, P> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        encoding::fill(&mut self.encoder, &mut self.inner)
    }

    fn consume(&mut self, amount: usize) {
        self.encoder.hand_out(amount);
    }
}

impl<R: BufRead, P> Read for Encoder<R, P> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        super::read_buffered(self, buffer)
    }
}
