//! The trial of an encoder: `DeflateEncodes(input, output)` for each input.

use relflate_spec::block::Profile;
use relflate_spec::container::FileFormat;
use relflate_spec::container::reason::{ADLER32_MISMATCH, CRC32_MISMATCH, ISIZE_MISMATCH};
use relflate_spec::{Reason, reason::OUTPUT_LIMIT};

use super::shrink::{Attempt, shrink};
use super::subject::{Answer, Subject};
use super::target::{Ruling, Target};
use super::{Case, Evidence, Finding, FindingKind, Trial, Usage, Verdict, inputs};

/// How many runs shrinking may take for one failure. A hang counts as [`COST_OF_A_HANG`].
const SHRINK_BUDGET: usize = 200;
const COST_OF_A_HANG: usize = 100;

/// How many bytes those runs may take in, so that a large file of the corpus gets fewer.
const SHRINK_BYTES: usize = 64 << 20;

/// Only so many different failures are shrunk.
const MAX_SHRUNK: usize = 8;

/// Output beyond this is endless. A block for each byte would still fit.
fn max_output(input: &[u8]) -> usize {
    input.len().saturating_mul(16).saturating_add(1 << 20)
}

struct Bench<'a, S> {
    trial: &'a Trial,
    profile: Profile,
    subject: &'a mut S,
}

struct Run {
    output: Option<Vec<u8>>,
    is_correct: bool,
    findings: Vec<Finding>,
}

pub(super) fn run<S: Subject>(trial: &Trial, subject: &mut S) -> Result<Verdict, S::Error> {
    let mut bench = Bench { trial, profile: trial.profile.unwrap_or(Profile::Strict), subject };
    let total = trial.cases.saturating_add(trial.corpus.len());
    let (mut cases, mut usage, mut seen) = (Vec::new(), Usage::default(), Vec::new());
    for (name, input) in
        inputs::generate(trial.seed, trial.cases).chain(trial.corpus.iter().cloned())
    {
        (trial.progress)(cases.len(), total);
        let Run { output, is_correct, mut findings } = bench.run(&input)?;
        if let (Some(output), true, &Target::Deflate(container)) =
            (&output, is_correct, &trial.target)
        {
            usage.survey(&FileFormat::new(container).profile(bench.profile), output);
        }
        for finding in findings.iter_mut().filter(|finding| finding.is_failure) {
            if !seen.contains(&(finding.kind, finding.reason)) {
                seen.push((finding.kind, finding.reason));
                finding.evidence = Some(Evidence { input: input.clone(), output: output.clone() });
                if seen.len() <= MAX_SHRUNK {
                    bench.shrink(input.clone(), finding)?;
                }
            }
        }
        let must_stop = findings.iter().any(Finding::is_costly);
        cases.push(Case { name, input_len: input.len(), findings });
        if must_stop {
            break;
        }
    }
    Ok(Verdict {
        skipped: total - cases.len(),
        cases,
        usage: matches!(trial.target, Target::Deflate(_)).then_some(usage),
    })
}

impl<S: Subject> Bench<'_, S> {
    fn run(&mut self, input: &[u8]) -> Result<Run, S::Error> {
        let failed = |kind, message| Run {
            output: None,
            is_correct: false,
            findings: vec![Finding::new(kind, None, message)],
        };
        Ok(match self.subject.answer(input, max_output(input))? {
            Answer::Refusal(words) => failed(FindingKind::InputRefused, words),
            Answer::Misbehaviour(kind, words) => failed(kind, words),
            Answer::Output(output) => {
                // A wrong stream may stand for a thousand times its size.
                let report = self.trial.target.rule(
                    &output,
                    Some(input),
                    self.profile,
                    max_output(input) as u64,
                );
                let error = error_in(&report);
                let is_correct = error.is_none();
                let findings = error.map_or_else(|| self.hazards_in(&report), |error| vec![error]);
                Run { output: Some(output), is_correct, findings }
            }
        })
    }

    fn hazards_in(&self, report: &Ruling) -> Vec<Finding> {
        let kinds = report.hazards.counts().iter().map(|&(kind, _)| kind);
        let firsts = kinds
            .filter_map(|kind| report.hazards.kept().iter().find(|hazard| hazard.kind == kind));
        firsts
            .map(|hazard| Finding {
                is_failure: self.trial.denies_hazards,
                ..Finding::new(FindingKind::Hazard, Some(hazard.kind.id()), hazard.to_string())
            })
            .collect()
    }

    /// Replaces `finding` by its like for the smallest input found.
    fn shrink(&mut self, input: Vec<u8>, finding: &mut Finding) -> Result<(), S::Error> {
        let (mut runs, mut bytes) = (0, 0);
        let attempt = |candidate: &[u8]| {
            if runs >= SHRINK_BUDGET || bytes >= SHRINK_BYTES {
                return Ok(Attempt::GiveUp);
            }
            let Run { output, findings, .. } = self.run(candidate)?;
            let has_hung = findings.iter().any(|found| found.kind == FindingKind::Hang);
            runs += if has_hung { COST_OF_A_HANG } else { 1 };
            bytes += candidate.len();
            let Some(like) = findings.into_iter().find(|found| found.is_like(finding)) else {
                return Ok(Attempt::Passes);
            };
            *finding =
                Finding { evidence: Some(Evidence { input: candidate.to_vec(), output }), ..like };
            Ok(Attempt::StillFails)
        };
        shrink(input, attempt)
    }
}

fn error_in(report: &Ruling) -> Option<Finding> {
    /// After a wrong byte, these say nothing new.
    const EFFECTS: [Reason; 4] = [ADLER32_MISMATCH, CRC32_MISMATCH, ISIZE_MISMATCH, OUTPUT_LIMIT];
    let is_news =
        |(reason, _): &&(Reason, String)| report.mismatch.is_none() || !EFFECTS.contains(reason);
    let wrong = report.mismatch.map(|mismatch| mismatch.to_string());
    let Some((reason, words)) = report.fault.as_ref().filter(is_news) else {
        return wrong.map(|wrong| Finding::new(FindingKind::WrongOutput, None, wrong));
    };
    let earlier = wrong.map(|wrong| format!("; before that, {wrong}")).unwrap_or_default();
    let message = words.clone() + &earlier;
    Some(Finding::new(FindingKind::InvalidStream, Some(reason.id()), message))
}
