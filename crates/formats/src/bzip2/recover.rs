//! The short way to recover a file of [`format`](super::format()).

use std::io::{self, Read};

use relflate_engine::Finding;
use relflate_engine::format::{self, Settings};
use relflate_spec::Violation;

use super::file::format;
use crate::reader::NO_DICTIONARY;

/// Decodes the blocks of a damaged file that pass their CRCs.
///
/// Its findings are [`Finding::Data`] and [`Finding::Loss`].
#[derive(Debug)]
pub struct Recovery<R> {
    inner: format::Recovery<R>,
    failure: Option<io::ErrorKind>,
}

impl<R: Read> Recovery<R> {
    /// Recovers what `source` holds, up to `max_output` bytes.
    pub fn new(source: R, max_output: u64) -> Self {
        let settings = Settings::default().with_max_output(max_output);
        Self { inner: format().recovery(source, &settings).expect(NO_DICTIONARY), failure: None }
    }

    /// The next finding, or `None` at the end. An error is the reader's, or `output-limit`. It does not
    /// go on after one, even `WouldBlock`, and repeats it. [`format::Recovery`] does go on.
    pub fn next_finding(&mut self) -> io::Result<Option<Finding<'_>>> {
        if let Some(kind) = self.failure {
            return Err(kind.into());
        }
        self.inner.next_finding().inspect_err(|error| {
            // A violation comes again by itself, with its facts.
            if !error.get_ref().is_some_and(|cause| cause.is::<Violation>()) {
                self.failure = Some(error.kind());
            }
        })
    }

    /// How many bytes it has parsed or sorted so far, in vain or not.
    pub fn work(&self) -> u64 {
        self.inner.work()
    }
}
