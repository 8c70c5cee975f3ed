//! `relflate check`.

mod entries;
mod render;

use std::io::BufRead;
use std::path::{Path, PathBuf};

use relflate_conform::{Checker, IoError, Mismatch, Profile, Report};

use crate::extent::ExtentArgs;
use crate::failure::{Failure, Outcome};
use crate::inputs::{InputArgs, Reads, Sizes};
use crate::link;
use crate::options::{ProfileArg, ThreadsArg};
use crate::other::Counted;
use crate::reading::{Fault, ReadArgs, Reading, WindowArg, skip_all};
use crate::report::{io_failure, print_json};
use crate::source::Source;

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Args {
    #[command(flatten)]
    inputs: InputArgs,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    extent: ExtentArgs,
    /// How strictly to read it
    #[arg(long, value_name = "P", default_value = "strict", ignore_case = true)]
    profile: ProfileArg,
    #[command(flatten)]
    window: WindowArg,
    #[command(flatten)]
    threads: ThreadsArg,
    /// Also compare the output with this file
    #[arg(long, value_name = "ORIGINAL")]
    expect: Option<PathBuf>,
    /// Fail on what is valid, but refused by some decoders
    #[arg(long)]
    deny_hazards: bool,
    /// Print one JSON object for each file, or each stream of a ZIP or PNG file
    #[arg(long)]
    json: bool,
}

/// All that is known about one stream.
#[derive(Default)]
struct Checked {
    entry: Option<String>,
    /// Where it starts and ends, if it is a part of its file.
    offset: Option<u64>,
    end: Option<u64>,
    format: &'static str,
    profile: &'static str,
    /// Why it was not judged.
    skipped: Option<String>,
    /// Of another format than Deflate, it has only the size and the mismatch.
    report: Report,
    is_deflate: bool,
    /// Whether it shares bytes with another part of its ZIP file, which is a hazard.
    overlaps: bool,
    fault: Option<Fault>,
    /// Where the fault lies in the file.
    file_bit: Option<u64>,
    hint: Option<String>,
    has_passed: bool,
}

impl Checked {
    fn hazard_count(&self) -> u64 {
        self.report.hazards.total() + u64::from(self.overlaps)
    }

    /// The fault of its report, at the place in the file that `place` gives for its bit.
    fn of_deflate(report: Report, place: impl FnOnce(u64) -> u64) -> Self {
        let fault = report.fault.as_ref().zip(report.fault_message());
        let fault =
            fault.map(|(fault, message)| Fault { violation: fault.violation().clone(), message });
        Self { is_deflate: true, ..Self::with_fault(report, fault, place) }
    }

    fn with_fault(
        report: Report,
        mut fault: Option<Fault>,
        place: impl FnOnce(u64) -> u64,
    ) -> Self {
        let file_bit = fault.as_mut().map(|fault| {
            let bit = place(fault.violation.bit());
            if bit != fault.violation.bit() {
                fault.message += &format!("; that is byte {} of the file", bit / 8);
            }
            bit
        });
        Self { report, fault, file_bit, ..Self::default() }
    }
}

impl Args {
    fn original(&self) -> Result<Option<Source>, Failure> {
        let mut original = self.expect.as_deref().map(Source::open).transpose()?;
        original.iter_mut().for_each(Source::hide_progress);
        Ok(original)
    }

    /// Runs `check` on the stream of this name, and gives it the file of `--expect`.
    fn with_original(
        &self,
        name: &str,
        check: impl FnOnce(Option<&mut dyn BufRead>) -> Result<Report, IoError>,
    ) -> Result<Report, Failure> {
        let mut original = self.original()?;
        let report = check(original.as_mut().map(|original| original as _));
        report.map_err(|error| failure_of(error, name, original.as_ref()))
    }

    /// Prints the verdict on the stream of this name, and says whether it has passed.
    fn conclude(&self, path: &Path, name: &str, checked: Checked) -> Result<bool, Failure> {
        let Checked { report, fault, skipped, .. } = &checked;
        let is_denied = self.deny_hazards && checked.hazard_count() > 0;
        let is_uncompared = skipped.is_some() && self.expect.is_some();
        let has_passed =
            fault.is_none() && report.mismatch.is_none() && !is_denied && !is_uncompared;
        let checked =
            Checked { has_passed, profile: Profile::from(self.profile).name(), ..checked };
        match self.json {
            true => print_json(&render::to_json(path, &checked)),
            false if has_passed && link::is_gzip() => Ok(()),
            false => render::tell(name, &checked),
        }?;
        Ok(has_passed)
    }
}

