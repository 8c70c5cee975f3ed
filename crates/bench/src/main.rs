//! Measures relflate beside its peers: in one run, interleaved, with every output checked.

mod build;
mod command;
mod corpus;
mod decode;
mod drop_in;
mod encode;
mod encoders;
mod formats;
mod growth;
mod heap;
mod indexes;
mod isal;
mod liblz4;
mod lines;
mod memory;
mod messages;
mod native;
mod plot;
mod process;
mod race;
mod recovery;
mod rules;
mod summary;
mod threads;
mod trials;
mod zlib;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use corpus::Corpus;
use race::Rules;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Measures relflate beside its peers, and prints Markdown tables. Let nothing else run meanwhile.
#[derive(Parser)]
struct Args {
    /// A folder of files, or one file
    #[arg(required = true)]
    corpus: Vec<PathBuf>,
    /// What to measure
    #[arg(long, short, value_delimiter = ',', default_value = "decode")]
    suite: Vec<Suite>,
    /// The levels of the encode suite
    #[arg(long, value_delimiter = ',', default_value = "1,6,9,12", value_parser = clap::value_parser!(u8).range(1..=12))]
    levels: Vec<u8>,
    /// Give the encode suite a row for each file
    #[arg(long)]
    each_file: bool,
    /// In the suites `rules` and `encoders`, only the rows whose titles hold this
    #[arg(long, default_value = "")]
    only: String,
    /// Where the plot suite writes
    #[arg(long, value_name = "FOLDER", default_value = ".")]
    plots: PathBuf,
    /// How often each entrant gets its turn; the best time counts
    #[arg(long, default_value_t = 15, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Run a small file once a turn, so that the branch predictor cannot learn it by heart
    #[arg(long)]
    cold: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Suite {
    /// zlib's level-6 streams, file by file
    Decode,
    /// Other levels, stored, Huffman-only, long runs, short messages, tiny blocks
    Shapes,
    /// Distinct short messages, and streams that are flushed often
    Messages,
    /// What an open stream holds
    Memory,
    /// relflate-flate2 as a server uses it: memory, the longest call, the first bytes, and speed
    DropIn,
    /// The time and the size of a clean build of a short program on relflate-flate2
    Build,
    /// The decoders that run the relation itself
    Reference,
    /// Compression at some levels, without the inverse check and with it
    Encode,
    /// Writing Snappy, LZ4 and Zstandard, and the strategy quick, beside their libraries and ISA-L
    Encoders,
    /// Deflate64 beside Deflate, and the bzip2 example beside its tool
    Formats,
    /// Zstandard, LZ4 and Snappy beside their libraries
    Rules,
    /// Speed on awkward inputs of two sizes
    Growth,
    /// The command beside igzip and pigz, as whole processes
    Command,
    /// Decoding on two threads beside bgzip, rapidgzip and lbzip2, and what a speculated byte costs
    Threads,
    /// Building an index, its size, and reads through it, beside indexed_gzip and rapidgzip
    Indexes,
    /// What `--recover` and gzrecover get back after each kind of damage
    Recovery,
    /// The cases a second that `conform` puts to a program, with --serve and without
    Trials,
    /// Speed against size at every level, into CORPUS.svg in the folder of --plots
    Plot,
}

fn run(args: &Args) -> Result {
    let rules = Rules { rounds: args.rounds, cold: args.cold };
    for path in &args.corpus {
        let corpus = Corpus::load(path).map_err(|error| format!("{}: {error}", path.display()))?;
        for suite in &args.suite {
            match suite {
                Suite::Decode => decode::level_6(&corpus, rules)?,
                Suite::Shapes => decode::shapes(&corpus, rules)?,
                Suite::Messages => messages::all(&corpus, rules)?,
                Suite::Memory => memory::all(&corpus)?,
                Suite::DropIn => drop_in::all(&corpus, rules)?,
                Suite::Build => build::all(&corpus, rules)?,
                Suite::Encode => encode::levels(&corpus, &args.levels, args.each_file, rules)?,
                Suite::Encoders => encoders::all(&corpus, &args.only, args.each_file, rules)?,
                Suite::Growth => growth::all(&corpus, rules)?,
                Suite::Command => command::all(&corpus, rules)?,
                Suite::Threads => threads::all(&corpus, rules)?,
                Suite::Indexes => indexes::all(&corpus, rules)?,
                Suite::Recovery => recovery::all(&corpus, rules)?,
                Suite::Trials => trials::all(&corpus, rules)?,
                Suite::Plot => {
                    plot::draw(&corpus, &args.plots.join(format!("{}.svg", corpus.name)), rules)?
                }
                Suite::Formats => formats::all(&corpus, rules)?,
                Suite::Rules => rules::all(&corpus, &args.only, args.each_file, rules)?,
                Suite::Reference => decode::reference(&corpus, rules)?,
            }
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    match run(&Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("relflate-bench: {error}");
            ExitCode::FAILURE
        }
    }
}
