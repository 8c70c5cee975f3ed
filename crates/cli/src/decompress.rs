//! `relflate decompress`.

use std::io::{self, BufRead};
use std::path::Path;
use std::time::{Duration, SystemTime};

use relflate_engine::spec::container::FileFormat;
use relflate_engine::spec::container::reason::TRAILING_ZEROS;
use relflate_engine::spec::reason::TRAILING_GARBAGE;
use relflate_engine::{Backend, DecodeError, DecodeOptions, bufread};

use crate::failure::{Failure, Outcome};
use crate::files::{FileArgs, Outputs};
use crate::inputs::{Inputs, Reads, Sizes};
use crate::list::Table;
use crate::options::{DictionaryArg, ProfileArg, ReadFormat, parse_size};
use crate::passthrough::is_compressed;
use crate::report::{format_of, hint_for};
use crate::source::Source;

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Args {
    #[command(flatten)]
    files: FileArgs,
    /// The format of the input
    #[arg(long, value_name = "F", default_value = "auto", ignore_case = true)]
    format: ReadFormat,
    /// How strictly to read it
    #[arg(long, value_name = "P", default_value = "compat", ignore_case = true)]
    profile: ProfileArg,
    #[command(flatten)]
    dictionary: DictionaryArg,
    /// Fail rather than write more than this for one file; may end in K, M or G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_output: Option<u64>,
    /// Run the relation itself, without compiled tables
    #[arg(long)]
    reference: bool,
    /// Write nothing, and print the sizes that decoding finds
    #[arg(short, long, conflicts_with_all = ["output", "rm"])]
    list: bool,
}

pub fn run(args: &Args) -> Outcome {
    let inputs = args.files.inputs.list(Reads::Compressed);
    match args.dictionary.load() {
        Ok(dictionary) if args.list => list(&inputs, args, dictionary.as_deref()),
        Ok(dictionary) => args.files.for_each(&inputs, &args.dictionary, |path, outputs| {
            decompress(path, outputs, args, dictionary.as_deref())
        }),
        Err(failure) => failure.report(),
    }
}

impl Args {
    fn format(&self, source: &Source, dictionary: Option<&[u8]>) -> FileFormat {
        format_of(source, self.format, self.profile.into(), dictionary)
            .max_output(self.max_output.unwrap_or(u64::MAX))
    }

    fn decoder<'a>(
        &self,
        source: &'a mut Source,
        format: &FileFormat,
    ) -> bufread::Decoder<&'a mut Source> {
        let backend = if self.reference { Backend::Reference } else { Backend::Auto };
        bufread::Decoder::with_options(source, DecodeOptions::from(format.clone()).backend(backend))
    }
}

fn decompress(
    path: &Path,
    outputs: &mut Outputs<'_>,
    args: &Args,
    dictionary: Option<&[u8]>,
) -> Result<(), Failure> {
    let mut source = Source::open_compressed(path)?;
    let mut sink = outputs.open(&mut source, |path| args.files.inputs.suffix.removed(path))?;
    let format = args.format(&source, dictionary);
    let may_copy =
        args.files.force && args.files.streams(&source) && args.format == ReadFormat::Auto;
    let ended = if may_copy && !is_compressed(&mut source, &format)? {
        sink.fill_from(&mut source)?
    } else {
        let mut decoder = args.decoder(&mut source, &format);
        let ended = sink.fill_from(&mut decoder)?;
        if let Some(header) = decoder.header().filter(|header| args.files.name && header.mtime != 0)
        {
            sink.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(header.mtime.into()));
        }
        ended
    };
    let Err(error) = ended else {
        let sizes = Sizes { compressed: source.bytes_read(), plain: sink.written() };
        return outputs.finish(source, sink, sizes);
    };
    let error: DecodeError = error.downcast().map_err(Failure::io(source.name()))?;
    let mut note = String::new();
    if is_after_the_data(&error) {
        note = format!("; the complete output was kept ({})", sink.name());
        outputs.keep(sink, false)?;
    }
    Err(failure(&error, &note, &format, &source))
}

fn is_after_the_data(error: &DecodeError) -> bool {
    [TRAILING_GARBAGE, TRAILING_ZEROS].contains(&error.reason())
}

fn failure(error: &DecodeError, note: &str, format: &FileFormat, source: &Source) -> Failure {
    let (name, hint) = (source.name().to_owned(), hint_for(error, format, source));
    Failure::Data { name, message: format!("{error}{note}"), hint }
}

fn list(inputs: &Inputs, args: &Args, dictionary: Option<&[u8]>) -> Outcome {
    let mut table = Table::new(args.files.inputs.is_quiet());
    let outcome = inputs.for_each(|path| {
        let mut source = Source::open_compressed(path)?;
        let format = args.format(&source, dictionary);
        let mut decoder = args.decoder(&mut source, &format);
        let (ended, plain) = (skip_all(&mut decoder), decoder.total_out());
        let fault = ended.err().map(io::Error::downcast::<DecodeError>).transpose();
        let fault = fault.map_err(Failure::io(source.name()))?;
        if fault.as_ref().is_none_or(is_after_the_data) {
            skip_all(&mut source).map_err(Failure::io(source.name()))?;
            source.hide_progress();
            let name = source.path().map_or("stdout".into(), |path| {
                args.files.inputs.suffix.removed(path).unwrap_or_else(|_| path.to_owned())
            });
            table.row(Sizes { compressed: source.bytes_read(), plain }, &name)?;
        }
        fault.map_or(Ok(Outcome::Success), |fault| Err(failure(&fault, "", &format, &source)))
    });
    table.finish().map_or_else(|failure| failure.report(), |()| outcome)
}

fn skip_all(reader: &mut impl BufRead) -> io::Result<()> {
    while let count @ 1.. = reader.fill_buf()?.len() {
        reader.consume(count);
    }
    Ok(())
}
