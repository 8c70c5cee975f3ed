//! `relflate decompress`.

use std::io::{self, BufRead};
use std::path::Path;
use std::time::{Duration, SystemTime};

use relflate_engine::read::ParallelDecoder;
use relflate_engine::spec::container::{Digest, FileFormat};
use relflate_engine::{Backend, Container, DecodeOptions, bufread};

use crate::failure::{Failure, Outcome};
use crate::files::{FileArgs, Outputs};
use crate::foreign::Foreign;
use crate::hints::by_content;
use crate::inputs::{Inputs, Reads, Sizes};
use crate::link;
use crate::list::{Details, Table};
use crate::options::{ProfileArg, ThreadsArg, parse_size};
use crate::other::Other;
use crate::passthrough::is_compressed;
use crate::reading::{Fault, ReadArgs, ReadFormat, Reading, WindowArg, drain, skip_all};
use crate::recover::{self, Salvage};
use crate::sink::Sink;
use crate::source::Source;
use crate::wrapped::Wrapped;

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Args {
    #[command(flatten)]
    files: FileArgs,
    #[command(flatten)]
    read: ReadArgs,
    /// How strictly to read it
    #[arg(long, value_name = "P", default_value = "compat", ignore_case = true)]
    profile: ProfileArg,
    #[command(flatten)]
    window: WindowArg,
    /// Fail rather than write more than this for one file; may end in K, M or G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_output: Option<u64>,
    #[command(flatten)]
    threads: ThreadsArg,
    /// Go on after damage, and write ? for bytes that are unknown; the source is always kept
    #[arg(long, conflicts_with = "list")]
    recover: bool,
    /// Run the relation itself, without compiled tables
    #[arg(long)]
    reference: bool,
    /// Write nothing, and print the sizes that decoding finds
    #[arg(short, long, conflicts_with_all = ["output", "rm"])]
    list: bool,
}

pub fn run(args: &Args) -> Outcome {
    let inputs = args.files.inputs.list(Reads::Compressed);
    match args.read.load_dictionary(&args.window) {
        Ok(dictionary) if args.list => list(&inputs, args, dictionary.as_deref()),
        Ok(dictionary) => args.files.for_each(&inputs, &args.read.dictionary, |path, outputs| {
            decompress(path, outputs, args, dictionary.as_deref())
        }),
        Err(failure) => failure.report(),
    }
}

/// How decoding went.
struct Decoded {
    fault: Option<Fault>,
    output_len: u64,
    /// From a gzip header.
    mtime: Option<u32>,
}

impl Args {
    fn reading(&self, source: &mut Source, dictionary: Option<&[u8]>) -> Result<Reading, Failure> {
        Ok(self.limited(self.read.resolve(source, self.profile.into(), dictionary)?))
    }

    fn limited(&self, reading: Reading) -> Reading {
        match reading {
            Reading::Deflate(format) => {
                Reading::Deflate(format.max_output(self.max_output.unwrap_or(u64::MAX)))
            }
            other => other,
        }
    }

    fn options(&self, format: &FileFormat) -> DecodeOptions {
        let backend = if self.reference { Backend::Reference } else { Backend::Auto };
        DecodeOptions::from(format.clone()).backend(backend)
    }

    /// Writes all that can be had of `source`.
    fn recover(
        &self,
        source: &mut Source,
        reading: &Reading,
        dictionary: Option<&[u8]>,
        sink: &mut Sink,
    ) -> Result<Salvage, Failure> {
        match reading {
            Reading::Deflate(format) => recover::deflate(source, self.options(format), sink),
            Reading::Other(Other::Bzip2) => {
                recover::bzip2(source, self.max_output.unwrap_or(u64::MAX), sink)
            }
            _ => {
                let decoded = self.decode(source, reading, dictionary, |mut output| {
                    sink.fill_from(&mut output)
                })?;
                Ok(Salvage::up_to(decoded.fault, reading))
            }
        }
    }

    /// Has `take` take all the output. Its inner error is the decoder's.
    fn decode(
        &self,
        source: &mut Source,
        reading: &Reading,
        dictionary: Option<&[u8]>,
        take: impl FnOnce(&mut dyn BufRead) -> Result<io::Result<()>, Failure>,
    ) -> Result<Decoded, Failure> {
        let threads = self.threads.for_source(source, reading).filter(|_| !self.reference);
        let (ended, output_len, mtime) = match reading {
            Reading::Deflate(format) if let Some(threads) = threads => {
                let mut decoder =
                    ParallelDecoder::new(source.lend(), self.options(format), threads);
                (
                    take(&mut decoder)?,
                    decoder.total_out(),
                    decoder.header().map(|header| header.mtime),
                )
            }
            Reading::Deflate(format) => {
                let mut decoder =
                    bufread::Decoder::with_options(&mut *source, self.options(format));
                (
                    take(&mut decoder)?,
                    decoder.total_out(),
                    decoder.header().map(|header| header.mtime),
                )
            }
            Reading::Other(other) => {
                let mut decoder = other.decoder(
                    source,
                    self.read.settings(
                        &self.window,
                        dictionary,
                        self.max_output.unwrap_or(u64::MAX),
                        self.profile.into(),
                    ),
                    threads,
                )?;
                (take(&mut decoder)?, decoder.count, None)
            }
            Reading::Wrapped(wrapped) => {
                let message = format!("a {} is not one compressed stream", wrapped.noun());
                return Err(Failure::Data {
                    name: source.name().to_owned(),
                    message,
                    hint: Some(wrapped.advice()),
                });
            }
        };
        let mut fault = ended.err().map(|error| Fault::of(error, source)).transpose()?;
        fault.iter_mut().for_each(|fault| self.read.doubt(fault, reading, source));
        Ok(Decoded { fault, output_len, mtime })
    }

