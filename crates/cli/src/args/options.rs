//! Small options, and how their values are written.

use std::io::Read;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueEnum;
use relflate_engine::{Profile, Threads};

use crate::formats::reading::{Decoding, Reading};
use crate::formats::recognise::{MAX_DEFLATE_DICTIONARY_BYTES, dictionary_too_large};
use crate::io::source::Source;
use crate::process::failure::{Failure, printable};
use crate::process::memory::threads_that_fit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ProfileArg {
    /// The letter of the RFCs
    Strict,
    /// Also what zlib takes
    Compat,
}

impl From<ProfileArg> for Profile {
    fn from(profile: ProfileArg) -> Self {
        match profile {
            ProfileArg::Strict => Self::Strict,
            ProfileArg::Compat => Self::Compat,
        }
    }
}

#[derive(clap::Args)]
pub struct DictionaryArg {
    /// The preset dictionary of a zlib, raw, Zstandard or LZ4 stream
    #[arg(long, value_name = "FILE")]
    dict: Option<PathBuf>,
    /// The same, for the base of `zstd --patch-from`, which is never read as a trained dictionary
    #[arg(long, value_name = "FILE", conflicts_with = "dict")]
    patch_from: Option<PathBuf>,
}

impl DictionaryArg {
    pub fn path(&self) -> Option<&PathBuf> {
        self.dict.as_ref().or(self.patch_from.as_ref())
    }

    pub fn is_plain(&self) -> bool {
        self.patch_from.is_some()
    }

    pub fn load(&self) -> Result<Option<Vec<u8>>, Failure> {
        self.load_up_to(0)
    }

    /// The same with a higher limit, if that is one.
    pub fn load_up_to(&self, limit: u64) -> Result<Option<Vec<u8>>, Failure> {
        let Some(path) = self.path() else { return Ok(None) };
        let limit = limit.max(MAX_DEFLATE_DICTIONARY_BYTES);
        let (name, mut bytes) = (printable(path), Vec::new());
        std::fs::File::open(path)
            .and_then(|file| file.take(limit.saturating_add(1)).read_to_end(&mut bytes))
            .map_err(Failure::io(&name))?;
        if bytes.len() as u64 > limit { Err(dictionary_too_large(path)) } else { Ok(Some(bytes)) }
    }
}

/// A smaller file does not repay the first touch of the threads' buffers. A format whose entry points
/// lie at a known spacing, as bzip2's do, takes far longer for each byte.
const MIN_THREADED_BYTES: u64 = 10 << 20;
const MIN_THREADED_SPACED_BYTES: u64 = 128 << 10;

#[derive(clap::Args)]
pub struct ThreadsArg {
    /// How many threads decode; the result is the same for any number [default: one for each core, at most 8]
    #[arg(short = 'p', long, alias = "processes", value_name = "N", value_parser = parse_threads)]
    threads: Option<NonZeroUsize>,
}

impl ThreadsArg {
    /// `None` if `source` gets only one.
    pub fn for_source(&self, source: &Source, reading: &Reading<'_>) -> Option<Threads> {
        let spacing = match &reading.decoding {
            Decoding::Deflate(_) => None,
            Decoding::Rules(format, _) => format.entries()?.spacing(),
        };
        let least = spacing.map_or(MIN_THREADED_BYTES, |_| MIN_THREADED_SPACED_BYTES);
        source.known_len().is_none_or(|len| len >= least).then_some(())?;
        let threads = self.threads.map_or_else(Threads::default, |count| count.get().into());
        let count = threads_that_fit(threads.count(), 0);
        (count > 1).then(|| count.into())
    }
}

pub fn parse_threads(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "the number of threads is 1 or more")
}

/// A number of bytes, with `K`, `M` or `G` for powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let text = text.trim().to_ascii_uppercase();
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim_start() {
        "" | "B" => Some(0),
        "K" | "KIB" => Some(10),
        "M" | "MIB" => Some(20),
        "G" | "GIB" => Some(30),
        _ => None,
    };
    let (Some(shift), false) = (shift, digits.is_empty()) else {
        return Err("a size is a whole number, which may end in K, M or G".to_owned());
    };
    let size = digits.parse().ok().and_then(|count: u64| count.checked_mul(1 << shift));
    size.ok_or_else(|| "that size does not fit in 64 bits".to_owned())
}
