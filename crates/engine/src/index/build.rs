//! Building an index in one pass.

use alloc::boxed::Box;
use core::fmt;
use std::io::{self, Read, Seek, Write};

use super::decoding::Walk;
use super::record::Recorder;
use super::{Decoder, Decoding, Index};
use crate::watch::{Place, Watcher};
use crate::{Status, Threads};

/// How to build an index.
#[derive(Clone, Debug)]
pub struct IndexOptions {
    decoding: Decoding,
    spacing: u64,
    threads: Threads,
}

impl IndexOptions {
    /// An entry point for each 4 MiB of output, found on one thread.
    pub fn new(decoding: impl Into<Decoding>) -> Self {
        Self { decoding: decoding.into(), spacing: Index::DEFAULT_SPACING, threads: 1.into() }
    }

    /// Takes an entry point only after so many bytes of output since the last. A read decodes half of that on average,
    /// and a point of Deflate takes up to a few kB.
    #[must_use]
    pub fn spacing(self, bytes: u64) -> Self {
        Self { spacing: bytes.max(1), ..self }
    }

    /// Sets the threads of [`build`](Self::build). The index is the same for any number.
    #[must_use]
    pub fn threads(self, threads: impl Into<Threads>) -> Self {
        Self { threads: threads.into(), ..self }
    }

    /// Decodes all of `file`, which has to be valid. It need not seek.
    pub fn build(&self, file: impl Read + Send + 'static) -> io::Result<Index> {
        let mut recording = self.recording();
        self.decoding.0.watch(Box::new(file), self.threads, &mut recording)?;
        Ok(recording.finish())
    }

    /// One that is given the file in pieces, as an encoder writes it.
    pub fn indexer(&self) -> io::Result<Indexer> {
        Ok(Indexer { walk: self.decoding.0.start()?, recording: self.recording() })
    }

    /// A decoder that builds the index as it goes.
    pub fn decoder<R: Read + Seek>(&self, inner: R) -> Decoder<R> {
        Decoder::of(inner, self.decoding.clone(), self.blank())
    }

    fn blank(&self) -> Index {
        Index::new(self.decoding.0.name(), self.spacing)
    }

    fn recording(&self) -> Recording {
        let index = self.blank();
        Recording { recorder: Recorder::new(&index, &self.decoding), index }
    }
}

struct Recording {
    recorder: Recorder,
    index: Index,
}

impl Recording {
    fn finish(mut self) -> Index {
        self.recorder.settle(&mut self.index);
        self.index.head.covered.is_all = true;
        self.index
    }
}

impl Watcher for Recording {
    fn input(&mut self, offset: u64, bytes: &[u8]) {
        self.recorder.input(offset, bytes);
    }

    fn place(&mut self, place: Place) {
        self.recorder.place(place);
    }

    fn output(&mut self, bytes: &[u8]) {
        self.recorder.output(bytes, &mut self.index);
    }
}

/// Builds the index of the compressed bytes that are written to it. [`IndexOptions::indexer`] makes one.
///
/// ```
/// use std::io::Write;
/// use relflate_engine::{Container, Level, compress, index::IndexOptions};
///
/// let mut indexer = IndexOptions::new(Container::Gzip).indexer()?;
/// indexer.write_all(&compress(b"one\ntwo\n", Container::Gzip, Level::DEFAULT)?)?;
/// assert_eq!(indexer.finish()?.line_count(), Some(2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Indexer {
    walk: Box<dyn Walk>,
    recording: Recording,
}

impl Indexer {
    /// Says that the file has ended.
    pub fn finish(mut self) -> io::Result<Index> {
        while self.drain()? != Status::Done {
            self.walk.end();
        }
        Ok(self.recording.finish())
    }

    fn feed(&mut self, input: &[u8]) {
        self.walk.feed(input, usize::MAX, Some(&mut |place| self.recording.place(place)));
    }

    /// Decodes as far as it can without more input.
    fn drain(&mut self) -> io::Result<Status> {
        loop {
            let output = self.walk.pending();
            self.recording.output(output);
            self.walk.hand_out(output.len());
            match self.walk.status()? {
                Status::HasOutput => self.feed(&[]),
                status => return Ok(status),
            }
        }
    }
}

impl Write for Indexer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const PIECE_BYTES: usize = 64 << 10;
        let (piece, start) = (&bytes[..bytes.len().min(PIECE_BYTES)], self.walk.total_in());
        self.recording.input(start, piece);
        while self.drain()? != Status::Done
            && let rest @ [_, ..] = &piece[(self.walk.total_in() - start) as usize..]
        {
            self.feed(rest);
        }
        Ok((self.walk.total_in() - start) as usize)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl fmt::Debug for Indexer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Indexer").field("index", &self.recording.index).finish_non_exhaustive()
    }
}
