//! The trial of a decoder. Each stage has valid streams first, and then half as many near misses: those are
//! the likelier to hang a decoder, and are made from what it has read well.

mod causes;
mod damage;
mod exclusions;
mod generator;
mod inquiry;
mod judge;
mod near_misses;
mod probe;
mod pruning;
mod reduce;
mod samples;

use std::ops::ControlFlow;
use std::time::Instant;

use super::schedule::{ENOUGH_FAILED, Effort, STAGE, Schedule};
use super::streams::Stream;
use super::subject::{Ask, Subject, drop_idle_plan};
use super::{Case, Coverage, Finding, FindingKind, Trial, Verdict};
use generator::{Dry, Generator};
use inquiry::Inquiry;
use probe::{Probe, Source};

/// So many hangs, or endless outputs, end the trial.
const MAX_COSTLY: usize = 3;

/// Failures are looked into after each round of so many cases.
const ROUND: usize = 50;

/// A round also ends at so many bytes, which bounds the memory.
const ROUND_BYTES: usize = 32 << 20;

/// Why a trial ends before its last case.
enum End<E> {
    Error(E),
    Costly,
    Dry(Dry),
}

struct Run<'a, S> {
    trial: &'a Trial,
    subject: &'a mut S,
    schedule: Schedule,
    generator: Generator<'a>,
    inquiry: Inquiry<'a>,
    verdict: Verdict,
    coverage: Coverage,
    round: Vec<Probe>,
    /// Invalid streams that wait for the second part of their stage.
    put_off: Vec<Probe>,
    /// How many vectors and files of the corpus there are.
    given: usize,
    costly: usize,
}

pub(super) fn run<S: Subject>(trial: &Trial, subject: &mut S) -> Result<Verdict, S::Error> {
    let (vectors, pace) = (trial.target.vectors(), subject.pace());
    let mut run = Run {
        trial,
        subject,
        schedule: Schedule::new(trial, pace),
        generator: Generator::new(trial),
        inquiry: Inquiry::new(trial, pace),
        verdict: Verdict::default(),
        coverage: Coverage::new(trial.target.limits().iter(), false),
        round: Vec::new(),
        put_off: Vec::new(),
        given: vectors.len() + trial.corpus.len(),
        costly: 0,
    };
    run.show_progress();
    match run.stages(vectors) {
        Err(End::Error(error)) => Err(error),
        Err(End::Dry(dry)) => run.finish(Some(dry)),
        Ok(()) | Err(End::Costly) => run.finish(None),
    }
}

