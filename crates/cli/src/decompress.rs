//! `relflate decompress`.

use std::path::{Path, PathBuf};

use relflate_engine::spec::container::reason::TRAILING_ZEROS;
use relflate_engine::spec::reason::TRAILING_GARBAGE;
use relflate_engine::{Backend, DecodeError, DecodeOptions, bufread};

use crate::failure::{Failure, Outcome, printable};
use crate::files::{FileArgs, Outputs};
use crate::options::{DictionaryArg, ProfileArg, ReadFormat, parse_size, suffix_of};
use crate::report::{format_of, hint_for};
use crate::source::Source;

#[derive(clap::Args)]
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
}

pub fn run(args: &Args) -> Outcome {
    match args.dictionary.load() {
        Ok(dictionary) => args.files.for_each(&args.dictionary, |path, outputs| {
            decompress(path, outputs, args, dictionary.as_deref())
        }),
        Err(failure) => failure.report(),
    }
}

fn decompress(
    path: &Path,
    outputs: &mut Outputs<'_>,
    args: &Args,
    dictionary: Option<&[u8]>,
) -> Result<(), Failure> {
    let mut source = Source::open_compressed(path)?;
    let mut sink = outputs.open(&mut source, decompressed_path)?;
    let format = format_of(&source, args.format, args.profile.into(), dictionary);
    let options = DecodeOptions::from(format.clone())
        .max_output(args.max_output.unwrap_or(u64::MAX))
        .backend(if args.reference { Backend::Reference } else { Backend::Auto });

    let Err(error) = sink.fill_from(&mut bufread::Decoder::with_options(&mut source, options))?
    else {
        return outputs.finish(source, sink);
    };
    let error: DecodeError = error.downcast().map_err(Failure::io(source.name()))?;
    let mut message = error.to_string();
    if [TRAILING_GARBAGE, TRAILING_ZEROS].contains(&error.reason()) {
        message += &format!("; the complete output was kept ({})", sink.name());
        outputs.keep(sink, false)?;
    }
    let hint = hint_for(&error, &format, &source);
    Err(Failure::Data { name: source.name().to_owned(), message, hint })
}

fn decompressed_path(path: &Path) -> Result<PathBuf, Failure> {
    let (replacement, _) = suffix_of(path).ok_or_else(|| {
        let (name, known) = (printable(path), ".gz, .tgz, .zlib, .zz or .deflate");
        Failure::Usage(format!(
            "{name}: cannot name the output; expected a name followed by {known}; use -c or -o OUT"
        ))
    })?;
    Ok(path.with_extension(replacement))
}
