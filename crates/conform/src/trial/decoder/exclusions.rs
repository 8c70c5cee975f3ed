//! What the streams of a trial are to do without.

use std::cell::Cell;

use crate::trial::trace::{Point, Trace};

pub(super) struct Exclusions<'a> {
    /// The user's, by name, each with whether it has ruled out anything.
    named: Vec<(&'a str, Cell<bool>)>,
    /// The causes of failures so far.
    pub causes: Vec<Point>,
}

impl<'a> Exclusions<'a> {
    pub fn new(names: &'a [String]) -> Self {
        Self {
            named: names.iter().map(|name| (name.as_str(), Cell::new(false))).collect(),
            causes: Vec::new(),
        }
    }

    pub fn has(&self, point: Point) -> bool {
        self.names(point) || self.causes.contains(&point)
    }

    pub fn bars(&self, trace: &Trace) -> bool {
        self.user_bars(trace) || self.causes.iter().any(|&cause| trace.has(cause))
    }

    pub fn user_bars(&self, trace: &Trace) -> bool {
        !self.named.is_empty()
            && trace.points().iter().filter(|&&point| self.names(point)).count() > 0
    }

    /// The user's names that have ruled out nothing, and so may be misspelt.
    pub fn idle(&self) -> Vec<String> {
        self.named
            .iter()
            .filter(|(_, is_met)| !is_met.get())
            .map(|(name, _)| crate::text::one_line(name))
            .collect()
    }

    fn names(&self, point: Point) -> bool {
        let name = (!self.named.is_empty()).then(|| point.to_string());
        let matches = self.named.iter().filter(|(other, _)| name.as_deref() == Some(other));
        matches.inspect(|(_, is_met)| is_met.set(true)).count() > 0
    }
}
