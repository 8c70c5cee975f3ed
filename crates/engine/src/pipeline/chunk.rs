//! Pieces of input, and the counted buffers that bound a pipeline's memory.

use alloc::sync::{Arc, Weak};
use alloc::{vec, vec::Vec};
use std::sync::OnceLock;

use crate::decode::Entry;

/// A piece of the file.
pub struct Chunk {
    pub(super) origin: u64,
    pub(super) buffer: Lease,
    pub(super) len: usize,
    pub(super) next: OnceLock<Arc<Chunk>>,
    /// Where one guesser starts, and so where the one before it stops. Whoever asks first searches.
    pub(crate) entry: OnceLock<Option<Entry>>,
}

impl Chunk {
    /// The offset of its first byte.
    pub fn origin(&self) -> u64 {
        self.origin
    }

    /// The offset after its last byte.
    pub fn end(&self) -> u64 {
        self.origin + self.len as u64
    }

    pub fn bytes(&self) -> &[u8] {
        &self.buffer.aligned()[..self.len]
    }

    /// It, and those after it that have been read.
    pub fn onwards(&self) -> impl Iterator<Item = &Self> {
        core::iter::successors(Some(self), |chunk| chunk.next.get().map(|next| &**next))
    }

    /// What it holds of these offsets.
    pub fn part(&self, offsets: core::ops::Range<u64>) -> &[u8] {
        let index = |offset: u64| (offset.clamp(self.origin, self.end()) - self.origin) as usize;
        self.bytes().get(index(offsets.start)..index(offsets.end)).unwrap_or_default()
    }
}

#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Input,
    Guess,
}

pub(super) trait Home: Send + Sync {
    fn take_back(&self, purpose: Purpose, bytes: Vec<u8>);
}

/// A buffer that goes back to its pool when it is dropped.
pub struct Lease {
    pub bytes: Vec<u8>,
    purpose: Purpose,
    home: Weak<dyn Home>,
}

/// Reads are of whole cache lines: some CPUs copy several times slower otherwise.
pub(super) const CACHE_LINE: usize = 64;

impl Lease {
    fn slack(&self) -> usize {
        self.bytes.as_ptr().align_offset(CACHE_LINE) % CACHE_LINE
    }

    pub(super) fn aligned(&self) -> &[u8] {
        &self.bytes[self.slack()..]
    }

    pub(super) fn aligned_mut(&mut self) -> &mut [u8] {
        let slack = self.slack();
        &mut self.bytes[slack..]
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(home) = self.home.upgrade() {
            home.take_back(self.purpose, core::mem::take(&mut self.bytes));
        }
    }
}

pub(super) struct Pool {
    pub purpose: Purpose,
    pub size: usize,
    /// How many more it may lend.
    pub left: usize,
    pub free: Vec<Vec<u8>>,
}

impl Pool {
    pub fn lend(&mut self, home: Weak<dyn Home>) -> Option<Lease> {
        self.left = self.left.checked_sub(1)?;
        let bytes = self
            .free
            .pop()
            .filter(|bytes| bytes.len() >= self.size)
            .unwrap_or_else(|| vec![0; self.size]);
        Some(Lease { bytes, purpose: self.purpose, home })
    }
}
