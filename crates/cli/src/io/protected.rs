//! The files that a run must not replace even with `-f`: all its inputs, and what it has written.

use std::collections::HashMap;
use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use crate::io::report::STDOUT;
use crate::io::source::duplicate;
use crate::process::failure::{Failure, printable};

/// Tells a regular file from all others, under any of its names, without keeping it open.
#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(unix)]
fn identity(_: Option<&Path>, metadata: &Metadata) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    metadata.is_file().then(|| (metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn identity(path: Option<&Path>, _: &Metadata) -> Option<Identity> {
    path?.canonicalize().ok()
}

fn identity_at(path: &Path) -> Option<Identity> {
    identity(Some(path), &path.metadata().ok()?)
}

fn identity_of(stream: io::Result<File>) -> Option<Identity> {
    identity(None, &stream.ok()?.metadata().ok()?)
}

/// For each file, what it is to this run.
pub struct Protected(HashMap<Identity, &'static str>);

impl Protected {
    pub fn inputs<'a>(paths: impl Iterator<Item = &'a PathBuf>) -> Self {
        let of_input = |path: &PathBuf| match path == Path::new("-") {
            true => identity_of(duplicate(io::stdin())),
            false => identity_at(path),
        };
        Self(paths.filter_map(of_input).map(|identity| (identity, "the input")).collect())
    }

    pub fn add_output(&mut self, path: &Path) {
        self.0
            .extend(identity_at(path).map(|identity| (identity, "the output of an earlier file")));
    }

    pub fn allows(&self, target: &Path) -> Result<(), Failure> {
        self.judge(identity_at(target), &printable(target))
    }

    pub fn allows_stdout(&self) -> Result<(), Failure> {
        self.judge(identity_of(duplicate(io::stdout())), STDOUT)
    }

    fn judge(&self, identity: Option<Identity>, name: &str) -> Result<(), Failure> {
        match identity.and_then(|identity| self.0.get(&identity)) {
            Some(role) => {
                Err(Failure::Usage(format!("{name} is {role}, which is never overwritten")))
            }
            None => Ok(()),
        }
    }
}
