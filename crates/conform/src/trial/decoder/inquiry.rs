//! Looks into a decoder's failures: shrinks one, finds its cause, and tries that on other streams.

use std::collections::HashMap;

use super::causes::{ENOUGH_FAILURES, Passes};
use super::generator::Generator;
use super::judge::try_on;
use super::probe::Probe;
use super::reduce::Reduction;
use crate::trial::schedule::{Effort, Pace};
use crate::trial::subject::Ask;
use crate::trial::trace::{Point, Trace};
use crate::trial::{Case, Finding, FindingKind, Plan, Trial};

/// So many failures on valid streams are looked into. Each takes some dozens of runs.
const MAX_INQUIRIES: usize = 16;

/// So many failures on invalid streams are shrunk, each of another sort.
const MAX_INVALID: usize = 6;

/// A larger stream is not kept beyond its round.
const LARGEST_KEPT: usize = 16 << 10;

const MAX_OPEN: usize = 400;

/// So many samples are drawn to find some with a suspect.
const DRAWS_PER_SUSPECT: usize = 200;

/// A failure that has no cause yet.
struct Open {
    /// Its place among the cases.
    case: usize,
    trace: Trace,
    is_valid: bool,
    /// Until it has been looked into.
    probe: Option<Probe>,
}

pub(super) struct Inquiry<'a> {
    trial: &'a Trial,
    pace: Pace,
    passes: Passes,
    open: Vec<Open>,
    /// Each cause, and the kind of failure that it has led to.
    causes: Vec<(Point, FindingKind)>,
    inquiries: usize,
    /// How many failures of a kind were open when an inquiry last found no cause for them.
    fruitless: HashMap<FindingKind, usize>,
    shrunk_invalid: Vec<Finding>,
    refused_hazards: HashMap<&'static str, usize>,
}

impl<'a> Inquiry<'a> {
    pub fn new(trial: &'a Trial, pace: Pace) -> Self {
        let (passes, open, causes, fruitless, shrunk_invalid, refused_hazards) = Default::default();
        Self {
            trial,
            pace,
            passes,
            open,
            causes,
            inquiries: 0,
            fruitless,
            shrunk_invalid,
            refused_hazards,
        }
    }

    pub fn valid_passes(&self) -> usize {
        self.passes.total()
    }

    /// Takes in the case that gets this place. Its finding gets the cause, if that is known.
    pub fn note(&mut self, case: usize, probe: Probe, finding: Option<&mut Finding>) {
        match finding {
            None if probe.is_valid() => self.passes.add(&probe.trace),
            Some(&mut Finding { kind: FindingKind::HazardRefused, reason: Some(id), .. }) => {
                *self.refused_hazards.entry(id).or_default() += 1;
            }
            Some(finding) if finding.is_failure && !finding.is_costly() => {
                let is_valid = probe.is_valid();
                let known = self
                    .causes
                    .iter()
                    .find(|&&(cause, kind)| kind == finding.kind && probe.trace.has(cause));
                finding.cause = known.filter(|_| is_valid).map(|(cause, _)| cause.to_string());
                if finding.cause.is_none() && self.open.len() < MAX_OPEN {
                    self.open.push(Open {
                        case,
                        trace: probe.trace.clone(),
                        is_valid,
                        probe: Some(probe),
                    });
                }
            }
            _ => {}
        }
    }

    /// After a round. The generator goes on without each cause that is found.
    pub fn pursue<E>(
        &mut self,
        cases: &mut [Case],
        generator: &mut Generator<'_>,
        ask: Ask<'_, E>,
    ) -> Result<(), E> {
        for (&id, _) in self.refused_hazards.iter().filter(|&(_, &count)| count >= ENOUGH_FAILURES)
        {
            if !generator.exclusions.causes.contains(&Point::Hazard(id)) {
                generator.exclusions.causes.push(Point::Hazard(id));
            }
        }
        while let Some((at, probe)) = self.next_due(cases) {
            let Open { case, is_valid, .. } = self.open[at];
            let finding = cases[case].findings[0].clone();
            let Reduction { probe, finding, passes, .. } =
                Reduction::run(self.trial, probe, finding, self.pace.runs_to_shrink(), ask)?;
            passes.iter().for_each(|trace| self.passes.add(trace));
            cases[case].findings[0] = finding.clone();
            if !is_valid {
                self.shrunk_invalid.push(finding);
                continue;
            }
            self.inquiries += 1;
            self.open[at].trace = probe.trace.clone();
            let Some(cause) = self.cause_of(&probe, &finding, cases, generator, ask)? else {
                self.fruitless.insert(finding.kind, self.open_count(cases, finding.kind));
                continue;
            };
            self.causes.push((cause, finding.kind));
            self.fruitless.remove(&finding.kind);
            generator.exclusions.causes.push(cause);
            generator.samples.start_over();
            self.open.retain(|open| {
                let other = &mut cases[open.case].findings[0];
                let is_explained =
                    open.is_valid && other.is_like(&finding) && open.trace.has(cause);
                other.cause = is_explained.then(|| cause.to_string());
                !is_explained
            });
        }
        for open in &mut self.open {
            open.probe.take_if(|probe| probe.stream.bytes.len() > LARGEST_KEPT);
        }
        Ok(())
    }

