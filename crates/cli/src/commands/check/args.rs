//! The arguments of `check`, and what they make of one stream.

use std::io::BufRead;
use std::path::{Path, PathBuf};

use relflate_conform::{Checker, IoError, Profile, Report};

use super::checked::Checked;
use super::render;
use crate::args::extent::ExtentArgs;
use crate::args::inputs::InputArgs;
use crate::args::options::{ProfileArg, ThreadsArg};
use crate::args::read::ReadArgs;
use crate::io::report::{io_failure, print_json};
use crate::io::source::Source;
use crate::process::failure::Failure;
use crate::process::link;

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Args {
    #[command(flatten)]
    pub inputs: InputArgs,
    #[command(flatten)]
    pub read: ReadArgs,
    #[command(flatten)]
    pub extent: ExtentArgs,
    /// How strictly to read it
    #[arg(long, value_name = "P", default_value = "strict", ignore_case = true)]
    pub profile: ProfileArg,
    #[command(flatten)]
    pub threads: ThreadsArg,
    /// Also compare the output with this file
    #[arg(long, value_name = "ORIGINAL")]
    pub expect: Option<PathBuf>,
    /// Fail on what is valid, but refused by some decoders
    #[arg(long)]
    deny_hazards: bool,
    /// Print one JSON object for each file, or each stream of a ZIP or PNG file
    #[arg(long)]
    pub json: bool,
}

impl Args {
    /// Runs `check` on the stream of this name, and gives it the file of `--expect`.
    pub fn with_original(
        &self,
        name: &str,
        check: impl FnOnce(Option<&mut dyn BufRead>) -> Result<Report, IoError>,
    ) -> Result<Report, Failure> {
        let mut original = self.expect.as_deref().map(Source::open).transpose()?;
        original.iter_mut().for_each(Source::hide_progress);
        let report = check(original.as_mut().map(|original| original as _));
        report.map_err(|error| io_failure(error, name, original.as_ref().map_or("", Source::name)))
    }

    /// Checks the stream of this name on one thread.
    pub fn check(
        &self,
        checker: &Checker,
        stream: impl BufRead,
        name: &str,
    ) -> Result<Report, Failure> {
        self.with_original(name, |original| match original {
            Some(original) => checker.compare(stream, original),
            None => checker.check(stream),
        })
    }

    /// Prints the verdict on the stream of this name, and says whether it has passed.
    pub fn conclude(&self, path: &Path, name: &str, checked: Checked) -> Result<bool, Failure> {
        let Checked { report, fault, skipped, .. } = &checked;
        let is_denied = self.deny_hazards && checked.hazard_count() > 0;
        let is_uncompared = skipped.is_some() && self.expect.is_some();
        let has_passed =
            fault.is_none() && report.mismatch.is_none() && !is_denied && !is_uncompared;
        let checked =
            Checked { has_passed, profile: Profile::from(self.profile).name(), ..checked };
        match self.json {
            true => print_json(&render::to_json(path, &checked)),
            false if has_passed && link::is_gzip() => Ok(()),
            false => render::tell(name, &checked),
        }?;
        Ok(has_passed)
    }
}
