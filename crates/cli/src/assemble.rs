//! `relflate assemble`.

use std::path::PathBuf;

use relflate_conform::{AssembleError, Assembler};

use crate::failure::{Failure, Outcome, warn};
use crate::report::io_failure;
use crate::sink::Sink;
use crate::source::Source;
use crate::variants::VARIANTS;

#[derive(clap::Args)]
pub struct Args {
    /// The listing; none, or `-`, means standard input
    #[arg(value_name = "LISTING", default_value = "-", hide_default_value = true)]
    listing: PathBuf,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Overwrite OUT if it exists, or write to a terminal
    #[arg(short, long)]
    force: bool,
}

pub fn run(args: &Args) -> Outcome {
    assemble(args).map_or_else(|failure| failure.report(), |()| Outcome::Success)
}

fn assemble(args: &Args) -> Result<(), Failure> {
    let mut source = Source::open(&args.listing)?;
    let mut sink =
        Sink::named_or_stdout(args.output.as_deref(), args.force, &source)?.like(&source);
    if sink.is_terminal() && !args.force {
        return Err(Failure::Usage(
            "bytes are not written to a terminal; use -o OUT, or -f".to_owned(),
        ));
    }
    let assembler = VARIANTS
        .iter()
        .fold(Assembler::new(), |known, &(name, blocks)| known.variant(name, blocks));
    let warning = assembler.assemble(&mut source, &mut sink).map_err(|error| match error {
        AssembleError::Io(error) => io_failure(error, source.name(), sink.name()).of_whole_output(),
        mistake => {
            let is_compressed = source.head().starts_with(&[0x1f, 0x8b]);
            let hint = is_compressed
                .then(|| "this looks like gzip; `explain` makes a listing of it".to_owned());
            Failure::Data { name: source.name().to_owned(), message: mistake.to_string(), hint }
        }
    })?;
    if let Some(violation) = warning {
        warn(&format!("{}: assembled, but not valid: {violation}", source.name()));
    }
    sink.commit(false)
}
