//! How `decompress` and `compress` go from input files to output files.

use std::path::{Path, PathBuf};

use crate::failure::{Failure, Outcome, warn};
use crate::options::DictionaryArg;
use crate::protected::Protected;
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
    /// Runs `job` on each file. The `dictionary` is an input too.
    pub fn for_each(
        &self,
        dictionary: &DictionaryArg,
        mut job: impl FnMut(&Path, &mut Outputs<'_>) -> Result<(), Failure>,
    ) -> Outcome {
        if self.output.is_some() && self.files.len() > 1 {
            return Failure::Usage("-o takes one input file".to_owned()).report();
        }
        let protected = Protected::inputs(self.files.iter().chain(dictionary.path()));
        let mut outputs = Outputs { args: self, protected };
        for_each(&self.files, |path| job(path, &mut outputs).map(|()| Outcome::Success))
    }

    /// Whether the outputs of several files would follow each other.
    pub fn joins_outputs(&self) -> bool {
        self.stdout && self.files.len() > 1
    }
}

/// Opens and ends the outputs of one run.
pub struct Outputs<'a> {
    args: &'a FileArgs,
    protected: Protected,
}

impl Outputs<'_> {
    /// Opens the output of `source`. `rename` gives its path if the arguments do not.
    pub fn open(
        &self,
        source: &mut Source,
        rename: impl FnOnce(&Path) -> Result<PathBuf, Failure>,
    ) -> Result<Sink, Failure> {
        let FileArgs { output, stdout, force, .. } = self.args;
        let sink = match (output, source.path()) {
            (Some(output), _) => {
                self.protected.allows(output).and_then(|()| Sink::named(output, *force, source))
            }
            (None, Some(path)) if !stdout => {
                let target = rename(path)?;
                self.protected.allows(&target).and_then(|()| Sink::file(&target, *force, source))
            }
            (None, _) => self.protected.allows_stdout().and_then(|()| Sink::stdout(source)),
        }?;
        if sink.is_terminal() {
            source.hide_progress();
        }
        Ok(sink.like(source))
    }

    /// Keeps a complete output.
    pub fn keep(&mut self, sink: Sink, durably: bool) -> Result<(), Failure> {
        let target = sink.target().map(Path::to_owned);
        let committed = sink.commit(durably);
        target.iter().for_each(|target| self.protected.add_output(target));
        committed
    }

    /// Ends a job that went well.
    pub fn finish(&mut self, mut source: Source, sink: Sink) -> Result<(), Failure> {
        source.hide_progress();
        let can_remove = sink.target().is_some() && source.regular_file().is_some();
        self.keep(sink, self.args.rm && can_remove)?;
        match source.path().filter(|_| self.args.rm) {
            Some(path) if can_remove => std::fs::remove_file(path)
                .map_err(Failure::io(&format!("cannot remove {}", source.name()))),
            Some(_) => {
                warn(&format!("{}: kept, for --rm acts only from file to file", source.name()));
                Ok(())
            }
            None => Ok(()),
        }
    }
}
