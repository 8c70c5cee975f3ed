//! `relflate compress`.

mod indexing;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use clap::ValueEnum;
use relflate_engine::{
    Container, DecodeOptions, EncodeError, EncodeOptions, Format, GzipHeader, Level, Strategy,
    WindowSize, bufread, format, index,
};

use self::indexing::{Indexed, Indexing};
use crate::args::files::{FileArgs, Outputs};
use crate::args::inputs::{Inputs, Reads, Sizes};
use crate::args::options::{DictionaryArg, parse_size, parse_threads};
use crate::formats::suffix::{Suffixes, formats_of};
use crate::formats::table::{Row, Standing, Table};
use crate::io::source::Source;
use crate::process::failure::{Failure, Outcome, printable, warn};
use crate::process::memory::threads_that_fit;

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Args {
    #[command(flatten)]
    files: FileArgs,
    /// The format to write [default: gzip, or bgzf for -o x.bgz]
    #[arg(long, value_name = "F", ignore_case = true)]
    format: Option<String>,
    /// From 0 (stored) and 1 (fastest) to 12 (smallest); also as -1, -9 and so on, --fast and --best
    /// [default: 6; 3 for zstd; 1 for lz4 and snappy]
    #[arg(long, value_name = "0..12", value_parser = parse_level)]
    level: Option<u8>,
    /// Which features of Deflate to use [default: default]
    #[arg(long, ignore_case = true)]
    strategy: Option<StrategyArg>,
    /// How far back a match of Deflate may reach: a power of two from 256 to 32K [default: 32K]
    #[arg(long, value_name = "SIZE", value_parser = parse_window)]
    window: Option<WindowSize>,
    /// Let a change in the input change only nearby output
    #[arg(long)]
    rsyncable: bool,
    /// Also write the index of the output: OUT.gzi for bgzf, and else OUT.rfi
    #[arg(long)]
    index: bool,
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
    /// The fastest
    Quick,
    /// Back-references in fixed blocks only
    Fixed,
    /// No back-references
    Huffman,
    /// Back-references of distance 1 only
    Rle,
}

const LEVELS: &str = "a level is a number from 0 to 12";

fn parse_level(text: &str) -> Result<u8, &'static str> {
    text.parse().map_err(|_| LEVELS)
}

fn parse_window(text: &str) -> Result<WindowSize, &'static str> {
    let bytes = parse_size(text).ok().and_then(|bytes| bytes.try_into().ok());
    bytes.and_then(WindowSize::new).ok_or("a window is a power of two from 256 to 32K")
}

/// BGZF is gzip to every other command.
pub const BGZF: &str = "bgzf";

/// How to write one file.
#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "there is one for each file")]
enum Encoding {
    Deflate(EncodeOptions),
    Rules(format::EncodeOptions),
}

fn usage<T>(message: String) -> Result<T, Failure> {
    Err(Failure::Usage(message))
}

impl Args {
    /// A program that exists for a format of its own writes that, if it can.
    fn format<'t>(&'t self, table: &'t Table) -> &'t str {
        let added = table.rows().find(|row| row.standing == Standing::Added && takes(row));
        let by_default =
            if self.names_bgzf() { BGZF } else { added.map_or("gzip", |row| row.name) };
        self.format.as_deref().unwrap_or(by_default)
    }

    fn names_bgzf(&self) -> bool {
        let suffix = self.files.output().and_then(Path::extension);
        suffix.is_some_and(|suffix| {
            suffix.eq_ignore_ascii_case("bgz") || suffix.eq_ignore_ascii_case(BGZF)
        })
    }

    fn warn_of_suffix(&self, table: &Table, name: &str, row: &Row) {
        let Some(output) = self.files.output() else { return };
        let suggested = match self.names_bgzf() {
            true => (name != BGZF).then_some(BGZF),
            false if formats_of(table, output).any(|other| other.name == row.name) => None,
            false => formats_of(table, output).next().map(|other| other.name),
        };
        if let Some(other) = suggested {
            warn(&format!(
                "{}: the name suggests {other}, but it gets {name}; see --format",
                printable(output)
            ));
        }
    }

    /// Where the format's own command has more levels, those are all the highest.
    fn level(&self, row: &Row) -> Result<Option<Level>, Failure> {
        let Some(number) = self.level else { return Ok(None) };
        let own_levels = row.as_rules().and_then(|format| format.limits().levels());
        match Level::new(number) {
            Some(level) => Ok(Some(level)),
            None if own_levels.is_some_and(|levels| levels.contains(&number.into())) => {
                Ok(Some(Level::SMALLEST))
            }
            None => usage(format!("--level {number}: {LEVELS}")),
        }
    }

    fn threads(&self, more_memory: usize) -> usize {
        let threads = self.threads.or_else(|| std::thread::available_parallelism().ok());
        threads_that_fit(threads.map_or(1, NonZeroUsize::get), more_memory)
    }

