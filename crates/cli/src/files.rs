//! How `decompress` and `compress` go from input files to output files.

use std::path::{Path, PathBuf};

use crate::failure::{Failure, Outcome, warn};
use crate::sink::Sink;
use crate::source::Source;

#[derive(clap::Args)]
pub struct FileArgs {
    /// The files; none, or `-`, means standard input and output
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    stdout: bool,
    /// Write to this file
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Overwrite files that exist
    #[arg(short, long)]
    pub force: bool,
    /// Remove each source once its output file is on disk
    #[arg(long)]
    rm: bool,
    /// Keep each source, which is the default
    #[arg(short, long, conflicts_with = "rm")]
    keep: bool,
}

/// Runs `job` on each file, or on `-` if there is none. Only a closed pipe stops it early.
pub fn for_each(
    files: &[PathBuf],
    mut job: impl FnMut(&Path) -> Result<Outcome, Failure>,
) -> Outcome {
    let stdin = [PathBuf::from("-")];
    let mut worst = Outcome::Success;
    for path in if files.is_empty() { &stdin } else { files } {
        match job(path) {
            Ok(outcome) => worst = worst.max(outcome),
            Err(failure) if failure.is_closed_pipe() => break,
            Err(failure) => worst = worst.max(failure.report()),
        }
    }
    worst
}

impl FileArgs {
    pub fn for_each(&self, mut job: impl FnMut(&Path) -> Result<(), Failure>) -> Outcome {
        if self.output.is_some() && self.files.len() > 1 {
            return Failure::Usage("-o takes one input file; -c joins several".to_owned()).report();
        }
        for_each(&self.files, |path| job(path).map(|()| Outcome::Success))
    }

    /// Opens the output of `source`. `rename` gives its path if the arguments do not.
    pub fn sink(
        &self,
        source: &mut Source,
        rename: impl FnOnce(&Path) -> Result<PathBuf, Failure>,
    ) -> Result<Sink, Failure> {
        let sink = match (&self.output, source.path()) {
            (Some(output), _) => Sink::named(output, self.force, source),
            (None, Some(path)) if !self.stdout => Sink::file(&rename(path)?, self.force, source),
            (None, _) => Sink::stdout(source),
        }?;
        if sink.is_terminal() {
            source.hide_progress();
        }
        Ok(sink.like(source))
    }

    /// Ends a job that went well.
    pub fn finish(&self, mut source: Source, sink: Sink) -> Result<(), Failure> {
        source.hide_progress();
        let can_remove = sink.is_file() && source.regular_file().is_some();
        sink.commit(self.rm && can_remove)?;
        match source.path().filter(|_| self.rm) {
            Some(path) if can_remove => {
                std::fs::remove_file(path).map_err(Failure::io(source.name()))
            }
            Some(_) => {
                warn(&format!("{}: kept, for --rm acts only from file to file", source.name()));
                Ok(())
            }
            None => Ok(()),
        }
    }
}
