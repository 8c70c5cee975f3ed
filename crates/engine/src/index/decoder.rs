//! The decoder that seeks in any `Read + Seek`.

use alloc::sync::Arc;
use core::cell::RefCell;
use std::io::{self, Read, Seek, SeekFrom};

use super::reader::{Reader, seeks_by_reader};
use super::{Decoding, Index};
use crate::read_at::{ReadAt, fill};

/// A decoder that is `Read`, `BufRead` and `Seek`. Its positions count bytes of output, and its file starts at the inner
/// reader's position 0.
///
/// What its index covers is checked before it is handed out. What lies beyond is decoded in order, as any decoder would,
/// and is added to the index; so a seek from the end first decodes all that is left.
///
/// It holds about 1.5 MiB, the format's window, and what it adds to the index.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
/// use relflate_engine::{Container, Level, compress, index::Decoder};
///
/// let file = Cursor::new(compress(b"ananas_banana", Container::Gzip, Level::DEFAULT)?);
/// let (mut decoder, mut end) = (Decoder::new(file, Container::Gzip), String::new());
/// decoder.seek(SeekFrom::End(-6))?;
/// decoder.read_to_string(&mut end)?;
/// assert_eq!(end, "banana");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Decoder<R> {
    file: Seeking<R>,
    reader: Reader,
}

impl<R: Read + Seek> Decoder<R> {
    /// One without an index so far. Nothing is read yet. [`IndexOptions::decoder`](super::IndexOptions::decoder) gives
    /// another spacing.
    pub fn new(inner: R, decoding: impl Into<Decoding>) -> Self {
        let decoding = decoding.into();
        let index = Index::new(decoding.0.name(), Index::DEFAULT_SPACING);
        Self::of(inner, decoding, index)
    }

    /// One with this index. It compares the file's size and its ends with what the index knows; a
    /// [`SharedFile`](super::SharedFile) also compares the time. If the file has only grown, the index is extended as
    /// it goes.
    pub fn with_index(inner: R, decoding: impl Into<Decoding>, index: Index) -> io::Result<Self> {
        let (file, decoding) = (Seeking(inner.into()), decoding.into());
        let index = index.fitted(&file, &decoding)?;
        Ok(Self::of(file.0.into_inner(), decoding, index))
    }

    pub(super) fn of(inner: R, decoding: Decoding, index: Index) -> Self {
        Self { file: Seeking(inner.into()), reader: Reader::new(decoding, Arc::new(index)) }
    }

    /// The inner reader, at any position.
    pub fn into_inner(self) -> R {
        self.file.0.into_inner()
    }
}

seeks_by_reader!([R: Read + Seek] Decoder<R>);

struct Seeking<R>(RefCell<R>);

impl<R: Read + Seek> ReadAt for Seeking<R> {
    fn fill_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let mut inner = self.0.borrow_mut();
        inner.seek(SeekFrom::Start(offset))?;
        fill(buffer, |rest, _| inner.read(rest))
    }

    fn size(&self) -> io::Result<u64> {
        self.0.borrow_mut().seek(SeekFrom::End(0))
    }
}
