//! The `relflate` command: arguments, files and progress. It holds no format logic.

mod decompress;
mod failure;
mod files;
mod hints;
mod interrupt;
mod options;
mod shorthand;
mod sink;
mod source;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::Outcome;

/// Deflate, zlib and gzip, derived from their relation
#[derive(Parser)]
#[command(name = "relflate", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
No FILE, or `-`, means standard input and output.
Exit status: 0 on success; 1 if the data is at fault or a limit was reached; 2 for a usage or I/O error.";

#[derive(Subcommand)]
enum Command {
    /// Decompress files (also -d)
    Decompress(decompress::Args),
}

fn main() -> ExitCode {
    let outcome: Outcome = match Cli::parse_from(shorthand::expand(std::env::args_os())).command {
        Command::Decompress(args) => decompress::run(&args),
    };
    outcome.into()
}
