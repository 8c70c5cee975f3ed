//! `relflate explain`.

use std::io::BufRead;
use std::path::{Path, PathBuf};

use relflate_conform::{Checker, Explainer, Report, View};
use relflate_formats::wrapper::Content;

use crate::args::extent::ExtentArgs;
use crate::args::options::{ProfileArg, parse_size};
use crate::args::read::ReadArgs;
use crate::formats::entries::{OVERLAP, label};
use crate::formats::reading::{Reading, Recognised};
use crate::formats::recognise::Recogniser;
use crate::formats::table::Table;
use crate::formats::wrapped::Wrapped;
use crate::io::recorded::Recorded;
use crate::io::report::io_failure;
use crate::io::sink::Sink;
use crate::io::source::Source;
use crate::process::failure::{Failure, Outcome, warn};

/// A page shows so much output before a byte that differs, and so all that a Deflate match can copy.
const LEAD: u64 = 48 << 10;

#[derive(clap::Args)]
pub struct Args {
    /// The file; none, or `-`, means standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    file: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    extent: ExtentArgs,
    /// How strictly to read it
    #[arg(long, value_name = "P", default_value = "compat", ignore_case = true)]
    profile: ProfileArg,
    /// Print a table of the blocks or other parts instead of the listing
    #[arg(long, group = "view")]
    summary: bool,
    /// Print it as JSON instead
    #[arg(long, group = "view")]
    json: bool,
    /// Write a web page to this file instead
    #[arg(long, value_name = "OUT", group = "view")]
    html: Option<PathBuf>,
    /// Show the page's 64 KiB of output from this offset on; may end in K, M or G
    #[arg(long, value_name = "OFFSET", value_parser = parse_size, requires = "html", conflicts_with_all = ["summary", "json"])]
    from: Option<u64>,
    /// Mark the first byte that differs from this file, and the token that wrote it
    #[arg(long, value_name = "ORIGINAL")]
    expect: Option<PathBuf>,
    /// Overwrite OUT if it exists
    #[arg(short, long)]
    force: bool,
}

pub fn run(args: &Args, table: &Table) -> Outcome {
    explain(args, table).unwrap_or_else(|failure| failure.report())
}

impl Args {
    fn explainer(&self, reading: &Reading<'_>, title: &str) -> Result<Explainer, Failure> {
        Ok(reading.explainer()?.title(title).page_start(self.from.unwrap_or(0)))
    }

    fn show(
        &self,
        explainer: Explainer,
        checker: impl FnOnce() -> Result<Checker, Failure>,
        stream: impl BufRead,
        name: &str,
        sink: &mut Sink,
    ) -> Result<Report, Failure> {
        let view = match self {
            Self { summary: true, .. } => View::Summary,
            Self { json: true, .. } => View::Json,
            Self { html: Some(_), .. } => View::Html,
            _ => View::Listing,
        };
        let (mut stream, mut explainer, mut mismatch) = (Recorded::new(stream), explainer, None);
        if let Some(mut original) = self.expect.as_deref().map(Source::open).transpose()? {
            original.hide_progress();
            let report = checker()?.compare(&mut stream, &mut original);
            mismatch = report.map_err(|error| io_failure(error, name, original.name()))?.mismatch;
        }
        if let Some(mismatch) = mismatch {
            let start = self.from.unwrap_or(mismatch.offset.saturating_sub(LEAD));
            explainer = explainer.mismatch(mismatch).page_start(start);
        }
        let report = explainer.show(view, stream.again(), &mut *sink);
        let mut report =
            report.map_err(|error| sink.blame(io_failure(error, name, sink.name())))?;
        report.mismatch = mismatch;
        Ok(report)
    }
}

