use std::io::{self, BufRead, BufReader, Read};

use relflate_spec::block::BlockFormat;
use relflate_spec::deflate::Deflate;

use super::buffered;
use crate::io::preset::{self, Custom, Preset};
use crate::{DecodeOptions, GzipHeader, bufread};

/// Reads decoded bytes: a [`bufread::Decoder`] with a buffer of its own.
///
/// ```
/// use std::io::Read;
/// use relflate_engine::read::DeflateDecoder;
///
/// let mut text = String::new();
/// DeflateDecoder::new(&[0x4b, 0x04, 0x02, 0x00][..]).read_to_string(&mut text)?;
/// assert_eq!(text, "aaaa");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R, F: BlockFormat = Deflate, P = Custom>(bufread::Decoder<BufReader<R>, F, P>);

impl<R: Read, P: Preset> Decoder<R, Deflate, P> {
    /// Decodes what `inner` holds. Nothing is read yet.
    pub fn new(inner: R) -> Self {
        Self::from_parts(inner, preset::decode_options::<P>())
    }
}

impl<R: Read, F: BlockFormat> Decoder<R, F> {
    /// Decodes what `inner` holds, with these options. Nothing is read yet.
    pub fn with_options(inner: R, options: DecodeOptions<F>) -> Self {
        Self::from_parts(inner, options)
    }
}

impl<R: Read, F: BlockFormat, P> Decoder<R, F, P> {
    fn from_parts(inner: R, options: DecodeOptions<F>) -> Self {
        Self(bufread::Decoder::from_parts(buffered(inner), options))
    }

    /// Starts over on another reader, and returns the old one.
    pub fn reset(&mut self, inner: R) -> R {
        self.0.reset(buffered(inner)).into_inner()
    }

    /// The header of the first gzip member. To have it before any data, call `fill_buf` first.
    pub fn header(&self) -> Option<&GzipHeader> {
        self.0.header()
    }

    /// How many compressed bytes it has consumed. It may have read more.
    pub fn total_in(&self) -> u64 {
        self.0.total_in()
    }

    /// How many decoded bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.0.total_out()
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        self.0.get_ref().get_ref()
    }

    /// The inner reader. Reading from it in mid-stream takes bytes away from the decoder.
    pub fn get_mut(&mut self) -> &mut R {
        self.0.get_mut().get_mut()
    }

    /// The inner reader. Bytes that were read ahead are lost.
    pub fn into_inner(self) -> R {
        self.0.into_inner().into_inner()
    }
}

impl<R: Read, F: BlockFormat, P> Read for Decoder<R, F, P> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R: Read, F: BlockFormat, P> BufRead for Decoder<R, F, P> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.0.consume(amount);
    }
}
