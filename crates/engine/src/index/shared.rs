//! One file and its index, for many threads.

use alloc::{sync::Arc, vec::Vec};
use core::fmt;
use core::ops::Range;
use std::io;
use std::sync::Mutex;

use super::reader::{Reader, seeks_by_reader};
use super::{Decoding, Index};
use crate::pipeline::lock;
use crate::read_at::{ReadAt, fill};

/// A compressed file with its index, which any number of threads can read at once. It is cheap to clone.
///
/// ```
/// use std::io::{BufRead, Cursor, Read, Seek, SeekFrom};
/// use relflate_engine::index::{IndexOptions, SharedFile};
/// use relflate_engine::{Container, Level, compress};
///
/// let rows = String::from_iter((0..200_000).map(|number| format!("{number},x\n")));
/// let file = compress(rows.as_bytes(), Container::Gzip, Level::DEFAULT)?;
/// let index = IndexOptions::new(Container::Gzip).spacing(100_000).build(Cursor::new(file.clone()))?;
/// let file = SharedFile::new(file, Container::Gzip, index)?;
///
/// let workers = file.splits(4)?.into_iter().map(|part| {
///     let mut decoder = file.decoder();
///     std::thread::spawn(move || {
///         decoder.seek(SeekFrom::Start(part.start)).unwrap();
///         decoder.take(part.end - part.start).lines().count()
///     })
/// });
/// assert_eq!(Vec::from_iter(workers).into_iter().map(|worker| worker.join().unwrap()).sum::<usize>(), 200_000);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct SharedFile {
    file: Arc<dyn ReadAt + Send + Sync>,
    decoding: Decoding,
    index: Arc<Index>,
    /// Kept between calls, so that reads in order do not start over. They are as many as have run at once.
    idle: Arc<Mutex<Vec<Reader>>>,
}

impl SharedFile {
    /// It compares the file's size and its ends with what the index knows. If the file's time is not [the one that the
    /// index has](Index::set_modified), it reads all of the file once, and compares its checksum.
    ///
    /// If the file has only grown, each read of the new part decodes that from its start. To do so only once, make another
    /// with the [`index`](SharedDecoder::index) of a decoder.
    pub fn new(
        file: impl ReadAt + Send + Sync + 'static,
        decoding: impl Into<Decoding>,
        index: Index,
    ) -> io::Result<Self> {
        let decoding = decoding.into();
        let index = index.fitted(&file, &decoding)?.into();
        Ok(Self { file: Arc::new(file), decoding, index, idle: Arc::default() })
    }

    /// Its index.
    pub fn index(&self) -> &Index {
        &self.index
    }

    /// A decoder with a position of its own.
    pub fn decoder(&self) -> SharedDecoder {
        SharedDecoder { file: self.file.clone(), reader: self.reader() }
    }

    /// Fills `buffer` with the output from `offset` on, or with all that is left. Returns how many bytes that is.
    pub fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let mut idle = lock(&self.idle);
        let best =
            idle.iter().position(|reader| reader.leads_to(offset)).or(idle.len().checked_sub(1));
        let kept = best.map(|index| idle.remove(index));
        drop(idle);
        let mut reader = kept.unwrap_or_else(|| self.reader());
        let count = fill(buffer, |rest, done| {
            io::Read::read(&mut reader.bytes_from(offset + done, &self.file)?, rest)
        })?;
        lock(&self.idle).insert(0, reader);
        Ok(count)
    }

    /// Cuts the output into at most `count` parts of whole lines, and of about one size. Each starts with the first line
    /// after an entry point, so a file with few of those gives fewer parts. None is empty.
    pub fn splits(&self, count: usize) -> io::Result<Vec<Range<u64>>> {
        let mut reader = self.reader();
        let index = reader.complete(&self.file)?.clone();
        let (len, count, mut parts, mut start) =
            (index.head.covered.len, (count as u64).clamp(1, index.entry_points()), Vec::new(), 0);
        for part in 1..=count {
            let aim = (u128::from(len) * u128::from(part) / u128::from(count)) as u64;
            let span = index.span(index.last_point_where(|point| point.place.output <= aim)?)?;
            let nearest = if span.end.saturating_sub(aim) <= aim - span.point.place.output {
                span.end
            } else {
                span.point.place.output
            };
            if nearest > start {
                let end = reader.after_newlines(nearest, 1, &self.file)?;
                parts.push(core::mem::replace(&mut start, end)..end);
            }
        }
        Ok(parts)
    }

    fn reader(&self) -> Reader {
        Reader::new(self.decoding.clone(), self.index.clone())
    }
}

impl fmt::Debug for SharedFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedFile").field("index", &self.index).finish_non_exhaustive()
    }
}

/// A [`Decoder`](super::Decoder) of a [`SharedFile`].
pub struct SharedDecoder {
    file: Arc<dyn ReadAt + Send + Sync>,
    reader: Reader,
}

seeks_by_reader!([] SharedDecoder);
