//! One of the parts of an index. What was stored stays in its file until it is needed.

use alloc::{sync::Arc, vec::Vec};
use std::io;

use relflate_spec::reason::TRUNCATED;

use super::error::damaged;
use super::syntax::INCONSISTENT;
use crate::read_at::ReadAt;

pub(super) type Store = Arc<dyn ReadAt + Send + Sync>;

#[derive(Clone, Default)]
pub(super) struct Section {
    store: Option<Store>,
    /// Where it starts in its file, and how much of it is there.
    pub start: u64,
    stored: u64,
    added: Vec<u8>,
}

impl Section {
    pub fn stored(store: &Store, start: u64, len: u64) -> Self {
        Self { store: Some(store.clone()), start, stored: len, added: Vec::new() }
    }

    pub fn len(&self) -> u64 {
        self.stored + self.added.len() as u64
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.added.extend_from_slice(bytes);
    }

    /// Overwrites bytes that were pushed.
    pub fn replace(&mut self, offset: u64, bytes: &[u8]) {
        self.added[(offset - self.stored) as usize..][..bytes.len()].copy_from_slice(bytes);
    }

    /// The caller has to bound `len`.
    pub fn get(&self, offset: u64, len: u64) -> io::Result<Vec<u8>> {
        let end = offset
            .checked_add(len)
            .filter(|&end| end <= self.len())
            .ok_or(INCONSISTENT)
            .map_err(damaged(self.start))?;
        let stored = (end.min(self.stored).saturating_sub(offset)) as usize;
        let mut bytes = match &self.store {
            Some(store) if stored > 0 => store.bytes_at(self.start + offset, stored)?,
            _ => Vec::new(),
        };
        if bytes.len() < stored {
            return Err(damaged(self.start + offset + bytes.len() as u64)(TRUNCATED));
        }
        bytes.extend_from_slice(
            &self.added[offset.saturating_sub(self.stored) as usize
                ..end.saturating_sub(self.stored) as usize],
        );
        Ok(bytes)
    }

    /// Its first `end` bytes, in short pieces.
    pub fn pieces_before(&self, end: u64) -> impl Iterator<Item = io::Result<Vec<u8>>> {
        const PIECE: u64 = 256 << 10;
        (0..end.div_ceil(PIECE))
            .map(move |index| self.get(index * PIECE, PIECE.min(end - index * PIECE)))
    }
}
