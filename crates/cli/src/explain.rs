//! `relflate explain`.

use std::path::PathBuf;

use relflate_conform::Explainer;

use crate::failure::{Failure, Outcome};
use crate::options::{ProfileArg, parse_size};
use crate::reading::{ReadArgs, Reading};
use crate::report::io_failure;
use crate::sink::Sink;
use crate::source::Source;
use crate::variants::variant_name;

#[derive(clap::Args)]
pub struct Args {
    /// The file; none, or `-`, means standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    file: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
    /// How strictly to read it
    #[arg(long, value_name = "P", default_value = "compat", ignore_case = true)]
    profile: ProfileArg,
    /// Print a table of the blocks instead of the listing
    #[arg(long, group = "view")]
    summary: bool,
    /// Print members, blocks and tokens as JSON instead
    #[arg(long, group = "view")]
    json: bool,
    /// Write a web page to this file instead
    #[arg(long, value_name = "OUT", group = "view")]
    html: Option<PathBuf>,
    /// Show the page's 64 KiB of output from this offset on; may end in K, M or G
    #[arg(long, value_name = "OFFSET", value_parser = parse_size, requires = "html", conflicts_with_all = ["summary", "json"])]
    from: Option<u64>,
    /// Overwrite OUT if it exists
    #[arg(short, long)]
    force: bool,
}

pub fn run(args: &Args) -> Outcome {
    explain(args).map_or_else(|failure| failure.report(), |()| Outcome::Success)
}

fn explain(args: &Args) -> Result<(), Failure> {
    let dictionary = args.read.dictionary.load()?;
    let mut source = Source::open_compressed(&args.file)?;
    let reading = args.read.resolve(&mut source, args.profile.into(), dictionary.as_deref())?;
    let Reading::Deflate(format) = &reading else {
        let (message, hint) = (
            format!("`explain` shows only Deflate, not {}", reading.name()),
            "`check` and `decompress` take it",
        );
        return Err(Failure::Data {
            name: source.name().to_owned(),
            message,
            hint: Some(hint.to_owned()),
        });
    };
    let mut sink = Sink::named_or_stdout(args.html.as_deref(), args.force, &source)?.like(&source);
    if sink.is_terminal() {
        source.hide_progress();
    }
    let explainer =
        Explainer::new(format.clone()).title(source.name()).page_start(args.from.unwrap_or(0));
    let explainer = variant_name(format).into_iter().fold(explainer, Explainer::variant);
    let view = match args {
        Args { summary: true, .. } => Explainer::summary,
        Args { json: true, .. } => Explainer::json,
        Args { html: Some(_), .. } => Explainer::html,
        _ => Explainer::listing,
    };
    let fault = view(&explainer, &mut source, &mut sink);
    let fault = fault.map_err(|error| sink.blame(io_failure(error, source.name(), sink.name())))?;
    // The page of a broken file is whole, and shows the fault.
    sink.commit(false)?;
    fault.map_or(Ok(()), |fault| {
        let hint = reading.hint(fault.violation(), &source);
        Err(Failure::Data { name: source.name().to_owned(), message: fault.to_string(), hint })
    })
}
