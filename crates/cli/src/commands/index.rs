//! `relflate index`.

use std::io;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use relflate_engine::index::{Foreign, Index, IndexError, IndexOptions, SharedFile};

use crate::args::inputs::{InputArgs, Reads};
use crate::args::options::{ProfileArg, ThreadsArg, parse_size};
use crate::args::read::ReadArgs;
use crate::formats::fault::Fault;
use crate::formats::indexes::{self, BGZIP_SUFFIX, OUR_SUFFIX};
use crate::formats::reading::Reading;
use crate::formats::recognise::Recogniser;
use crate::formats::suffix::joined;
use crate::formats::table::Table;
use crate::io::protected::Protected;
use crate::io::sink::Sink;
use crate::io::source::Source;
use crate::process::failure::{Failure, Outcome, warn};

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Args {
    #[command(flatten)]
    inputs: InputArgs,
    #[command(flatten)]
    read: ReadArgs,
    /// How much output lies between two entry points at least; may end in K, M or G [default: 4M]
    #[arg(long, value_name = "SIZE", value_parser = parse_spacing)]
    spacing: Option<u64>,
    /// Write the index of another program, for a gzip file
    #[arg(long = "as", value_name = "KIND", ignore_case = true)]
    kind: Option<Kind>,
    /// Write to this file [default: FILE.rfi]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Overwrite a file that exists, and do not extend it
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    threads: ThreadsArg,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// That of indexed_gzip and rapidgzip, as FILE.gzidx
    Gzidx,
    /// That of gztool, as x.gzi for x.gz
    Gztool,
    /// That of bgzip and samtools, as FILE.gzi
    Gzi,
}

impl From<Kind> for Foreign {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Gzidx => Self::Gzidx,
            Kind::Gztool => Self::Gztool,
            Kind::Gzi => Self::Gzi,
        }
    }
}

fn parse_spacing(text: &str) -> Result<u64, String> {
    Some(parse_size(text)?)
        .filter(|&bytes| bytes > 0)
        .ok_or("the spacing is 1 byte or more".to_owned())
}

impl Args {
    /// Each program looks for its index under a name of its own.
    fn target(&self, file: &Path) -> PathBuf {
        match self.kind {
            None => joined(file, OUR_SUFFIX),
            Some(Kind::Gzidx) => joined(file, ".gzidx"),
            Some(Kind::Gztool) if file.extension().is_some_and(|suffix| suffix == "gz") => {
                file.with_extension("gzi")
            }
            Some(Kind::Gztool | Kind::Gzi) => joined(file, BGZIP_SUFFIX),
        }
    }
}

pub fn run(args: &Args, table: &Table) -> Outcome {
    let inputs =
        args.inputs.list(Reads::Compressed, args.inputs.suffixes(table, args.read.given(table)));
    let recogniser = match args.read.recogniser(table, ProfileArg::Compat) {
        Ok(_) if args.output.is_some() && inputs.paths.len() > 1 => {
            return Failure::Usage("-o takes one input file".to_owned()).report();
        }
        Ok(recogniser) => recogniser,
        Err(failure) => return failure.report(),
    };
    let mut protected = Protected::inputs(inputs.paths.iter().chain(args.read.dictionary.path()));
    inputs.for_each(|path| {
        index(path, &recogniser, &mut protected, args)
            .map(|()| Outcome::Success)
            .map_err(Failure::of_whole_output)
    })
}

fn index(
    path: &Path,
    recogniser: &Recogniser<'_>,
    protected: &mut Protected,
    args: &Args,
) -> Result<(), Failure> {
    let mut source = Source::open_compressed(path)?;
    let Some(target) = args.output.clone().or(source.path().map(|path| args.target(path))) else {
        return Err(Failure::Usage(
            "the index of standard input has no name; use -o OUT".to_owned(),
        ));
    };
    if args.kind.is_some() && source.regular_file().is_none() {
        return Err(Failure::Usage(format!(
            "{}: --as needs a regular file, named as an argument",
            source.name()
        )));
    }
    let reading = recogniser.recognise(&mut source)?.one_stream(&source)?;
    protected.allows(&target)?;
    let earlier = if args.force || args.kind.is_some() {
        None
    } else {
        earlier(&target, &source, &reading, args)
    };
    let overwrites = args.force || earlier.is_some();
    let mut sink = if args.output.is_some() {
        Sink::named(&target, overwrites, &source)
    } else {
        Sink::file(&target, overwrites, &source)
    }?;
    if sink.is_terminal() && !args.force {
        return Err(Failure::Usage("an index is not written to a terminal without -f".to_owned()));
    }
    let built = match earlier {
        Some(file) => file.decoder().index().cloned(),
        None => build(&mut source, &reading, args),
    };
    let index = built.map_err(|error| failure(error, &source, &reading))?;
    match args.kind {
        Some(kind) => Foreign::from(kind).write(&index, &source.by_offset(), &mut sink),
        None => index.write(&mut sink),
    }
    .map_err(|error| {
        if IndexError::of(&error).is_some() {
            failure(error, &source, &reading)
        } else {
            Failure::io(sink.name())(error)
        }
    })?;
    let (name, size, written) =
        (sink.name().to_owned(), sink.written(), sink.target().map(Path::to_owned));
    sink.commit(false)?;
    written.iter().for_each(|path| protected.add_output(path));
    if !matches!(args.kind, Some(Kind::Gzi)) {
        indexes::warn_of_one_point(&index, source.name());
    }
    if args.inputs.is_verbose() {
        warn(&format!(
            "{}: wrote {name}, with {} entry points in {size} bytes",
            source.name(),
            index.entry_points()
        ));
    }
    Ok(())
}

/// The index at `target`, if it is ours, whole, and of this file as it was before it grew or got another time.
fn earlier(
    target: &Path,
    source: &Source,
    reading: &Reading<'_>,
    args: &Args,
) -> Option<SharedFile> {
    let index = source.regular_file().and_then(|_| indexes::open(target).ok())?;
    (index.is_checked()
        && args.spacing.is_none_or(|spacing| spacing == index.spacing())
        && index.verify().is_ok())
    .then_some(())?;
    let (file, mut fitted) =
        (SharedFile::new(source.by_offset(), reading.for_index(), index).ok()?, Vec::new());
    file.index().write(&mut fitted).ok()?;
    (fitted != std::fs::read(target).ok()?).then_some(file)
}

fn build(source: &mut Source, reading: &Reading<'_>, args: &Args) -> io::Result<Index> {
    let options = args
        .spacing
        .into_iter()
        .fold(IndexOptions::new(reading.for_index()), IndexOptions::spacing);
    let options =
        args.threads.for_source(source, reading).into_iter().fold(options, IndexOptions::threads);
    let mut index = options.build(source.lend())?;
    source
        .regular_file()
        .and_then(|metadata| metadata.modified().ok())
        .into_iter()
        .for_each(|time| index.set_modified(time));
    Ok(index)
}

fn failure(error: io::Error, source: &Source, reading: &Reading<'_>) -> Failure {
    if IndexError::of(&error).is_some() {
        return Failure::Data {
            name: source.name().to_owned(),
            message: error.to_string(),
            hint: None,
        };
    }
    Fault::of(error, source.name()).map_or_else(std::convert::identity, |mut fault| {
        reading.doubt(&mut fault);
        reading.failure(fault, source)
    })
}
