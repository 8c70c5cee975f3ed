//! Saves the failing cases, and says how to run each again.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use relflate_conform::trial::{Evidence, Finding, FindingKind, Program, Trial, Verdict};
use relflate_conform::{Explainer, Profile};
use relflate_engine::format::Settings;

use super::args::{Args, Role};
use crate::formats::table::{Kind, Row};
use crate::process::failure::{Failure, printable};
use crate::process::name;

pub struct Saved<'a> {
    pub case: &'a str,
    pub finding: &'a Finding,
    pub input: PathBuf,
    pub output: Option<PathBuf>,
    pub listing: Option<PathBuf>,
    pub stderr: Option<PathBuf>,
    /// A line for the shell, which fails for as long as the bug is there.
    pub reproduce: String,
}

pub fn save<'a>(
    args: &Args,
    row: &Row,
    trial: &Trial,
    program: &Program,
    verdict: &'a Verdict,
) -> Result<Vec<Saved<'a>>, Failure> {
    if verdict.passed() {
        return Ok(Vec::new());
    }
    let folder = match &args.save {
        Some(folder) => fs::create_dir_all(folder)
            .map(|()| folder.clone())
            .map_err(Failure::io(&printable(folder))),
        None => tempfile::Builder::new()
            .prefix("relflate-conform-")
            .tempdir()
            .map(tempfile::TempDir::keep)
            .map_err(Failure::io("a temporary folder")),
    }?;
    let saver = Saver { args, row, program, suffix: trial.suffix(), folder: &folder };
    let shown = verdict
        .failures()
        .filter_map(|(case, finding)| Some((case, finding, finding.evidence.as_ref()?)));
    let saved = shown.map(|(case, finding, evidence)| saver.save(&case.name, finding, evidence));
    saved.collect::<io::Result<_>>().map_err(Failure::io(&printable(&folder)))
}

struct Saver<'a> {
    args: &'a Args,
    row: &'a Row,
    program: &'a Program,
    suffix: &'static str,
    folder: &'a Path,
}

impl Saver<'_> {
    fn save<'a>(
        &self,
        case: &'a str,
        finding: &'a Finding,
        evidence: &Evidence,
    ) -> io::Result<Saved<'a>> {
        let (args, is_encoder) = (self.args, self.args.role == Role::Encoder);
        let [plain, stream, listing, stderr, again] = self.free_paths(case);
        let (input, output) = if is_encoder { (&plain, &stream) } else { (&stream, &plain) };
        File::create_new(input)?.write_all(&evidence.input)?;
        if let Some(bytes) = &evidence.output {
            File::create_new(output)?.write_all(bytes)?;
        }
        if !evidence.stderr.is_empty() {
            File::create_new(&stderr)?.write_all(&evidence.stderr)?;
        }
        let profile = args.profile().unwrap_or(Profile::Compat);
        let compressed = if is_encoder { evidence.output.as_ref() } else { Some(&evidence.input) };
        let listed = compressed.zip(self.explainer(profile));
        if let Some((compressed, explainer)) = &listed {
            explainer
                .listing(&compressed[..], File::create_new(&listing)?)
                .map_err(io::Error::other)?;
        }

        let run = self.program.shell_line_with(evidence.plan.as_ref(), input, &again);
        let (ours, options) =
            (name::get(), format!("--format {} --profile {}", args.format, profile.name()));
        let [input_word, again] = [input, &again].map(Program::quote);
        let reproduce = if is_encoder {
            let hazards = if args.deny_hazards { " --deny-hazards" } else { "" };
            format!("{run} && {ours} check {again} {options} --expect {input_word}{hazards}")
        } else if finding.kind == FindingKind::InvalidAccepted {
            format!("if {run}; then {ours} check {input_word} {options}; fi")
        } else {
            format!("{run} && {ours} decompress -c {input_word} {options} | cmp - {again}")
        };
        let output = evidence.output.is_some().then(|| output.clone());
        let listing = listed.is_some().then_some(listing);
        let stderr = (!evidence.stderr.is_empty()).then_some(stderr);
        Ok(Saved { case, finding, input: input.clone(), output, listing, stderr, reproduce })
    }

    fn explainer(&self, profile: Profile) -> Option<Explainer> {
        // A few wrong bytes may stand for far more output than is worth listing.
        const MAX_OUTPUT: u64 = 64 << 20;
        let settings = Settings::default().with_profile(profile).with_max_output(MAX_OUTPUT);
        match &self.row.kind {
            Kind::Deflate(format) => Some(Explainer::new(format.clone().profile(profile))),
            Kind::Rules(format) => Explainer::of(format, &settings).ok(),
            Kind::Wrapped(_) => None,
        }
    }

    /// For the plain bytes, the stream, its listing, standard error, and the output of a further run. Nothing in
    /// the folder is overwritten.
    fn free_paths(&self, case: &str) -> [PathBuf; 5] {
        let tame = |next: char| if next.is_ascii_alphanumeric() { next } else { '-' };
        let stem: String =
            case.strip_suffix(self.suffix).unwrap_or(case).chars().take(100).map(tame).collect();
        let suffix = self.suffix;
        let again = if self.args.role == Role::Encoder { suffix } else { ".bin" };
        let endings = [
            ".bin".to_owned(),
            suffix.to_owned(),
            format!("{suffix}.txt"),
            ".stderr.txt".to_owned(),
            format!(".again{again}"),
        ];
        let mut stems = (1_u64..)
            .map(|count| if count == 1 { stem.clone() } else { format!("{stem}.{count}") });
        let free = |stem: String| {
            let paths =
                endings.each_ref().map(|ending| self.folder.join(format!("{stem}{ending}")));
            paths.iter().all(|path| path.symlink_metadata().is_err()).then_some(paths)
        };
        stems.find_map(free).expect("a folder has finitely many files")
    }
}
