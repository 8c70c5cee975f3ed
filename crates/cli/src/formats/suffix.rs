//! The names of compressed files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::table::{Kind, Row, Standing, Table};
use crate::process::failure::{Failure, Outcome, printable};

/// The formats that a path's suffix may stand for, the likeliest first.
pub fn formats_of<'t>(table: &'t Table, path: &Path) -> impl Iterator<Item = &'t Row> {
    table.rows().filter(move |row| row.suffixes.iter().any(|(suffix, _)| has(path, suffix)))
}

/// Whether the file's name is something, and then this. A suffix with a capital, such as `.Z`, has to match
/// exactly, and any other in any letter case.
fn has(path: &Path, suffix: &str) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let is_exact = suffix.contains(char::is_uppercase);
    name.len() > suffix.len() && {
        let end = &name[name.len() - suffix.len()..];
        end == suffix.as_bytes() || !is_exact && end.eq_ignore_ascii_case(suffix.as_bytes())
    }
}

pub fn joined(path: &Path, suffix: &str) -> PathBuf {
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

/// The suffixes that one run knows.
#[derive(Clone, Copy)]
pub struct Suffixes<'a> {
    pub table: &'a Table,
    /// That of `-S`.
    pub own: Option<&'a str>,
    /// The format that `--format` names.
    pub given: Option<&'a Row>,
}

impl<'a> Suffixes<'a> {
    /// Each suffix of the rows that are `wanted`, with its replacement. The user's come first.
    fn of(self, wanted: impl Fn(&Row) -> bool) -> impl Iterator<Item = (&'a str, &'a str)> {
        let rows = self.given.into_iter().chain(self.table.rows().filter(move |row| wanted(row)));
        let own = self.own.map(|suffix| (suffix, ""));
        own.into_iter().chain(rows.flat_map(|row| row.suffixes.iter().copied()))
    }

    fn all(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.of(|_| true)
    }

    /// Those of files that are taken without being named.
    fn walked(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.of(|row| row.standing != Standing::WalkedOnRequest)
    }

    pub fn marks(self, path: &Path) -> bool {
        self.walked().any(|(suffix, _)| has(path, suffix))
    }

    /// Whether it may be an output of `compress`.
    pub fn marks_deflate(self, path: &Path) -> bool {
        self.of(|row| matches!(row.kind, Kind::Deflate(_))).any(|(suffix, _)| has(path, suffix))
    }

    /// With the user's suffix, or else the first of the given format.
    pub fn added(self, path: &Path) -> PathBuf {
        joined(path, self.of(|_| false).next().map_or("", |(suffix, _)| suffix))
    }

    pub fn removed(self, path: &Path) -> Result<PathBuf, Failure> {
        let Some((suffix, replacement)) = self.all().find(|(suffix, _)| has(path, suffix)) else {
            let mut known = Vec::new();
            for suffix in self.all().map(|(suffix, _)| printable(suffix.as_ref())) {
                known.extend((!known.contains(&suffix)).then_some(suffix));
            }
            let known = known.join(", ");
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
    pub fn found(self, path: &Path) -> PathBuf {
        let is_missing = path != Path::new("-") && path.symlink_metadata().is_err();
        let mut others =
            self.walked().filter(|(_, replacement)| is_missing && replacement.is_empty());
        let found =
            others.find_map(|(suffix, _)| Some(joined(path, suffix)).filter(|path| path.is_file()));
        found.unwrap_or_else(|| path.to_owned())
    }
}
