use alloc::{vec, vec::Vec};
use core::{fmt, ops::Range};
use std::io::{self, BufRead, Read};

/// The buffer doubles each time that a read fills it, so a short message is cheap.
const SIZES: Range<usize> = 8 << 10..64 << 10;

/// A `BufReader` that can be cloned.
#[derive(Clone)]
pub struct Buffered<R> {
    /// What it reads from.
    pub reader: R,
    buffer: Vec<u8>,
    may_grow: bool,
    unread: Range<usize>,
}

impl<R> From<R> for Buffered<R> {
    fn from(reader: R) -> Self {
        Self::with_buffer(reader, Vec::new())
    }
}

impl<R> Buffered<R> {
    /// Reads into `buffer`, or into one of its own if that is empty.
    pub fn with_buffer(reader: R, buffer: Vec<u8>) -> Self {
        Self { reader, may_grow: buffer.is_empty(), buffer, unread: 0..0 }
    }

    /// Drops what it has read ahead, and returns the old reader.
    pub fn replace(&mut self, reader: R) -> R {
        self.unread = 0..0;
        core::mem::replace(&mut self.reader, reader)
    }
}

impl<R: Read> BufRead for Buffered<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() {
            let size = self.buffer.len();
            if self.may_grow && self.unread.end == size && size < SIZES.end {
                self.buffer = vec![0; SIZES.start.max(2 * size)];
            }
            self.unread = 0..self.reader.read(&mut self.buffer)?;
        }
        Ok(&self.buffer[self.unread.clone()])
    }

    fn consume(&mut self, amount: usize) {
        self.unread.start += amount.min(self.unread.len());
    }
}

impl<R: Read> Read for Buffered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        crate::io::bufread::read_buffered(self, buffer)
    }
}

impl<R: fmt::Debug> fmt::Debug for Buffered<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.fmt(f)
    }
}
