//! The verdict on one file.

mod deflate;
mod rules;

use std::io::{BufRead, Read};

use relflate_engine::format::Settings;
use relflate_engine::{Format, Threads};
use relflate_spec::Violation;
use relflate_spec::container::FileFormat;

use crate::grammar::{Described, Grammar};
use crate::{Extent, IoError, Report};

/// Judges files at the speed of the decoder, in memory that does not grow with them.
///
/// ```
/// use relflate_conform::{Checker, Container, FileFormat, Profile};
///
/// let checker = Checker::new(FileFormat::new(Container::Raw).profile(Profile::Strict));
/// let report = checker.compare(&[0x4b, 0x04, 0x02, 0x00][..], &b"aaba"[..])?;
/// assert!(report.fault.is_none());
/// assert_eq!(report.mismatch.unwrap().offset, 2);
/// # Ok::<(), relflate_conform::IoError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Checker {
    grammar: Grammar,
    extent: Extent,
}

impl Checker {
    /// A checker for raw Deflate, zlib or gzip, under its profile and with its dictionary.
    pub fn new(format: FileFormat) -> Self {
        Self { grammar: Grammar::Deflate(format.into()), extent: Extent::default() }
    }

    /// A checker for any other format. It fails if the format's rules refuse the settings.
    ///
    /// ```
    /// use relflate_conform::Checker;
    /// use relflate_engine::Format;
    /// use relflate_spec::format::*;
    ///
    /// let pairs = Format::new("pairs", BitOrder::LsbFirst, |_| many(literals(2)));
    /// let report = Checker::of(&pairs, &Settings::default())?.check(&b"abc"[..])?;
    /// assert_eq!(report.fault.unwrap().reason().id(), "truncated");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn of(format: &Format, settings: &Settings) -> Result<Self, Violation> {
        let grammar = Grammar::Rules(Described::new(format, settings)?.into());
        Ok(Self { grammar, extent: Extent::default() })
    }

    /// Sets where the stream may end.
    #[must_use]
    pub fn extent(self, extent: Extent) -> Self {
        Self { extent, ..self }
    }

    /// Reads `file` to its end, or to its first fault.
    pub fn check(&self, file: impl BufRead) -> Result<Report, IoError> {
        self.run(file, None)
    }

    /// [`check`](Self::check), which also compares the output with `original`. A report with
    /// neither fault nor mismatch is the paper's `DeflateEncodes(original, file)`.
    pub fn compare(
        &self,
        file: impl BufRead,
        mut original: impl BufRead,
    ) -> Result<Report, IoError> {
        self.run(file, Some(&mut original))
    }

    /// [`check`](Self::check), or with an `original` [`compare`](Self::compare), on several threads.
    /// The report is the same. See [`ParallelDecoder`](relflate_engine::read::ParallelDecoder).
    pub fn check_in_parallel(
        &self,
        file: impl Read + Send + 'static,
        original: Option<&mut dyn BufRead>,
        threads: impl Into<Threads>,
    ) -> Result<Report, IoError> {
        match &self.grammar {
            Grammar::Deflate(format) => {
                deflate::check_in_parallel(format, self.extent, file, original, threads.into())
            }
            Grammar::Rules(described) => {
                rules::check_in_parallel(described, self.extent, file, original, threads.into())
            }
        }
    }

    fn run(
        &self,
        file: impl BufRead,
        original: Option<&mut dyn BufRead>,
    ) -> Result<Report, IoError> {
        match &self.grammar {
            Grammar::Deflate(format) => deflate::check(format, self.extent, file, original),
            Grammar::Rules(described) => rules::check(described, self.extent, file, original),
        }
    }
}
