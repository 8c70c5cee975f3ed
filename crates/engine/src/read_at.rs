//! Files that are read by offset.

use alloc::{sync::Arc, vec::Vec};
use std::io::{self, ErrorKind};
use std::time::SystemTime;

/// Bytes that are read by their offset, with no position to share. A `File` is one, and so is a `Vec<u8>`.
pub trait ReadAt {
    /// Fills `buffer` from `offset` on, or as much of it as there are bytes for. Returns how many that is.
    fn fill_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize>;

    /// How many bytes it has.
    fn size(&self) -> io::Result<u64>;

    /// When they last changed, if that is known.
    fn modified(&self) -> Option<SystemTime> {
        None
    }

    /// At most `len` bytes from `offset` on.
    fn bytes_at(&self, offset: u64, len: usize) -> io::Result<Vec<u8>> {
        let mut bytes = alloc::vec![0; len];
        let count = self.fill_at(&mut bytes, offset)?;
        bytes.truncate(count);
        Ok(bytes)
    }
}

/// Has `read` fill the rest of `buffer`, after so many bytes, until it gives none.
pub(crate) fn fill(
    buffer: &mut [u8],
    mut read: impl FnMut(&mut [u8], u64) -> io::Result<usize>,
) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match read(&mut buffer[filled..], filled as u64) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

impl ReadAt for [u8] {
    fn fill_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let rest = usize::try_from(offset).ok().and_then(|offset| self.get(offset..));
        io::Read::read(&mut rest.unwrap_or_default(), buffer)
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }
}

#[cfg(any(unix, windows))]
impl ReadAt for std::fs::File {
    fn fill_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        #[cfg(unix)]
        let read_at = std::os::unix::fs::FileExt::read_at;
        #[cfg(windows)]
        let read_at = std::os::windows::fs::FileExt::seek_read;
        // The system refuses such an offset, where no file has bytes.
        if offset > i64::MAX as u64 - buffer.len() as u64 {
            return Ok(0);
        }
        fill(buffer, |rest, done| read_at(self, rest, offset + done))
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }

    fn modified(&self) -> Option<SystemTime> {
        self.metadata().ok()?.modified().ok()
    }
}

macro_rules! through {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        impl<$($generics)*> ReadAt for $type {
            fn fill_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
                (**self).fill_at(buffer, offset)
            }

            fn size(&self) -> io::Result<u64> {
                (**self).size()
            }

            fn modified(&self) -> Option<SystemTime> {
                (**self).modified()
            }
        }
    )*};
}
through!([] Vec<u8>, [T: ReadAt + ?Sized] &T, [T: ReadAt + ?Sized] Arc<T>);

/// The part of a file that a decoder is at.
#[derive(Default)]
pub(crate) struct Buffered {
    bytes: Vec<u8>,
    origin: u64,
    len: usize,
}

impl Buffered {
    /// It stays in the second-level cache, beside the decoder's window.
    const BYTES: u64 = 64 << 10;

    /// Some bytes from `offset` on, before `limit`. There are none only if the file ends there.
    pub fn get(&mut self, file: &dyn ReadAt, offset: u64, limit: u64) -> io::Result<&[u8]> {
        let wanted = limit.saturating_sub(offset).min(Self::BYTES) as usize;
        if offset.checked_sub(self.origin).is_none_or(|index| index >= self.len as u64) {
            self.bytes.resize(self.bytes.len().max(wanted), 0);
            (self.origin, self.len) = (offset, 0);
            self.len = file.fill_at(&mut self.bytes[..wanted], offset)?;
        }
        let rest = &self.bytes[(offset - self.origin) as usize..self.len];
        Ok(&rest[..rest.len().min(wanted)])
    }
}
