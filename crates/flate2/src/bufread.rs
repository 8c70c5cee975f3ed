//! Adapters that read from a [`BufRead`], and take no byte past a stream's end.

use std::io::{self, Read};

use crate::codec::Restart;

crate::adapter::readers!(BufRead, Direct<R>);

impl<R> DeflateDecoder<R> {
    /// Starts another stream on the same reader.
    pub fn reset_data(&mut self) {
        self.0.codec.restart();
    }
}

/// A reader that has its own buffer.
#[derive(Debug)]
pub(crate) struct Direct<R> {
    reader: R,
}

pub(crate) fn source<R>(reader: R) -> Direct<R> {
    Direct { reader }
}

impl<R> Direct<R> {
    fn replace(&mut self, reader: R) -> R {
        std::mem::replace(&mut self.reader, reader)
    }
}

impl<R: BufRead> BufRead for Direct<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.reader.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.reader.consume(amount);
    }
}

impl<R: Read> Read for Direct<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer)
    }
}
