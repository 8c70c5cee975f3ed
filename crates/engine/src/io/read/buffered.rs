use alloc::{vec, vec::Vec};
use core::{fmt, ops::Range};
use std::io::{self, BufRead, Read};

use crate::Footprint;

/// The buffer doubles each time that a read fills it, so a short message is cheap.
const SIZES: Range<usize> = 8 << 10..64 << 10;
const SMALL_SIZE: usize = 16 << 10;

/// A `BufReader` that can be cloned.
#[derive(Clone)]
pub struct Buffered<R> {
    /// What it reads from.
    pub reader: R,
    buffer: Vec<u8>,
    max_size: usize,
    unread: Range<usize>,
}

impl<R> Buffered<R> {
    /// Reads into `buffer`, or into one of its own if that is empty.
    pub fn new(reader: R, buffer: Vec<u8>, footprint: Footprint) -> Self {
        let max_size = match (buffer.len(), footprint) {
            (0, Footprint::Small) => SMALL_SIZE,
            (0, _) => SIZES.end,
            (given, _) => given,
        };
        Self { reader, max_size, buffer, unread: 0..0 }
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
            if self.unread.end == size && size < self.max_size {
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
