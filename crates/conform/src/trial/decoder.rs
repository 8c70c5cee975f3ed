//! The trial of a decoder: its answer to each stream, beside the relation's.

use std::ops::ControlFlow;

use relflate_spec::Rng;
use relflate_spec::block::Profile;

use super::draw::rng_of;
use super::generator::Generator;
use super::streams::Stream;
use super::subject::{Answer, Ask, Question, Subject, drop_idle_plan};
use super::target::{Ruling, Target};
use super::{Case, Finding, FindingKind, Plan, Trial, Verdict};
use crate::{Hazard, HazardKind, Hazards};

/// So many hangs, or endless outputs, end the trial.
const MAX_COSTLY: usize = 3;

/// So many failures that are alike keep their bytes.
const EVIDENCE_PER_GROUP: usize = 3;

/// Output is endless if it goes this far beyond the right one. A decoder that misses a fault may
/// make much of what follows it.
const OUTPUT_SLACK: usize = 32 << 20;

/// The cases of a trial, by their numbers.
struct Cases<'a> {
    trial: &'a Trial,
    vectors: Vec<Stream>,
    generator: Generator<'a>,
}

enum Turn {
    Ran(Case),
    /// The stream of this number is invalid, and waits until the valid ones have run.
    PutOff(usize),
    NoSample,
}

pub(super) fn run<S: Subject>(trial: &Trial, subject: &mut S) -> Result<Verdict, S::Error> {
    let generator = Generator::new(&trial.target, trial.decoder_cases());
    let cases = Cases { trial, vectors: trial.target.vectors(), generator };
    let total = trial.decoder_cases().saturating_add(cases.vectors.len() + trial.corpus.len());
    let (mut verdict, mut costly, mut lacks_samples) = (Verdict::default(), 0, false);
    let mut record = |turn, put_off: &mut Vec<usize>| {
        match turn {
            Turn::Ran(mut case) => {
                for finding in &mut case.findings {
                    costly += usize::from(finding.is_costly());
                    let alike = verdict.failures().filter(|(_, other)| other.is_like(finding));
                    if alike.take(EVIDENCE_PER_GROUP).count() == EVIDENCE_PER_GROUP {
                        finding.evidence = None;
                    }
                }
                verdict.cases.push(case);
                (trial.progress)(verdict.cases.len(), total);
            }
            Turn::PutOff(number) => put_off.push(number),
            Turn::NoSample => lacks_samples = true,
        }
        let must_stop = costly == MAX_COSTLY || lacks_samples;
        if must_stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };

    // Invalid streams are the likelier to hang a decoder, which would keep the valid ones from it.
    (trial.progress)(0, total);
    let mut put_off = Vec::new();
    let first = |number, ask: Ask<'_, S::Error>| cases.run(number, S::CAN_BE_ENDED, ask);
    if subject.each(0..total, first, |turn| record(turn, &mut put_off))?.is_continue() {
        let later = |index: usize, ask: Ask<'_, S::Error>| cases.run(put_off[index], false, ask);
        let _ = subject.each(0..put_off.len(), later, |turn| record(turn, &mut Vec::new()))?;
    }

    let findings = verdict.cases.iter_mut().flat_map(|case| &mut case.findings);
    for finding in findings.filter(|finding| !finding.is_costly()) {
        if let Some(evidence) = &mut finding.evidence {
            let output_len = cases.rule(&evidence.input, None, Profile::Compat).output_len;
            drop_idle_plan(
                evidence,
                |file, plan| question(file, plan, output_len),
                &mut |question| subject.ask(question),
            )?;
        }
    }
    verdict.skipped = total - verdict.cases.len();
    if lacks_samples {
        let message =
            "the relation gives no valid sample; see `sampled_by` and `mended_by`".to_owned();
        let findings = vec![Finding::new(FindingKind::NoSample, None, message)];
        verdict.cases.push(Case { name: "samples".to_owned(), input_len: 0, findings });
    }
    Ok(verdict)
}

fn question<'a>(input: &'a [u8], plan: Option<&'a Plan>, output_len: u64) -> Question<'a> {
    let output_len = usize::try_from(output_len).unwrap_or(usize::MAX);
    let max_output = output_len.saturating_add(OUTPUT_SLACK);
    Question { input, plan, work: input.len().max(output_len), max_output }
}

