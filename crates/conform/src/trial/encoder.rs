//! The trial of an encoder: `DeflateEncodes(input, output)` for each input.

use std::borrow::Borrow;
use std::ops::ControlFlow;
use std::time::Duration;

use relflate_spec::block::Profile;
use relflate_spec::container::FileFormat;
use relflate_spec::container::reason::{ADLER32_MISMATCH, CRC32_MISMATCH, ISIZE_MISMATCH};
use relflate_spec::{Reason, Rng, Violation, reason::OUTPUT_LIMIT};

use super::draw::{rng_of, spread};
use super::inputs::{self, Input, Inputs, Recipe};
use super::schedule::{ENOUGH_FAILED, Effort, STAGE, Schedule};
use super::settings::{Mode, Settings};
use super::shrink::{Attempt, shrink};
use super::subject::{Answer, Ask, Question, Subject, drop_idle_plan};
use super::target::{Ruling, Target};
use super::trace::Trace;
use super::usage::Limits;
use super::{Case, Coverage, Evidence, Finding, FindingKind, Plan, Trial, Usage, Verdict};

/// How many runs shrinking may take for the gravest failure. Each further one gets a third as many.
const SHRINK_BUDGET: usize = 300;
const LEAST_SHRINK_BUDGET: usize = 30;

/// How many bytes those runs may take in, so that a large input gets fewer.
const SHRINK_BYTES: usize = 64 << 20;

/// Only so many different failures are shrunk.
const MAX_SHRUNK: usize = 8;

/// How many inputs a feature gets, for as long as it stays unused.
const STEERING_ROUNDS: usize = 6;

/// Output beyond this is endless. A block for each byte would still fit.
fn max_output(input: &[u8]) -> usize {
    input.len().saturating_mul(16).saturating_add(1 << 20)
}

fn question<'a>(input: &'a [u8], plan: Option<&'a Plan>) -> Question<'a> {
    Question { input, plan, work: input.len(), max_output: max_output(input) }
}

/// A trial under way.
struct Bench<'a, S> {
    trial: &'a Trial,
    subject: &'a mut S,
    schedule: Schedule,
    settings: &'a Settings,
    verdict: Verdict,
    usage: Usage,
    limits: Limits,
    has_stopped: bool,
}

/// What one case showed.
struct Outcome {
    case: Case,
    /// Of the output, if that was correct.
    trace: Option<Trace>,
    usage: Usage,
    limits: Option<Limits>,
}

pub(super) fn run<S: Subject>(trial: &Trial, subject: &mut S) -> Result<Verdict, S::Error> {
    let limits = trial.target.limits();
    let verdict = Verdict { coverage: Coverage::new(limits.iter(), true), ..Verdict::default() };
    let (schedule, settings) = (Schedule::new(trial, subject.pace()), &Settings::new(&limits));
    let inputs = &Inputs::new(limits, settings);
    let (usage, limits) = Default::default();
    let mut bench =
        Bench { trial, subject, schedule, settings, verdict, usage, limits, has_stopped: false };
    (trial.progress)(0, bench.schedule.expected(0, trial.corpus.len()));
    bench.first_stage(inputs)?;
    while !bench.is_over() {
        let (first, effort) =
            (bench.verdict.run_count(), bench.schedule.effort(bench.verdict.run_count()));
        let count = STAGE.min(bench.schedule.cases() - first);
        bench.run_cases(count, true, |index, rng| {
            inputs.later(rng, first - STAGE + index, effort)
        })?;
    }
    bench.verdict.generated = bench.verdict.run_count();
    bench.run_cases(trial.corpus.len(), false, |index, _| {
        let (name, file) = trial.corpus[index].clone();
        Input::new(name, file, Mode::Any)
    })?;
    bench.finish()
}

