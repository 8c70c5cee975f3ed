//! Arguments that several subcommands share.

use std::io::Read;
use std::path::PathBuf;

use clap::ValueEnum;
use relflate_engine::spec::container::FileFormat;
use relflate_engine::{Container, Profile};
use relflate_formats::deflate64;

use crate::failure::{Failure, printable};
use crate::source::Source;
use crate::suffix;

/// Only a dictionary's end is ever referred to, so a larger file is surely a mistake.
const MAX_DICTIONARY_BYTES: u64 = 4 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ReadFormat {
    /// By the first bytes, then by the suffix, and else raw
    Auto,
    Gzip,
    Zlib,
    Raw,
    /// A raw stream of ZIP's method 9
    Deflate64,
}

impl ReadFormat {
    /// The format of `source`, under `compat` and with no dictionary.
    pub fn resolve(self, source: &Source) -> FileFormat {
        let by_suffix = || source.path().and_then(suffix::container_of);
        FileFormat::new(match self {
            // Too short to tell, or empty: as gzip that is `truncated`, like most such files.
            Self::Auto => {
                Container::sniff(source.head()).or_else(by_suffix).unwrap_or(match source.head() {
                    [] | [0x1f] => Container::Gzip,
                    _ => Container::Raw,
                })
            }
            Self::Gzip => Container::Gzip,
            Self::Zlib => Container::Zlib,
            Self::Raw => Container::Raw,
            Self::Deflate64 => return deflate64::file_format(),
        })
    }
}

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
    /// The preset dictionary of a zlib or raw stream
    #[arg(long, value_name = "FILE")]
    dict: Option<PathBuf>,
}

impl DictionaryArg {
    pub fn path(&self) -> Option<&PathBuf> {
        self.dict.as_ref()
    }

    pub fn load(&self) -> Result<Option<Vec<u8>>, Failure> {
        let Some(path) = &self.dict else { return Ok(None) };
        let (name, mut bytes) = (printable(path), Vec::new());
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_DICTIONARY_BYTES + 1).read_to_end(&mut bytes))
            .map_err(Failure::io(&name))?;
        if bytes.len() as u64 > MAX_DICTIONARY_BYTES {
            return Err(Failure::Usage(format!("{name}: a dictionary may have at most 4 MiB")));
        }
        Ok(Some(bytes))
    }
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
