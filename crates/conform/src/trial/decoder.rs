//! The trial of a decoder: its answer to each stream, beside the relation's.

use relflate_spec::block::Profile;

use super::streams::{self, Stream};
use super::subject::{Answer, Subject};
use super::target::Target;
use super::{Case, Evidence, Finding, FindingKind, Trial, Verdict};
use crate::{Hazard, HazardKind, Hazards};

/// So many hangs, or endless outputs, end the trial.
const MAX_COSTLY: usize = 3;

/// So many failures that are alike keep their bytes.
const EVIDENCE_PER_GROUP: usize = 3;

/// Output is endless if it goes this far beyond the right one. A decoder that misses a fault may
/// make much of what follows it.
const OUTPUT_SLACK: usize = 32 << 20;

pub(super) fn run<S: Subject>(trial: &Trial, subject: &mut S) -> Result<Verdict, S::Error> {
    let vectors = trial.target.vectors();
    let total = trial.cases.saturating_add(vectors.len() + trial.corpus.len());
    let generated = streams::generate(&trial.target, trial.seed).take(trial.cases);
    let corpus = trial.corpus.iter().map(|(name, bytes)| Stream {
        name: name.clone(),
        note: None,
        is_damaged: false,
        bytes: trial.target.as_stream(bytes),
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
    if verdict.skipped > 0 && costly < MAX_COSTLY {
        let message =
            "the relation gives no valid sample; see `sampled_by` and `mended_by`".to_owned();
        let findings = vec![Finding::new(FindingKind::NoSample, None, message)];
        verdict.cases.push(Case { name: "samples".to_owned(), input_len: 0, findings });
    }
    Ok(verdict)
}

/// Few decoders mind an empty distance code, so any other hazard is the better explanation.
fn likeliest_cause(hazards: &Hazards) -> Option<&Hazard> {
    hazards.kept().iter().min_by_key(|hazard| hazard.kind == HazardKind::EmptyDistanceCode)
}

fn judge<S: Subject>(
    trial: &Trial,
    stream: &Stream,
    subject: &mut S,
) -> Result<Option<Finding>, S::Error> {
    use FindingKind::{HazardRefused, InvalidAccepted, ValidRefused, WrongOutput};
    let file = &stream.bytes[..];
    let rule = |original, profile| {
        trial.target.rule(file, original, trial.profile.unwrap_or(profile), u64::MAX)
    };
    let ruling = rule(None, Profile::Compat);
    if ruling.is_beyond_limit() {
        return Ok(None);
    }
    let max_output =
        usize::try_from(ruling.output_len).unwrap_or(usize::MAX).saturating_add(OUTPUT_SLACK);
    let answer = subject.answer(file, max_output)?;
    let hazard = |id, message| Finding {
        is_failure: trial.denies_hazards,
        ..Finding::new(HazardRefused, Some(id), message)
    };
    let finding = match (&answer, &ruling.fault) {
        (Answer::Misbehaviour(kind, words), _) => Some(Finding::new(*kind, None, words.clone())),
        (Answer::Output(_), Some((reason, words))) => {
            let finding = Finding::new(
                InvalidAccepted,
                Some(reason.id()),
                format!("it was taken, though {words}"),
            );
            Some(Finding {
                is_failure: trial.profile == Some(Profile::Strict)
                    || !trial.target.tolerates(*reason),
                ..finding
            })
        }
        (Answer::Output(output), None) => {
            let words = rule(Some(output), Profile::Compat)
                .mismatch
                .map(|wrong| wrong.describe("the right output", "the decoder's"));
            words.map(|words| Finding::new(WrongOutput, None, words))
        }
        (Answer::Refusal(_), Some(_)) => None,
        (Answer::Refusal(_), None) if rule(None, Profile::Strict).fault.is_some() => None,
        (Answer::Refusal(words), None) => Some(match likeliest_cause(&ruling.hazards) {
            Some(cause) => hazard(cause.kind.id(), format!("it was refused ({words}); {cause}")),
            // Damage may lead to what a decoder need not take, such as a huge window.
            None if stream.is_damaged && matches!(trial.target, Target::Other(_)) => hazard(
                "damaged-but-valid",
                format!("it was refused ({words}), though the damage left it valid"),
            ),
            None => Finding::new(ValidRefused, None, format!("it was refused ({words})")),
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
