//! `relflate conform`.

mod args;
mod corpus;
mod evidence;
mod interruption;
mod render;

use std::io::Read;
use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish};
use relflate_conform::Container;
use relflate_conform::trial::{FindingKind, Format, Program, Trial, Verdict};
use relflate_engine::DecodeOptions;

use crate::formats::table::{Kind, Row, Table};
use crate::io::report::{print, print_json};
use crate::process::failure::{Failure, Outcome, printable};
pub use args::Args;
use args::Role;
use interruption::Interruption;

/// Whether it has a trial for this format.
pub fn takes(row: &Row) -> bool {
    !matches!(row.kind, Kind::Wrapped(_))
}

fn trial_of(row: &Row) -> Option<Trial> {
    let other = || row.as_rules().map(Format::from).or_else(|| row.as_variant().map(Format::from));
    row.container().map(Trial::new).or_else(|| other().map(Trial::of))
}

pub fn run(args: &Args, table: &Table) -> Outcome {
    conform(args, table).unwrap_or_else(|failure| failure.report())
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

fn check_allowed(args: &Args, row: &Row) -> Result<(), Failure> {
    if args.role == Role::Encoder && !args.without.is_empty() {
        return Err(Failure::Usage(
            "--without is for a decoder; an encoder chooses its own rules and branches".to_owned(),
        ));
    }
    if args.allow.is_empty() {
        return Ok(());
    }
    if args.role == Role::Encoder {
        return Err(Failure::Usage(
            "--allow is for a decoder; an encoder has --profile compat".to_owned(),
        ));
    }
    let rules = Trial::deflate_rules();
    match args.allow.iter().find(|rule| row.container().is_some() && !rules.contains(rule.as_str()))
    {
        Some(rule) => Err(Failure::Usage(format!(
            "--allow {}: no case breaks such a rule; the rules are {}",
            printable(Path::new(rule)),
            Vec::from_iter(rules).join(", ")
        ))),
        None => Ok(()),
    }
}

/// If nearly all cases fail, the likeliest cause is the format.
fn format_hint(args: &Args, table: &Table, verdict: &Verdict) -> Option<String> {
    let (_, first) = verdict.failures().next()?;
    if args.role == Role::Decoder {
        let refused =
            verdict.failures().filter(|(_, finding)| finding.kind == FindingKind::ValidRefused);
        let name = &args.format;
        return (refused.count() > 50 * verdict.valid_passes).then(|| {
            format!(
                "it refused nearly all valid streams; does it read {name}, or another --format?"
            )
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
    let name = container.map(Container::name).or(table.sniff(output).map(|row| row.name))?;
    (name != args.format).then(|| format!("it writes {name}; try --format {name}"))
}

/// The rules of a format are known only by the cases that break them.
fn allowance_hint(args: &Args, verdict: &Verdict) -> Option<String> {
    let broken = Vec::from_iter(verdict.coverage.violations().map(|(id, _)| id));
    let idle = args.allow.iter().find(|rule| !broken.contains(&rule.as_str()))?;
    let (idle, broken) = (printable(Path::new(idle)), broken.join(", "));
    Some(format!("--allow {idle} had no effect; the cases broke these rules: {broken}"))
}

fn conform(args: &Args, table: &Table) -> Result<Outcome, Failure> {
    let row = table.named(&args.format).expect("--format offers only the table's rows");
    let has_vectors = args.role == Role::Decoder && row.container().is_some();
    if args.cases == Some(0) && args.corpus.is_none() && !has_vectors {
        return Err(Failure::Usage("--cases 0 without --corpus tries nothing".to_owned()));
    }
    check_allowed(args, row)?;
    args.junit.as_deref().map(refuse_other_file).transpose()?;
    let mut trial = trial_of(row)
        .expect("--format offers only what it takes")
        .deny_hazards(args.deny_hazards)
        .seed(args.seed);
    trial = args.cases.into_iter().fold(trial, Trial::cases);
    trial = args.time.into_iter().fold(trial, Trial::time);
    trial = args.without.iter().fold(trial, |trial, feature| trial.without(feature));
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
        .serving(args.serve)
        .stop_on(interruption.stop.clone());
    let verdict = match args.role {
        Role::Encoder => trial.encoder_program(&program),
        Role::Decoder => trial.decoder_program(&program),
    };
    bar.finish_and_clear();
    interruption.obey();
    let verdict = verdict.map_err(Failure::io(&format!("cannot run {name}")))?;

    // The verdict is told even if its evidence cannot be saved.
    let (saved, unsaved) = match evidence::save(args, row, &trial, &program, &verdict) {
        Ok(saved) => (saved, None),
        Err(failure) => (Vec::new(), Some(failure)),
    };
    let hint = format_hint(args, table, &verdict)
        .or_else(|| allowance_hint(args, &verdict).filter(|_| row.container().is_none()));
    match args.json {
        true => print_json(&render::json(args, &verdict, &saved, hint)),
        false => print(render::text(args, &verdict, &saved, hint)),
    }?;
    if let Some(path) = &args.junit {
        std::fs::write(path, render::junit(args, &verdict, &saved))
            .map_err(Failure::io(&printable(path)))?;
    }
    unsaved.map_or(Ok(if verdict.passed() { Outcome::Success } else { Outcome::Fault }), Err)
}
