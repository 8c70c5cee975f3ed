//! The user's own files.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use relflate_conform::trial::Trial;

use crate::process::failure::{Failure, printable};

/// The corpus is held in memory.
const MAX_BYTES: u64 = 512 << 20;

/// Adds the regular files in and below `folder`, in the order of their paths.
pub fn add(mut trial: Trial, folder: &Path) -> Result<Trial, Failure> {
    let (name, mut paths) = (printable(folder), Vec::new());
    list(folder, &mut paths)?;
    if paths.is_empty() {
        return Err(Failure::Usage(format!("{name}: the corpus has no files")));
    }
    paths.sort();
    let mut room = MAX_BYTES;
    for path in paths {
        let mut bytes = Vec::new();
        File::open(&path)
            .and_then(|file| file.take(room + 1).read_to_end(&mut bytes))
            .map_err(Failure::io(&printable(&path)))?;
        let too_large = || Failure::Usage(format!("{name}: a corpus may have at most 512 MiB"));
        room = room.checked_sub(bytes.len() as u64).ok_or_else(too_large)?;
        let inner = printable(path.strip_prefix(folder).unwrap_or(&path));
        trial = trial.corpus_file(&format!("corpus/{inner}"), bytes);
    }
    Ok(trial)
}

/// Links to folders are not followed, for they may lead in a circle.
fn list(folder: &Path, paths: &mut Vec<PathBuf>) -> Result<(), Failure> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    for entry in entries.map_err(Failure::io(&printable(folder)))? {
        let path = entry.path();
        if path.is_file() {
            paths.push(path);
        } else if path.is_dir() && !path.is_symlink() {
            list(&path, paths)?;
        }
    }
    Ok(())
}
