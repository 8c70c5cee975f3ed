//! The trial of a decoder: its answer to each stream, beside the relation's.

use relflate_engine::{Level, compress};
use relflate_spec::block::Profile;
use relflate_spec::container::{Container, FileFormat};

use super::streams::{self, Stream};
use super::subject::{Answer, Subject};
use super::{Case, Evidence, Finding, FindingKind, Trial, Verdict};
use crate::check::describe_fault;
use crate::{Checker, Hazard, HazardKind, Report};

/// So many hangs, or endless outputs, end the trial.
const MAX_COSTLY: usize = 3;

/// So many failures that are alike keep their bytes.
const EVIDENCE_PER_GROUP: usize = 3;

/// Output is endless if it goes this far beyond the right one. A decoder that misses a fault may
/// make much of what follows it.
const OUTPUT_SLACK: usize = 32 << 20;

pub(super) fn run<S: Subject>(trial: &Trial, subject: &mut S) -> Result<Verdict, S::Error> {
    let vectors = streams::vectors(trial.container);
    let total = trial.cases.saturating_add(vectors.len() + trial.corpus.len());
    let generated = streams::generate(trial.container, trial.seed).take(trial.cases);
    let corpus = trial.corpus.iter().map(|(name, bytes)| Stream {
        name: name.clone(),
        note: None,
        bytes: as_stream(bytes, trial.container),
    });

    let (mut verdict, mut costly) = (Verdict::default(), 0);
    for stream in vectors.into_iter().chain(generated).chain(corpus) {
        (trial.progress)(verdict.cases.len(), total);
        let mut finding = judge(trial, &stream, subject)?;
        if let Some(finding) = &mut finding {
            costly += usize::from(finding.is_costly());
            let alike = verdict.failures().filter(|(_, other)| other.is_like(finding));
            if !finding.is_failure || alike.take(EVIDENCE_PER_GROUP).count() == EVIDENCE_PER_GROUP {
                finding.evidence = None;
            }
        }
        let (input_len, findings) = (stream.bytes.len(), Vec::from_iter(finding));
        verdict.cases.push(Case { name: stream.name, input_len, findings });
        if costly == MAX_COSTLY {
            break;
        }
    }
    verdict.skipped = total - verdict.cases.len();
    Ok(verdict)
}

/// A file of the corpus, compressed unless it is in the format already.
fn as_stream(file: &[u8], container: Container) -> Vec<u8> {
    let is_in_format = match container {
        Container::Raw => check(FileFormat::new(container), file).fault.is_none(),
        _ => Container::sniff(file) == Some(container),
    };
    if is_in_format {
        return file.to_vec();
    }
    compress(file, container, Level::DEFAULT).expect("the encoder passes its own check")
}

fn check(format: FileFormat, file: &[u8]) -> Report {
    Checker::new(format).check(file).expect("slices can be read")
}

/// Few decoders mind an empty distance code, so any other hazard is the better explanation.
fn likeliest_cause(report: &Report) -> Option<&Hazard> {
    report.hazards.kept().iter().min_by_key(|hazard| hazard.kind == HazardKind::EmptyDistanceCode)
}

fn judge<S: Subject>(
    trial: &Trial,
    stream: &Stream,
    subject: &mut S,
) -> Result<Option<Finding>, S::Error> {
    use FindingKind::{HazardRefused, InvalidAccepted, ValidRefused, WrongOutput};
    let (file, format) = (&stream.bytes[..], trial.format_or(Profile::Compat));
    let report = check(format.clone(), file);
    let max_output =
        usize::try_from(report.output_len).unwrap_or(usize::MAX).saturating_add(OUTPUT_SLACK);
    let answer = subject.answer(file, max_output)?;
    let finding = match (&answer, &report.fault) {
        (Answer::Misbehaviour(kind, words), _) => Some(Finding::new(*kind, None, words.clone())),
        (Answer::Output(_), Some(fault)) => {
            let message = format!("it was taken, though {}", describe_fault(fault));
            Some(Finding::new(InvalidAccepted, Some(fault.reason().id()), message))
        }
        (Answer::Output(output), None) => {
            let compared =
                Checker::new(format).compare(file, &output[..]).expect("slices can be read");
            let words =
                compared.mismatch.map(|wrong| wrong.describe("the right output", "the decoder's"));
            words.map(|words| Finding::new(WrongOutput, None, words))
        }
        (Answer::Refusal(_), Some(_)) => None,
        (Answer::Refusal(_), None)
            if check(trial.format_or(Profile::Strict), file).fault.is_some() =>
        {
            None
        }
        (Answer::Refusal(words), None) => Some(match likeliest_cause(&report) {
            None => Finding::new(ValidRefused, None, format!("it was refused ({words})")),
            Some(hazard) => {
                let message = format!("it was refused ({words}); {hazard}");
                let finding = Finding::new(HazardRefused, Some(hazard.kind.id()), message);
                Finding { is_failure: trial.denies_hazards, ..finding }
            }
        }),
    };
    Ok(finding.map(|finding| {
        let output = if let Answer::Output(output) = answer { Some(output) } else { None };
        let note =
            stream.note.map(|note| format!(" (about this vector: {note})")).unwrap_or_default();
        let evidence = Some(Evidence { input: file.to_vec(), output });
        Finding { message: finding.message.clone() + &note, evidence, ..finding }
    }))
}
