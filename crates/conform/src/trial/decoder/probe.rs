//! A stream for a decoder, with all that is known of it.

use relflate_spec::Rng;
use relflate_spec::block::Profile;
use relflate_spec::style::{Items, Style};

use crate::trial::streams::Stream;
use crate::trial::target::{Ruling, Target};
use crate::trial::trace::{Point, Trace};
use crate::trial::{Plan, Trial};

/// All that decides one sample, so that it can be drawn again, smaller.
#[derive(Clone, Debug)]
pub(super) struct Drawing {
    pub seed: u64,
    pub size: usize,
    pub max_output: u64,
    pub style: Style,
}

impl Drawing {
    /// The sample, and its repetitions.
    pub fn draw(&self, target: &Target) -> Option<(Vec<u8>, Vec<Items>)> {
        let mut rng = Rng::new(self.seed).with_size(self.size).with_style(self.style.clone());
        let file = target.sample(&mut rng, self.max_output)?;
        Some((file, rng.repetitions().to_vec()))
    }
}

#[derive(Clone, Debug)]
pub(super) enum Source {
    /// A vector, which is as small as it can be.
    Vector,
    /// Crafted, or from the corpus.
    Given,
    /// One sample, or several in a row.
    Drawn(Vec<Drawing>),
    /// A valid stream that has been changed.
    Damaged,
}

pub(super) struct Probe {
    pub stream: Stream,
    pub source: Source,
    pub ruling: Ruling,
    pub trace: Trace,
    pub plan: Plan,
}

impl Probe {
    pub const SEVERAL_WRITES: Point = Point::Manner("several-writes");
    pub const SEVERAL_READS: Point = Point::Manner("several-reads");
    pub const JOINED: Point = Point::Manner("joined-streams");

    /// Under the trial's profile, or else the lenient one.
    pub fn rule(trial: &Trial, file: &[u8], max_output: u64) -> Ruling {
        trial.target.rule(file, None, trial.profile.unwrap_or(Profile::Compat), max_output)
    }

    pub fn new(trial: &Trial, stream: Stream, source: Source, ruling: Ruling) -> Self {
        let mut trace = match ruling.is_beyond_limit() {
            true => Trace::default(),
            false => trial.target.trace(&stream.bytes, &ruling),
        };
        if matches!(&source, Source::Drawn(drawings) if drawings.len() > 1) {
            trace.add(Self::JOINED);
        }
        Self { stream, source, ruling, trace, plan: Plan::default() }
    }

    /// `None` unless each gives a sample, and together they are valid.
    pub fn drawn(trial: &Trial, drawings: Vec<Drawing>) -> Option<Self> {
        let parts = drawings.iter().map(|drawing| Some(drawing.draw(&trial.target)?.0));
        let bytes = parts.collect::<Option<Vec<_>>>()?.concat();
        let max_output = drawings.iter().map(|drawing| drawing.max_output).max()?;
        let ruling = trial.target.rule(&bytes, None, Profile::Compat, max_output);
        let ruling = match (ruling.fault.is_some(), trial.profile) {
            (true, _) => return None,
            (false, Some(Profile::Strict)) => Self::rule(trial, &bytes, max_output),
            (false, _) => ruling,
        };
        let stream = Stream { name: "sample".to_owned(), note: None, bytes };
        Some(Self::new(trial, stream, Source::Drawn(drawings), ruling))
    }

    pub fn is_valid(&self) -> bool {
        self.ruling.fault.is_none()
    }

    pub fn with_plan(mut self, plan: Plan) -> Self {
        if plan.pieces(&self.stream.bytes).nth(1).is_some() {
            self.trace.add(Self::SEVERAL_WRITES);
        }
        if plan.reads().next().is_some_and(|room| (room as u64) < self.ruling.output_len) {
            self.trace.add(Self::SEVERAL_READS);
        }
        Self { plan, ..self }
    }
}
