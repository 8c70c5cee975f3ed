use core::marker::PhantomData;
use std::io::BufRead;

use relflate_spec::block::BlockFormat;
use relflate_spec::deflate::Deflate;

use crate::codec::{Pull, reads_by_pull};
use crate::io::preset::{self, Custom, Preset};
use crate::{DecodeOptions, DictionaryError, GzipHeader};

/// Reads decoded bytes. As a [`BufRead`] it hands them out without a copy.
///
/// Flushed messages arrive at once. An error of the inner reader, such as `WouldBlock`, loses
/// nothing: call again. Nor does `UnexpectedEof`, if the input has grown since. An error in the
/// data carries a [`DecodeError`](crate::DecodeError).
///
/// A caller who knows the length gets the checksum's verdict too: `read` gives a member's last
/// byte only with a good trailer, and `read_exact` fails on any damage that has been found in the
/// member. `fill_buf` and `read_to_end` give all that precedes a fault.
///
/// ```
/// use std::io::Read;
/// use relflate_engine::bufread::DeflateDecoder;
///
/// let mut input: &[u8] = &[0x4b, 0x04, 0x02, 0x00, 0xff];
/// let mut text = String::new();
/// DeflateDecoder::new(&mut input).read_to_string(&mut text)?;
/// assert_eq!((text.as_str(), input), ("aaaa", &[0xff][..]));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decoder<R, F: BlockFormat = Deflate, P = Custom>(
    Pull<R, crate::Decoder<F>>,
    PhantomData<P>,
);

impl<R: BufRead, P: Preset> Decoder<R, Deflate, P> {
    /// Decodes what `inner` holds. Nothing is read yet.
    pub fn new(inner: R) -> Self {
        Self::from_parts(inner, preset::decode_options::<P>())
    }
}

impl<R: BufRead, F: BlockFormat> Decoder<R, F> {
    /// Decodes what `inner` holds, with these options. Nothing is read yet.
    pub fn with_options(inner: R, options: DecodeOptions<F>) -> Self {
        Self::from_parts(inner, options)
    }
}

impl<R, F: BlockFormat, P> Decoder<R, F, P> {
    pub(in crate::io) fn from_parts(inner: R, options: DecodeOptions<F>) -> Self {
        Self(Pull { inner, codec: crate::Decoder::with_options(options) }, PhantomData)
    }

    /// Starts over on another reader, and returns the old one.
    pub fn reset(&mut self, inner: R) -> R {
        self.restart();
        core::mem::replace(&mut self.0.inner, inner)
    }

    pub(in crate::io) fn restart(&mut self) {
        self.0.codec.reset();
    }

    /// See [`Decoder::set_dictionary`](crate::Decoder::set_dictionary). After the error that asks
    /// for one, set it and call again.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), DictionaryError> {
        self.0.codec.set_dictionary(dictionary)
    }

    /// The header of the first gzip member. To have it before any data, call `fill_buf` first.
    pub fn header(&self) -> Option<&GzipHeader> {
        self.0.codec.gzip_header()
    }

    /// How many compressed bytes it has consumed.
    pub fn total_in(&self) -> u64 {
        self.0.codec.total_in()
    }

    /// How many decoded bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.0.codec.total_out()
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.0.inner
    }

    /// The inner reader. Reading from it in mid-stream takes bytes away from the decoder.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.0.inner
    }

    /// The inner reader, at the first byte that was not consumed.
    pub fn into_inner(self) -> R {
        self.0.inner
    }
}

reads_by_pull!([R: BufRead, F: BlockFormat, P] Decoder<R, F, P>);
