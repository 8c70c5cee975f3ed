//! How many cases a trial has, and how much each may cost.

use std::time::{Duration, Instant};

use super::Trial;

/// The most data in one case, until a trial goes on beyond its default length.
pub(super) const MAX_USUAL_CASE: u64 = 8 << 20;

/// Cases come in stages of so many. The first is a whole trial in itself.
pub(super) const STAGE: usize = Trial::DEFAULT_CASES_BY_PROCESS;

/// With so many failures a trial ends after its stage, for more would tell nothing.
pub(super) const ENOUGH_FAILED: usize = 200;

/// What it costs to put a case to the subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pace {
    /// The start of a process.
    Slow,
    /// A call, or a message.
    Fast,
}

impl Pace {
    pub fn default_cases(self) -> usize {
        match self {
            Self::Slow => Trial::DEFAULT_CASES_BY_PROCESS,
            Self::Fast => Trial::DEFAULT_CASES,
        }
    }

    /// For one stream.
    pub fn runs_to_shrink(self) -> usize {
        match self {
            Self::Slow => 30,
            Self::Fast => 300,
        }
    }
}

/// Which part of a trial a case is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    /// The first stage, where each case is chosen with care.
    First,
    /// The rest of a default trial: many small cases.
    Volume,
    /// After that, where the largest limits get their turn.
    Beyond,
}

/// A case does not depend on how many follow it. So a number of cases repeats a trial that went by the clock.
pub(super) struct Schedule {
    pace: Pace,
    cases: usize,
    time: Option<Duration>,
    start: Instant,
}

impl Schedule {
    pub fn new(trial: &Trial, pace: Pace) -> Self {
        let unless_told = if trial.time.is_some() { usize::MAX } else { pace.default_cases() };
        Self {
            pace,
            cases: trial.cases.unwrap_or(unless_told),
            time: trial.time,
            start: Instant::now(),
        }
    }

    /// The most that are generated.
    pub fn cases(&self) -> usize {
        self.cases
    }

    pub fn effort(&self, case: usize) -> Effort {
        match case {
            ..STAGE => Effort::First,
            _ if case < self.pace.default_cases() => Effort::Volume,
            _ => Effort::Beyond,
        }
    }

    /// Whether the time is up, or will be after `due`.
    pub fn is_over_after(&self, due: Duration) -> bool {
        self.time.is_some_and(|time| self.start.elapsed() + due >= time)
    }

    /// How many there will be in all, as it seems after `done`, with so many `others` that are not generated.
    pub fn expected(&self, done: usize, others: usize) -> usize {
        let by_clock = self
            .time
            .map(|time| done as f64 * time.as_secs_f64() / self.start.elapsed().as_secs_f64());
        self.cases
            .saturating_add(others)
            .min(by_clock.map_or(usize::MAX, |cases| cases as usize))
            .max(done)
    }

    pub fn goes_by_the_clock(&self) -> bool {
        self.time.is_some()
    }
}
