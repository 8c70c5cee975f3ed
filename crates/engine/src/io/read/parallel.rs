use core::fmt;
use std::io::{self, Read};

use relflate_spec::block::BlockFormat;
use relflate_spec::deflate::Deflate;

use crate::codec::{Decode, Pull, ReadAhead, Supply, reads_by_pull};
use crate::decode::interface::Trust;
use crate::decode::{Leader, Next, Speculation};
use crate::{DecodeError, DecodeOptions, Decoder, GzipHeader, Status, Threads};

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
pub struct ParallelDecoder<F = Deflate>(Pull<ReadAhead, Threaded<F, Speculation<()>>>);

struct Threaded<F, L> {
    leader: L,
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
        let leader = Speculation::new(inner, &options, threads.into(), ());
        Self(Pull { inner: ReadAhead, codec: Threaded { leader, decoder: options.decoder() } })
    }

    /// The header of the first gzip member. To have it before any data, call `fill_buf` first.
    pub fn header(&self) -> Option<&GzipHeader> {
        self.0.codec.decoder.gzip_header()
    }

    /// How many compressed bytes it has decoded. It may have read more.
    pub fn total_in(&self) -> u64 {
        self.0.codec.decoder.total_in()
    }

    /// How many of those bytes other threads have decoded.
    pub fn total_in_on_other_threads(&self) -> u64 {
        self.0.codec.leader.adopted_bytes()
    }

    /// How many decoded bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.0.codec.trust().handed_out
    }
}

reads_by_pull!([F: BlockFormat + Send + 'static] ParallelDecoder<F>);

/// The same with another leader.
#[cfg(feature = "format")]
pub(crate) fn led_by<F: BlockFormat + Send, L: Leader<F> + Send>(
    leader: L,
    decoder: Decoder<F>,
) -> impl io::BufRead + Send {
    struct Led<F, L>(Pull<ReadAhead, Threaded<F, L>>);
    reads_by_pull!([F: BlockFormat, L: Leader<F>] Led<F, L>);
    Led(Pull { inner: ReadAhead, codec: Threaded { leader, decoder } })
}

impl<F: BlockFormat, L: Leader<F>> Supply<Threaded<F, L>> for ReadAhead {
    fn supply(&mut self, Threaded { leader, decoder }: &mut Threaded<F, L>) -> io::Result<()> {
        match leader.next(decoder)? {
            Next::Input([]) => _ = decoder.finish(),
            Next::Input(input) => _ = decoder.feed(input),
            Next::Adopted(()) => _ = decoder.feed(&[]),
        }
        Ok(())
    }
}

/// Adopted output comes before the decoder's own.
impl<F: BlockFormat, L: Leader<F>> Decode for Threaded<F, L> {
    type Error = DecodeError;

    fn feed(&mut self, input: &[u8], wanted: usize) -> usize {
        self.decoder.feed_for(input, wanted)
    }

    fn end(&mut self) {
        self.decoder.end();
    }

    fn expect_more(&mut self) {
        if self.decoder.expect_more() {
            self.leader.expect_more();
        }
    }

    fn pending(&self) -> &[u8] {
        match self.leader.pending() {
            [] => self.decoder.pending(),
            adopted => adopted,
        }
    }

    fn hand_out(&mut self, count: usize) {
        match self.leader.pending_len() {
            0 => self.decoder.hand_out(count),
            _ => self.leader.hand_out(count),
        }
    }

    fn status_behind_output(&self) -> Result<Status, DecodeError> {
        self.decoder.status_behind_output()
    }

    fn trust(&self) -> Trust {
        let own = Decode::trust(&self.decoder);
        Trust { handed_out: own.handed_out - self.leader.pending_len() as u64, ..own }
    }

    fn io_error(error: DecodeError) -> io::Error {
        error.into()
    }
}

impl<F: BlockFormat> fmt::Debug for ParallelDecoder<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallelDecoder")
            .field("decoder", &self.0.codec.decoder)
            .finish_non_exhaustive()
    }
}
