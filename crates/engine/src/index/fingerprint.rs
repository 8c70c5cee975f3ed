//! How an index knows its file.

use alloc::vec::Vec;
use std::io;
use std::time::SystemTime;

use relflate_spec::container::{Container, Digest};

use super::IndexError;
use crate::read_at::{Buffered, ReadAt};

/// So many bytes at each end of a file are compared whenever it is opened.
const END_BYTES: usize = 4 << 10;

pub(super) fn crc32(before: u32, bytes: &[u8]) -> u32 {
    let mut digest = Digest::resume(Container::Gzip, before, 0);
    digest.update(bytes);
    digest.checksum()
}

/// Of a file's first `size` bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Fingerprint {
    pub size: u64,
    pub crc32: u32,
    pub ends_crc32: u32,
    /// The file's [stamp], or 0.
    pub modified: u64,
}

/// Nanoseconds since 1970, as far as 64 bits hold them.
pub(super) fn stamp(time: SystemTime) -> u64 {
    let since =
        time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_else(|before| before.duration());
    (since.as_nanos() as u64).max(1)
}

impl Fingerprint {
    /// Refuses a file that does not start with those bytes. It reads all of them only if the file's time shows that it
    /// has been written since.
    pub fn admit(self, file: &dyn ReadAt) -> io::Result<()> {
        let mut is_same = file.size()? >= self.size
            && Hasher::after(self, file)?.finish().ends_crc32 == self.ends_crc32;
        if is_same
            && self.modified != 0
            && file.modified().is_some_and(|time| stamp(time) != self.modified)
        {
            let (mut buffer, mut offset, mut sum) = (Buffered::default(), 0, 0);
            while let bytes @ [_, ..] = buffer.get(file, offset, self.size)? {
                (sum, offset) = (crc32(sum, bytes), offset + bytes.len() as u64);
            }
            is_same = sum == self.crc32;
        }
        if is_same { Ok(()) } else { Err(IndexError::OtherFile.into()) }
    }
}

/// Takes a file's bytes in order.
#[derive(Clone, Default)]
pub(super) struct Hasher {
    so_far: Fingerprint,
    first: Vec<u8>,
    last: Vec<u8>,
}

impl Hasher {
    /// One that has taken the bytes of this fingerprint.
    pub fn after(so_far: Fingerprint, file: &dyn ReadAt) -> io::Result<Self> {
        let len = so_far.size.min(END_BYTES as u64);
        let (first, last) =
            (file.bytes_at(0, len as usize)?, file.bytes_at(so_far.size - len, len as usize)?);
        Ok(Self { so_far, first, last })
    }

    /// Takes those of the bytes from `offset` on that come next.
    pub fn take(&mut self, offset: u64, bytes: &[u8]) {
        let known =
            self.so_far.size.checked_sub(offset).and_then(|known| usize::try_from(known).ok());
        let Some(new) = known.and_then(|known| bytes.get(known..)) else { return };
        self.so_far.size += new.len() as u64;
        self.so_far.crc32 = crc32(self.so_far.crc32, new);
        self.first.extend(new.iter().take(END_BYTES - self.first.len()));
        self.last.extend_from_slice(&new[new.len().saturating_sub(END_BYTES)..]);
        self.last.drain(..self.last.len().saturating_sub(END_BYTES));
    }

    pub fn finish(&self) -> Fingerprint {
        Fingerprint { ends_crc32: crc32(crc32(0, &self.first), &self.last), ..self.so_far }
    }
}
