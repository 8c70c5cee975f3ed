//! Finds the index of an input.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use relflate_engine::index::{Index, IndexError, SharedFile};

use super::reading::Reading;
use super::suffix::joined;
use crate::io::source::Source;
use crate::process::failure::{Failure, printable, warn};

pub const OUR_SUFFIX: &str = ".rfi";
pub const BGZIP_SUFFIX: &str = ".gzi";

/// An index of up to this size is read whole at once, which takes no time to speak of. In a larger one, damage shows where
/// it is met.
const VERIFIED_BYTES: u64 = 256 << 10;

/// An input, with an index that fits it.
pub struct Indexed {
    pub file: SharedFile,
    origin: Origin,
}

struct Origin {
    name: String,
    is_named: bool,
}

impl Origin {
    /// An index that was named has to serve. Any other is dropped with a warning.
    fn drop(&self, error: io::Error) -> Result<(), Failure> {
        let name = self.name.clone();
        match (self.is_named, IndexError::of(&error)) {
            (false, _) => warn(&format!("{name}: not used: {error}")),
            (true, None) => return Err(Failure::Io { name, error }),
            (true, Some(_)) => {
                let hint = Some("`relflate index -f FILE` makes a new one".to_owned());
                return Err(Failure::Data { name, message: error.to_string(), hint });
            }
        }
        Ok(())
    }
}

impl Indexed {
    /// For an error that it has met later.
    pub fn give_up(self, error: io::Error) -> Result<(), Failure> {
        self.origin.drop(error)
    }

    /// The index that the user has named.
    pub fn named(
        path: &Path,
        source: &Source,
        reading: &Reading<'_>,
    ) -> Result<Option<Self>, Failure> {
        if source.regular_file().is_none() {
            return Err(Failure::Usage(format!(
                "{}: --index needs a regular file, named as an argument",
                source.name()
            )));
        }
        Self::fit(open(path), Origin { name: printable(path), is_named: true }, source, reading)
    }

    /// The first that lies beside `source` with one of these suffixes, and fits.
    pub fn beside(
        suffixes: &[&str],
        source: &Source,
        reading: &Reading<'_>,
    ) -> Result<Option<Self>, Failure> {
        let Some(file) = source.whole_path().filter(|_| source.regular_file().is_some()) else {
            return Ok(None);
        };
        let paths =
            suffixes.iter().map(|suffix| joined(file, suffix)).filter(|path| path.is_file());
        let fit = |path: PathBuf| {
            let index =
                open(&path).and_then(|index| match index.is_checked() || !is_older(&path, file) {
                    true => Ok(index),
                    false => Err(IndexError::OtherFile.into()),
                });
            Self::fit(index, Origin { name: printable(&path), is_named: false }, source, reading)
                .transpose()
        };
        paths.filter_map(fit).next().transpose()
    }

    /// The table that `source` holds itself, if it has one.
    pub fn inside(source: &Source, reading: &Reading<'_>) -> Result<Option<Self>, Failure> {
        let table = source
            .regular_file()
            .and_then(|_| Index::in_file(&source.by_offset(), reading.for_index()).transpose());
        let origin = Origin { name: format!("the table in {}", source.name()), is_named: false };
        table.map_or(Ok(None), |table| Self::fit(table, origin, source, reading))
    }

    fn fit(
        index: io::Result<Index>,
        origin: Origin,
        source: &Source,
        reading: &Reading<'_>,
    ) -> Result<Option<Self>, Failure> {
        match index
            .and_then(|index| SharedFile::new(source.by_offset(), reading.for_index(), index))
        {
            Ok(file) => Ok(Some(Self { file, origin })),
            Err(error) => origin.drop(error).map(|()| None),
        }
    }
}

pub fn open(path: &Path) -> io::Result<Index> {
    // Opening a pipe would wait.
    let size =
        Some(path.metadata()?).filter(|it| it.is_file()).ok_or(IndexError::NotAnIndex)?.len();
    let index = Index::open(File::open(path)?)?;
    if size <= VERIFIED_BYTES { index.verify().map(|()| index) } else { Ok(index) }
}

/// Nothing else shows that another program's index is stale. One that was written with its file may be a moment older.
fn is_older(index: &Path, file: &Path) -> bool {
    let modified = |path: &Path| path.metadata().and_then(|metadata| metadata.modified()).ok();
    let age = modified(file)
        .zip(modified(index))
        .and_then(|(file, index)| file.duration_since(index).ok());
    age.is_some_and(|age| age.as_secs() >= 2)
}

/// Says so if a file has no entry point but its start, unless it is too short to need one.
pub fn warn_of_one_point(index: &Index, name: &str) {
    if index.entry_points() == 1 && index.output_len().is_some_and(|len| len > index.spacing()) {
        warn(&format!(
            "{name}: it has no entry point but its start, so every read will decode from there"
        ));
    }
}
