//! `relflate conform`.

mod corpus;
mod evidence;
mod render;

use std::ffi::OsString;
use std::io;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressFinish};
use relflate_conform::trial::{FindingKind, Program, Trial, Verdict};
use relflate_conform::{Container, Profile};
use relflate_engine::DecodeOptions;

use crate::failure::{Failure, Outcome, printable};
use crate::options::ProfileArg;
use crate::other::Other;
use crate::report::{print, print_json};

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// What COMMAND is
    role: Role,
    /// The format that it writes or reads
    #[arg(long, value_name = "F", ignore_case = true)]
    format: Format,
    /// Hold it to a profile [default: strict for an encoder; a decoder may follow either]
    #[arg(long, value_name = "P", ignore_case = true)]
    profile: Option<ProfileArg>,
    /// Fail, and not just warn, if it writes or refuses a hazard
    #[arg(long)]
    deny_hazards: bool,
    /// Only warn if a decoder takes streams that break this rule, such as trailing-garbage; may be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    allow: Vec<String>,
    /// How many cases run at once; the report is the same
    #[arg(short, long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: u16,
    /// The seed of the generated cases
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many cases to generate [default: 320, or 270 for a decoder of Deflate]
    #[arg(long, value_name = "N")]
    cases: Option<usize>,
    /// Also try the files in this folder
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// How long one run may take, for each 512 KiB [default: 10]
    #[arg(long, value_name = "SECS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Where to save failing cases [default: a new temporary folder]
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    /// Also write the report to this file as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// The program, and its arguments
    #[arg(value_name = "COMMAND", last = true, required = true)]
    command: Vec<OsString>,
}

const AFTER_HELP: &str = "\
COMMAND reads standard input and writes standard output, unless its arguments hold {in} or {out}, \
which stand for files. It is run directly, without a shell. Each case comes with a plan in the environment, \
which it may follow: RELFLATE_LEVEL, RELFLATE_WRITES, RELFLATE_FLUSHES and more.

Example: relflate conform encoder --format gzip -- gzip -9";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Role {
    Encoder,
    Decoder,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Gzip,
    Zlib,
    Raw,
    #[value(alias = "zstandard", alias = "zst")]
    Zstd,
    #[value(alias = "bz2")]
    Bzip2,
    Lz4,
}

impl Args {
    /// Deflate in a container, or else another format.
    fn target(&self) -> Result<Container, Other> {
        match self.format {
            Format::Gzip => Ok(Container::Gzip),
            Format::Zlib => Ok(Container::Zlib),
            Format::Raw => Ok(Container::Raw),
            Format::Zstd => Err(Other::Zstd),
            Format::Bzip2 => Err(Other::Bzip2),
            Format::Lz4 => Err(Other::Lz4),
        }
    }

    fn format_name(&self) -> &'static str {
        self.target().map_or_else(Other::name, Container::name)
    }

    fn role_name(&self) -> &'static str {
        if self.role == Role::Encoder { "encoder" } else { "decoder" }
    }

    /// `None` if a decoder may follow either.
    fn profile(&self) -> Option<Profile> {
        self.profile.map(Profile::from).or((self.role == Role::Encoder).then_some(Profile::Strict))
    }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        text.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("a time is a number of seconds above 0")
}

pub fn run(args: &Args) -> Outcome {
    conform(args).unwrap_or_else(|failure| failure.report())
}

/// A report replaces an earlier one, but no other file.
fn refuse_other_file(path: &Path) -> Result<(), Failure> {
    let mut start = Vec::new();
    if path.is_file() {
        let read =
            std::fs::File::open(path).and_then(|file| file.take(200).read_to_end(&mut start));
        read.map_err(Failure::io(&printable(path)))?;
    }
    if start.is_empty() || String::from_utf8_lossy(&start).contains("<testsuite") {
        return Ok(());
    }
    Err(Failure::Usage(format!("{} exists already, and is no JUnit report", printable(path))))
}

fn check_allowed(args: &Args) -> Result<(), Failure> {
    if args.allow.is_empty() {
        return Ok(());
    }
    if args.role == Role::Encoder {
        return Err(Failure::Usage(
            "--allow is for a decoder; an encoder has --profile compat".to_owned(),
        ));
    }
    let rules = Trial::deflate_rules();
    match args.allow.iter().find(|rule| args.target().is_ok() && !rules.contains(rule.as_str())) {
        Some(rule) => Err(Failure::Usage(format!(
            "--allow {}: no case breaks such a rule; the rules are {}",
            printable(Path::new(rule)),
            Vec::from_iter(rules).join(", ")
        ))),
        None => Ok(()),
    }
}