    /// Whether `-dcf` copies the input as it is.
    fn copies(&self, source: &mut Source, reading: &Reading) -> Result<bool, Failure> {
        let may_copy =
            self.files.force && self.files.streams(source) && self.read.format == ReadFormat::Auto;
        Ok(may_copy
            && match reading {
                Reading::Deflate(format) => {
                    !Foreign::compresses(source)? && !is_compressed(source, format)?
                }
                Reading::Other(_) => Other::of(source, None)?.is_none(),
                Reading::Wrapped(wrapped) => *wrapped == Wrapped::Png,
            })
    }
}

/// For a file that no other name would help.
fn refusal(source: &Source) -> Option<Failure> {
    let head = source.head();
    (Foreign::sniff(head).is_some() || Wrapped::sniff(head).is_some()).then(|| Failure::Data {
        name: source.name().to_owned(),
        message: "not a known format, so it cannot be decompressed".to_owned(),
        hint: by_content(None, head),
    })
}

fn decompress(
    path: &Path,
    outputs: &mut Outputs<'_>,
    args: &Args,
    dictionary: Option<&[u8]>,
) -> Result<(), Failure> {
    let mut source = Source::open_compressed(path)?;
    let refusal = refusal(&source);
    let mut sink = outputs.open(&mut source, |path| {
        args.files.inputs.suffix.removed(path).map_err(|unnamed| refusal.unwrap_or(unnamed))
    })?;
    let mut reading = args.reading(&mut source, dictionary)?;
    if args.recover {
        if args.read.format == ReadFormat::Auto
            && let Some(format) = recover::format_behind_damage(&mut source, &reading)?
        {
            reading = args.limited(format.reading(args.profile.into(), dictionary));
        }
        let salvage = args.recover(&mut source, &reading, dictionary, &mut sink)?;
        return salvage.conclude(source, &reading, sink, outputs);
    }
    let fault = if args.copies(&mut source, &reading)? {
        sink.fill_from(&mut source)?.map_err(Failure::io(source.name()))?;
        None
    } else {
        let decoded = args
            .decode(&mut source, &reading, dictionary, |mut output| sink.fill_from(&mut output))?;
        if let Some(mtime @ 1..) = decoded.mtime.filter(|_| args.files.name) {
            sink.set_modified(time_of(mtime));
        }
        decoded.fault
    };
    let Some(mut fault) = fault else {
        let sizes = Sizes { compressed: source.bytes_read(), plain: sink.written() };
        return outputs.finish(source, sink, sizes);
    };
    if fault.is_after_the_data() {
        fault.message += &format!("; the complete output was kept ({})", sink.name());
        outputs.keep(sink, false)?;
    }
    Err(fault.into_failure(&reading, &source))
}

fn time_of(mtime: u32) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(mtime.into())
}

fn list(inputs: &Inputs, args: &Args, dictionary: Option<&[u8]>) -> Outcome {
    let is_detailed = link::is_gzip() && args.files.inputs.is_verbose();
    let mut table = Table::new(args.files.inputs.is_quiet(), is_detailed);
    let outcome = inputs.for_each(|path| {
        let mut source = Source::open_compressed(path)?;
        let reading = args.reading(&mut source, dictionary)?;
        let mut digest = Digest::new(if is_detailed { Container::Gzip } else { Container::Raw });
        let Decoded { fault, output_len, mtime } =
            args.decode(&mut source, &reading, dictionary, |mut output| {
                Ok(drain(&mut output, |bytes| digest.update(bytes)))
            })?;
        if fault.as_ref().is_none_or(Fault::is_after_the_data) {
            skip_all(&mut source).map_err(Failure::io(source.name()))?;
            source.hide_progress();
            let name = source.path().map_or("stdout".into(), |path| {
                args.files.inputs.suffix.removed(path).unwrap_or_else(|_| path.to_owned())
            });
            let stored = mtime.filter(|&mtime| mtime > 0 && args.files.name).map(time_of);
            let modified = stored.or_else(|| source.regular_file()?.modified().ok());
            let details = Details { format: reading.name(), crc32: digest.checksum(), modified };
            let sizes = Sizes { compressed: source.bytes_read(), plain: output_len };
            table.row(sizes, &details, &name)?;
        }
        fault.map_or(Ok(Outcome::Success), |fault| Err(fault.into_failure(&reading, &source)))
    });
    table.finish().map_or_else(|failure| failure.report(), |()| outcome)
}
