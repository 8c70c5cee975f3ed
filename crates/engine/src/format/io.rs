//! The `std::io` adapters of any format.

use alloc::vec::Vec;
use std::io::{self, BufRead, Read, Write};

use relflate_spec::format::Driver;

use super::Decoder;
use crate::Footprint;
use crate::codec::{Pull, reads_by_pull};
use crate::read::Buffered;
use crate::write::Push;

impl Decoder {
    /// Has it read its input from `inner`, through a buffer of its own.
    pub fn reading<R: Read>(self, inner: R) -> ReadDecoder<R> {
        ReadDecoder(Pull {
            inner: Buffered::new(inner, Vec::new(), Footprint::Large),
            codec: self.0,
        })
    }

    /// Has it read its input from the buffer of `inner`.
    pub fn reading_buffered<R: BufRead>(self, inner: R) -> BufReadDecoder<R> {
        BufReadDecoder(Pull { inner, codec: self.0 })
    }

    /// Has it write its output to `inner`.
    pub fn writing<W: Write>(self, inner: W) -> WriteDecoder<W> {
        WriteDecoder(Push { inner, decoder: self.0 })
    }
}

/// Reads decoded bytes. As a [`BufRead`] it hands them out without a copy.
///
/// An error of the inner reader, such as `WouldBlock`, loses nothing: call again. A caller who knows
/// the length gets the checksum's verdict too, for `read` withholds the last byte while that is due or
/// bad. `fill_buf` and `read_to_end` give all that precedes a fault.
#[derive(Clone, Debug)]
pub struct BufReadDecoder<R>(Pull<R, Driver<'static>>);

/// A [`BufReadDecoder`] with a buffer of its own.
#[derive(Clone, Debug)]
pub struct ReadDecoder<R>(Pull<Buffered<R>, Driver<'static>>);

/// Takes compressed bytes, and writes them on decoded. An error of the inner writer loses nothing: call
/// again.
#[derive(Clone, Debug)]
#[must_use = "call `finish`, or a truncated file goes unnoticed"]
pub struct WriteDecoder<W>(Push<W, Driver<'static>>);

macro_rules! accessors {
    ($adapter:ident, $decoder:ident, $($inner:ident).+) => {
        impl<T> $adapter<T> {
            /// How many compressed bytes it has consumed.
            pub fn total_in(&self) -> u64 {
                self.0.$decoder.total_in()
            }

            /// What it has met that is valid, but that some decoders refuse.
    pub fn hazards(&self) -> &relflate_spec::format::MetHazards {
        self.0.$decoder.hazards()
    }

    /// How many decoded bytes it has handed out.
            pub fn total_out(&self) -> u64 {
                self.0.$decoder.total_out()
            }

            /// What it is on top of.
            pub fn get_ref(&self) -> &T {
                &self.0.$($inner).+
            }

            /// The same, to change.
            pub fn get_mut(&mut self) -> &mut T {
                &mut self.0.$($inner).+
            }

            /// The same, for good. What it has taken from it, or has not yet given to it, is lost.
            pub fn into_inner(self) -> T {
                self.0.$($inner).+
            }
        }
    };
}

accessors!(BufReadDecoder, codec, inner);
accessors!(ReadDecoder, codec, inner.reader);
accessors!(WriteDecoder, decoder, inner);

reads_by_pull!([R: BufRead] BufReadDecoder<R>);
reads_by_pull!([R: Read] ReadDecoder<R>);

impl<W: Write> WriteDecoder<W> {
    /// Writes what is left, and checks that the input was whole. It can be tried again.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.0.try_finish()
    }

    /// [`try_finish`](Self::try_finish), and then returns the inner writer.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.into_inner())
    }
}

impl<W: Write> Write for WriteDecoder<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.0.write(input)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