impl<S: Subject> Run<'_, S> {
    fn stages(&mut self, vectors: Vec<Stream>) -> Result<(), End<S::Error>> {
        vectors.into_iter().try_for_each(|vector| self.give(vector, Source::Vector))?;
        // A round ends here, so that the cases of a stage start theirs afresh.
        self.end_round()?;
        let mut is_last = false;
        while !is_last {
            let (first, began) = (self.verdict.generated, Instant::now());
            let effort = self.schedule.effort(first);
            let mut len = STAGE.min(self.schedule.cases() - first);
            // Near misses are far cheaper to make.
            let share = if effort == Effort::Volume { 2 } else { 3 };
            let valid_among = |len: usize| len - len / share;
            for done in 0.. {
                if done > 0 && self.schedule.is_over_after(began.elapsed() / 2) {
                    (len, is_last) = (len.min(done + (done - 1) / (share - 1)), true);
                }
                if done >= valid_among(len) {
                    break;
                }
                let probe = self.generator.valid(effort).map_err(End::Dry)?;
                self.sort(probe)?;
            }
            self.end_round()?;
            std::mem::take(&mut self.put_off).into_iter().try_for_each(|probe| self.add(probe))?;
            for _ in valid_among(len)..len {
                let probe = self.generator.near_miss(effort).map_err(End::Dry)?;
                self.add(probe)?;
            }
            self.end_round()?;
            self.verdict.generated += len;
            is_last |= self.verdict.generated == self.schedule.cases()
                || self.verdict.failures().count() >= ENOUGH_FAILED;
        }
        for (name, file) in &self.trial.corpus {
            let stream =
                Stream { name: name.clone(), note: None, bytes: self.trial.target.as_stream(file) };
            self.give(stream, Source::Given)?;
        }
        std::mem::take(&mut self.put_off).into_iter().try_for_each(|probe| self.add(probe))?;
        self.end_round()
    }

    fn give(&mut self, stream: Stream, source: Source) -> Result<(), End<S::Error>> {
        let probe = self.generator.given(stream, source);
        self.given -= usize::from(probe.is_none());
        probe.map_or(Ok(()), |probe| self.sort(probe))
    }

    fn sort(&mut self, probe: Probe) -> Result<(), End<S::Error>> {
        if S::CAN_BE_ENDED && !probe.is_valid() {
            self.put_off.push(probe);
            return Ok(());
        }
        self.add(probe)
    }

    fn add(&mut self, probe: Probe) -> Result<(), End<S::Error>> {
        self.round.push(probe);
        let bytes: usize = self.round.iter().map(|probe| probe.stream.bytes.len()).sum();
        if self.round.len() == ROUND || bytes >= ROUND_BYTES { self.end_round() } else { Ok(()) }
    }

    fn end_round(&mut self) -> Result<(), End<S::Error>> {
        let (trial, probes, mut findings) =
            (self.trial, std::mem::take(&mut self.round), Vec::new());
        let case = |index: usize, ask: Ask<'_, S::Error>| judge::try_on(trial, &probes[index], ask);
        let take = |finding: Option<Finding>| {
            self.costly += usize::from(finding.as_ref().is_some_and(Finding::is_costly));
            findings.push(finding);
            let done = self.verdict.run_count() + findings.len();
            (trial.progress)(done, self.schedule.expected(done, self.given));
            if self.costly == MAX_COSTLY {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let flow = self.subject.each(0..probes.len(), case, take).map_err(End::Error)?;
        for (probe, mut finding) in probes.into_iter().zip(findings) {
            self.coverage.add(&probe.trace);
            self.coverage.add_size(probe.ruling.output_len);
            self.generator.near_misses.note(&probe, finding.is_some());
            let (name, input_len) = (probe.stream.name.clone(), probe.stream.bytes.len());
            self.inquiry.note(self.verdict.cases.len(), probe, finding.as_mut());
            self.verdict.add(Case { name, input_len, findings: Vec::from_iter(finding) });
        }
        if flow.is_break() {
            return Err(End::Costly);
        }
        let ask = &mut |question: super::subject::Question<'_>| self.subject.ask(question);
        self.inquiry
            .pursue(&mut self.verdict.cases, &mut self.generator, ask)
            .map_err(End::Error)?;
        self.verdict.thin_evidence(4 << 10);
        Ok(())
    }

    fn show_progress(&self) {
        (self.trial.progress)(0, self.schedule.expected(0, self.given));
    }

    fn finish(self, dry: Option<Dry>) -> Result<Verdict, S::Error> {
        let Self { trial, subject, mut verdict, schedule, .. } = self;
        verdict.thin_evidence(0);
        let findings = verdict.cases.iter_mut().flat_map(|case| &mut case.findings);
        for evidence in findings
            .filter(|finding| !finding.is_costly())
            .filter_map(|finding| finding.evidence.as_mut())
        {
            let output_len = Probe::rule(trial, &evidence.input, u64::MAX).output_len;
            drop_idle_plan(
                evidence,
                |file, plan| judge::question(file, plan, output_len),
                &mut |question| subject.ask(question),
            )?;
        }
        if !schedule.goes_by_the_clock() {
            verdict.skipped = schedule.cases().saturating_add(self.given) - verdict.run_count();
        } else if self.costly == MAX_COSTLY {
            verdict.generated += STAGE;
        }
        if let Some(dry) = dry {
            let message = match dry {
                Dry::NoSample => {
                    "the relation gives no valid sample; see `sampled_by` and `mended_by`"
                }
                Dry::AllExcluded => "every sample uses something that is to be left out",
            };
            let findings = vec![Finding::new(FindingKind::NoSample, None, message.to_owned())];
            verdict.cases.push(Case { name: "samples".to_owned(), input_len: 0, findings });
        }
        verdict.idle_exclusions = self.generator.exclusions.idle();
        Ok(Verdict {
            coverage: self.coverage,
            valid_passes: self.inquiry.valid_passes(),
            ..verdict
        })
    }
}
