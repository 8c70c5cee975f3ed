//! `relflate check`.

mod args;
mod checked;
mod entries;
mod render;

use std::path::{Path, PathBuf};

use crate::args::inputs::{Reads, Sizes};
use crate::formats::reading::Recognised;
use crate::formats::recognise::Recogniser;
use crate::formats::table::Table;
use crate::io::report::print_json;
use crate::process::failure::{Failure, Outcome};
use crate::process::link;
pub use args::Args;
use checked::Checked;

pub fn run(args: &Args, table: &Table) -> Outcome {
    let inputs =
        args.inputs.list(Reads::Streams, args.inputs.suffixes(table, args.read.given(table)));
    let is_stdin = |path: &PathBuf| path == Path::new("-");
    if args.expect.as_ref().is_some_and(is_stdin)
        && (inputs.paths.len() != 1 || is_stdin(&inputs.paths[0]))
    {
        return Failure::Usage("--expect - takes one FILE, which is not `-`".to_owned()).report();
    }
    let recogniser = match args.read.recogniser(table, args.profile) {
        Ok(recogniser) => recogniser,
        Err(failure) => return failure.report(),
    };
    inputs.for_each(|path| match check(path, &recogniser, args) {
        Err(failure) if args.json => {
            print_json(&render::unread_json(path, args.profile.into(), &failure)).and(Err(failure))
        }
        result => result,
    })
}

fn check(path: &Path, recogniser: &Recogniser<'_>, args: &Args) -> Result<Outcome, Failure> {
    let mut source = args.extent.open(path)?;
    let name = source.name().to_owned();
    let found = recogniser.recognise(&mut source)?;
    args.extent.suit(&found, &name)?;
    let reading = match found {
        Recognised::Stream(reading) => reading,
        Recognised::Wrapped(wrapped) => {
            return entries::check(path, wrapped, &mut source, recogniser, args).map(verdict);
        }
    };
    let (checker, offset) =
        (reading.checker()?.extent(args.extent.extent()), args.extent.place.offset);
    let report = match args.threads.for_source(&source, &reading) {
        Some(threads) => args.with_original(&name, |original| {
            checker.check_in_parallel(source.lend(), original, threads)
        }),
        None => args.check(&checker, &mut source, &name),
    }?;
    let mut checked = Checked::new(&reading, report, |bit| 8 * offset.unwrap_or(0) + bit);
    // gzip says only what is wrong.
    if link::is_gzip()
        && !args.json
        && checked.report.mismatch.is_none()
        && let Some(fault) = checked.fault.take()
    {
        return Err(reading.failure(fault, &source));
    }
    let Checked { fault, report, .. } = &checked;
    let hint = fault
        .as_ref()
        .and_then(|fault| args.extent.hint(&fault.violation, report, &reading, &source))
        .or_else(|| report.mismatch.and_then(|_| reading.order_hint(source.head())));
    let sizes = Sizes { compressed: report.input_len, plain: report.output_len };
    let end = offset.filter(|_| fault.is_none()).map(|offset| offset + report.input_len);
    let has_passed = args.conclude(path, &name, Checked { offset, end, hint, ..checked })?;
    if has_passed {
        args.inputs.tell(&name, sizes, "OK");
    }
    Ok(verdict(has_passed))
}

fn verdict(has_passed: bool) -> Outcome {
    if has_passed { Outcome::Success } else { Outcome::Fault }
}
