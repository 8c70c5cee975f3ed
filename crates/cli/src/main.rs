//! The `relflate` command: arguments, files and progress. It holds no format logic.

mod assemble;
mod check;
mod clock;
mod compress;
mod conform;
mod decompress;
mod explain;
mod extent;
mod failure;
mod files;
mod foreign;
mod hex;
mod hints;
mod inputs;
mod interrupt;
mod link;
mod list;
mod manual;
mod memory;
mod options;
mod other;
mod passthrough;
mod protected;
mod reading;
mod recover;
mod report;
mod shorthand;
#[cfg(unix)]
mod signals;
mod sink;
mod source;
mod suffix;
mod tap;
mod variants;
mod wrapped;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use failure::Outcome;

/// Deflate, zlib and gzip, derived from their relation
#[derive(Parser)]
#[command(name = "relflate", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
No FILE, or `-`, means standard input and output. With a flag first, the arguments are gzip's: `relflate -9` compresses, and -d, -t or -l anywhere decompresses, checks or lists. Links named gunzip and zcat mean -d and -dc.
Exit status: 0 on success; 1 if the data is at fault or a limit was reached; 2 for a usage or I/O error. Through a link named gzip, gunzip or zcat: 1 for any error, and 2 for a warning.";

#[derive(Subcommand)]
enum Command {
    /// Decompress files (also -d)
    Decompress(decompress::Args),
    /// Compress files (also -z)
    Compress(compress::Args),
    /// Say whether files are valid, and if not, what is wrong and where (also -t)
    Check(check::Args),
    /// Show a file as a listing, a table of its blocks, JSON or a web page
    Explain(explain::Args),
    /// Turn a listing into bytes
    Assemble(assemble::Args),
    /// Try another encoder or decoder against the relation
    Conform(conform::Args),
    /// Print the completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, for `man -l -`
    Manual,
}

fn main() -> ExitCode {
    let args = shorthand::expand(std::env::args_os(), &Cli::command());
    let cli = Cli::try_parse_from(args).unwrap_or_else(|error| {
        let _ = error.print();
        let outcome = if error.use_stderr() { Outcome::Trouble } else { Outcome::Success };
        std::process::exit(outcome.status().into())
    });
    let outcome: Outcome = match cli.command {
        Command::Decompress(args) => decompress::run(&args),
        Command::Compress(args) => compress::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Assemble(args) => assemble::run(&args),
        Command::Conform(args) => conform::run(&args),
        Command::Completions { shell } => manual::completions(Cli::command(), shell),
        Command::Manual => manual::page(Cli::command()),
    };
    outcome.into()
}