    fn open_count(&self, cases: &[Case], kind: FindingKind) -> usize {
        self.open.iter().filter(|open| cases[open.case].findings[0].kind == kind).count()
    }

    /// The smallest stream that is worth looking into.
    fn next_due(&mut self, cases: &[Case]) -> Option<(usize, Probe)> {
        // Failures with no common cause may go on, and must not use up the inquiries.
        let is_waiting =
            |&(&kind, &count): &(&FindingKind, &usize)| self.open_count(cases, kind) < 2 * count;
        let waiting =
            Vec::from_iter(self.fruitless.iter().filter(is_waiting).map(|(&kind, _)| kind));
        let is_due = |open: &Open| match open.is_valid {
            true => {
                !waiting.contains(&cases[open.case].findings[0].kind)
                    && self.inquiries < MAX_INQUIRIES
            }
            false => {
                let is_known = self
                    .shrunk_invalid
                    .iter()
                    .any(|other| other.is_like(&cases[open.case].findings[0]));
                !is_known && self.shrunk_invalid.len() < MAX_INVALID
            }
        };
        let due = self.open.iter().enumerate().filter(|(_, open)| is_due(open));
        let (_, at) = due
            .filter_map(|(at, open)| Some((open.probe.as_ref()?.stream.bytes.len(), at)))
            .min()?;
        Some((at, self.open[at].probe.take()?))
    }

    /// Tries the likeliest point on fresh samples, until one holds up.
    fn cause_of<E>(
        &mut self,
        shrunk: &Probe,
        finding: &Finding,
        cases: &[Case],
        generator: &mut Generator<'_>,
        ask: Ask<'_, E>,
    ) -> Result<Option<Point>, E> {
        let alike = self
            .open
            .iter()
            .filter(|open| open.is_valid && cases[open.case].findings[0].is_like(finding));
        let mut failures = Vec::from_iter(alike.map(|open| open.trace.clone()));
        let mut tried = Vec::new();
        loop {
            let Some((suspect, failed)) =
                self.passes.suspect(&shrunk.trace, &Vec::from_iter(&failures))
            else {
                return Ok(None);
            };
            if tried.contains(&suspect) || tried.len() == 4 {
                return Ok(
                    (tried.contains(&suspect) && failed >= ENOUGH_FAILURES).then_some(suspect)
                );
            }
            tried.push(suspect);
            let rng = &mut generator.rng();
            let draw = |_| {
                let probe = Probe::drawn(self.trial, generator.samples.small(rng, Effort::Volume))?;
                let plan = match suspect {
                    Probe::SEVERAL_WRITES | Probe::SEVERAL_READS => Plan::in_pieces(
                        rng,
                        probe.stream.bytes.len(),
                        probe.ruling.output_len as usize,
                    ),
                    _ => shrunk.plan.clone(),
                };
                let is_fit = probe.is_valid()
                    && probe.ruling.hazards.total() == 0
                    && !generator.exclusions.bars(&probe.trace);
                Some(probe.with_plan(plan)).filter(|probe| is_fit && probe.trace.has(suspect))
            };
            for probe in (0..DRAWS_PER_SUSPECT).filter_map(draw).take(ENOUGH_FAILURES) {
                match try_on(self.trial, &probe, ask)? {
                    Some(other) if other.is_costly() => return Ok(None),
                    Some(other) => failures.extend(other.is_like(finding).then_some(probe.trace)),
                    None => self.passes.add(&probe.trace),
                }
            }
        }
    }
}
