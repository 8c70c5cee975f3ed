//! Which rules, branches and violations the cases of a trial have reached.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use relflate_engine::format::Limit;

use super::trace::{Point, Trace};
use crate::text::counted;

/// The text report names so many things of each kind.
const NAMED: usize = 4;

type Counts = BTreeMap<&'static str, usize>;

/// What the streams of a trial were made of: those that a decoder got, or those that an encoder wrote.
///
/// A *branch* is an arm of an `if` or a `match` in the format's rules, named after its rule and its
/// condition, as in `block-content/block-type=2`. A *refusal* is a branch or a check that ends in a violation. Both
/// are known once a stream has come to them, so what lies behind an unused branch is not listed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    rules: Counts,
    branches: Counts,
    refusals: Counts,
    violations: Counts,
    untried: BTreeSet<(Limit, u64)>,
    /// An encoder is not meant to reach a refusal.
    is_of_encoder: bool,
}

fn listed(counts: &Counts) -> impl Iterator<Item = (&'static str, usize)> + '_ {
    counts.iter().map(|(&name, &count)| (name, count))
}

impl Coverage {
    /// Each rule that was used, with the number of streams that used it.
    pub fn rules(&self) -> impl Iterator<Item = (&'static str, usize)> + '_ {
        listed(&self.rules)
    }

    /// Each branch, with the number of streams that took it, which may be 0.
    pub fn branches(&self) -> impl Iterator<Item = (&'static str, usize)> + '_ {
        listed(&self.branches)
    }

    /// Each refusal, with the number of streams that ended in it, which may be 0. None for an encoder.
    pub fn refusals(&self) -> impl Iterator<Item = (&'static str, usize)> + '_ {
        listed(&self.refusals)
    }

    /// The id of each violation that a decoder was tried on, with the number of streams.
    pub fn violations(&self) -> impl Iterator<Item = (&'static str, usize)> + '_ {
        listed(&self.violations)
    }

    /// The format's limits that no case was large enough for.
    pub fn untried_limits(&self) -> impl Iterator<Item = (Limit, u64)> + '_ {
        self.untried.iter().copied()
    }

    pub(super) fn new(limits: impl Iterator<Item = (Limit, u64)>, is_of_encoder: bool) -> Self {
        Self { untried: limits.collect(), is_of_encoder, ..Self::default() }
    }

    /// Notes a case whose data has so many bytes.
    pub(super) fn add_size(&mut self, size: u64) {
        self.untried.retain(|&(_, limit)| limit >= size);
    }

    pub(super) fn add(&mut self, trace: &Trace) {
        for branch in trace.choices.iter().flat_map(|choice| choice.branches()) {
            match branch.is_refusal {
                false => drop(self.branches.entry(branch.name).or_default()),
                true if self.is_of_encoder => {}
                true => drop(self.refusals.entry(branch.name).or_default()),
            }
        }
        for point in trace.points() {
            let count = match *point {
                Point::Rule(name) => Some(self.rules.entry(name).or_default()),
                Point::Violation(id) => Some(self.violations.entry(id).or_default()),
                Point::Branch(name) => self.branches.get_mut(name).or(self.refusals.get_mut(name)),
                _ => None,
            };
            count.into_iter().for_each(|count| *count += 1);
        }
    }
}

/// Up to three lines.
impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.is_of_encoder { "used" } else { "tried" };
        if !self.rules.is_empty() {
            write!(f, "{verb}: {}", counted(self.rules.len() as u64, "rule"))?;
            for (counts, what) in [(&self.branches, "branches"), (&self.refusals, "refusals")] {
                if !counts.is_empty() {
                    let reached = counts.values().filter(|&&count| count > 0).count();
                    write!(f, ", {reached} of {} {what}", counts.len())?;
                }
            }
            if !self.violations.is_empty() {
                write!(f, ", {}", counted(self.violations.len() as u64, "violation"))?;
            }
            writeln!(f)?;
        }
        let never = self.branches().chain(self.refusals()).filter(|&(_, count)| count == 0);
        line(f, &format!("never {verb}"), never.map(|(name, _)| name.to_owned()).collect())?;
        let limits = self.untried_limits().map(|(limit, size)| format!("{} {size}", limit.id()));
        line(f, "untried limits, which a longer trial aims at", limits.collect())
    }
}

fn line(f: &mut fmt::Formatter<'_>, label: &str, names: Vec<String>) -> fmt::Result {
    match names.len() {
        0 => Ok(()),
        1..=NAMED => writeln!(f, "{label}: {}", names.join(", ")),
        count => writeln!(f, "{label}: {}, and {} more", names[..NAMED].join(", "), count - NAMED),
    }
}
