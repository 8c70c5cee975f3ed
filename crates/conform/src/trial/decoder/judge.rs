//! A decoder's answer to one stream, beside the relation's.

use relflate_spec::block::Profile;

use super::probe::{Probe, Source};
use crate::trial::subject::{Answer, Ask, Question};
use crate::trial::target::Target;
use crate::trial::{Finding, FindingKind, Plan, Trial};
use crate::{Hazard, HazardKind, Hazards};

/// Output is endless if it goes this far beyond the right one. A decoder that misses a fault may
/// make much of what follows it.
const OUTPUT_SLACK: usize = 32 << 20;

/// Puts the stream to the decoder. A finding comes with its evidence.
pub(super) fn try_on<E>(
    trial: &Trial,
    probe: &Probe,
    ask: Ask<'_, E>,
) -> Result<Option<Finding>, E> {
    if probe.ruling.is_beyond_limit() {
        return Ok(None);
    }
    let question = question(&probe.stream.bytes, Some(&probe.plan), probe.ruling.output_len);
    let reply = ask(question)?;
    Ok(judge(trial, probe, &reply.answer).map(|mut finding| {
        finding
            .message
            .extend(probe.stream.note.map(|note| format!(" (about this vector: {note})")));
        finding.evidence = finding.is_failure.then(|| reply.into_evidence(question));
        finding
    }))
}

pub(super) fn question<'a>(
    input: &'a [u8],
    plan: Option<&'a Plan>,
    output_len: u64,
) -> Question<'a> {
    let output_len = usize::try_from(output_len).unwrap_or(usize::MAX);
    let max_output = output_len.saturating_add(OUTPUT_SLACK);
    Question { input, plan, work: input.len().max(output_len), max_output }
}

/// Few decoders mind an empty distance code, so any other hazard is the better explanation.
fn likeliest_cause(hazards: &Hazards) -> Option<&Hazard> {
    hazards.kept().iter().min_by_key(|hazard| hazard.kind == HazardKind::EmptyDistanceCode)
}

fn judge(trial: &Trial, probe: &Probe, answer: &Answer) -> Option<Finding> {
    use FindingKind::{HazardRefused, InvalidAccepted, ValidRefused, WrongOutput};
    let (file, ruling) = (&probe.stream.bytes[..], &probe.ruling);
    let rule = |original, profile| {
        trial.target.rule(file, original, trial.profile.unwrap_or(profile), u64::MAX)
    };
    let hazard = |id, message| Finding {
        is_failure: trial.denies_hazards,
        ..Finding::new(HazardRefused, Some(id), message)
    };
    match (answer, &ruling.fault) {
        (Answer::Misbehaviour(kind, words), _) => Some(Finding::new(*kind, None, words.clone())),
        (Answer::Output(_), Some((fault, words))) => {
            let reason = fault.reason();
            let is_tolerated =
                trial.profile != Some(Profile::Strict) && trial.target.tolerates(reason);
            let is_allowed = trial.allowed.iter().any(|id| id == reason.id());
            let message = format!("it was taken, though {words}");
            Some(Finding {
                is_failure: !is_tolerated && !is_allowed,
                ..Finding::new(InvalidAccepted, Some(reason.id()), message)
            })
        }
        (Answer::Output(output), None) => {
            let wrong = rule(Some(output), Profile::Compat).mismatch?;
            Some(Finding::new(
                WrongOutput,
                None,
                wrong.describe("the right output", "the decoder's output"),
            ))
        }
        (Answer::Refusal(_), Some(_)) => None,
        (Answer::Refusal(_), None) if rule(None, Profile::Strict).fault.is_some() => None,
        (Answer::Refusal(words), None) => Some(match likeliest_cause(&ruling.hazards) {
            Some(cause) => hazard(cause.id(), format!("it was refused ({words}); {cause}")),
            // Damage may lead to what a decoder need not take, such as a huge window.
            None if matches!(probe.source, Source::Damaged)
                && matches!(trial.target, Target::Other(_)) =>
            {
                hazard(
                    "damaged-but-valid",
                    format!("it was refused ({words}), though the damage left it valid"),
                )
            }
            None => Finding::new(ValidRefused, None, format!("it was refused ({words})")),
        }),
    }
}
