use alloc::vec::Vec;
use std::io::{self, BufRead, Read};

use relflate_spec::block::BlockFormat;
use relflate_spec::deflate::Deflate;

use super::Buffered;
use crate::io::preset::{self, Custom, Preset};
use crate::{DecodeOptions, DictionaryError, GzipHeader, bufread};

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
#[derive(Clone, Debug)]
pub struct Decoder<R, F: BlockFormat = Deflate, P = Custom>(bufread::Decoder<Buffered<R>, F, P>);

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
        let inner = Buffered::new(inner, Vec::new(), options.footprint);
        Self(bufread::Decoder::from_parts(inner, options))
    }

    /// Starts over on another reader, and returns the old one.
    pub fn reset(&mut self, inner: R) -> R {
        self.0.restart();
        self.0.get_mut().replace(inner)
    }

    /// See [`Decoder::set_dictionary`](crate::Decoder::set_dictionary). After the error that asks
    /// for one, set it and call again.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), DictionaryError> {
        self.0.set_dictionary(dictionary)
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
        &self.0.get_ref().reader
    }

    /// The inner reader. Reading from it in mid-stream takes bytes away from the decoder.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.0.get_mut().reader
    }

    /// The inner reader. Bytes that were read ahead are lost.
    pub fn into_inner(self) -> R {
        self.0.into_inner().reader
    }
}

impl<R: Read, F: BlockFormat, P> Read for Decoder<R, F, P> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }

    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        self.0.read_exact(buffer)
    }

    fn read_to_end(&mut self, output: &mut Vec<u8>) -> io::Result<usize> {
        self.0.read_to_end(output)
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
