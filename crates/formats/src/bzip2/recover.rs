//! The short way to recover a file of [`format`](super::format()).

use std::io::{self, Read};

use relflate_engine::Finding;
use relflate_engine::format::{self, Settings};

use super::file::format;
use crate::reader::NO_DICTIONARY;

/// Decodes the blocks of a damaged file that pass their CRCs.
///
/// Its findings are [`Finding::Data`] and [`Finding::Loss`].
#[derive(Debug)]
pub struct Recovery<R>(format::Recovery<R>);

impl<R: Read> Recovery<R> {
    /// Recovers what `source` holds, up to `max_output` bytes.
    pub fn new(source: R, max_output: u64) -> Self {
        Self(
            format()
                .recovery(source, &Settings::default().with_max_output(max_output))
                .expect(NO_DICTIONARY),
        )
    }

    /// The next finding, or `None` at the end. An error is the reader's, which loses nothing, or
    /// `output-limit`.
    pub fn next_finding(&mut self) -> io::Result<Option<Finding<'_>>> {
        self.0.next_finding()
    }

    /// How many bytes it has parsed or sorted so far, in vain or not.
    pub fn work(&self) -> u64 {
        self.0.work()
    }
}