fn explain(args: &Args, table: &Table) -> Result<Outcome, Failure> {
    let recogniser = args.read.recogniser(table, args.profile)?;
    if args.expect.as_deref() == Some(Path::new("-")) && args.file == Path::new("-") {
        return Err(Failure::Usage("--expect - takes a FILE, which is not `-`".to_owned()));
    }
    let mut source = args.extent.open(&args.file)?;
    let name = source.name().to_owned();
    let found = recogniser.recognise(&mut source)?;
    args.extent.suit(&found, &name)?;
    let mut sink = Sink::named_or_stdout(args.html.as_deref(), args.force, &source)?.like(&source);
    if sink.is_terminal() {
        source.hide_progress();
    }
    let reading = match found {
        Recognised::Stream(reading) => reading,
        Recognised::Wrapped(wrapped) => {
            return explain_entries(wrapped, &mut source, sink, &recogniser, args);
        }
    };
    let explainer = args.explainer(&reading, &name)?.extent(args.extent.extent());
    let explainer =
        args.extent.place.offset.into_iter().fold(explainer, |it, offset| it.entry(None, offset));
    let checker = || Ok(reading.checker()?.extent(args.extent.extent()));
    let report = args.show(explainer, checker, &mut source, &name, &mut sink)?;
    // The page of a broken file is whole, and shows the fault.
    sink.commit(false)?;
    // A wrong byte comes before the fault that it leads to.
    if let Some(mismatch) = report.mismatch {
        return Err(Failure::Data {
            name,
            message: mismatch.to_string(),
            hint: reading.order_hint(source.head()),
        });
    }
    if let Some(fault) = &report.fault {
        let hint = args.extent.hint(fault.violation(), &report, &reading, &source);
        return Err(Failure::Data { name, message: fault.to_string(), hint });
    }
    if let Some(offset) = args.extent.place.offset {
        warn(&format!("{name}: the stream ends before byte {}", offset + report.input_len));
    }
    Ok(Outcome::Success)
}

/// One view after another. A page has room for one: the image's, or else the first.
fn explain_entries(
    wrapped: Wrapped,
    source: &mut Source,
    mut sink: Sink,
    recogniser: &Recogniser<'_>,
    args: &Args,
) -> Result<Outcome, Failure> {
    let file = source.name().to_owned();
    if args.expect.is_some() && args.extent.place.entry.is_none() {
        return Err(Failure::Usage(format!(
            "{file}: --expect needs --entry for a {}",
            wrapped.noun()
        )));
    }
    let mut entries = args.extent.place.entries(wrapped, source, args.profile.into())?;
    let (mut outcome, mut shown, mut unshown) = (Outcome::Success, 0_u64, 0_u64);
    while let Some(entry) = entries.next()? {
        let name = label(&file, &entry);
        if entry.overlaps {
            warn(&format!("{name}: {OVERLAP}"));
        }
        let is_minor =
            wrapped == Wrapped::Png && args.extent.place.entry.is_none() && entry.name != "IDAT";
        let message = match (recogniser.of_entry(&entry), &entry.content) {
            (Some(_), _) if args.html.is_some() && (shown > 0 || is_minor) => {
                unshown += 1;
                None
            }
            (Some(reading), _) => {
                shown += 1;
                let explainer = args.explainer(&reading, &name)?.extent(reading.entry_extent());
                let explainer = explainer.entry(Some(&entry.name), entry.offset);
                let checker = || Ok(reading.checker()?.extent(reading.entry_extent()));
                let report =
                    args.show(explainer, checker, &mut entries.wrapper, &file, &mut sink)?;
                let outer = entries.close(Some(&report))?;
                (report.mismatch.map(|mismatch| mismatch.to_string()))
                    .or(report.fault.as_ref().map(ToString::to_string))
                    .or(outer.map(|fault| fault.to_string()))
            }
            (_, Content::Fault(fault)) => Some(fault.to_string()),
            (_, content) => {
                match content {
                    Content::Other(why) => warn(&format!("{name}: skipped: {why}")),
                    _ if entry.name.ends_with('/') || args.html.is_some() => {}
                    _ => warn(&format!("{name}: skipped: stored")),
                }
                entries.close(None)?.map(|fault| fault.to_string())
            }
        };
        if let Some(message) = message {
            outcome = Failure::Data { name, message, hint: None }.report();
        }
    }
    if shown == 0 {
        let message = "there is no compressed stream to show".to_owned();
        return Err(Failure::Data { name: file, message, hint: None });
    }
    if unshown > 0 {
        warn(&format!(
            "{file}: the page shows one stream; --entry picks another of the {}",
            shown + unshown
        ));
    }
    sink.commit(false)?;
    Ok(outcome)
}
