//! `relflate compress`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use clap::ValueEnum;
use relflate_engine::{
    Container, EncodeError, EncodeOptions, GzipHeader, Level, Strategy, WindowSize, bufread,
};

use crate::args::files::{FileArgs, Outputs};
use crate::args::inputs::{Inputs, Reads, Sizes};
use crate::args::options::{DictionaryArg, parse_size, parse_threads};
use crate::formats::suffix::Suffixes;
use crate::formats::table::{Row, Table};
use crate::io::source::Source;
use crate::process::failure::{Failure, Outcome, printable};
use crate::process::memory::threads_that_fit;

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Args {
    #[command(flatten)]
    files: FileArgs,
    /// The format to write
    #[arg(long, value_name = "F", default_value = "gzip", ignore_case = true)]
    format: String,
    /// From 0 (stored) and 1 (fastest) to 12 (smallest); also as -1, -9 and so on, --fast and --best
    #[arg(long, value_name = "0..12", default_value = "6", value_parser = parse_level)]
    level: Level,
    /// Which features of the format to use
    #[arg(long, default_value = "default", ignore_case = true)]
    strategy: StrategyArg,
    /// How far back a match may reach: a power of two from 256 to 32K
    #[arg(long, value_name = "SIZE", default_value = "32K", value_parser = parse_window)]
    window: WindowSize,
    /// How many threads compress; the output is the same for any number [default: all cores]
    #[arg(short = 'p', long, alias = "processes", value_name = "N", value_parser = parse_threads)]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    dictionary: DictionaryArg,
    /// Do not decode the output and compare it with the input
    #[arg(long)]
    no_verify: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum StrategyArg {
    /// For each block, the cheapest of stored, fixed and dynamic
    Default,
    /// Back-references in fixed blocks only
    Fixed,
    /// No back-references
    Huffman,
    /// Back-references of distance 1 only
    Rle,
}

fn parse_level(text: &str) -> Result<Level, &'static str> {
    text.parse().ok().and_then(Level::new).ok_or("a level is a number from 0 to 12")
}

fn parse_window(text: &str) -> Result<WindowSize, &'static str> {
    let bytes = parse_size(text).ok().and_then(|bytes| bytes.try_into().ok());
    bytes.and_then(WindowSize::new).ok_or("a window is a power of two from 256 to 32K")
}

impl Args {
    fn options(&self, inputs: &Inputs, container: Container) -> Result<EncodeOptions, Failure> {
        if self.files.joins_outputs(inputs) && container != Container::Gzip {
            return Err(Failure::Usage(
                "-c takes one file, for only gzip streams can be joined".to_owned(),
            ));
        }
        let strategy = match self.strategy {
            StrategyArg::Default => Strategy::Default,
            StrategyArg::Fixed => Strategy::Fixed,
            StrategyArg::Huffman => Strategy::Huffman,
            StrategyArg::Rle => Strategy::Rle,
        };
        let threads = self.threads.or_else(|| std::thread::available_parallelism().ok());
        let options = EncodeOptions::new(container)
            .level(self.level)
            .strategy(strategy)
            .window(self.window)
            .threads(threads_that_fit(threads.map_or(1, NonZeroUsize::get)))
            .verify(!self.no_verify);
        match self.dictionary.load()? {
            Some(_) if container == Container::Gzip => {
                Err(Failure::Usage("gzip cannot use --dict; --format zlib and raw can".to_owned()))
            }
            Some(dictionary) => Ok(options.dictionary(&dictionary)),
            None => Ok(options),
        }
    }

    fn compressed_path(&self, path: &Path, suffixes: Suffixes<'_>) -> Result<PathBuf, Failure> {
        if suffixes.marks_deflate(path) && !self.files.force {
            let name = printable(path);
            let message = format!("{name} is compressed already; -f compresses it again");
            return Err(Failure::Usage(message).for_gzip(Outcome::Success));
        }
        Ok(suffixes.added(path))
    }
}

/// The header for `-N`. A time that does not fit is left out.
fn header_naming(source: &Source) -> GzipHeader {
    let mut header = GzipHeader::default();
    header.name =
        source.path().and_then(Path::file_name).map(|name| name.as_encoded_bytes().into());
    let modified = source.regular_file().and_then(|metadata| metadata.modified().ok());
    let since = modified.and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok());
    header.mtime = since.and_then(|since| since.as_secs().try_into().ok()).unwrap_or(0);
    header
}

/// Whether it can write this format.
pub fn takes(row: &Row) -> bool {
    row.container().is_some()
}

pub fn run(args: &Args, table: &Table) -> Outcome {
    let row = table.built_in(&args.format);
    let container = row.container().expect("--format offers only what it takes");
    let suffixes = args.files.inputs.suffixes(table, Some(row));
    let inputs = args.files.inputs.list(Reads::Plain, suffixes);
    match args.options(&inputs, container) {
        Ok(options) => args.files.for_each(&inputs, &args.dictionary, |path, outputs| {
            compress(path, outputs, args, suffixes, options.clone())
                .map_err(Failure::of_whole_output)
        }),
        Err(failure) => failure.report(),
    }
}

fn compress(
    path: &Path,
    outputs: &mut Outputs<'_>,
    args: &Args,
    suffixes: Suffixes<'_>,
    options: EncodeOptions,
) -> Result<(), Failure> {
    let mut source = Source::open(path)?;
    let mut sink = outputs.open(&mut source, |_, path| args.compressed_path(path, suffixes))?;
    if sink.is_terminal() && !args.files.force {
        return Err(Failure::Usage(
            "compressed data is not written to a terminal without -f".to_owned(),
        ));
    }
    let name = source.name().to_owned();
    let options =
        if args.files.name { options.gzip_header(header_naming(&source)) } else { options };
    let mut encoder = bufread::Encoder::with_options(&mut source, options);
    match sink.fill_from(&mut encoder)? {
        Ok(()) => {
            drop(encoder);
            let sizes = Sizes { compressed: sink.written(), plain: source.bytes_read() };
            outputs.finish(source, sink, sizes)
        }
        Err(error) => Err(match error.downcast::<EncodeError>() {
            Ok(error) => Failure::Data { name, message: error.to_string(), hint: None },
            Err(error) => Failure::Io { name, error },
        }),
    }
}