/// Few decoders mind an empty distance code, so any other hazard is the better explanation.
fn likeliest_cause(hazards: &Hazards) -> Option<&Hazard> {
    hazards.kept().iter().min_by_key(|hazard| hazard.kind == HazardKind::EmptyDistanceCode)
}

impl Cases<'_> {
    fn stream(&self, number: usize, rng: &mut Rng) -> Option<Stream> {
        let Some(index) = number.checked_sub(self.vectors.len()) else {
            return Some(self.vectors[number].clone());
        };
        let Some(index) = index.checked_sub(self.trial.decoder_cases()) else {
            return self.generator.stream(index, rng);
        };
        let (name, file) = &self.trial.corpus[index];
        let bytes = self.trial.target.as_stream(file);
        Some(Stream { name: name.clone(), note: None, is_damaged: false, bytes })
    }

    /// Under the trial's profile, or else this one.
    fn rule(&self, file: &[u8], original: Option<&[u8]>, profile: Profile) -> Ruling {
        self.trial.target.rule(file, original, self.trial.profile.unwrap_or(profile), u64::MAX)
    }

    fn run<E>(&self, number: usize, only_valid: bool, ask: Ask<'_, E>) -> Result<Turn, E> {
        let rng = &mut rng_of(self.trial.seed, number);
        let Some(stream) = self.stream(number, rng) else { return Ok(Turn::NoSample) };
        let ruling = self.rule(&stream.bytes, None, Profile::Compat);
        if only_valid && ruling.fault.is_some() {
            return Ok(Turn::PutOff(number));
        }
        let mut findings = Vec::new();
        if !ruling.is_beyond_limit() {
            let plan = Plan::in_pieces(rng, stream.bytes.len(), ruling.output_len as usize);
            let question = question(&stream.bytes, Some(&plan), ruling.output_len);
            let reply = ask(question)?;
            if let Some(mut finding) = self.judge(&stream, &ruling, &reply.answer) {
                finding
                    .message
                    .extend(stream.note.map(|note| format!(" (about this vector: {note})")));
                finding.evidence = finding.is_failure.then(|| reply.into_evidence(question));
                findings.push(finding);
            }
        }
        Ok(Turn::Ran(Case { input_len: stream.bytes.len(), name: stream.name, findings }))
    }

    fn judge(&self, stream: &Stream, ruling: &Ruling, answer: &Answer) -> Option<Finding> {
        use FindingKind::{HazardRefused, InvalidAccepted, ValidRefused, WrongOutput};
        let (trial, file) = (self.trial, &stream.bytes[..]);
        let hazard = |id, message| Finding {
            is_failure: trial.denies_hazards,
            ..Finding::new(HazardRefused, Some(id), message)
        };
        match (answer, &ruling.fault) {
            (Answer::Misbehaviour(kind, words), _) => {
                Some(Finding::new(*kind, None, words.clone()))
            }
            (Answer::Output(_), Some((reason, words))) => {
                let is_tolerated =
                    trial.profile != Some(Profile::Strict) && trial.target.tolerates(*reason);
                let is_allowed = trial.allowed.iter().any(|id| id == reason.id());
                let message = format!("it was taken, though {words}");
                Some(Finding {
                    is_failure: !is_tolerated && !is_allowed,
                    ..Finding::new(InvalidAccepted, Some(reason.id()), message)
                })
            }
            (Answer::Output(output), None) => {
                let wrong = self.rule(file, Some(output), Profile::Compat).mismatch?;
                Some(Finding::new(
                    WrongOutput,
                    None,
                    wrong.describe("the right output", "the decoder's"),
                ))
            }
            (Answer::Refusal(_), Some(_)) => None,
            (Answer::Refusal(_), None)
                if self.rule(file, None, Profile::Strict).fault.is_some() =>
            {
                None
            }
            (Answer::Refusal(words), None) => Some(match likeliest_cause(&ruling.hazards) {
                Some(cause) => {
                    hazard(cause.kind.id(), format!("it was refused ({words}); {cause}"))
                }
                // Damage may lead to what a decoder need not take, such as a huge window.
                None if stream.is_damaged && matches!(trial.target, Target::Other(_)) => hazard(
                    "damaged-but-valid",
                    format!("it was refused ({words}), though the damage left it valid"),
                ),
                None => Finding::new(ValidRefused, None, format!("it was refused ({words})")),
            }),
        }
    }
}
