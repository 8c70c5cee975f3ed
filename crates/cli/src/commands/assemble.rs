//! `relflate assemble`.

use std::path::PathBuf;

use relflate_conform::spec::block::BlockFormat;
use relflate_conform::{AssembleError, Assembler, Profile};

use crate::formats::table::Table;
use crate::io::report::io_failure;
use crate::io::sink::Sink;
use crate::io::source::Source;
use crate::process::failure::{Failure, Outcome, warn};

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

pub fn run(args: &Args, table: &Table) -> Outcome {
    assemble(args, table).map_or_else(|failure| failure.report(), |()| Outcome::Success)
}

fn assemble(args: &Args, table: &Table) -> Result<(), Failure> {
    let mut source = Source::open(&args.listing)?;
    let mut sink =
        Sink::named_or_stdout(args.output.as_deref(), args.force, &source)?.like(&source);
    if sink.is_terminal() && !args.force {
        return Err(Failure::Usage(
            "bytes are not written to a terminal; use -o OUT, or -f".to_owned(),
        ));
    }
    let variants = table.rows().filter_map(|row| Some((row.name, row.as_variant()?)));
    let assembler = variants.fold(Assembler::new(), |known, (name, format)| {
        known.variant(name, format.blocks().under(Profile::Strict))
    });
    let warning = assembler.assemble(&mut source, &mut sink).map_err(|error| match error {
        AssembleError::Io(error) => io_failure(error, source.name(), sink.name()).of_whole_output(),
        mistake => {
            let hint = hint(source.head());
            Failure::Data { name: source.name().to_owned(), message: mistake.to_string(), hint }
        }
    })?;
    if let Some(violation) = warning {
        warn(&format!("{}: assembled, but not valid: {violation}", source.name()));
    }
    sink.commit(false)
}

fn hint(head: &[u8]) -> Option<String> {
    let first = head.split(|&byte| byte == b'\n').find(|line| !line.starts_with(b"!"))?;
    if head.starts_with(&[0x1f, 0x8b]) {
        Some("this looks like gzip; `explain` makes a listing of it".to_owned())
    } else {
        let hint = "this listing is for reading; only those of Deflate assemble";
        first.starts_with(b"for-reading ").then(|| hint.to_owned())
    }
}
