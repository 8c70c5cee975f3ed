//! The arguments of `decompress`, and the decoder that they ask for.

use std::io::{self, BufRead};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use relflate_engine::read::ParallelDecoder;
use relflate_engine::spec::container::FileFormat;
use relflate_engine::{Backend, DecodeOptions, GzipHeader, bufread};

use crate::args::extent::PlaceArgs;
use crate::args::files::FileArgs;
use crate::args::options::{ProfileArg, ThreadsArg, parse_size};
use crate::args::range::{Range, RangeArgs};
use crate::args::read::ReadArgs;
use crate::formats::fault::Fault;
use crate::formats::indexes::{Indexed, OUR_SUFFIX};
use crate::formats::reading::{Decoding, Reading};
use crate::io::source::Source;
use crate::process::failure::Failure;

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Args {
    #[command(flatten)]
    pub files: FileArgs,
    #[command(flatten)]
    pub read: ReadArgs,
    /// How strictly to read it
    #[arg(long, value_name = "P", default_value = "compat", ignore_case = true)]
    pub profile: ProfileArg,
    #[command(flatten)]
    pub place: PlaceArgs,
    #[command(flatten)]
    pub range: RangeArgs,
    /// The index to use [default: FILE.rfi, or for a range FILE.gzi, if it is there and fits]
    #[arg(long, value_name = "PATH", conflicts_with_all = ["list", "recover", "entry", "offset", "reference"])]
    pub index: Option<PathBuf>,
    /// Fail rather than write more than this for one file; may end in K, M or G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_output: Option<u64>,
    #[command(flatten)]
    threads: ThreadsArg,
    /// Go on after damage, and write ? for bytes that are unknown; the source is always kept
    #[arg(long, conflicts_with_all = ["list", "entry"])]
    pub recover: bool,
    /// For Deflate: run the relation itself, without compiled tables
    #[arg(long)]
    reference: bool,
    /// Write nothing, and print the sizes that decoding finds
    #[arg(short, long, conflicts_with_all = ["output", "rm", "entry", "offset"])]
    pub list: bool,
}

/// How decoding went.
pub struct Decoded {
    pub fault: Option<Fault>,
    pub output_len: u64,
    /// What a gzip header says, if it is wanted.
    pub modified: Option<SystemTime>,
}

/// Takes all the output of a decoder. Its inner error is the decoder's.
pub trait Take: FnOnce(&mut dyn BufRead) -> Result<io::Result<()>, Failure> {}

impl<F: FnOnce(&mut dyn BufRead) -> Result<io::Result<()>, Failure>> Take for F {}

impl Args {
    pub fn options(&self, format: &FileFormat) -> DecodeOptions {
        let backend = if self.reference { Backend::Reference } else { Backend::Auto };
        DecodeOptions::from(format.clone())
            .backend(backend)
            .single_member(self.place.flag().is_some())
    }

    /// The flag that asks for only a part of each input, if any does.
    pub fn part_flag(&self) -> Option<&'static str> {
        self.place.flag().or(self.range.get().map(Range::flag))
    }

    /// An index says that its file is valid under `compat`, and not what the relation itself or another profile makes of it.
    pub fn may_use_index(&self) -> bool {
        self.profile == ProfileArg::Compat && !self.reference
    }

    /// Decodes all of an input, on threads that start where its index says, if it has one and that repays.
    pub fn decode_whole(
        &self,
        source: &mut Source,
        reading: &Reading<'_>,
        take: impl Take,
    ) -> Result<Decoded, Failure> {
        // That decoder keeps no header, and ends no stream early.
        let is_plain = self.place.flag().is_none() && !self.files.name && !self.reference;
        let (threads, format) = (self.threads.for_source(source, reading), &reading.decoding);
        let guided = match (threads, format) {
            (Some(threads), Decoding::Deflate(format)) if is_plain => {
                Some((threads, self.options(format)))
            }
            _ => None,
        };
        let indexed = match (&self.index, &guided) {
            (Some(path), _) => Indexed::named(path, source, reading)?,
            (None, Some(_)) => Indexed::beside(&[OUR_SUFFIX], source, reading)?,
            (None, None) => None,
        };
        let decoder = indexed.zip(guided).and_then(|(indexed, (threads, options))| {
            indexed.file.index().parallel_decoder(source.by_offset(), options, threads)
        });
        let Some(mut decoder) = decoder else { return self.decode(source, reading, take) };
        let end = take(&mut decoder)?;
        source.known_len().into_iter().for_each(|len| source.by_offset().count_as_read(len));
        let mut decoded = self.conclude(end, source.name(), decoder.total_out(), None)?;
        decoded.fault.iter_mut().for_each(|fault| reading.doubt(fault));
        Ok(decoded)
    }

    /// Decodes an input, on several threads if that repays.
    pub fn decode(
        &self,
        source: &mut Source,
        reading: &Reading<'_>,
        take: impl Take,
    ) -> Result<Decoded, Failure> {
        let name = source.name().to_owned();
        let threads = self.threads.for_source(source, reading).filter(|_| !self.reference);
        let mut decoded = match (&reading.decoding, threads) {
            (_, None) => self.decode_stream(source, &name, reading, take),
            (Decoding::Deflate(format), Some(threads)) => {
                let mut decoder =
                    ParallelDecoder::new(source.lend(), self.options(format), threads);
                self.conclude(take(&mut decoder)?, &name, decoder.total_out(), decoder.header())
            }
            (Decoding::Rules(format, settings), Some(threads)) => {
                let decoder = format.parallel_decoder(source.lend(), settings, threads);
                let mut decoder = decoder.map_err(reading.refusal())?;
                self.conclude(take(&mut decoder)?, &name, decoder.total_out(), None)
            }
        }?;
        decoded.fault.take_if(|fault| self.place.offset.is_some() && fault.is_after_the_data());
        decoded.fault.iter_mut().for_each(|fault| reading.doubt(fault));
        Ok(decoded)
    }

    /// Decodes the stream of this name on one thread.
    pub fn decode_stream(
        &self,
        stream: impl BufRead,
        name: &str,
        reading: &Reading<'_>,
        take: impl Take,
    ) -> Result<Decoded, Failure> {
        match &reading.decoding {
            Decoding::Deflate(format) => {
                let mut decoder = bufread::Decoder::with_options(stream, self.options(format));
                self.conclude(take(&mut decoder)?, name, decoder.total_out(), decoder.header())
            }
            Decoding::Rules(format, settings) => {
                let decoder = format.decoder(settings).map_err(reading.refusal())?;
                let mut decoder = decoder.reading_buffered(stream);
                self.conclude(take(&mut decoder)?, name, decoder.total_out(), None)
            }
        }
    }

    fn conclude(
        &self,
        end: io::Result<()>,
        name: &str,
        output_len: u64,
        header: Option<&GzipHeader>,
    ) -> Result<Decoded, Failure> {
        let fault = end.err().map(|error| Fault::of(error, name)).transpose()?;
        let mtime = header.map(|header| header.mtime).filter(|&mtime| mtime > 0 && self.files.name);
        let modified =
            mtime.map(|mtime| SystemTime::UNIX_EPOCH + Duration::from_secs(mtime.into()));
        Ok(Decoded { fault, output_len, modified })
    }
}
