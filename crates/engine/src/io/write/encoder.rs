use core::marker::PhantomData;
use std::io::{self, Write};

use crate::io::encoding;
use crate::io::preset::{self, Custom, Preset};
use crate::{EncodeOptions, Flush, Level};

/// Takes plain bytes, and writes them on compressed.
///
/// End with [`finish`](Self::finish). Dropping the adapter does not end the stream, for that would
/// swallow any error, and pass off work that was cut short as a whole file; where it has to, use
/// [`auto_finish`](Self::auto_finish). An error of the inner writer loses nothing: call again.
/// `flush` is a [`Flush::Sync`].
///
/// ```
/// use std::io::Write;
/// use relflate_engine::{Container, Level, decompress, write::GzEncoder};
///
/// let mut encoder = GzEncoder::new(Vec::new(), Level::DEFAULT);
/// encoder.write_all(b"ananas")?;
/// assert_eq!(decompress(&encoder.finish()?, Container::Gzip)?, b"ananas");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "call `finish`, or the stream is never ended"]
pub struct Encoder<W, P = Custom> {
    inner: W,
    encoder: crate::Encoder,
    preset: PhantomData<P>,
}

impl<W: Write, P: Preset> Encoder<W, P> {
    /// Writes what it compresses at `level` to `inner`.
    pub fn new(inner: W, level: Level) -> Self {
        Self { inner, encoder: preset::encode_options::<P>(level).encoder(), preset: PhantomData }
    }
}

impl<W: Write> Encoder<W> {
    /// Writes what it compresses with these options to `inner`.
    pub fn with_options(inner: W, options: EncodeOptions) -> Self {
        Self { inner, encoder: crate::Encoder::with_options(options), preset: PhantomData }
    }
}

impl<W: Write, P> Encoder<W, P> {
    /// Flushes in this way, and then flushes the inner writer. It can be tried again.
    pub fn flush_with(&mut self, flush: Flush) -> io::Result<()> {
        encoding::flush(&mut self.encoder, flush, &mut self.inner)
    }

    /// Ends the stream, and flushes the inner writer. It can be tried again.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.flush_with(Flush::Finish)
    }

    /// [`try_finish`](Self::try_finish), and then returns the inner writer.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.inner)
    }

    /// Finishes this stream, starts another on `inner`, and returns the old writer.
    pub fn reset(&mut self, inner: W) -> io::Result<W> {
        self.try_finish()?;
        self.encoder.reset();
        Ok(core::mem::replace(&mut self.inner, inner))
    }

    /// Compresses what it has not consumed yet at this level.
    pub fn set_level(&mut self, level: Level) -> io::Result<()> {
        Ok(self.encoder.set_level(level)?)
    }

    /// How many plain bytes it has consumed.
    pub fn total_in(&self) -> u64 {
        self.encoder.total_in()
    }

    /// How many compressed bytes it has written.
    pub fn total_out(&self) -> u64 {
        self.encoder.total_out()
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.inner
    }

    /// The inner writer. Writing to it in mid-stream spoils the stream.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.inner
    }
}

impl<W: Write, P> Write for Encoder<W, P> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        encoding::write(&mut self.encoder, input, &mut self.inner)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.flush_with(Flush::Sync)
    }
}
