//! The check of a Deflate file, which also finds hazards, and what wrote a wrong byte.

use std::io::{self, BufRead, Read};

use relflate_engine::{Backend, Next, Speculation, Threads};
use relflate_spec::container::FileFormat;

use crate::judge::Judge;
use crate::mismatch::{Comparison, Mismatch, find_origin};
use crate::pump::{Pump, peek};
use crate::{Extent, IoError, Report};

/// The most input that is decoded at once, and so the most that is replayed for a mismatch.
const PIECE_BYTES: usize = 256 << 10;

const LONGEST_TRAILER_BYTES: u64 = 8;

pub(super) fn check(
    format: &FileFormat,
    extent: Extent,
    mut file: impl BufRead,
    original: Option<&mut dyn BufRead>,
) -> Result<Report, IoError> {
    let mut run = Run::new(format, extent, original);
    while !run.judge.has_ended() {
        let piece = peek(&mut file, PIECE_BYTES).map_err(IoError::Input)?;
        let checkpoint = run.checkpoint();
        let count = run.judge.feed(piece, &mut run.comparison);
        run.locate_mismatch(checkpoint, [piece])?;
        file.consume(count);
    }
    run.conclude(|_| peek(&mut file, 1).map(|rest| !rest.is_empty()))
}

pub(super) fn check_in_parallel(
    format: &FileFormat,
    extent: Extent,
    file: impl Read + Send + 'static,
    original: Option<&mut dyn BufRead>,
    threads: Threads,
) -> Result<Report, IoError> {
    let mut run = Run::new(format, extent, original);
    let options = Judge::options(format, extent, Backend::Auto);
    let mut speculation = Speculation::new(file, &options, threads, run.judge.tally.clone());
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

/// The check of one file.
struct Run<'a> {
    judge: Judge,
    comparison: Comparison<'a>,
    mismatch: Option<Mismatch>,
}

/// A decoder, and how many blocks it has passed.
type Checkpoint = Option<(Pump, u64)>;

impl<'a> Run<'a> {
    fn new(
        format: &FileFormat,
        extent: Extent,
        original: Option<&'a mut (dyn BufRead + '_)>,
    ) -> Self {
        let original = original.map(|original| original as &mut dyn BufRead);
        Self {
            judge: Judge::new(format, extent, Backend::Auto),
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
