//! The input between the hindmost place that is still needed and the foremost that has been read.

use alloc::vec::Vec;
use std::io::{self, Read};

use crate::stretch::Stretch;

const READ_BYTES: usize = 64 << 10;

/// So many bytes are kept before the hindmost place. An entry may start in the last of them, and the
/// search looks at the trailer before a member.
pub(crate) const LOOK_BACK_BYTES: u64 = 8;

pub(crate) struct Backlog<R> {
    source: R,
    /// Its first `filled` bytes are those of the file from `origin` on.
    buffer: Vec<u8>,
    filled: usize,
    origin: u64,
    has_ended: bool,
}

impl<R> Backlog<R> {
    pub fn new(source: R) -> Self {
        Self { source, buffer: Vec::new(), filled: 0, origin: 0, has_ended: false }
    }

    pub fn stretch(&self) -> Stretch<'_> {
        Stretch { bytes: &self.buffer[..self.filled], origin: self.origin }
    }

    /// The first byte that it holds.
    #[cfg(feature = "format")]
    pub fn start(&self) -> u64 {
        self.origin
    }

    pub fn end(&self) -> u64 {
        self.stretch().end()
    }

    /// What it holds of the bytes from `start` up to `end`.
    pub fn part(&self, start: u64, end: u64) -> &[u8] {
        let rest = self.stretch().onwards(start);
        &rest[..end.saturating_sub(start).min(rest.len() as u64) as usize]
    }

    /// Bytes are moved only once as many have been dropped.
    pub fn drop_before(&mut self, offset: u64) {
        let offset = offset.saturating_sub(LOOK_BACK_BYTES);
        let spent = (offset.clamp(self.origin, self.end()) - self.origin) as usize;
        if spent > self.filled / 2 {
            self.buffer.copy_within(spent..self.filled, 0);
            (self.filled, self.origin) = (self.filled - spent, self.origin + spent as u64);
        }
    }
}

impl<R: Read> Backlog<R> {
    /// Reads up to `end` at least, and says whether the file is that long.
    pub fn reach(&mut self, end: u64) -> io::Result<bool> {
        while self.end() < end && !self.has_ended {
            self.buffer.resize(self.buffer.len().max(self.filled + READ_BYTES), 0);
            match self.source.read(&mut self.buffer[self.filled..][..READ_BYTES]) {
                Ok(count) => (self.filled, self.has_ended) = (self.filled + count, count == 0),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.end() >= end)
    }
}
