//! The check of a file whose format is given by its rules.

use std::io::{self, BufRead, Read};

use relflate_engine::Threads;
use relflate_engine::format::Decoder;
use relflate_spec::Violation;

use crate::grammar::Described;
use crate::mismatch::{Comparison, Mismatch};
use crate::pump::{Watcher, peek};
use crate::report::Outcome;
use crate::{Extent, Hazards, IoError, Report};

pub(super) fn check(
    described: &Described,
    extent: Extent,
    file: impl BufRead,
    original: Option<&mut dyn BufRead>,
) -> Result<Report, IoError> {
    let decoder = Decoder::from(&described.rules).reading_buffered(file);
    judge(decoder, |it| (it.total_in(), Hazards::of(it.hazards())), extent, original)
}

pub(super) fn check_in_parallel(
    Described { format, settings, .. }: &Described,
    extent: Extent,
    file: impl Read + Send + 'static,
    original: Option<&mut dyn BufRead>,
    threads: Threads,
) -> Result<Report, IoError> {
    match format.parallel_decoder(file, settings, threads) {
        Ok(decoder) => {
            judge(decoder, |it| (it.total_in(), Hazards::of(it.hazards())), extent, original)
        }
        Err(violation) => Ok(Outcome::new(extent).into_report(Err(violation), 0)),
    }
}

fn judge<D: BufRead>(
    mut decoder: D,
    total_in_and_hazards: impl FnOnce(&D) -> (u64, Hazards),
    extent: Extent,
    original: Option<&mut dyn BufRead>,
) -> Result<Report, IoError> {
    let original = original.map(|original| original as &mut dyn BufRead);
    let mut comparison = Comparison { original, offset: 0, found: Ok(None) };
    let mut outcome = Outcome::new(extent);
    let end = loop {
        let count = match peek(&mut decoder, usize::MAX) {
            Ok([]) => break Ok(()),
            Ok(output) => {
                outcome.add(output);
                comparison.output(output);
                output.len()
            }
            Err(error) => break Err(violation_in(error)?),
        };
        decoder.consume(count);
    };
    let (total_in, hazards) = total_in_and_hazards(&decoder);
    let report = outcome.into_report(end, total_in);
    let mismatch = match comparison.original {
        Some(rest) if report.fault.is_none() => Mismatch::at_end(rest, report.output_len)?,
        _ => comparison.found.map_err(IoError::Original)?,
    };
    Ok(Report { mismatch, hazards, ..report })
}

fn violation_in(error: io::Error) -> Result<Violation, IoError> {
    error.downcast().map_err(IoError::Input)
}