/// If nearly all cases fail, the likeliest cause is the format.
fn format_hint(args: &Args, verdict: &Verdict) -> Option<String> {
    let (_, first) = verdict.failures().next()?;
    if args.role == Role::Decoder {
        let refused =
            verdict.failures().filter(|(_, finding)| finding.kind == FindingKind::ValidRefused);
        let name = args.format_name();
        return (refused.count() * 2 > verdict.cases.len()).then(|| {
            format!("it refused most valid streams; does it read {name}, or another --format?")
        });
    }
    let evidence = first.evidence.as_ref()?;
    let output = evidence.output.as_ref()?;
    let stands_for_input = |&container: &Container| {
        let options = DecodeOptions::new(container).max_output(evidence.input.len() as u64);
        options.decompress(output).is_ok_and(|data| data == evidence.input)
    };
    let container =
        [Container::Gzip, Container::Zlib, Container::Raw].into_iter().find(stands_for_input);
    let name = container.map(Container::name).or(Other::sniff(output).map(Other::name))?;
    (name != args.format_name()).then(|| format!("it writes {name}; try --format {name}"))
}

fn conform(args: &Args) -> Result<Outcome, Failure> {
    if args.role == Role::Encoder && args.cases == Some(0) && args.corpus.is_none() {
        return Err(Failure::Usage("--cases 0 without --corpus tries nothing".to_owned()));
    }
    check_allowed(args)?;
    args.junit.as_deref().map(refuse_other_file).transpose()?;
    let mut trial = args
        .target()
        .map_or_else(|other| Trial::of(other.for_trial()), Trial::new)
        .deny_hazards(args.deny_hazards)
        .seed(args.seed);
    trial = args.cases.into_iter().fold(trial, Trial::cases);
    trial = args.profile().into_iter().fold(trial, Trial::profile);
    trial = args.allow.iter().fold(trial, |trial, rule| trial.allow(rule));
    if let Some(folder) = &args.corpus {
        trial = corpus::add(trial, folder)?;
    }
    // It draws nothing unless standard error is a terminal.
    let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
    let shown = bar.clone();
    trial = trial.on_progress(move |done, total| {
        shown.set_length(total as u64);
        shown.set_position(done as u64);
    });

    let name = printable(Path::new(&args.command[0]));
    let interruption = Interruption::watch().map_err(Failure::io(&name))?;
    let program = Program::new(&args.command[0], &args.command[1..])
        .timeout(args.timeout.unwrap_or(Program::DEFAULT_TIMEOUT))
        .jobs(args.jobs.into())
        .stop_on(interruption.stop.clone());
    let verdict = match args.role {
        Role::Encoder => trial.encoder_program(&program),
        Role::Decoder => trial.decoder_program(&program),
    };
    bar.finish_and_clear();
    interruption.obey();
    let verdict = verdict.map_err(Failure::io(&format!("cannot run {name}")))?;

    // The verdict is told even if its evidence cannot be saved.
    let (saved, unsaved) = match evidence::save(args, &trial, &program, &verdict) {
        Ok(saved) => (saved, None),
        Err(failure) => (Vec::new(), Some(failure)),
    };
    let hint = format_hint(args, &verdict);
    match args.json {
        true => print_json(&render::json(args, &verdict, &saved, hint)),
        false => print(render::text(&verdict, &saved, hint)),
    }?;
    if let Some(path) = &args.junit {
        std::fs::write(path, render::junit(args, &verdict, &saved))
            .map_err(Failure::io(&printable(path)))?;
    }
    unsaved.map_or(Ok(if verdict.passed() { Outcome::Success } else { Outcome::Fault }), Err)
}

/// Puts off the end that a signal asks for, until the program on trial has been ended.
#[derive(Default)]
struct Interruption {
    stop: Arc<AtomicBool>,
    #[cfg(unix)]
    signal: Arc<std::sync::atomic::AtomicUsize>,
    is_over: Arc<AtomicBool>,
}

impl Interruption {
    fn watch() -> io::Result<Self> {
        let watch = Self::default();
        #[cfg(unix)]
        for &signal in crate::signals::ending() {
            use signal_hook::flag;
            flag::register_conditional_default(signal, watch.is_over.clone())?;
            flag::register_usize(signal, watch.signal.clone(), signal as usize)?;
            flag::register(signal, watch.stop.clone())?;
        }
        Ok(watch)
    }

    fn obey(&self) {
        self.is_over.store(true, Ordering::SeqCst);
        #[cfg(unix)]
        if let signal @ 1.. = self.signal.load(Ordering::SeqCst) {
            let _ = signal_hook::low_level::emulate_default_handler(signal as i32);
        }
    }
}
