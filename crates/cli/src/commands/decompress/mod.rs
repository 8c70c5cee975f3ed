//! `relflate decompress`.

mod args;
mod entry;
mod list;
mod range;
mod recover;

use std::io::BufRead;
use std::path::Path;

use crate::args::files::Outputs;
use crate::args::inputs::{Reads, Sizes};
use crate::formats::foreign::Foreign;
use crate::formats::hints::by_content;
use crate::formats::passthrough::is_compressed;
use crate::formats::reading::{Basis, Decoding, Recognised};
use crate::formats::recognise::Recogniser;
use crate::formats::suffix::Suffixes;
use crate::formats::table::{Row, Table};
use crate::formats::wrapped::Wrapped;
use crate::io::source::Source;
use crate::process::failure::{Failure, Outcome};
pub use args::Args;

pub fn run(args: &Args, table: &Table) -> Outcome {
    let suffixes = args.files.inputs.suffixes(table, args.read.given(table));
    let inputs = args.files.inputs.list(Reads::Compressed, suffixes);
    let mut recogniser = match args.read.recogniser(table, args.profile) {
        Ok(recogniser) => recogniser,
        Err(failure) => return failure.report(),
    };
    // The limit is on what is written, and a range may lie past it.
    recogniser.settings.max_output =
        args.max_output.filter(|_| args.range.get().is_none()).unwrap_or(u64::MAX);
    if args.index.is_some() && inputs.paths.len() > 1 {
        return Failure::Usage("--index takes one input file".to_owned()).report();
    }
    if args.list {
        return list::list(&inputs, &recogniser, suffixes, args);
    }
    args.files.for_each(
        &inputs,
        args.read.dictionary.path().into_iter().chain(&args.index),
        |path, outputs| decompress(path, outputs, &recogniser, suffixes, args),
    )
}

/// Whether `-dcf` copies the input as it is.
fn copies(
    source: &mut Source,
    found: &Recognised<'_>,
    recogniser: &Recogniser<'_>,
    args: &Args,
) -> Result<bool, Failure> {
    let is_told = recogniser.given.is_some() || args.part_flag().is_some();
    if is_told || args.recover || !args.files.force || !args.files.streams(source) {
        return Ok(false);
    }
    let reading = match found {
        Recognised::Stream(reading) => reading,
        Recognised::Wrapped(wrapped) => return Ok(*wrapped == Wrapped::Png),
    };
    Ok(match &reading.decoding {
        Decoding::Deflate(format) => {
            let named = recogniser.named(source).and_then(Row::container);
            !Foreign::compresses(source)? && !is_compressed(source, format, named)?
        }
        Decoding::Rules(format, _) => reading.basis == Basis::Name && format.has_signature(),
    })
}

/// For a file that no other name would help.
fn refusal(table: &Table, source: &Source) -> Option<Failure> {
    let head = source.head();
    (Foreign::sniff(head).is_some() || Wrapped::sniff(head).is_some()).then(|| Failure::Data {
        name: source.name().to_owned(),
        message: "not a known format, so it cannot be decompressed".to_owned(),
        hint: by_content(table, None, head),
    })
}

fn decompress(
    path: &Path,
    outputs: &mut Outputs<'_>,
    recogniser: &Recogniser<'_>,
    suffixes: Suffixes<'_>,
    args: &Args,
) -> Result<(), Failure> {
    let mut source = Source::open_compressed(path)?;
    args.place.skip(&mut source)?;
    let mut sink = match args.part_flag() {
        Some(_) => outputs.open_for_part(&mut source),
        None => outputs.open(&mut source, |source, path| {
            suffixes
                .removed(path)
                .map_err(|unnamed| refusal(recogniser.table, source).unwrap_or(unnamed))
        }),
    }?;
    let found = recogniser.recognise(&mut source)?;
    args.place.suit(&found, source.name())?;
    match found {
        Recognised::Wrapped(wrapped) if args.place.entry.is_some() => {
            entry::extract(wrapped, &mut source, &mut sink, recogniser, args)?;
        }
        _ if copies(&mut source, &found, recogniser, args)? => {
            sink.fill_from(&mut source)?.map_err(Failure::io(source.name()))?;
        }
        _ if args.recover => {
            let reading = found.one_stream(&source)?;
            return recover::recover(source, reading, sink, outputs, recogniser, args);
        }
        _ => {
            let reading = found.one_stream(&source)?;
            let (fault, modified) = match args.range.get() {
                Some(range) => (range::write(range, &mut source, &reading, &mut sink, args)?, None),
                None => {
                    let take = |mut output: &mut dyn BufRead| sink.fill_from(&mut output);
                    args.decode_whole(&mut source, &reading, take)
                        .map(|it| (it.fault, it.modified))?
                }
            };
            modified.into_iter().for_each(|time| sink.set_modified(time));
            if let Some(mut fault) = fault {
                if fault.is_after_the_data() {
                    fault.message += &format!("; the complete output was kept ({})", sink.name());
                    outputs.keep(sink, false)?;
                }
                return Err(reading.failure(fault, &source));
            }
        }
    }
    let sizes = Sizes { compressed: source.bytes_read(), plain: sink.written() };
    match args.part_flag() {
        Some(flag) => outputs.finish_keeping(source, sink, sizes, flag),
        None => outputs.finish(source, sink, sizes),
    }
}
