//! How `decompress` and `compress` go from input files to output files.

use std::path::{Path, PathBuf};

use crate::args::inputs::{InputArgs, Inputs, Sizes};
use crate::io::protected::Protected;
use crate::io::sink::Sink;
use crate::io::source::Source;
use crate::process::failure::{Failure, Outcome, warn};
use crate::process::link;

#[derive(clap::Args)]
pub struct FileArgs {
    #[command(flatten)]
    pub inputs: InputArgs,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", conflicts_with = "output")]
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
    /// Have each output file on disk before going on
    #[arg(long)]
    synchronous: bool,
    /// Store the name and time in a gzip header, or restore the time from one
    #[arg(short = 'N', long, overrides_with = "no_name")]
    pub name: bool,
    /// Do neither, which is the default
    #[arg(short, long)]
    no_name: bool,
}

impl FileArgs {
    /// Runs `job` on each of the `inputs`. It reads the `others` too, such as a dictionary.
    pub fn for_each<'p>(
        &self,
        inputs: &'p Inputs,
        others: impl IntoIterator<Item = &'p PathBuf>,
        mut job: impl FnMut(&Path, &mut Outputs<'_>) -> Result<(), Failure>,
    ) -> Outcome {
        if self.output.is_some() && inputs.paths.len() > 1 {
            return Failure::Usage("-o takes one input file".to_owned()).report();
        }
        let protected = Protected::inputs(inputs.paths.iter().chain(others));
        let mut outputs = Outputs { args: self, protected };
        inputs.for_each(|path| job(path, &mut outputs).map(|()| Outcome::Success))
    }

    /// The path of `-o`.
    pub fn output(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    /// Whether the outputs of several files would follow each other.
    pub fn joins_outputs(&self, inputs: &Inputs) -> bool {
        self.stdout && inputs.paths.len() > 1
    }

    /// Whether the output of `source` goes to standard output by `-c`, or for want of a name.
    pub fn streams(&self, source: &Source) -> bool {
        self.stdout || self.output.is_none() && source.path().is_none()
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
        rename: impl FnOnce(&Source, &Path) -> Result<PathBuf, Failure>,
    ) -> Result<Sink, Failure> {
        let is_unnamed = self.args.output.is_none() && !self.args.stdout;
        let target = source.path().filter(|_| is_unnamed).map(|path| rename(source, path));
        self.open_at(target.transpose()?, source)
    }

    /// Opens the output for a part of `source`, which is never named after it.
    pub fn open_for_part(&self, source: &mut Source) -> Result<Sink, Failure> {
        self.open_at(None, source)
    }

    fn open_at(&self, target: Option<PathBuf>, source: &mut Source) -> Result<Sink, Failure> {
        let FileArgs { output, force, .. } = self.args;
        let sink = match (output, target) {
            (Some(output), _) => {
                self.protected.allows(output).and_then(|()| Sink::named(output, *force, source))
            }
            (None, Some(target)) => {
                self.protected.allows(&target).and_then(|()| Sink::file(&target, *force, source))
            }
            (None, None) => self.protected.allows_stdout().and_then(|()| Sink::stdout(source)),
        }?;
        if sink.is_terminal() {
            source.hide_progress();
        }
        Ok(sink.like(source))
    }

    /// Refuses a further output of `source`, such as an index, that could not be opened later.
    pub fn admit(&self, path: &Path, source: &Source) -> Result<(), Failure> {
        self.protected.allows(path).and_then(|()| Sink::admit(path, self.args.force, source))
    }

    /// Opens that.
    pub fn open_beside(&self, path: &Path, source: &Source) -> Result<Sink, Failure> {
        self.protected.allows(path).and_then(|()| Sink::file(path, self.args.force, source))
    }

    /// Keeps a complete output.
    pub fn keep(&mut self, sink: Sink, durably: bool) -> Result<(), Failure> {
        let target = sink.target().map(Path::to_owned);
        let committed = sink.commit(durably || self.args.synchronous);
        target.iter().for_each(|target| self.protected.add_output(target));
        committed
    }

    /// Ends a job that went well, but whose `flag` never removes a source.
    pub fn finish_keeping(
        &mut self,
        source: Source,
        sink: Sink,
        sizes: Sizes,
        flag: &str,
    ) -> Result<(), Failure> {
        let result = format!("wrote {}", sink.name());
        self.keep(sink, false)?;
        if self.args.rm {
            warn(&format!("{}: kept, for {flag} never removes a source", source.name()));
        }
        self.args.inputs.tell(source.name(), sizes, &result);
        Ok(())
    }

    /// Ends a job that went well.
    pub fn finish(&mut self, mut source: Source, sink: Sink, sizes: Sizes) -> Result<(), Failure> {
        source.hide_progress();
        let can_remove = sink.target().is_some() && source.regular_file().is_some();
        let (name, mut result) = (source.name(), format!("wrote {}", sink.name()));
        let removes = self.args.rm || can_remove && !self.args.keep && link::removes_sources();
        self.keep(sink, removes && can_remove)?;
        match source.path().filter(|_| removes) {
            Some(_) if !can_remove => {
                warn(&format!("{name}: kept, for --rm acts only from file to file"))
            }
            Some(_) if !source.is_as_read() => {
                warn(&format!(
                    "{name}: kept, for it changed during the run; the output holds what was read"
                ));
            }
            Some(path) => {
                std::fs::remove_file(path)
                    .map_err(Failure::io(&format!("cannot remove {name}")))?;
                result += ", and removed the source";
            }
            None => {}
        }
        self.args.inputs.tell(name, sizes, &result);
        Ok(())
    }
}
