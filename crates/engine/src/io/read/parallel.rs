use alloc::vec::Vec;
use core::fmt;
use std::io::{self, BufRead, Read};

use relflate_spec::block::BlockFormat;
use relflate_spec::deflate::Deflate;

use crate::decode::{Relay, Step};
use crate::io::bufread::read_all;
use crate::{DecodeOptions, Decoder, GzipHeader, Status, Threads};

/// Decodes one file on several threads, from a pipe too.
///
/// Output and errors are those of [`read::Decoder`](super::Decoder), for any number of threads.
/// It holds at most 16 MiB for each. Flushed messages arrive at once. It starts no thread in a
/// file's first megabyte, nor for blocks that cannot be found. Starting takes some milliseconds,
/// which a file under about 10 MB does not repay.
///
/// The inner reader moves to a thread that reads ahead, and is not given back. If that thread is
/// blocked when the decoder is dropped, it ends when its read does.
///
/// ```
/// use std::io::{Cursor, Read};
/// use relflate_engine::{Container, DecodeOptions, Level, compress, read::ParallelDecoder};
///
/// let file = Cursor::new(compress(b"banana", Container::Gzip, Level::DEFAULT)?);
/// let mut text = String::new();
/// ParallelDecoder::new(file, DecodeOptions::new(Container::Gzip), 4).read_to_string(&mut text)?;
/// assert_eq!(text, "banana");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ParallelDecoder<F = Deflate> {
    relay: Relay<()>,
    decoder: Decoder<F>,
}

impl<F: BlockFormat + Send + 'static> ParallelDecoder<F> {
    /// Decodes what `inner` holds, on a number of threads or on [`Threads::default`]. Nothing is
    /// read yet.
    pub fn new(
        inner: impl Read + Send + 'static,
        options: DecodeOptions<F>,
        threads: impl Into<Threads>,
    ) -> Self {
        Self { relay: Relay::new(inner, &options, threads.into(), ()), decoder: options.decoder() }
    }

    /// The header of the first gzip member. To have it before any data, call `fill_buf` first.
    pub fn header(&self) -> Option<&GzipHeader> {
        self.decoder.gzip_header()
    }

    /// How many compressed bytes it has decoded. It may have read more.
    pub fn total_in(&self) -> u64 {
        self.decoder.total_in()
    }

    /// How many of those bytes other threads have decoded.
    pub fn total_in_on_other_threads(&self) -> u64 {
        self.relay.leapt_bytes()
    }

    /// How many decoded bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.decoder.total_out() - self.relay.pending_len() as u64
    }

    /// Decodes until a leap or `ready` gives some bytes, or the stream ends.
    fn fill(&mut self, ready: fn(&Decoder<F>) -> &[u8]) -> io::Result<&[u8]> {
        if ready(&self.decoder).is_empty() && self.decoder.expect_more() {
            self.relay.expect_more();
        }
        while self.relay.pending_len() == 0 && ready(&self.decoder).is_empty() {
            match self.decoder.status_behind_output()? {
                Status::Done => break,
                Status::HasOutput => _ = self.decoder.feed(&[]),
                Status::NeedsInput => match self.relay.step(&mut self.decoder)? {
                    Step::Input([]) => _ = self.decoder.finish(),
                    Step::Input(input) => _ = self.decoder.feed(input),
                    Step::Leap(()) => _ = self.decoder.feed(&[]),
                },
            }
        }
        Ok(match self.relay.pending() {
            [] => ready(&self.decoder),
            leapt => leapt,
        })
    }
}

impl<F: BlockFormat + Send + 'static> BufRead for ParallelDecoder<F> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill(Decoder::pending)
    }

    fn consume(&mut self, amount: usize) {
        match self.relay.pending_len() {
            0 => self.decoder.hand_out(amount),
            _ => self.relay.hand_out(amount),
        }
    }
}

impl<F: BlockFormat + Send + 'static> Read for ParallelDecoder<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let count = self.fill(Decoder::releasable)?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }

    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        // `take` leads to the standard loop over `read`.
        self.by_ref().take(u64::MAX).read_exact(buffer)?;
        Ok(self.decoder.verdict_after(self.total_out())?)
    }

    fn read_to_end(&mut self, output: &mut Vec<u8>) -> io::Result<usize> {
        read_all(self, output)
    }
}

impl<F: BlockFormat> fmt::Debug for ParallelDecoder<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallelDecoder").field("decoder", &self.decoder).finish_non_exhaustive()
    }
}
