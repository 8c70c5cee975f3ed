//! Which stream each generated case of a decoder's trial gets.

use relflate_spec::Rng;

use super::exclusions::Exclusions;
use super::near_misses::NearMisses;
use super::probe::{Probe, Source};
use super::samples::{Lack, Samples};
use crate::trial::draw::{rng_of, scattered};
use crate::trial::schedule::Effort;
use crate::trial::streams::{Recipe, Stream, crafted};
use crate::trial::target::Target;
use crate::trial::{Plan, Trial};

/// Why there is no further case.
#[derive(Clone, Copy, Debug)]
pub(super) enum Dry {
    NoSample,
    /// Every sample has something that the user has ruled out.
    AllExcluded,
}

/// What it gives depends on the seed, on the calls so far, and on how the decoder has fared.
pub(super) struct Generator<'a> {
    trial: &'a Trial,
    pub samples: Samples<'a>,
    pub near_misses: NearMisses<'a>,
    pub exclusions: Exclusions<'a>,
    crafted: Vec<Recipe>,
    crafted_count: usize,
    valid_count: usize,
    count: usize,
    plans: Rng,
}

impl<'a> Generator<'a> {
    pub fn new(trial: &'a Trial) -> Self {
        let crafted = match trial.target {
            Target::Deflate(container) => scattered(crafted::all(container)),
            Target::Other(_) => Vec::new(),
        };
        Self {
            trial,
            samples: Samples::new(trial),
            near_misses: NearMisses::new(trial),
            exclusions: Exclusions::new(&trial.excluded),
            crafted,
            crafted_count: 0,
            valid_count: 0,
            count: 0,
            plans: rng_of(trial.seed, 0),
        }
    }

    pub fn rng(&mut self) -> Rng {
        self.count += 1;
        rng_of(self.trial.seed, self.count)
    }

    /// `None` if the user has ruled it out.
    pub fn given(&mut self, stream: Stream, source: Source) -> Option<Probe> {
        let ruling = Probe::rule(self.trial, &stream.bytes, u64::MAX);
        let probe = Probe::new(self.trial, stream, source, ruling);
        (!self.exclusions.user_bars(&probe.trace)).then(|| self.planned(probe))
    }

    /// A sample, or a crafted stream, of which a few are invalid.
    pub fn valid(&mut self, effort: Effort) -> Result<Probe, Dry> {
        let (rng, place) = (&mut self.rng(), self.valid_count);
        self.valid_count += 1;
        let is_crafted =
            if self.crafted_count < self.crafted.len() { place % 4 != 3 } else { place % 16 == 0 };
        if let Some(probe) = is_crafted.then(|| self.next_crafted(rng)).flatten() {
            return Ok(probe);
        }
        self.sample(rng, effort).map(|probe| self.numbered(probe))
    }

    pub fn near_miss(&mut self, effort: Effort) -> Result<Probe, Dry> {
        let rng = &mut self.rng();
        if !self.near_misses.has_originals() {
            let probe = self.sample(rng, Effort::Volume)?;
            self.near_misses.make_do_with(&probe);
        }
        let probe = self.near_misses.next(rng, effort, &self.exclusions);
        probe.map_or_else(|| self.sample(rng, effort), Ok).map(|probe| self.numbered(probe))
    }

    fn sample(&mut self, rng: &mut Rng, effort: Effort) -> Result<Probe, Dry> {
        for _ in 0..20 {
            match self.samples.next(rng, effort, &self.exclusions) {
                Ok(probe) => return Ok(probe),
                Err(Lack::NoSample) => return Err(Dry::NoSample),
                Err(Lack::Excluded(probe)) if !self.exclusions.user_bars(&probe.trace) => {
                    return Ok(*probe);
                }
                Err(Lack::Excluded(_)) => {}
            }
        }
        Err(Dry::AllExcluded)
    }

    /// Each once, and then the short ones again and again, each time otherwise.
    fn next_crafted(&mut self, rng: &mut Rng) -> Option<Probe> {
        let round = self.crafted_count.checked_div(self.crafted.len())?;
        let recipe = &self.crafted[self.crafted_count % self.crafted.len()];
        self.crafted_count += 1;
        let name = match round {
            0 => recipe.name.clone(),
            _ if recipe.is_long() => return None,
            _ => format!("{}-again-{}", recipe.name, round - 1),
        };
        let probe =
            self.given(Stream { name, note: None, bytes: recipe.make(rng) }, Source::Given)?;
        (!self.exclusions.bars(&probe.trace)).then_some(probe)
    }

    fn numbered(&mut self, mut probe: Probe) -> Probe {
        probe.stream.name = format!("{}-{}", probe.stream.name, self.count);
        self.planned(probe)
    }

    fn planned(&mut self, probe: Probe) -> Probe {
        let rng = &mut self.plans;
        let mut plan =
            Plan::in_pieces(rng, probe.stream.bytes.len(), probe.ruling.output_len as usize);
        if self.exclusions.has(Probe::SEVERAL_WRITES) {
            plan = plan.in_one_write();
        }
        if self.exclusions.has(Probe::SEVERAL_READS) {
            plan = plan.with_reads(vec![probe.ruling.output_len as usize + 1]);
        }
        probe.with_plan(plan)
    }
}
