//! What a check has reached of a relation, and what it never has.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{format, string::String, vec::Vec};
use core::fmt;

use super::Coverage;
use crate::probe::Probe;
use crate::trace::{Alternative, Event, Site};

/// A guard that chance has failed this often, and that nothing has passed, hides what is behind it.
const HOPELESS_TRIES: u32 = 64;

/// What a check that found no broken law has reached. `Display` makes a report of it.
///
/// ```
/// use relflate_spec::{laws::LawKit, notation::*};
///
/// relation! {
///     fn record() -> (u32, Option<u8>) {
///         key: le::<u32>();
///         if key == 0xdead_beef { secret: byte(); => (key, Some(secret)) } else { => (key, None) }
///     }
/// }
///
/// let survey = LawKit::new().survey(&record())?;
/// assert!(survey.matches("key") > 100);
/// assert_eq!((survey.matches("secret"), survey.unreached.len()), (0, 1));
/// assert!(survey.to_string().contains("never reached: the branch at "));
/// # Ok::<(), relflate_spec::laws::Counterexample>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Survey {
    /// The totals.
    pub coverage: Coverage,
    /// Each named rule that was met, and how often it matched in a whole encoding.
    pub rules: BTreeMap<&'static str, u64>,
    /// The guards, branches and rules that no whole encoding went through.
    pub unreached: Vec<Unreached>,
    /// The size of the longest encoding, in bytes. A state that takes more to reach was not tested.
    pub longest: usize,
    /// How many fields the samples showed.
    pub fields: usize,
    /// How many of those were set to all their corners, or if small, to all their values. More
    /// [`samples`](super::LawKit::samples) allow for more.
    pub swept_fields: usize,
}

impl Survey {
    /// How often the rule of this name matched.
    pub fn matches(&self, rule: &str) -> u64 {
        self.rules.get(rule).copied().unwrap_or(0)
    }
}

impl fmt::Display for Survey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { coverage, rules, unreached, longest, fields, swept_fields } = self;
        writeln!(
            f,
            "{} encodings of up to {longest} bytes; {swept_fields} of {fields} fields swept",
            coverage.encodings
        )?;
        rules.iter().try_for_each(|(rule, matches)| writeln!(f, "{matches:10}  {rule}"))?;
        unreached.iter().try_for_each(|part| writeln!(f, "never reached: {part}"))
    }
}

/// A part of a relation that a check has not tested.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unreached {
    /// What is behind a `guard`, `try_map`, `require` or `?`.
    Guard {
        /// Where it stands in the source.
        at: &'static core::panic::Location<'static>,
        /// How often chance has tried it, if it never passed. Otherwise 0: a later rule was in the way.
        tries: u32,
    },
    /// An arm of a `match` or an `if` in the notation.
    Branch(&'static core::panic::Location<'static>),
    /// A side of an `Either`, or the field of a `when`, described by its type. A `when` has its place in
    /// the source too.
    Alternative(String),
    /// A named rule that was begun, but never matched.
    Rule(&'static str),
}

impl Unreached {
    pub(super) fn is_hopeless(&self) -> bool {
        matches!(self, Self::Guard { tries, .. } if *tries >= HOPELESS_TRIES)
    }
}

impl fmt::Display for Unreached {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Guard { at, tries: 0 } => write!(f, "what is behind the guard at {at}"),
            Self::Guard { at, tries } => {
                write!(f, "what is behind the guard at {at}, in {tries} tries")
            }
            Self::Branch(at) => write!(f, "the branch at {at}"),
            Self::Alternative(part) => f.write_str(part),
            Self::Rule(name) => write!(f, "the rule {name}"),
        }
    }
}

/// Gathers a [`Survey`].
#[derive(Default)]
pub(super) struct Tally {
    pub coverage: Coverage,
    pub longest: usize,
    pub fields: usize,
    pub swept_fields: usize,
    rules: BTreeMap<&'static str, u64>,
    tested: BTreeMap<Site, u32>,
    offered: BTreeSet<Site>,
    /// In a whole encoding, and in any draw.
    passed: BTreeSet<Site>,
    passed_once: BTreeSet<Site>,
    alternatives: BTreeMap<Alternative, bool>,
}

impl Tally {
    /// Takes in what a draw has tried, whatever came of it.
    pub fn add_draw(&mut self, probe: &Probe) {
        probe.entered.iter().for_each(|rule| _ = self.rules.entry(rule).or_default());
        self.offered.extend(&probe.offered);
        self.passed_once.extend(&probe.passed);
        for (guard, &tries) in &probe.tested {
            let total = self.tested.entry(guard).or_default();
            *total = total.saturating_add(tries);
        }
        probe
            .alternatives
            .iter()
            .for_each(|(&part, &is_taken)| *self.alternatives.entry(part).or_default() |= is_taken);
    }

    /// Takes in the trace of a whole encoding.
    pub fn add_trace(&mut self, events: Vec<Event>) {
        for event in events {
            match event {
                Event::Left(span) => *self.rules.entry(span.rule.name()).or_default() += 1,
                Event::Offered(site) => _ = self.offered.insert(site),
                Event::Passed(site) => _ = self.passed.insert(site),
                Event::Met(part, is_taken) => {
                    *self.alternatives.entry(part).or_default() |= is_taken
                }
                _ => {}
            }
        }
    }

    /// Whether every part that a trace has passed by has been taken in another.
    pub fn is_complete(&self) -> bool {
        self.offered.is_subset(&self.passed) && self.alternatives.values().all(|&is_taken| is_taken)
    }

    pub fn into_survey(self) -> Survey {
        let guards = self.tested.iter().filter(|(at, _)| !self.passed.contains(*at));
        let untaken = self.alternatives.iter().filter(|(_, is_taken)| !**is_taken);
        let unreached = Vec::from_iter(
            (guards.map(|(at, &tries)| Unreached::Guard {
                at,
                tries: if self.passed_once.contains(at) { 0 } else { tries },
            }))
            .chain(self.offered.difference(&self.passed).map(|at| Unreached::Branch(at)))
            .chain(untaken.map(|((side, whole, site), _)| {
                let place = site.map(|site| format!(" at {site}")).unwrap_or_default();
                Unreached::Alternative(format!("{side} {}{place}", without_paths(whole)))
            }))
            .chain(
                self.rules
                    .iter()
                    .filter(|(_, matches)| **matches == 0)
                    .map(|(name, _)| Unreached::Rule(name)),
            ),
        );
        let Self { coverage, rules, longest, fields, swept_fields, .. } = self;
        Survey {
            coverage: Coverage { unreached: unreached.len(), ..coverage },
            rules,
            unreached,
            longest,
            fields,
            swept_fields,
        }
    }
}

/// The name of a type, without the modules of ours.
fn without_paths(name: &str) -> String {
    let is_in_path = |next: char| next.is_alphanumeric() || "_:".contains(next);
    name.split_inclusive(|next| !is_in_path(next))
        .map(|piece| match piece.strip_prefix("relflate_spec::") {
            Some(path) => path.rsplit("::").next().unwrap_or(path),
            None => piece,
        })
        .collect()
}
