use core::marker::PhantomData;
use std::io::{self, Write};

use relflate_spec::block::BlockFormat;
use relflate_spec::deflate::Deflate;

use super::Push;
use crate::io::preset::{self, Custom, Preset};
use crate::{DecodeOptions, DictionaryError, GzipHeader};

/// Takes compressed bytes, and writes them on decoded.
///
/// End with [`finish`](Self::finish): only that tells whether the stream was whole. Once a single
/// stream has ended, `write` returns 0, and `write_all` fails with `trailing-garbage`. An error of
/// the inner writer loses nothing: call again.
///
/// ```
/// use std::io::Write;
/// use relflate_engine::write::DeflateDecoder;
///
/// let mut decoder = DeflateDecoder::new(Vec::new());
/// decoder.write_all(&[0x4b, 0x04, 0x02, 0x00])?;
/// assert_eq!(decoder.finish()?, b"aaaa");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "call `finish`, or a truncated stream goes unnoticed"]
pub struct Decoder<W, F: BlockFormat = Deflate, P = Custom> {
    push: Push<W, crate::Decoder<F>>,
    preset: PhantomData<P>,
}

impl<W: Write, P: Preset> Decoder<W, Deflate, P> {
    /// Writes what it decodes to `inner`.
    pub fn new(inner: W) -> Self {
        Self::from_parts(inner, preset::decode_options::<P>())
    }
}

impl<W: Write, F: BlockFormat> Decoder<W, F> {
    /// Writes what it decodes, with these options, to `inner`.
    pub fn with_options(inner: W, options: DecodeOptions<F>) -> Self {
        Self::from_parts(inner, options)
    }
}

impl<W: Write, F: BlockFormat, P> Decoder<W, F, P> {
    fn from_parts(inner: W, options: DecodeOptions<F>) -> Self {
        let decoder = crate::Decoder::with_options(options);
        Self { push: Push { inner, decoder }, preset: PhantomData }
    }

    /// Writes what is left, and checks that the input was whole. It can be tried again.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.push.try_finish()
    }

    /// [`try_finish`](Self::try_finish), and then returns the inner writer.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.push.inner)
    }

    /// See [`Decoder::set_dictionary`](crate::Decoder::set_dictionary). After the error that asks
    /// for one, set it and call again.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), DictionaryError> {
        self.push.decoder.set_dictionary(dictionary)
    }

    /// The header of the first gzip member, once it is complete.
    pub fn header(&self) -> Option<&GzipHeader> {
        self.push.decoder.gzip_header()
    }

    /// How many compressed bytes it has consumed.
    pub fn total_in(&self) -> u64 {
        self.push.decoder.total_in()
    }

    /// How many decoded bytes it has written.
    pub fn total_out(&self) -> u64 {
        self.push.decoder.total_out()
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.push.inner
    }

    /// The inner writer.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.push.inner
    }
}

impl<W: Write, F: BlockFormat, P> Write for Decoder<W, F, P> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.push.write(input)
    }

    fn write_all(&mut self, mut input: &[u8]) -> io::Result<()> {
        while !input.is_empty() {
            match self.write(input)? {
                0 => return Err(self.push.decoder.trailing_garbage().into()),
                consumed => input = &input[consumed..],
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.push.flush()
    }
}
