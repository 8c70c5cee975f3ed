//! The verdict on one file.

use std::io::{self, BufRead, Read};

use relflate_engine::{Backend, DecodeError, Next, Speculation, Threads};
use relflate_spec::container::FileFormat;

use crate::judge::Judge;
use crate::mismatch::{Comparison, Mismatch, find_origin};
use crate::pump::{Pump, peek};
use crate::text::counted;
use crate::{Extent, Hazards, IoError};

/// The most input that is decoded at once, and so the most that is replayed for a mismatch.
const PIECE_BYTES: usize = 256 << 10;

const LONGEST_TRAILER_BYTES: u64 = 8;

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
    format: FileFormat,
    extent: Extent,
}

/// What a [`Checker`] found. After a fault, the counts are of what came before it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The first rule that the file breaks. It is valid if there is none.
    pub fault: Option<DecodeError>,
    /// Where the output first differs from the original, if one was given.
    pub mismatch: Option<Mismatch>,
    /// What is valid, but refused by some decoders.
    pub hazards: Hazards,
    /// How many whole members there are.
    pub members: u64,
    /// How many block headers there are.
    pub blocks: u64,
    /// How many bytes of output there are.
    pub output_len: u64,
    /// How many bytes of input there are.
    pub input_len: u64,
    /// For an [embedded](Extent::embedded) stream: the CRC-32 of the output, which ZIP declares.
    pub output_crc32: Option<u32>,
    /// Whether the input stops at a flush, which only an [unfinished](Extent::unfinished) one may.
    pub stops_at_flush: bool,
}

impl Checker {
    /// A checker for this format, under its profile and with its dictionary.
    pub fn new(format: FileFormat) -> Self {
        Self { format, extent: Extent::default() }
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
        let mut run = Run::new(self, original);
        let options = Judge::options(&self.format, self.extent, Backend::Auto);
        let mut speculation =
            Speculation::new(file, &options, threads.into(), run.judge.tally.clone());
        while !run.judge.has_ended() {
            let checkpoint = run.checkpoint();
            match speculation.next(&mut run.judge.pump.decoder) {
                Err(error) => return Err(IoError::Input(error)),
                Ok(Next::Input(piece)) => {
                    run.judge.feed(piece, &mut run.comparison);
                    run.locate_mismatch(checkpoint, [piece])?;
                }
                Ok(Next::Adopted(notes)) => {
                    run.judge.adopt(&mut speculation, notes, &mut run.comparison);
                    run.locate_mismatch(checkpoint, speculation.adopted_input())?;
                }
            }
        }
        run.conclude(|read| speculation.has_input_after(read))
    }

    fn run(
        &self,
        mut file: impl BufRead,
        original: Option<&mut dyn BufRead>,
    ) -> Result<Report, IoError> {
        let mut run = Run::new(self, original);
        while !run.judge.has_ended() {
            let piece = peek(&mut file, PIECE_BYTES).map_err(IoError::Input)?;
            let checkpoint = run.checkpoint();
            let count = run.judge.feed(piece, &mut run.comparison);
            run.locate_mismatch(checkpoint, [piece])?;
            file.consume(count);
        }
        run.conclude(|_| peek(&mut file, 1).map(|rest| !rest.is_empty()))
    }
}

/// The check of one file.
struct Run<'a> {
    judge: Judge,
    comparison: Comparison<'a>,
    mismatch: Option<Mismatch>,
}

/// A decoder, and how many blocks it has passed.
type Checkpoint = Option<(Pump, u64)>;

impl<'a> Run<'a> {
    fn new(checker: &Checker, original: Option<&'a mut (dyn BufRead + '_)>) -> Self {
        let original = original.map(|original| original as &mut dyn BufRead);
        Self {
            judge: Judge::new(&checker.format, checker.extent, Backend::Auto),
            comparison: Comparison { original, offset: 0, found: Ok(None) },
            mismatch: None,
        }
    }

    fn checkpoint(&self) -> Checkpoint {
        let Judge { pump, tally, .. } = &self.judge;
        self.comparison.original.is_some().then(|| (pump.clone(), tally.report.blocks))
    }

    /// If the `input` since the checkpoint has given a mismatch, finds what wrote it.
    fn locate_mismatch<'i>(
        &mut self,
        checkpoint: Checkpoint,
        input: impl IntoIterator<Item = &'i [u8]>,
    ) -> Result<(), IoError> {
        let found = std::mem::replace(&mut self.comparison.found, Ok(None));
        if let (Some(found), Some((pump, blocks))) = (found.map_err(IoError::Original)?, checkpoint)
        {
            let origin = find_origin(pump, input, blocks, found.offset);
            self.mismatch = Some(Mismatch { origin, ..found });
        }
        Ok(())
    }

    fn conclude(
        self,
        has_input_after: impl FnOnce(u64) -> io::Result<bool>,
    ) -> Result<Report, IoError> {
        let Self { judge, comparison, mut mismatch } = self;
        let (trailer, read) = (judge.tally.trailer, judge.read);
        let report = judge.into_report();
        // A fault in the file's last trailer leaves no doubt where the output ends.
        if let Some(original) = comparison.original
            && (report.fault.is_none()
                || trailer.is_some_and(|start| read <= start + LONGEST_TRAILER_BYTES)
                    && !has_input_after(read).map_err(IoError::Input)?)
        {
            mismatch = Mismatch::at_end(original, report.output_len)?;
        }
        Ok(Report { mismatch, ..report })
    }
}

impl Report {
    /// The fault in words, with the block and the member that it lies in.
    pub fn fault_message(&self) -> Option<String> {
        self.fault.as_ref().map(describe_fault)
    }
}

pub(crate) fn describe_fault(fault: &DecodeError) -> String {
    let mut context = Vec::new();
    context.extend((fault.member() > 0).then(|| counted(fault.member(), "whole member")));
    context.push(counted(fault.output_len(), "byte") + " of output");
    let block = fault.block().map(|block| format!("in block {block}, ")).unwrap_or_default();
    format!("{fault}; {block}after {}", context.join(" and "))
}
