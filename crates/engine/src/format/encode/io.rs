//! The `std::io` adapters of any format's encoder.

use alloc::vec::Vec;
use std::io::{self, BufRead, Read, Write};

use super::Encoder;
use crate::encode::interface::Encode;
use crate::io::bufread::read_buffered;
use crate::io::encoding;
use crate::read::Buffered;
use crate::{Flush, Footprint};

impl Encoder {
    /// Has it read its input from `inner`, through a buffer of its own.
    pub fn reading<R: Read>(self, inner: R) -> ReadEncoder<R> {
        ReadEncoder { inner: Buffered::new(inner, Vec::new(), Footprint::Large), encoder: self }
    }

    /// Has it read its input from the buffer of `inner`.
    pub fn reading_buffered<R: BufRead>(self, inner: R) -> BufReadEncoder<R> {
        BufReadEncoder { inner, encoder: self }
    }

    /// Has it write its output to `inner`.
    pub fn writing<W: Write>(self, inner: W) -> WriteEncoder<W> {
        WriteEncoder { inner, encoder: self }
    }
}

/// Reads compressed bytes. An error of the inner reader, such as `WouldBlock`, loses nothing: call again.
#[derive(Clone, Debug)]
pub struct BufReadEncoder<R> {
    inner: R,
    encoder: Encoder,
}

/// A [`BufReadEncoder`] with a buffer of its own.
#[derive(Clone, Debug)]
pub struct ReadEncoder<R> {
    inner: Buffered<R>,
    encoder: Encoder,
}

/// Takes plain bytes, and writes them on compressed. An error of the inner writer loses nothing: call again.
/// `flush` is a [`Flush::Sync`].
#[derive(Clone, Debug)]
#[must_use = "call `finish`, or the stream is never ended"]
pub struct WriteEncoder<W> {
    inner: W,
    encoder: Encoder,
}

macro_rules! accessors {
    ($adapter:ident, $($inner:ident).+) => {
        impl<T> $adapter<T> {
            /// How many plain bytes it has consumed.
            pub fn total_in(&self) -> u64 {
                self.encoder.total_in()
            }

            /// How many compressed bytes it has handed out.
            pub fn total_out(&self) -> u64 {
                self.encoder.total_out()
            }

            /// What it is on top of.
            pub fn get_ref(&self) -> &T {
                &self.$($inner).+
            }

            /// The same, to change.
            pub fn get_mut(&mut self) -> &mut T {
                &mut self.$($inner).+
            }

            /// The same, for good. What it has taken from it, or has not yet given to it, is lost.
            pub fn into_inner(self) -> T {
                self.$($inner).+
            }
        }
    };
}

accessors!(BufReadEncoder, inner);
accessors!(ReadEncoder, inner.reader);
accessors!(WriteEncoder, inner);

macro_rules! reads {
    ($adapter:ident, $bound:ident) => {
        impl<R: $bound> BufRead for $adapter<R> {
            fn fill_buf(&mut self) -> io::Result<&[u8]> {
                encoding::fill(&mut self.encoder, &mut self.inner)
            }

            fn consume(&mut self, amount: usize) {
                self.encoder.hand_out(amount);
            }
        }

        impl<R: $bound> Read for $adapter<R> {
            fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
                read_buffered(self, buffer)
            }
        }
    };
}

reads!(BufReadEncoder, BufRead);
reads!(ReadEncoder, Read);

impl<W: Write> WriteEncoder<W> {
    /// Flushes in this way, and then flushes the inner writer. It can be tried again.
    pub fn flush_with(&mut self, flush: Flush) -> io::Result<()> {
        encoding::flush(&mut self.encoder, flush, &mut self.inner)
    }

    /// Ends the stream, and returns the inner writer. To be able to try again, flush with [`Flush::Finish`] first.
    pub fn finish(mut self) -> io::Result<W> {
        self.flush_with(Flush::Finish).map(|()| self.inner)
    }
}

impl<W: Write> Write for WriteEncoder<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        encoding::write(&mut self.encoder, input, &mut self.inner)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.flush_with(Flush::Sync)
    }
}
