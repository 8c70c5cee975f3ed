//! Finds the point that divides the streams on which a decoder fails from those that it reads.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::trial::trace::{Point, Trace};

/// So many failures have to share a point before it is called their cause.
pub(super) const ENOUGH_FAILURES: usize = 4;

/// How often each point has been in a valid stream that the decoder read well.
#[derive(Default)]
pub(super) struct Passes {
    counts: HashMap<Point, usize>,
    total: usize,
}

impl Passes {
    pub fn add(&mut self, trace: &Trace) {
        self.total += 1;
        trace.points().iter().for_each(|&point| *self.counts.entry(point).or_default() += 1);
    }

    pub fn total(&self) -> usize {
        self.total
    }

    /// Of the points of `shrunk`, the one that best tells the `failures` from the passes, with the number of
    /// failures that have it. Most passes must lack it. And most streams with it must have failed, unless
    /// very many have failed and nearly all of those have it: then it is a part of the cause.
    pub fn suspect(&self, shrunk: &Trace, failures: &[&Trace]) -> Option<(Point, usize)> {
        let tallies = shrunk.points().iter().filter_map(|&point| {
            let failed = failures.iter().filter(|trace| trace.has(point)).count().max(1);
            let passed = self.counts.get(&point).copied().unwrap_or(0);
            let is_needed = failed >= 4 * ENOUGH_FAILURES && 10 * failed >= 9 * failures.len();
            let is_enough = 4 * passed <= failed;
            ((is_enough || is_needed && 2 * passed < 5 * failed) && 2 * passed < self.total)
                .then_some((point, failed, passed))
        });
        let best = tallies.min_by_key(|&(point, failed, passed)| {
            (Reverse(failed as i64 - 4 * passed as i64), point)
        });
        best.map(|(point, failed, _)| (point, failed))
    }
}
