//! Valid streams from the relation, chosen for what they add to those before them.

use std::collections::HashSet;

use relflate_engine::format::Limit;
use relflate_spec::Rng;
use relflate_spec::style::Style;

use super::exclusions::Exclusions;
use super::probe::{Drawing, Probe};
use crate::trial::Trial;
use crate::trial::draw::Draw;
use crate::trial::schedule::{Effort, MAX_USUAL_CASE};
use crate::trial::trace::Point;

/// A relation that gives no sample this often in a row has none.
const MAX_DRAWS: usize = 100;

/// Where buffers end, whatever the format.
const USUAL_BUFFERS: [u64; 3] = [32 << 10, 64 << 10, 256 << 10];

/// A limit beyond this takes so long to reach that a default trial does so only a few times.
const COSTLY_LIMIT: u64 = 300 << 10;

const SMALL_OUTPUT: u64 = 128 << 10;

pub(super) enum Lack {
    /// The relation gives none at all.
    NoSample,
    /// Each has something that is to be left out. This is one of them.
    Excluded(Box<Probe>),
}

pub(super) struct Samples<'a> {
    trial: &'a Trial,
    reached: HashSet<Point>,
    /// The sizes for large samples to pass, from the least.
    limits: Vec<u64>,
    count: usize,
    large_count: usize,
}

impl<'a> Samples<'a> {
    pub fn new(trial: &'a Trial) -> Self {
        let own = trial.target.limits();
        let mut limits =
            Vec::from_iter(own.of(Limit::Window).chain(own.of(Limit::Block)).chain(USUAL_BUFFERS));
        limits.sort_unstable();
        // One sample passes two limits that are close.
        limits.dedup_by(|later, earlier| {
            (*later - *earlier < *earlier / 8).then(|| *earlier = *later).is_some()
        });
        Self { trial, reached: HashSet::new(), limits, count: 0, large_count: 0 }
    }

    /// Lets all points count as new again, since a cause that is now left out may have hidden them.
    pub fn start_over(&mut self) {
        self.reached.clear();
    }

    pub fn next(
        &mut self,
        rng: &mut Rng,
        effort: Effort,
        exclusions: &Exclusions,
    ) -> Result<Probe, Lack> {
        self.count += 1;
        let (large_share, small_draws) = match effort {
            Effort::First => (10, 6),
            Effort::Volume | Effort::Beyond => (256, 1),
        };
        let limit = self.count.is_multiple_of(large_share).then(|| self.next_limit(effort));
        // A decoder may refuse a hazard, and then the stream tells nothing else.
        let may_have_hazards = self.count % 10 == 4;
        let (mut best, mut excluded, mut left) =
            (None::<(usize, Probe)>, None, limit.map_or(small_draws, |_| 1));
        for draws in 0..MAX_DRAWS {
            // A limit that is hard to reach must not take all day.
            let limit = limit.filter(|_| draws < 6);
            if best.is_some() && (left == 0 || draws >= 12) {
                break;
            }
            let drawings = match limit {
                Some(limit) => vec![self.large(rng, limit, effort)],
                None => self.small(rng, effort),
            };
            let Some(probe) = Probe::drawn(self.trial, drawings) else { continue };
            let has_hazards = probe.ruling.hazards.total() > 0;
            if exclusions.bars(&probe.trace)
                || has_hazards && !may_have_hazards && draws < MAX_DRAWS / 2
            {
                excluded = Some(probe);
                continue;
            }
            let is_short = limit.is_some_and(|limit| probe.ruling.output_len <= limit);
            let new = probe.trace.points().iter().filter(|point| !self.reached.contains(point));
            let worth = new.map(|&point| worth_of(point)).sum::<usize>()
                + if is_short { 0 } else { 1 << 20 };
            if !is_short {
                left -= 1;
            }
            best = best.filter(|(most, _)| *most >= worth).or(Some((worth, probe)));
        }
        let (_, probe) = best
            .ok_or_else(|| excluded.map_or(Lack::NoSample, |probe| Lack::Excluded(probe.into())))?;
        self.reached.extend(probe.trace.points());
        Ok(probe)
    }

    /// Each in turn, but the costly ones only in their first turns.
    fn next_limit(&mut self, effort: Effort) -> u64 {
        loop {
            let (turn, limit) = (
                self.large_count / self.limits.len(),
                self.limits[self.large_count % self.limits.len()],
            );
            self.large_count += 1;
            let is_due = limit <= COSTLY_LIMIT
                || effort == Effort::Beyond && (limit < MAX_USUAL_CASE || turn.is_multiple_of(4))
                || limit < MAX_USUAL_CASE && turn < 2;
            if is_due {
                return limit;
            }
        }
    }

    fn drawing(&self, rng: &mut Rng, size: usize, output: u64, max_output: u64) -> Drawing {
        let style = Style { seed: rng.next_u64(), output, kept: Vec::new() };
        Drawing {
            seed: rng.next_u64(),
            size: size.min(self.trial.target.largest_sample()),
            max_output,
            style,
        }
    }

    pub fn small(&self, rng: &mut Rng, effort: Effort) -> Vec<Drawing> {
        let count = if self.trial.target.joins() && rng.one_in(8) { 2 + rng.below(2) } else { 1 };
        let one = |_| {
            let size = match effort {
                Effort::First => rng.one_of(&[16, 60, 60, 400, 400, 3000]),
                Effort::Volume | Effort::Beyond => rng.one_of(&[16, 16, 60, 60, 60, 200, 200, 600]),
            };
            // A few bytes may stand for very many.
            let is_unbounded = rng.one_in(if effort == Effort::First { 8 } else { 64 });
            self.drawing(
                rng,
                size,
                8 * size as u64,
                if is_unbounded { MAX_USUAL_CASE / 4 } else { SMALL_OUTPUT },
            )
        };
        (0..count).map(one).collect()
    }

    fn large(&self, rng: &mut Rng, limit: u64, effort: Effort) -> Drawing {
        let output = limit + limit / rng.one_of(&[1, 2, 4]).max(limit >> 20);
        let max_output =
            if effort == Effort::Beyond { MAX_USUAL_CASE.max(2 * limit) } else { MAX_USUAL_CASE };
        self.drawing(rng, output as usize, output, max_output.min(8 * output))
    }
}

/// A new branch is rarer than a new value.
fn worth_of(point: Point) -> usize {
    match point {
        Point::Value(..) => 1,
        Point::Succession(..) | Point::Repeated(_) => 4,
        _ => 16,
    }
}