impl<S: Subject> Bench<'_, S> {
    fn is_over(&self) -> bool {
        self.has_stopped
            || self.verdict.run_count() >= self.schedule.cases()
            || self.schedule.is_over_after(Duration::ZERO)
            || self.verdict.failures().count() >= ENOUGH_FAILED
    }

    /// How many more cases the first stage has.
    fn room(&self) -> usize {
        self.schedule.cases().min(STAGE) - self.verdict.run_count()
    }

    fn first_stage(&mut self, inputs: &Inputs) -> Result<(), S::Error> {
        let rows = self.settings.row_count().min(self.room() / 4);
        // What follows from the output of an encoder is known for Deflate only.
        let steered =
            if matches!(self.trial.target, Target::Deflate(_)) { self.room() / 10 } else { 0 };
        self.run_recipes(&inputs.first(self.room() - rows - steered))?;
        self.run_cases(rows, true, |row, rng| inputs.for_row(rng, row))?;
        self.run_recipes(&spread(inputs::at_block_limits(&self.limits), self.room() * 2 / 3))?;
        // Without one correct stream there is nothing to steer by.
        let rounds = if self.usage.ratio().is_some() { STEERING_ROUNDS } else { 0 };
        for round in 0..rounds {
            let unused = self.usage.features().filter(|&feature| !self.usage.uses(feature));
            let recipes = unused.filter_map(|feature| inputs::toward(feature, round));
            self.run_recipes(&spread(recipes.collect(), self.room() / 3))?;
        }
        self.run_cases(self.room(), true, |index, rng| Recipe::mixture(index).make(rng))
    }

    fn run_recipes(&mut self, recipes: &[impl Borrow<Recipe> + Sync]) -> Result<(), S::Error> {
        self.run_cases(recipes.len(), true, |index, rng| recipes[index].borrow().make(rng))
    }

    fn run_cases(
        &mut self,
        count: usize,
        heeds_clock: bool,
        make: impl Fn(usize, &mut Rng) -> Input + Sync,
    ) -> Result<(), S::Error> {
        let Self { trial, subject, schedule, settings, verdict, usage, limits, has_stopped } = self;
        let (first, schedule) = (verdict.run_count(), &*schedule);
        let is_late = || heeds_clock && schedule.is_over_after(Duration::ZERO);
        if *has_stopped || (first > 0 && is_late()) {
            return Ok(());
        }
        let case = |index, ask: Ask<'_, S::Error>| {
            let rng = &mut rng_of(trial.seed, first + index);
            let input = make(index, rng);
            let len = input.bytes.len();
            let plan = settings.plan(rng, input.mode, input.level, len);
            let plan = match schedule.effort(first + index) {
                Effort::Beyond if len < 1 << 20 => plan,
                effort => settings.affordable(
                    rng,
                    plan,
                    len,
                    effort == Effort::Volume && input.level.is_none(),
                ),
            };
            Outcome::of(trial, input, &plan, ask)
        };
        let record = |Outcome { mut case, trace, usage: used, limits: shown }| {
            usage.add(&used);
            shown.into_iter().for_each(|shown| limits.add(shown));
            trace.iter().for_each(|trace| verdict.coverage.add(trace));
            verdict.coverage.add_size(case.input_len as u64);
            verdict.valid_passes += usize::from(trace.is_some());
            for finding in &mut case.findings {
                if finding.is_failure && verdict.failures().any(|(_, other)| other.is_like(finding))
                {
                    finding.evidence = None;
                }
            }
            *has_stopped = case.findings.iter().any(Finding::is_costly);
            verdict.add(case);
            let done = verdict.run_count();
            (trial.progress)(done, schedule.expected(done, trial.corpus.len()));
            if *has_stopped || is_late() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        subject.each(0..count, case, record).map(drop)
    }

    fn finish(mut self) -> Result<Verdict, S::Error> {
        let planned = self.schedule.cases().saturating_add(self.trial.corpus.len());
        let skipped =
            if self.schedule.goes_by_the_clock() { 0 } else { planned - self.verdict.run_count() };
        let findings = self.verdict.cases.iter_mut().flat_map(|case| &mut case.findings);
        let mut shown = Vec::from_iter(findings.filter(|finding| finding.evidence.is_some()));
        shown.sort_by_key(|finding| finding.kind.gravity());
        for (rank, finding) in shown.into_iter().take(MAX_SHRUNK).enumerate() {
            let budget = (SHRINK_BUDGET / 3_usize.pow(rank as u32)).max(LEAST_SHRINK_BUDGET);
            let ask: Ask<'_, S::Error> = &mut |question| self.subject.ask(question);
            Shrinking {
                trial: self.trial,
                finding,
                ask,
                runs_left: budget,
                bytes: 0,
                hang_cost: budget / 2,
            }
            .run()?;
        }
        let usage = matches!(self.trial.target, Target::Deflate(_)).then_some(self.usage);
        Ok(Verdict { skipped, usage, ..self.verdict })
    }
}

impl Outcome {
    fn of<E>(trial: &Trial, input: Input, plan: &Plan, ask: Ask<'_, E>) -> Result<Self, E> {
        let Run { findings, correct } = run_once(trial, question(&input.bytes, Some(plan)), ask)?;
        let (mut usage, mut limits) = <(Usage, Limits)>::default();
        if let (Some((output, _)), &Target::Deflate(container)) = (&correct, &trial.target) {
            limits = usage.survey(&FileFormat::new(container).profile(profile(trial)), output);
        }
        Ok(Self {
            case: Case { name: input.name, input_len: input.bytes.len(), findings },
            trace: correct.map(|(output, ruling)| trial.target.trace(&output, &ruling)),
            usage,
            // Under other plans, flushes and settings may end the blocks.
            limits: (input.mode == Mode::Calm).then_some(limits),
        })
    }
}

