//! The files to measure on.

use std::{fs, io, path::Path};

use crate::race::Score;
use crate::summary::Ratios;

pub struct Corpus {
    pub name: String,
    pub files: Vec<File>,
}

pub struct File {
    pub name: String,
    pub data: Vec<u8>,
}

impl Corpus {
    /// One file, or those directly in a folder. Empty ones are left out.
    pub fn load(path: &Path) -> io::Result<Self> {
        let name =
            |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let mut paths = vec![path.to_owned()];
        if path.is_dir() {
            paths =
                fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
            paths.retain(|path| path.is_file());
            paths.sort();
        }
        let load = |path: &Path| Ok(File { name: name(path), data: fs::read(path)? });
        let mut files = paths.iter().map(|path| load(path)).collect::<io::Result<Vec<_>>>()?;
        files.retain(|file| !file.data.is_empty());
        if files.is_empty() {
            return Err(io::Error::other("it holds no data"));
        }
        Ok(Self { name: name(path), files })
    }

    /// A ratio for each file, from its scores.
    pub fn ratios(&self, scores: &[Vec<Score>], ratio: impl Fn(&[Score]) -> f64) -> Ratios<'_> {
        self.files.iter().zip(scores).map(|(file, scores)| (ratio(scores), &*file.name)).collect()
    }
}
