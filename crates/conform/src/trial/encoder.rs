//! The trial of an encoder: `DeflateEncodes(input, output)` for each input.

use std::ops::ControlFlow;

use relflate_spec::block::Profile;
use relflate_spec::container::FileFormat;
use relflate_spec::container::reason::{ADLER32_MISMATCH, CRC32_MISMATCH, ISIZE_MISMATCH};
use relflate_spec::{Reason, Violation, reason::OUTPUT_LIMIT};

use super::draw::{rng_of, spread};
use super::inputs::{self, Mode, Recipe};
use super::shrink::{Attempt, shrink};
use super::subject::{Answer, Ask, Question, Subject, drop_idle_plan};
use super::target::{Ruling, Target};
use super::usage::Limits;
use super::{Case, Evidence, Finding, FindingKind, Plan, Trial, Usage, Verdict};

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
    verdict: Verdict,
    usage: Usage,
    limits: Limits,
    has_stopped: bool,
}

pub(super) fn run<S: Subject>(trial: &Trial, subject: &mut S) -> Result<Verdict, S::Error> {
    let (verdict, usage, limits) = Default::default();
    let mut bench = Bench { trial, subject, verdict, usage, limits, has_stopped: false };
    (trial.progress)(0, bench.total());
    bench.run_recipes(&inputs::aimed(trial.encoder_cases() - trial.encoder_cases() / 5))?;

    let room = bench.room() / 2;
    bench.run_recipes(&spread(inputs::at_block_limits(&bench.limits), room))?;
    // Without one correct stream there is nothing to steer by.
    let rounds = if bench.usage.ratio().is_some() { STEERING_ROUNDS } else { 0 };
    for round in 0..rounds {
        let unused = bench.usage.features().filter(|&feature| !bench.usage.uses(feature));
        let recipes = unused.filter_map(|feature| inputs::toward(feature, round));
        bench.run_recipes(&spread(recipes.collect(), bench.room() / 3))?;
    }
    bench.run_cases(bench.room(), |index, rng| {
        let recipe = Recipe::mixture(index);
        (recipe.make(rng), recipe.mode, recipe.name)
    })?;
    bench.run_cases(trial.corpus.len(), |index, _| {
        let (name, file) = trial.corpus[index].clone();
        (file, Mode::Any, name)
    })?;
    bench.finish()
}

impl<S: Subject> Bench<'_, S> {
    fn total(&self) -> usize {
        self.trial.encoder_cases().saturating_add(self.trial.corpus.len())
    }

    /// How many more cases may be generated.
    fn room(&self) -> usize {
        self.trial.encoder_cases() - self.verdict.cases.len()
    }

    fn run_recipes(&mut self, recipes: &[Recipe]) -> Result<(), S::Error> {
        self.run_cases(recipes.len(), |index, rng| {
            let recipe = &recipes[index];
            (recipe.make(rng), recipe.mode, recipe.name.clone())
        })
    }

    fn run_cases(
        &mut self,
        count: usize,
        make: impl Fn(usize, &mut relflate_spec::Rng) -> (Vec<u8>, Mode, String) + Sync,
    ) -> Result<(), S::Error> {
        if self.has_stopped {
            return Ok(());
        }
        let (trial, first, total) = (self.trial, self.verdict.cases.len(), self.total());
        let case = |index, ask: Ask<'_, S::Error>| {
            let rng = &mut rng_of(trial.seed, first + index);
            let (input, mode, name) = make(index, rng);
            let plan = mode.plan(rng, input.len());
            let Run { findings, correct_output } =
                run_once(trial, question(&input, Some(&plan)), ask)?;
            let (mut usage, mut limits) = <(Usage, Limits)>::default();
            if let (Some(output), &Target::Deflate(container)) = (correct_output, &trial.target) {
                limits = usage.survey(&FileFormat::new(container).profile(profile(trial)), &output);
            }
            // Under other plans, flushes and settings may end the blocks.
            let limits = (mode == Mode::Calm).then_some(limits);
            Ok((Case { name, input_len: input.len(), findings }, usage, limits))
        };
        let Self { subject, verdict, usage: all_usage, limits: all_limits, .. } = self;
        let record = |(mut case, usage, limits): (Case, Usage, Option<Limits>)| {
            all_usage.add(&usage);
            limits.into_iter().for_each(|limits| all_limits.add(limits));
            for finding in &mut case.findings {
                if verdict.failures().any(|(_, other)| other.is_like(finding)) {
                    finding.evidence = None;
                }
            }
            let must_stop = case.findings.iter().any(Finding::is_costly);
            verdict.cases.push(case);
            (trial.progress)(verdict.cases.len(), total);
            if must_stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.has_stopped = subject.each(0..count, case, record)?.is_break();
        Ok(())
    }

    fn finish(mut self) -> Result<Verdict, S::Error> {
        let skipped = self.total() - self.verdict.cases.len();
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

fn profile(trial: &Trial) -> Profile {
    trial.profile.unwrap_or(Profile::Strict)
}

struct Run {
    /// Failures come with their evidence.
    findings: Vec<Finding>,
    correct_output: Option<Vec<u8>>,
}

fn run_once<E>(trial: &Trial, question: Question<'_>, ask: Ask<'_, E>) -> Result<Run, E> {
    let reply = ask(question)?;
    let (mut findings, is_correct) = match &reply.answer {
        Answer::Refusal(words) => {
            (vec![Finding::new(FindingKind::InputRefused, None, words.clone())], false)
        }
        Answer::Misbehaviour(kind, words) => {
            (vec![Finding::new(*kind, None, words.clone())], false)
        }
        Answer::Output(output) => {
            // A wrong stream may stand for a thousand times its size.
            let ruling = trial.target.rule(
                output,
                Some(question.input),
                profile(trial),
                question.max_output as u64,
            );
            error_in(&ruling)
                .map_or_else(|| (hazards_in(trial, &ruling), true), |error| (vec![error], false))
        }
    };
    let evidence = reply.into_evidence(question);
    for finding in findings.iter_mut().filter(|finding| finding.is_failure) {
        finding.evidence = Some(evidence.clone());
    }
    Ok(Run { findings, correct_output: evidence.output.filter(|_| is_correct) })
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