fn profile(trial: &Trial) -> Profile {
    trial.profile.unwrap_or(Profile::Strict)
}

struct Run {
    /// Failures come with their evidence.
    findings: Vec<Finding>,
    /// The output, if it was correct.
    correct: Option<(Vec<u8>, Ruling)>,
}

fn run_once<E>(trial: &Trial, question: Question<'_>, ask: Ask<'_, E>) -> Result<Run, E> {
    let reply = ask(question)?;
    let (mut findings, ruling) = match &reply.answer {
        Answer::Refusal(words) => {
            (vec![Finding::new(FindingKind::InputRefused, None, words.clone())], None)
        }
        Answer::Misbehaviour(kind, words) => (vec![Finding::new(*kind, None, words.clone())], None),
        Answer::Output(output) => {
            // A wrong stream may stand for a thousand times its size.
            let ruling = trial.target.rule(
                output,
                Some(question.input),
                profile(trial),
                question.max_output as u64,
            );
            match error_in(&ruling) {
                Some(error) => (vec![error], None),
                None => (hazards_in(trial, &ruling), Some(ruling)),
            }
        }
    };
    let evidence = reply.into_evidence(question);
    for finding in findings.iter_mut().filter(|finding| finding.is_failure) {
        finding.evidence = Some(evidence.clone());
    }
    Ok(Run { findings, correct: evidence.output.zip(ruling) })
}

/// Replaces a finding by its like for the plainest plan and the smallest input found.
struct Shrinking<'a, E> {
    trial: &'a Trial,
    finding: &'a mut Finding,
    ask: Ask<'a, E>,
    runs_left: usize,
    bytes: usize,
    /// For how many runs a hang counts.
    hang_cost: usize,
}

impl<E> Shrinking<'_, E> {
    fn evidence(&mut self) -> &mut Evidence {
        self.finding.evidence.as_mut().expect("only findings with evidence are shrunk")
    }

    fn run(&mut self) -> Result<(), E> {
        let Evidence { input, mut plan, .. } = self.evidence().clone();
        if !self.finding.is_costly() {
            for simplify in Plan::SIMPLIFICATIONS {
                let simpler = plan.clone().map(simplify);
                if simpler != plan
                    && matches!(self.attempt(&input, simpler.as_ref())?, Attempt::StillFails)
                {
                    plan = simpler;
                }
            }
        }
        shrink(input, |candidate| self.attempt(candidate, plan.as_ref()))?;
        match (self.finding.is_costly(), &mut self.finding.evidence) {
            (false, Some(evidence)) => drop_idle_plan(evidence, question, self.ask),
            _ => Ok(()),
        }
    }

    fn attempt(&mut self, input: &[u8], plan: Option<&Plan>) -> Result<Attempt, E> {
        if self.runs_left == 0 || self.bytes >= SHRINK_BYTES {
            return Ok(Attempt::GiveUp);
        }
        let findings = run_once(self.trial, question(input, plan), self.ask)?.findings;
        let has_hung = findings.iter().any(|found| found.kind == FindingKind::Hang);
        self.runs_left = self.runs_left.saturating_sub(if has_hung { self.hang_cost } else { 1 });
        self.bytes += input.len();
        let Some(like) = findings.into_iter().find(|found| found.is_like(self.finding)) else {
            return Ok(Attempt::Passes);
        };
        *self.finding = like;
        Ok(Attempt::StillFails)
    }
}

fn hazards_in(trial: &Trial, report: &Ruling) -> Vec<Finding> {
    let ids = report.hazards.counts_by_id().map(|(id, _)| id);
    let firsts = ids.filter_map(|id| report.hazards.kept().iter().find(|hazard| hazard.id() == id));
    firsts
        .map(|hazard| Finding {
            is_failure: trial.denies_hazards,
            ..Finding::new(FindingKind::Hazard, Some(hazard.id()), hazard.to_string())
        })
        .collect()
}

fn error_in(report: &Ruling) -> Option<Finding> {
    /// After a wrong byte, these say nothing new.
    const EFFECTS: [Reason; 4] = [ADLER32_MISMATCH, CRC32_MISMATCH, ISIZE_MISMATCH, OUTPUT_LIMIT];
    let is_news = |(fault, _): &&(Violation, String)| {
        report.mismatch.is_none() || !EFFECTS.contains(&fault.reason())
    };
    let wrong = report.mismatch.map(|mismatch| mismatch.to_string());
    let Some((fault, words)) = report.fault.as_ref().filter(is_news) else {
        return wrong.map(|wrong| Finding::new(FindingKind::WrongOutput, None, wrong));
    };
    let earlier = wrong.map(|wrong| format!("; before that, {wrong}")).unwrap_or_default();
    let message = words.clone() + &earlier;
    Some(Finding::new(FindingKind::InvalidStream, Some(fault.reason().id()), message))
}
