//! Decoding a whole file on threads that start at its entry points.

use alloc::{boxed::Box, sync::Arc};
use core::fmt;
use std::io::{self, BufRead, Read};

use super::blocks::entry_at;
use super::{Decoding, Index};
use crate::Threads;
use crate::decode::{MAX_ROUTE_OUTPUT, Route};
use crate::read_at::ReadAt;

/// A thread takes spans until it has about so much output.
const ROUTE_OUTPUT: u64 = 2 << 20;

/// [`Index::parallel_decoder`] makes one.
///
/// Its output and errors are those of [`read::Decoder`](crate::read::Decoder), whatever the index says: a thread's work
/// counts only if the output before it turns out as the index had it. It holds at most 16 MiB for each thread.
pub struct ParallelDecoder {
    inner: Box<dyn BufRead + Send>,
    total_out: u64,
}

impl Index {
    /// A decoder of all of `file`, whose threads start at the entry points, and need not guess. There is none where that
    /// would not help: for a format whose parts are easy to find, or if the points are more than 6 MiB apart.
    pub fn parallel_decoder(
        &self,
        file: impl ReadAt + Send + Sync + 'static,
        decoding: impl Into<Decoding>,
        threads: impl Into<Threads>,
    ) -> Option<ParallelDecoder> {
        let (is_dense, threads) = (
            self.head.covered.len / self.entry_points() <= MAX_ROUTE_OUTPUT / 4 * 3,
            threads.into(),
        );
        let output = threads.chunk_bytes.map_or(ROUTE_OUTPUT, |bytes| bytes as u64);
        let (index, mut number) = (is_dense.then(|| self.clone())?, 1);
        // Where the index fails, the decoder from the start goes on alone.
        let routes = core::iter::from_fn(move || {
            let point = index.point(number).ok()?;
            let aim = point.place.output.saturating_add(output);
            let last = index.last_point_where(|point| point.place.output < aim).ok()?.max(number);
            let (span, history) = (index.span(last).ok()?, index.history(point).ok()?);
            number = last + 1;
            let end = span.next.map_or(u64::MAX, |next| next.bit.div_ceil(8));
            Some(Route {
                entry: entry_at(point.place)?,
                history,
                end,
                output: span.end.saturating_sub(point.place.output),
            })
        });
        let inner = decoding.into().0.guided(Arc::new(file), Box::new(routes.fuse()), threads)?;
        Some(ParallelDecoder { inner, total_out: 0 })
    }
}

impl ParallelDecoder {
    /// How many decoded bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }
}

impl BufRead for ParallelDecoder {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.inner.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.total_out += amount as u64;
        self.inner.consume(amount);
    }
}

impl Read for ParallelDecoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).inspect(|&count| self.total_out += count as u64)
    }

    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        self.inner.read_exact(buffer).inspect(|()| self.total_out += buffer.len() as u64)
    }

    fn read_to_end(&mut self, output: &mut alloc::vec::Vec<u8>) -> io::Result<usize> {
        let (before, result) = (output.len(), self.inner.read_to_end(output));
        self.total_out += (output.len() - before) as u64;
        result
    }
}

impl fmt::Debug for ParallelDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallelDecoder").finish_non_exhaustive()
    }
}
