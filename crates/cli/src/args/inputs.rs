//! Which files a run works on.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::formats::suffix::Suffixes;
use crate::formats::table::{Row, Table};
use crate::formats::wrapped::Wrapped;
use crate::process::failure::{Failure, Outcome, hush, printable, warn};
use crate::process::interrupt::is_temporary;

#[derive(clap::Args)]
pub struct InputArgs {
    /// The files; none, or `-`, means standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Take the files in folders too, following no links
    #[arg(short, long)]
    recursive: bool,
    /// The suffix of compressed files, with its dot if it has one
    #[arg(short = 'S', long, value_name = "SUFFIX", value_parser = parse_suffix, allow_hyphen_values = true)]
    suffix: Option<String>,
    /// Give no warnings
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    quiet: bool,
    /// Print a line for each file, with the share of its size that compression saves
    #[arg(short, long)]
    verbose: bool,
}

fn parse_suffix(text: &str) -> Result<String, &'static str> {
    let is_usable = !text.is_empty() && !text.contains(std::path::is_separator);
    is_usable.then(|| text.to_owned()).ok_or("a suffix is not empty, and holds no `/`")
}

/// What a job reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reads {
    Plain,
    Compressed,
    /// Compressed files, and ZIP and PNG files.
    Streams,
}

/// The files of a run, listed before it makes any.
pub struct Inputs {
    pub paths: Vec<PathBuf>,
    /// That of listing them.
    outcome: Outcome,
}

impl InputArgs {
    pub fn suffixes<'a>(&'a self, table: &'a Table, given: Option<&'a Row>) -> Suffixes<'a> {
        Suffixes { table, own: self.suffix.as_deref(), given }
    }

    pub fn list(&self, reads: Reads, suffixes: Suffixes<'_>) -> Inputs {
        if self.quiet {
            hush();
        }
        let mut inputs = Inputs { paths: Vec::new(), outcome: Outcome::Success };
        if self.files.is_empty() {
            inputs.paths.push("-".into());
        }
        for path in &self.files {
            if !self.recursive || path == Path::new("-") || !path.is_dir() {
                inputs.paths.push(if reads != Reads::Plain {
                    suffixes.found(path)
                } else {
                    path.clone()
                });
            } else if path.is_symlink() {
                warn(&format!("{}: skipped, for -r follows no links", printable(path)));
            } else {
                inputs.walk(path, |file| match reads {
                    Reads::Plain => !suffixes.marks_deflate(file),
                    Reads::Compressed => suffixes.marks(file),
                    Reads::Streams => suffixes.marks(file) || Wrapped::named(file).is_some(),
                });
            }
        }
        inputs
    }

    pub fn is_quiet(&self) -> bool {
        self.quiet
    }

    pub fn is_verbose(&self) -> bool {
        self.verbose
    }

    /// With `-v`, says how much smaller the compressed form of a file is, and what became of it.
    pub fn tell(&self, name: &str, sizes: Sizes, result: &str) {
        if self.verbose {
            let _ = writeln!(io::stderr(), "{name}:\t{:5.1}% -- {result}", sizes.percent_saved());
        }
    }
}

impl Inputs {
    /// Adds the regular files below `folder` that the job `concerns`, in the order of their names.
    fn walk(&mut self, folder: &Path, concerns: impl Fn(&Path) -> bool) {
        let (first, mut folders) = (self.paths.len(), vec![folder.to_owned()]);
        while let Some(folder) = folders.pop() {
            let listed = fs::read_dir(&folder).and_then(|mut entries| {
                entries.try_for_each(|entry| {
                    let (kind, path) =
                        entry.and_then(|entry| Ok((entry.file_type()?, entry.path())))?;
                    if kind.is_dir() {
                        folders.push(path);
                    } else if kind.is_file() && concerns(&path) && !is_temporary(&path) {
                        self.paths.push(path);
                    }
                    Ok(())
                })
            });
            if let Err(error) = listed {
                self.outcome = Failure::io(&printable(&folder))(error).report();
            }
        }
        self.paths[first..].sort();
    }

    /// Runs `job` on each file. Only a closed pipe stops it early.
    pub fn for_each(&self, mut job: impl FnMut(&Path) -> Result<Outcome, Failure>) -> Outcome {
        let mut worst = self.outcome;
        for path in &self.paths {
            match job(path) {
                Ok(outcome) => worst = worst.max(outcome),
                Err(failure) => {
                    worst = worst.max(failure.report());
                    if failure.is_closed_pipe() || matches!(failure, Failure::Cut(_)) {
                        break;
                    }
                }
            }
        }
        worst
    }
}

/// The size of one file in both its forms.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub compressed: u64,
    pub plain: u64,
}

impl Sizes {
    pub fn percent_saved(self) -> f64 {
        if self.plain == 0 {
            0.0
        } else {
            100.0 - 100.0 * self.compressed as f64 / self.plain as f64
        }
    }
}
