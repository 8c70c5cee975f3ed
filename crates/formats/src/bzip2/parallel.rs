//! The short way to [`format`](super::format()) on threads.

use std::io::Read;

use relflate_engine::Threads;
use relflate_engine::format::{self, Settings};

#[cfg(doc)]
use super::Decoder;
use super::file::format;
use crate::reader::{NO_DICTIONARY, reads_as};

/// A [`Decoder`] on several threads, with the same output and errors.
///
/// The source moves to a thread that reads ahead, as with
/// [the engine's](relflate_engine::read::ParallelDecoder).
///
/// ```
/// use std::io::Read;
/// use relflate_formats::bzip2::ParallelDecoder;
///
/// let file = b"\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xef\xb6\xec\x01\x00\x00\x01\x81\x00\x30\
///     \x01\x20\x00\x30\xcc\x0c\x7a\x88\x5e\x2e\xe4\x8a\x70\xa1\x21\xdf\x6d\xd8\x02";
/// let mut text = String::new();
/// ParallelDecoder::new(&file[..], 4).read_to_string(&mut text)?;
/// assert_eq!(text, "banana");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct ParallelDecoder(format::ParallelDecoder);

impl ParallelDecoder {
    /// A decoder with no output limit, on a number of threads or on [`Threads::default`].
    pub fn new(source: impl Read + Send + 'static, threads: impl Into<Threads>) -> Self {
        Self(format().parallel_decoder(source, &Settings::default(), threads).expect(NO_DICTIONARY))
    }

    /// See [`Decoder::max_output`].
    #[must_use]
    pub fn max_output(self, bytes: u64) -> Self {
        Self(self.0.max_output(bytes))
    }

    /// How many blocks other threads have decoded.
    pub fn blocks_on_other_threads(&self) -> u64 {
        self.0.parts_on_other_threads()
    }
}

reads_as!(ParallelDecoder, 0);
