//! The commands, and the command line that picks one.

mod assemble;
mod check;
mod compress;
mod conform;
mod decompress;
mod explain;
mod index;
mod manual;
mod shorthand;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::args::read::AUTO;
use crate::formats::table::{Row, Table};
use crate::process::failure::Outcome;

/// What a program says of itself.
#[derive(Clone, Copy, Debug)]
pub struct Identity {
    pub name: &'static str,
    pub version: &'static str,
    pub about: &'static str,
}

#[derive(Parser)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
No FILE, or `-`, means standard input and output. With a flag first, the arguments are gzip's: -9 compresses, and -d, -t or -l anywhere decompresses, checks or lists. Links named gunzip and zcat mean -d and -dc.
Exit status: 0 on success; 1 if the data is at fault or a limit was reached; 2 for a usage or I/O error. Through a link named gzip, gunzip or zcat: 1 for any error, and 2 for a warning.";

#[derive(Subcommand)]
enum Command {
    /// Decompress files (also -d)
    Decompress(decompress::Args),
    /// Compress files (also -z)
    Compress(compress::Args),
    /// Write an index, through which any part of a file can be read at once
    Index(index::Args),
    /// Say whether files are valid, and if not, what is wrong and where (also -t)
    Check(check::Args),
    /// Show a file as a listing, a table of its parts, JSON or a web page
    Explain(explain::Args),
    /// Turn a listing of Deflate into bytes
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

fn command_line(Identity { name, version, about }: Identity, table: &Table) -> clap::Command {
    let line = Cli::command().name(name).version(version).about(about).after_help(AFTER_HELP);
    line.mut_subcommands(|command| {
        let values = match command.get_name() {
            "compress" => {
                let bgzf = PossibleValue::new(compress::BGZF)
                    .help("gzip in members that tabix and samtools can index");
                [formats(table, compress::takes), vec![bgzf]].concat()
            }
            "conform" => formats(table, conform::takes),
            _ => {
                let auto = PossibleValue::new(AUTO).help(
                    "By the first bytes, then by the suffix, and else a format with no signature",
                );
                let or_bgzf = |value: PossibleValue| {
                    if value.get_name() == "gzip" { value.alias(compress::BGZF) } else { value }
                };
                [auto]
                    .into_iter()
                    .chain(formats(table, |_| true).into_iter().map(or_bgzf))
                    .collect()
            }
        };
        command.mut_args(|arg| {
            if arg.get_id() == "format" { with_formats(arg, values.clone()) } else { arg }
        })
    })
}

fn formats(table: &Table, takes: fn(&Row) -> bool) -> Vec<PossibleValue> {
    let mut values = Vec::<PossibleValue>::new();
    for row in table.rows().filter(|row| takes(row)) {
        let value = PossibleValue::new(row.name).aliases(row.aliases.iter().copied());
        if !values.iter().any(|earlier| earlier.get_name() == row.name) {
            values.push(if row.about.is_empty() { value } else { value.help(row.about) });
        }
    }
    values
}

/// Has `--format` take these values, by any name and in any letter case, and give their own names.
fn with_formats(arg: Arg, values: Vec<PossibleValue>) -> Arg {
    arg.value_parser(PossibleValuesParser::new(values.clone()).map(move |typed| {
        let value = values.iter().find(|value| value.matches(&typed, true));
        value.map_or(typed.clone(), |value| value.get_name().to_owned())
    }))
}

pub fn run(identity: Identity, table: &Table) -> Outcome {
    let line = command_line(identity, table);
    let matches = line.clone().try_get_matches_from(shorthand::expand(std::env::args_os(), &line));
    let cli = match matches.and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return if error.use_stderr() { Outcome::Trouble } else { Outcome::Success };
        }
    };
    match cli.command {
        Command::Decompress(args) => decompress::run(&args, table),
        Command::Compress(args) => compress::run(&args, table),
        Command::Index(args) => index::run(&args, table),
        Command::Check(args) => check::run(&args, table),
        Command::Explain(args) => explain::run(&args, table),
        Command::Assemble(args) => assemble::run(&args, table),
        Command::Conform(args) => conform::run(&args, table),
        Command::Completions { shell } => manual::completions(line, shell),
        Command::Manual => manual::page(line),
    }
}
