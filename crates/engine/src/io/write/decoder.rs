use core::marker::PhantomData;
use std::io::{self, Write};

use relflate_spec::block::BlockFormat;
use relflate_spec::deflate::Deflate;

use super::write_some;
use crate::io::preset::{self, Custom, Preset};
use crate::{DecodeOptions, DictionaryError, GzipHeader, Status};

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
    inner: W,
    decoder: crate::Decoder<F>,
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
        Self { inner, decoder, preset: PhantomData }
    }

    /// Writes all output that the input so far determines.
    fn drain(&mut self) -> io::Result<()> {
        while self.decoder.status()? == Status::HasOutput {
            match self.decoder.pending() {
                [] => _ = self.decoder.feed(&[]),
                pending => {
                    let written = write_some(&mut self.inner, pending)?;
                    self.decoder.hand_out(written);
                }
            }
        }
        Ok(())
    }

    /// Writes what is left, and checks that the input was whole. It can be tried again.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.drain()?;
        Ok(self.decoder.finish()?)
    }

    /// [`try_finish`](Self::try_finish), and then returns the inner writer.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.inner)
    }

    /// See [`Decoder::set_dictionary`](crate::Decoder::set_dictionary). After the error that asks
    /// for one, set it and call again.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<(), DictionaryError> {
        self.decoder.set_dictionary(dictionary)
    }

    /// The header of the first gzip member, once it is complete.
    pub fn header(&self) -> Option<&GzipHeader> {
        self.decoder.gzip_header()
    }

    /// How many compressed bytes it has consumed.
    pub fn total_in(&self) -> u64 {
        self.decoder.total_in()
    }

    /// How many decoded bytes it has written.
    pub fn total_out(&self) -> u64 {
        self.decoder.total_out()
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.inner
    }

    /// The inner writer.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.inner
    }
}

impl<W: Write, F: BlockFormat, P> Write for Decoder<W, F, P> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.decoder.expect_more();
        loop {
            self.drain()?;
            let consumed = self.decoder.feed(input);
            if consumed > 0 || input.is_empty() || self.decoder.status()? == Status::Done {
                // Draining now means that dropping the adapter loses no output. The input is taken,
                // so an error has to wait for the next call, which asks the writer afresh.
                _ = self.drain();
                return Ok(consumed);
            }
        }
    }

    fn write_all(&mut self, mut input: &[u8]) -> io::Result<()> {
        while !input.is_empty() {
            match self.write(input)? {
                0 => return Err(self.decoder.trailing_garbage().into()),
                consumed => input = &input[consumed..],
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.inner.flush()
    }
}
