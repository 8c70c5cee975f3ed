//! The names of compressed files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use relflate_engine::Container;

use crate::failure::{Failure, Outcome, printable};
use crate::reading::ReadFormat;

/// In lower case, with what takes their place when decompressed. The first of a container is written.
const KNOWN: [(&str, &str, ReadFormat); 12] = [
    (".gz", "", ReadFormat::Gzip),
    (".tgz", ".tar", ReadFormat::Gzip),
    (".bgz", "", ReadFormat::Gzip),
    (".zlib", "", ReadFormat::Zlib),
    (".zz", "", ReadFormat::Zlib),
    (".deflate", "", ReadFormat::Raw),
    (".zst", "", ReadFormat::Zstd),
    (".tzst", ".tar", ReadFormat::Zstd),
    (".bz2", "", ReadFormat::Bzip2),
    (".tbz2", ".tar", ReadFormat::Bzip2),
    (".tbz", ".tar", ReadFormat::Bzip2),
    (".lz4", "", ReadFormat::Lz4),
];

#[derive(clap::Args)]
pub struct SuffixArg {
    /// The suffix of compressed files, with its dot if it has one
    #[arg(short = 'S', long, value_name = "SUFFIX", value_parser = parse, allow_hyphen_values = true)]
    suffix: Option<String>,
}

fn parse(text: &str) -> Result<String, &'static str> {
    let is_usable = !text.is_empty() && !text.contains(std::path::is_separator);
    is_usable.then(|| text.to_owned()).ok_or("a suffix is not empty, and holds no `/`")
}

/// The format that a path's suffix stands for.
pub fn format_of(path: &Path) -> Option<ReadFormat> {
    KNOWN.iter().find(|(suffix, ..)| has(path, suffix)).map(|&(.., format)| format)
}

/// Whether the file's name is something, and then this in any letter case.
fn has(path: &Path, suffix: &str) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.len() > suffix.len()
        && name[name.len() - suffix.len()..].eq_ignore_ascii_case(suffix.as_bytes())
}

fn joined(path: &Path, suffix: &str) -> PathBuf {
    OsString::from_iter([path.as_os_str(), suffix.as_ref()]).into()
}

#[cfg(unix)]
fn shortened(name: &std::ffi::OsStr, by: usize) -> OsString {
    use std::os::unix::ffi::OsStrExt;
    std::ffi::OsStr::from_bytes(&name.as_bytes()[..name.len() - by]).into()
}

#[cfg(not(unix))]
fn shortened(name: &std::ffi::OsStr, by: usize) -> OsString {
    String::from_utf8_lossy(&name.as_encoded_bytes()[..name.len() - by]).into_owned().into()
}

impl SuffixArg {
    /// Each suffix with its replacement, the user's first.
    fn all(&self) -> impl Iterator<Item = (&str, &str)> {
        let own = self.suffix.as_deref().map(|suffix| (suffix, ""));
        own.into_iter().chain(KNOWN.map(|(suffix, replacement, _)| (suffix, replacement)))
    }

    pub fn marks(&self, path: &Path) -> bool {
        self.all().any(|(suffix, _)| has(path, suffix))
    }

    /// Whether it may be an output of `compress`.
    pub fn marks_deflate(&self, path: &Path) -> bool {
        let is_own = self.suffix.as_deref().is_some_and(|suffix| has(path, suffix));
        is_own || format_of(path).is_some_and(|format| format.other().is_none())
    }

    pub fn added(&self, path: &Path, container: Container) -> PathBuf {
        let usual = KNOWN
            .iter()
            .find(|known| known.2 == container.into())
            .map_or(".deflate", |known| known.0);
        joined(path, self.suffix.as_deref().unwrap_or(usual))
    }

    pub fn removed(&self, path: &Path) -> Result<PathBuf, Failure> {
        let Some((suffix, replacement)) = self.all().find(|(suffix, _)| has(path, suffix)) else {
            let known =
                Vec::from_iter(self.all().map(|(suffix, _)| printable(suffix.as_ref()))).join(", ");
            return Err(Failure::Usage(format!(
                "{}: cannot name the output; expected a name followed by one of {known}; use -c or -o OUT, or -S",
                printable(path),
            )).for_gzip(Outcome::Warning));
        };
        let mut name = shortened(path.file_name().unwrap_or_default(), suffix.len());
        name.push(replacement);
        Ok(path.with_file_name(name))
    }

    /// `path`, or if there is no such file, the compressed one that would become it.
    pub fn found(&self, path: &Path) -> PathBuf {
        let is_missing = path != Path::new("-") && path.symlink_metadata().is_err();
        let mut others = self.all().filter(|(_, replacement)| is_missing && replacement.is_empty());
        let found =
            others.find_map(|(suffix, _)| Some(joined(path, suffix)).filter(|path| path.is_file()));
        found.unwrap_or_else(|| path.to_owned())
    }
}