    fn encoding(&self, inputs: &Inputs, name: &str, row: &Row) -> Result<Encoding, Failure> {
        let is_joinable =
            row.as_rules().map_or(row.container() == Some(Container::Gzip), Format::is_joinable);
        if self.files.joins_outputs(inputs) && !is_joinable {
            return usage(format!(
                "-c takes one file, for {name} streams cannot be joined; of Deflate's, only gzip can"
            ));
        }
        let level = self.level(row)?;
        let Some(options) = row.as_rules().and_then(|format| format.encode_options().ok()) else {
            let container = row.container().expect("--format offers only what it takes");
            return self.deflate(name, container, level.unwrap_or_default()).map(Encoding::Deflate);
        };
        let flags = [
            ("--strategy", self.strategy.is_some()),
            ("--window", self.window.is_some()),
            ("--dict", self.dictionary.path().is_some()),
        ];
        if let Some((flag, _)) = flags.iter().find(|&&(_, is_given)| is_given) {
            return usage(format!("{flag} is for Deflate, and {name} is not written with it"));
        }
        let options = level.into_iter().fold(options, format::EncodeOptions::level);
        let threads = self.threads(options.memory());
        Ok(Encoding::Rules(
            options.threads(threads).verify(!self.no_verify).rsyncable(self.rsyncable),
        ))
    }

    fn deflate(
        &self,
        name: &str,
        container: Container,
        level: Level,
    ) -> Result<EncodeOptions, Failure> {
        let strategy = match self.strategy.unwrap_or(StrategyArg::Default) {
            StrategyArg::Default => Strategy::Default,
            StrategyArg::Quick => Strategy::Quick,
            StrategyArg::Fixed => Strategy::Fixed,
            StrategyArg::Huffman => Strategy::Huffman,
            StrategyArg::Rle => Strategy::Rle,
        };
        let options =
            if name == BGZF { EncodeOptions::bgzf() } else { EncodeOptions::new(container) };
        let options = options
            .level(level)
            .strategy(strategy)
            .window(self.window.unwrap_or_default())
            .threads(self.threads(0))
            .verify(!self.no_verify)
            .rsyncable(self.rsyncable);
        match self.dictionary.load()? {
            Some(_) if container == Container::Gzip => {
                usage(format!("{name} cannot use --dict; --format zlib and raw can"))
            }
            Some(dictionary) => Ok(options.dictionary(&dictionary)),
            None => Ok(options),
        }
    }

    /// How to read what it writes.
    fn decoding(&self, row: &Row) -> Result<index::Decoding, Failure> {
        let Some(container) = row.container() else {
            return Ok(row.as_rules().expect("--format offers only what it takes").into());
        };
        let options = DecodeOptions::new(container);
        Ok(self
            .dictionary
            .load()?
            .iter()
            .fold(options, |options, bytes| options.dictionary(bytes))
            .into())
    }

    fn compressed_path(&self, path: &Path, suffixes: Suffixes<'_>) -> Result<PathBuf, Failure> {
        if suffixes.added(path) == path {
            return usage(format!(
                "{}: cannot name the output, for the format has no suffix; use -c or -o OUT, or -S",
                printable(path)
            ));
        }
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
        || row.as_rules().is_some_and(|format| format.encode_options().is_ok())
}

pub fn run(args: &Args, table: &Table) -> Outcome {
    let name = args.format(table);
    let row = table
        .rows()
        .find(|row| row.name == name && takes(row))
        .unwrap_or_else(|| table.built_in("gzip"));
    let suffixes = args.files.inputs.suffixes(table, Some(row));
    let inputs = args.files.inputs.list(Reads::Plain, suffixes);
    match args.encoding(&inputs, name, row) {
        Ok(encoding) => {
            args.warn_of_suffix(table, name, row);
            args.files.for_each(&inputs, args.dictionary.path(), |path, outputs| {
                compress(path, outputs, args, suffixes, (name, row), encoding.clone())
                    .map_err(Failure::of_whole_output)
            })
        }
        Err(failure) => failure.report(),
    }
}

fn compress(
    path: &Path,
    outputs: &mut Outputs<'_>,
    args: &Args,
    suffixes: Suffixes<'_>,
    (format_name, row): (&str, &Row),
    encoding: Encoding,
) -> Result<(), Failure> {
    let mut source = Source::open(path)?;
    let mut sink = outputs.open(&mut source, |_, path| args.compressed_path(path, suffixes))?;
    if sink.is_terminal() && !args.files.force {
        return Err(Failure::Usage(
            "compressed data is not written to a terminal without -f".to_owned(),
        ));
    }
    let name = source.name().to_owned();
    let index =
        || Indexing::new(args.decoding(row)?, format_name == BGZF, sink.target(), &source, outputs);
    let mut indexing = args.index.then(index).transpose()?;
    let filled = match encoding {
        Encoding::Deflate(options) => {
            let options =
                if args.files.name { options.gzip_header(header_naming(&source)) } else { options };
            sink.fill_from(&mut Indexed::new(
                bufread::Encoder::with_options(&mut source, options),
                indexing.as_mut(),
            ))
        }
        Encoding::Rules(options) => sink.fill_from(&mut Indexed::new(
            options.encoder().reading_buffered(&mut source),
            indexing.as_mut(),
        )),
    };
    match filled? {
        Ok(()) => {
            let sizes = Sizes { compressed: sink.written(), plain: source.bytes_read() };
            outputs.finish(source, sink, sizes)?;
            indexing.map_or(Ok(()), |indexing| indexing.finish(outputs))
        }
        Err(error) => Err(match error.downcast::<EncodeError>() {
            Ok(error) => Failure::Data { name, message: error.to_string(), hint: None },
            Err(error) => Failure::Io { name, error },
        }),
    }
}
