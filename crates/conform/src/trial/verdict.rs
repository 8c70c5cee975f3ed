//! What a trial found.

use std::fmt;

use super::{Coverage, Plan, Usage};
use crate::text::counted;

/// So many failures of one group keep their bytes.
const EVIDENCE_PER_GROUP: usize = 3;

/// Beyond so many cases, those that do not fail are only counted.
const MAX_LISTED: usize = 100_000;

/// The ways to fall short in a trial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// An encoder reported an error.
    InputRefused,
    /// An encoder wrote a stream that breaks a rule.
    InvalidStream,
    /// An encoder wrote a valid stream that has a hazard.
    Hazard,
    /// An encoder's stream stands for other bytes than its input, or a decoder gave other bytes
    /// than its stream stands for.
    WrongOutput,
    /// A decoder refused a valid stream that has no hazard.
    ValidRefused,
    /// A decoder refused a valid stream that has a hazard.
    HazardRefused,
    /// A decoder took a stream that breaks a rule.
    InvalidAccepted,
    /// It panicked, or died of a signal.
    Crash,
    /// It did not end in time.
    Hang,
    /// It wrote far more than any answer needs.
    EndlessOutput,
    /// A [`Format`](super::Format) gave no valid sample, so the trial shows nothing.
    NoSample,
}

impl FindingKind {
    /// The stable id, such as `invalid-accepted`.
    pub const fn id(self) -> &'static str {
        match self {
            Self::InputRefused => "input-refused",
            Self::InvalidStream => "invalid-stream",
            Self::Hazard => "hazard",
            Self::WrongOutput => "wrong-output",
            Self::ValidRefused => "valid-refused",
            Self::HazardRefused => "hazard-refused",
            Self::InvalidAccepted => "invalid-accepted",
            Self::Crash => "crash",
            Self::Hang => "hang",
            Self::EndlessOutput => "endless-output",
            Self::NoSample => "no-sample",
        }
    }

    /// 0 for the gravest. Data that is silently wrong is worse than data that is lost with an error.
    pub(super) fn gravity(self) -> u8 {
        match self {
            Self::WrongOutput => 0,
            Self::InvalidStream => 1,
            Self::Crash => 2,
            Self::Hang | Self::EndlessOutput => 3,
            Self::ValidRefused | Self::InputRefused | Self::NoSample => 4,
            Self::InvalidAccepted => 5,
            Self::Hazard | Self::HazardRefused => 6,
        }
    }
}

/// One thing that went wrong in one case.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What kind of thing it is.
    pub kind: FindingKind,
    /// The id of the violation or the hazard concerned.
    pub reason: Option<&'static str>,
    /// What the failing streams have and the passing ones lack, such as `dictionary-id`, if one such
    /// feature was found. The trial went on [without](super::Trial::without) it.
    pub cause: Option<String>,
    /// Whether it fails the trial. Otherwise it is a warning.
    pub is_failure: bool,
    /// It in words, on one line of printable text.
    pub message: String,
    /// The bytes that show it. Of failures that are alike, only a few small ones have them.
    pub evidence: Option<Evidence>,
}

/// The bytes that show a [`Finding`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evidence {
    /// What went in. If it was shrunk, this is the shrunk input, which the message speaks of.
    pub input: Vec<u8>,
    /// What came out, if the implementation reported success.
    pub output: Option<Vec<u8>>,
    /// The plan that it ran under, unless it did the same without one.
    pub plan: Option<Plan>,
    /// What a program wrote to standard error: at most its first and its last 32 KiB.
    pub stderr: Vec<u8>,
}

/// One input of a trial, and what came of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// Its name, in printable text.
    pub name: String,
    /// The size of its input, before any shrinking.
    pub input_len: usize,
    /// None if all went well.
    pub findings: Vec<Finding>,
}

/// The result of a trial. Its `Display` is a report for people.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[must_use = "a trial that fails does not panic until `assert_passed` is called"]
pub struct Verdict {
    /// The cases that were run, in order. After the first 100,000, only those that failed.
    pub cases: Vec<Case>,
    /// How many further cases were run, and did not fail.
    pub unlisted: usize,
    /// The number of [`cases`](super::Trial::cases) that repeats this trial.
    pub generated: usize,
    /// How many valid streams a decoder read well, or an encoder wrote.
    pub valid_passes: usize,
    /// The features to go [`without`](super::Trial::without) that no stream had anyway.
    pub idle_exclusions: Vec<String>,
    /// What the streams used of the format.
    pub coverage: Coverage,
    /// How many more there were. Hangs, endless output and hundreds of failures end a trial early.
    pub skipped: usize,
    /// For an encoder of Deflate: what its correct streams were made of.
    pub usage: Option<Usage>,
}

impl Finding {
    pub(super) fn new(kind: FindingKind, reason: Option<&'static str>, message: String) -> Self {
        Self { kind, reason, cause: None, is_failure: true, message, evidence: None }
    }

    /// Whether both have the same kind and reason.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.kind, self.reason) == (other.kind, other.reason)
    }

    fn shares_group_with(&self, other: &Self) -> bool {
        self.is_like(other) && self.cause == other.cause
    }

    /// Whether it took long to find, and would again.
    pub(super) fn is_costly(&self) -> bool {
        matches!(self.kind, FindingKind::Hang | FindingKind::EndlessOutput)
    }
}

impl Verdict {
    /// How many cases were run.
    pub fn run_count(&self) -> usize {
        self.cases.len() + self.unlisted
    }