pub fn run(args: &Args) -> Outcome {
    let inputs = args.inputs.list(Reads::Streams);
    let is_stdin = |path: &PathBuf| path == Path::new("-");
    if args.expect.as_ref().is_some_and(is_stdin)
        && (inputs.paths.len() != 1 || is_stdin(&inputs.paths[0]))
    {
        return Failure::Usage("--expect - takes one FILE, which is not `-`".to_owned()).report();
    }
    let dictionary = match args.read.load_dictionary(&args.window) {
        Ok(dictionary) => dictionary,
        Err(failure) => return failure.report(),
    };
    inputs.for_each(|path| match check(path, args, dictionary.as_deref()) {
        Err(failure) if args.json => {
            print_json(&render::unread_json(path, args, &failure)).and(Err(failure))
        }
        result => result,
    })
}

fn check(path: &Path, args: &Args, dictionary: Option<&[u8]>) -> Result<Outcome, Failure> {
    let mut source = args.extent.open(path)?;
    let name = source.name().to_owned();
    let reading = args.read.resolve(&mut source, args.profile.into(), dictionary)?;
    args.extent.suit(&reading, &name)?;
    let (offset, start) = (args.extent.offset, args.extent.offset.unwrap_or(0));
    let place = |bit| 8 * start + bit;
    let threads = args.threads.for_source(&source, &reading);
    let mut checked = match &reading {
        Reading::Wrapped(wrapped) => {
            return entries::check(path, *wrapped, &mut source, args).map(verdict);
        }
        Reading::Deflate(format) => {
            let checker = Checker::new(format.clone()).extent(args.extent.extent());
            let report = match threads {
                Some(threads) => args.with_original(&name, |original| {
                    checker.check_in_parallel(source.lend(), original, threads)
                }),
                None => check_deflate(&mut source, &name, &checker, args),
            };
            Checked::of_deflate(report?, place)
        }
        Reading::Other(other) => {
            let (mut original, mut report) = (args.original()?, Report::default());
            let decoder = other.decoder(
                &mut source,
                args.read.settings(&args.window, dictionary, u64::MAX, args.profile.into()),
                threads,
            )?;
            let mut fault = match check_other(decoder, original.as_mut(), &mut report) {
                Ok(()) => None,
                Err(IoError::Input(error)) => Some(Fault::of(error, &source)?),
                Err(error) => return Err(failure_of(error, &name, original.as_ref())),
            };
            let garbage = fault.take_if(|fault| offset.is_some() && fault.is_after_the_data());
            report.input_len =
                garbage.map_or(source.len_so_far(), |fault| fault.violation.bit() / 8);
            Checked::with_fault(report, fault, place)
        }
    };
    checked.fault.iter_mut().for_each(|fault| args.read.doubt(fault, &reading, &source));
    // gzip says only what is wrong.
    if link::is_gzip()
        && !args.json
        && checked.report.mismatch.is_none()
        && let Some(fault) = checked.fault.take()
    {
        return Err(fault.into_failure(&reading, &source));
    }
    let Checked { fault, report, .. } = &checked;
    let hint = fault
        .as_ref()
        .and_then(|fault| args.extent.hint(&fault.violation, report, &reading, &source));
    let sizes = Sizes { compressed: report.input_len, plain: report.output_len };
    let end = offset.filter(|_| fault.is_none()).map(|offset| offset + report.input_len);
    let has_passed = args.conclude(
        path,
        &name,
        Checked { format: reading.name(), offset, end, hint, ..checked },
    )?;
    if has_passed {
        args.inputs.tell(&name, sizes, "OK");
    }
    Ok(verdict(has_passed))
}

fn verdict(has_passed: bool) -> Outcome {
    if has_passed { Outcome::Success } else { Outcome::Fault }
}

fn failure_of(error: IoError, name: &str, original: Option<&Source>) -> Failure {
    io_failure(error, name, original.map_or("", Source::name))
}

fn check_deflate(
    stream: impl BufRead,
    name: &str,
    checker: &Checker,
    args: &Args,
) -> Result<Report, Failure> {
    args.with_original(name, |original| match original {
        Some(original) => checker.compare(stream, original),
        None => checker.check(stream),
    })
}

/// Reads data that is not Deflate to its end. A fault in it is an error of the input.
fn check_other(
    mut decoder: Counted<'_>,
    original: Option<&mut Source>,
    report: &mut Report,
) -> Result<(), IoError> {
    let compared = original.map_or(Ok(None), |original| Mismatch::between(&mut decoder, original));
    let ended = compared.and_then(|mismatch| {
        report.mismatch = mismatch;
        skip_all(&mut decoder).map_err(IoError::Input)
    });
    report.output_len = decoder.count;
    ended
}
