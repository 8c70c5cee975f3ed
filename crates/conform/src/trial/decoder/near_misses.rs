//! Streams that are one small change from valid, chosen so that each refusal gets its share.

use std::collections::{HashMap, HashSet};

use relflate_spec::Rng;

use super::damage::Original;
use super::exclusions::Exclusions;
use super::probe::{Probe, Source};
use crate::trial::Trial;
use crate::trial::schedule::Effort;
use crate::trial::streams::Stream;
use crate::trial::target::Ruling;
use crate::trial::trace::Point;

const MAX_ORIGINALS: usize = 256;
const LARGEST_ORIGINAL: usize = 2 << 10;
const MAX_OUTPUT: u64 = 1 << 20;

/// A decoder that has taken so many streams with one fault gets no more of them.
const ENOUGH_TAKEN: usize = 3;

/// A violation's id, and the two innermost rules that it lies in. A valid stream has none.
type Place = Option<(&'static str, [&'static str; 2])>;

fn place_of(ruling: &Ruling) -> Place {
    let (fault, _) = ruling.fault.as_ref()?;
    let rule = |depth| fault.path().iter().nth_back(depth).map_or("", |rule| rule.name());
    Some((fault.reason().id(), [rule(0), rule(1)]))
}

pub(super) struct NearMisses<'a> {
    trial: &'a Trial,
    /// Valid files that the decoder has read well, so that it refuses a near miss for the change alone.
    originals: Vec<Original>,
    offered: usize,
    /// What the originals use.
    points: HashSet<Point>,
    tried: HashMap<Place, usize>,
    tried_by_id: HashMap<&'static str, usize>,
    taken: HashMap<Place, usize>,
}

impl<'a> NearMisses<'a> {
    pub fn new(trial: &'a Trial) -> Self {
        let (originals, points, tried, tried_by_id, taken) = Default::default();
        Self { trial, originals, offered: 0, points, tried, tried_by_id, taken }
    }

    /// Learns from a case that has been run.
    pub fn note(&mut self, probe: &Probe, has_finding: bool) {
        let is_small = probe.stream.bytes.len() <= LARGEST_ORIGINAL
            && probe.ruling.output_len < MAX_OUTPUT / 16;
        // A decoder may take a damaged second sample for trailing garbage.
        let is_one_sample = matches!(&probe.source, Source::Drawn(drawings) if drawings.len() == 1);
        if has_finding {
            *self.taken.entry(place_of(&probe.ruling)).or_default() += 1;
        } else if probe.is_valid() && is_small && is_one_sample {
            let branches =
                probe.trace.points().iter().filter(|point| matches!(point, Point::Branch(_)));
            let is_new = branches.filter(|&&point| self.points.insert(point)).count() > 0;
            let Some(original) = self.original(probe) else { return };
            self.offered += 1;
            // The first half stays, for it has the first use of each branch.
            let turning = MAX_ORIGINALS / 2;
            match self.originals.get_mut(turning + self.offered % turning) {
                Some(old) if !is_new => *old = original,
                _ if is_new => self.originals.insert(0, original),
                _ => self.originals.push(original),
            }
        }
    }

    fn original(&self, probe: &Probe) -> Option<Original> {
        Original::new(&probe.stream.bytes, &probe.trace.fields, self.trial.target.packing())
    }

    pub fn has_originals(&self) -> bool {
        !self.originals.is_empty()
    }

    /// For a decoder that has read nothing well.
    pub fn make_do_with(&mut self, probe: &Probe) {
        self.originals.extend(self.original(probe));
    }

    /// `None` if it finds none that is wanted.
    pub fn next(
        &mut self,
        rng: &mut Rng,
        effort: Effort,
        exclusions: &Exclusions,
    ) -> Option<Probe> {
        let draws = if effort == Effort::First { 120 } else { 4 };
        let mut found = Vec::new();
        for _ in 0..draws {
            let original = self.originals.get(rng.below(self.originals.len().max(1)))?;
            let mut file = Some(original.damaged(rng));
            for _ in 0..3 {
                let Some(bytes) = file else { break };
                let ruling = Probe::rule(self.trial, &bytes, MAX_OUTPUT);
                file = ruling.fault.as_ref().and_then(|(fault, _)| original.mended(&bytes, fault));
                found.extend(self.staleness(&ruling).map(|staleness| (staleness, bytes, ruling)));
            }
            if found.iter().any(|(staleness, ..)| *staleness == 0) {
                break;
            }
        }
        found.sort_by_key(|(staleness, ..)| *staleness);
        let mut probes = found.into_iter().map(|(_, bytes, ruling)| {
            let name = if ruling.fault.is_some() { "near-miss" } else { "changed" }.to_owned();
            Probe::new(self.trial, Stream { name, note: None, bytes }, Source::Damaged, ruling)
        });
        let probe = probes.find(|probe| !exclusions.bars(&probe.trace))?;
        let place = place_of(&probe.ruling);
        *self.tried.entry(place).or_default() += 1;
        *self.tried_by_id.entry(place.map_or("", |(id, _)| id)).or_default() += 1;
        Some(probe)
    }

    /// How much such a stream has been tried. `None` if it is not wanted at all.
    fn staleness(&self, ruling: &Ruling) -> Option<usize> {
        let place = place_of(ruling);
        let count = |counts: &HashMap<Place, usize>| counts.get(&place).copied().unwrap_or(0);
        // A stream may be cut in any rule, which must not crowd out the other violations.
        let by_id = self.tried_by_id.get(place.map_or("", |(id, _)| id)).copied().unwrap_or(0);
        (!ruling.is_beyond_limit() && count(&self.taken) < ENOUGH_TAKEN)
            .then(|| 2 * count(&self.tried) + by_id)
    }
}
