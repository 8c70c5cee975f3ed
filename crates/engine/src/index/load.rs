//! Opening an index, and holding it to its file.

use alloc::{string::String, sync::Arc};
use std::io;

use relflate_spec::reason::{TRAILING_GARBAGE, TRUNCATED};
use relflate_spec::{Cursor, Decide};

use super::error::damaged;
use super::section::{Section, Store};
use super::syntax::{
    self, CHECKSUM_BYTES, Contents, INCONSISTENT, MAGIC, MAX_HEAD_BYTES, POINT_BYTES, VERSION,
};
use super::{Decoding, Index, IndexError, foreign};
use crate::read_at::ReadAt;

impl Index {
    /// Opens a stored index: ours, or that of bgzip, gztool or indexed_gzip. Of ours it reads only the head now.
    pub fn open(stored: impl ReadAt + Send + Sync + 'static) -> io::Result<Self> {
        let store: Store = Arc::new(stored);
        let start = store.bytes_at(0, MAX_HEAD_BYTES)?;
        let Some(rest) = start.strip_prefix(MAGIC) else { return foreign::open(&store, &start) };
        if let Some(version) =
            rest.first_chunk().map(|&two| u16::from_le_bytes(two)).filter(|&it| it != VERSION)
        {
            return Err(IndexError::UnknownVersion(version).into());
        }
        let mut cursor = Cursor::from(&start[..]);
        let head = syntax::head().read(&mut cursor).map_err(damaged(0))?;
        let (Contents { points, checksums, window_bytes, .. }, size) =
            (head.contents, store.size()?);
        let mut end = cursor.position() / 8;
        let sizes = [
            points.saturating_mul(POINT_BYTES),
            checksums.saturating_mul(CHECKSUM_BYTES),
            window_bytes,
        ];
        let [points, checksums, windows] = sizes.map(|len| {
            let section = Section::stored(&store, end, len);
            end = end.saturating_add(len);
            section
        });
        match end {
            _ if end > size => Err(damaged(size)(TRUNCATED)),
            _ if end < size => Err(damaged(end)(TRAILING_GARBAGE)),
            _ if points.len() == 0 => Err(damaged(0)(INCONSISTENT)),
            _ => Ok(Self { head, points, checksums, windows, foreign: None }),
        }
    }

    /// The table of parts that some files hold themselves: xz's index, or Zstandard's seek table. It has no checksums of
    /// ours, and no lines.
    pub fn in_file(file: &dyn ReadAt, decoding: impl Into<Decoding>) -> io::Result<Option<Self>> {
        foreign::in_file(file, &decoding.into())
    }

    /// Refuses another file. If the file has grown, the index no longer claims to cover all of it.
    pub(super) fn fitted(mut self, file: &dyn ReadAt, decoding: &Decoding) -> io::Result<Self> {
        if self.head.format != Self::name_of(decoding.0.name()) {
            return Err(
                IndexError::OtherFormat(String::from_utf8_lossy(&self.head.format).into()).into()
            );
        }
        if self.foreign.is_some() {
            return foreign::fitted(self, file, decoding);
        }
        self.head.file.admit(file)?;
        self.head.covered.is_all &= file.size()? == self.head.file.size;
        file.modified().into_iter().for_each(|time| self.set_modified(time));
        Ok(self)
    }
}