    pub(super) fn add(&mut self, case: Case) {
        if self.cases.len() < MAX_LISTED || case.findings.iter().any(|finding| finding.is_failure) {
            self.cases.push(case);
        } else {
            self.unlisted += 1;
        }
    }

    /// Keeps the smallest evidence of each group, and any of less than `spared` bytes.
    pub(super) fn thin_evidence(&mut self, spared: usize) {
        let findings = self.cases.iter_mut().flat_map(|case| &mut case.findings);
        let mut findings = Vec::from_iter(findings.filter(|finding| finding.evidence.is_some()));
        findings
            .sort_by_key(|finding| finding.evidence.as_ref().map(|evidence| evidence.input.len()));
        for at in 0..findings.len() {
            let before =
                findings[..at].iter().filter(|other| other.shares_group_with(findings[at]));
            if before.take(EVIDENCE_PER_GROUP).count() == EVIDENCE_PER_GROUP {
                let size = |evidence: &Evidence| {
                    evidence.input.len() + evidence.output.as_ref().map_or(0, Vec::len)
                };
                findings[at].evidence.take_if(|evidence| size(evidence) >= spared);
            }
        }
    }

    /// Every finding, with its case.
    pub fn findings(&self) -> impl Iterator<Item = (&Case, &Finding)> {
        self.cases.iter().flat_map(|case| case.findings.iter().map(move |finding| (case, finding)))
    }

    /// The findings that fail the trial.
    pub fn failures(&self) -> impl Iterator<Item = (&Case, &Finding)> {
        self.findings().filter(|(_, finding)| finding.is_failure)
    }

    /// Whether there is no failure.
    pub fn passed(&self) -> bool {
        self.failures().next().is_none()
    }

    /// Fails a test with the report.
    ///
    /// # Panics
    /// If there is a failure.
    #[track_caller]
    pub fn assert_passed(&self) {
        assert!(self.passed(), "{self}");
    }

    /// The findings, with those that are [alike](Finding::is_like) and have one cause together.
    /// Failures come first, and of those the gravest. A group starts with its smallest evidence.
    pub fn groups(&self) -> Vec<Vec<(&Case, &Finding)>> {
        let mut groups: Vec<Vec<(&Case, &Finding)>> = Vec::new();
        for (case, finding) in self.findings() {
            match groups.iter_mut().find(|group| group[0].1.shares_group_with(finding)) {
                Some(group) => group.push((case, finding)),
                None => groups.push(vec![(case, finding)]),
            }
        }
        for group in &mut groups {
            group.sort_by_key(|(_, finding)| {
                finding.evidence.as_ref().map_or(usize::MAX, |it| it.input.len())
            });
        }
        groups.sort_by_key(|group| (!group[0].1.is_failure, group[0].1.kind.gravity()));
        groups
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// How many cases the first groups show. The others are only named, to keep to a screen.
        const SHOWN: [usize; 4] = [3, 1, 1, 1];
        let title = |group: &[(&Case, &Finding)]| {
            let Finding { kind, reason, cause, .. } = group[0].1;
            let cause = cause.as_ref().map(|cause| format!(" with {cause}")).unwrap_or_default();
            let reason = reason.map(|reason| format!(" ({reason})")).unwrap_or_default();
            format!("{}{reason}, in {}{cause}", kind.id(), counted(group.len() as u64, "case"))
        };
        let groups = self.groups();
        for (group, shown) in groups.iter().zip(SHOWN) {
            let is_failure = group[0].1.is_failure;
            writeln!(f, "{}: {}", if is_failure { "FAILED" } else { "warning" }, title(group))?;
            for (case, finding) in group.iter().take(if is_failure { shown } else { 1 }) {
                write!(f, "  {}", case.name)?;
                let evidence = finding.evidence.as_ref();
                if let Some(Evidence { input, .. }) =
                    evidence.filter(|it| it.input.len() < case.input_len)
                {
                    let size = counted(input.len() as u64, "byte");
                    write!(f, ", shrunk from {} to {size}", case.input_len)?;
                }
                writeln!(f, ": {}", finding.message)?;
                if let Some(plan) = evidence.and_then(|evidence| evidence.plan.as_ref()) {
                    writeln!(f, "    with {plan}")?;
                }
            }
        }
        for (label, is_failure) in [("also FAILED", true), ("more warnings", false)] {
            let rest =
                groups.iter().skip(SHOWN.len()).filter(|group| group[0].1.is_failure == is_failure);
            let titles = Vec::from_iter(rest.map(|group| title(group)));
            if !titles.is_empty() {
                writeln!(f, "{label}: {}", titles.join("; "))?;
            }
        }
        if !self.idle_exclusions.is_empty() {
            writeln!(
                f,
                "warning: nothing was left out for {}: no stream had a feature of that name",
                self.idle_exclusions.join(", ")
            )?;
        }
        match &self.usage {
            Some(usage) => write!(f, "{usage}")?,
            None => write!(f, "{}", self.coverage)?,
        }

        let has_failed = |case: &&Case| case.findings.iter().any(|finding| finding.is_failure);
        let failed = self.cases.iter().filter(has_failed).count();
        let warned = self.cases.iter().filter(|case| !case.findings.is_empty()).count() - failed;
        let (word, run) = (if failed == 0 { "passed" } else { "failed" }, self.run_count());
        write!(
            f,
            "{word}: {}, {failed} failed, {warned} with warnings",
            counted(run as u64, "case")
        )?;
        if self.skipped > 0 { write!(f, "; {} more not run", self.skipped) } else { Ok(()) }
    }
}
