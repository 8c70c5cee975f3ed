//! Trials of other encoders and decoders.
//!
//! In a `#[test]`, give a [`Trial`] a closure:
//!
//! ```
//! use relflate_conform::{Container, trial::Trial};
//!
//! /// Writes one stored block, and forgets that its size has only 16 bits.
//! fn encode(data: &[u8]) -> Result<Vec<u8>, String> {
//!     let len = data.len() as u16;
//!     Ok([&[1], &len.to_le_bytes()[..], &(!len).to_le_bytes(), data].concat())
//! }
//!
//! let verdict = Trial::new(Container::Raw).encoder(encode);
//! let (_, failure) = verdict.failures().next().unwrap();
//! assert_eq!(failure.evidence.as_ref().unwrap().input.len(), 65_536);
//! // A real test ends with `verdict.assert_passed()`.
//! ```
//!
//! For an implementation in another language, or one that may hang, give it a [`Program`].

mod checksums;
mod coverage;
mod covering;
mod decoder;
mod draw;
mod encoder;
mod format;
mod inputs;
mod plan;
mod program;
mod runner;
mod schedule;
mod settings;
mod shrink;
mod stderr;
mod streams;
mod subject;
mod target;
mod trace;
mod usage;
mod verdict;

use std::fmt::{self, Display};
use std::io;
use std::sync::Arc;
use std::time::Duration;

use relflate_spec::block::Profile;
use relflate_spec::container::Container;

pub use coverage::Coverage;
pub use format::Format;
pub use plan::{Flush, Plan, Strategy};
pub use program::Program;
use runner::Runner;
use target::Target;
pub use usage::{Feature, Usage};
pub use verdict::{Case, Evidence, Finding, FindingKind, Verdict};

/// What to try an implementation on, and how to judge it. The same settings give the same cases,
/// within one version of this crate.
#[derive(Clone)]
pub struct Trial {
    target: Target,
    profile: Option<Profile>,
    denies_hazards: bool,
    allowed: Vec<String>,
    seed: u64,
    cases: Option<usize>,
    time: Option<Duration>,
    excluded: Vec<String>,
    corpus: Vec<(String, Vec<u8>)>,
    progress: Arc<dyn Fn(usize, usize) + Send + Sync>,
}

impl Trial {
    /// How many cases are generated for a function, or for a program that [serves](Program::serving), unless
    /// [`cases`](Self::cases) or [`time`](Self::time) says otherwise.
    pub const DEFAULT_CASES: usize = 12_000;

    /// The same for a program that is started for each case.
    pub const DEFAULT_CASES_BY_PROCESS: usize = 600;

    /// A trial for this container, with seed 0.
    pub fn new(container: Container) -> Self {
        Self::against(Target::Deflate(container))
    }

    /// A trial for any format. A decoder gets its samples, and half as many near misses.
    ///
    /// ```
    /// use relflate_conform::spec::notation::*;
    /// use relflate_conform::trial::{Format, Trial};
    ///
    /// /// Each pair is a count and a byte. This decoder overlooks a count without its byte.
    /// fn decode(file: &[u8]) -> Result<Vec<u8>, String> {
    ///     Ok(file.chunks_exact(2).flat_map(|run| vec![run[1]; run[0].into()]).collect())
    /// }
    ///
    /// let format = Format::new(rest_of((byte(), byte())), BitOrder::LsbFirst, |runs| {
    ///     Ok(runs.iter().flat_map(|&(count, byte)| vec![byte; count.into()]).collect())
    /// });
    /// let verdict = Trial::of(format).decoder(decode);
    /// assert_eq!(verdict.failures().next().unwrap().1.reason, Some("truncated"));
    /// ```
    pub fn of(format: Format) -> Self {
        Self::against(Target::Other(format))
    }

    fn against(target: Target) -> Self {
        Self {
            target,
            profile: None,
            denies_hazards: false,
            allowed: Vec::new(),
            seed: 0,
            cases: None,
            time: None,
            excluded: Vec::new(),
            corpus: Vec::new(),
            progress: Arc::new(|_, _| ()),
        }
    }

    /// Holds the implementation to a profile. Without one, an encoder's output must be `strict`,
    /// and a decoder may take or refuse what only `compat` takes.
    #[must_use]
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile: Some(profile), ..self }
    }

    /// Makes it a failure, and not a warning, to write a hazard or to refuse one.
    #[must_use]
    pub fn deny_hazards(self, denies_hazards: bool) -> Self {
        Self { denies_hazards, ..self }
    }

    /// Makes it a warning, and not a failure, for a decoder to take a stream that breaks the rule
    /// of this id, such as `trailing-garbage`.
    #[must_use]
    pub fn allow(mut self, rule: &str) -> Self {
        self.allowed.push(rule.to_owned());
        self
    }

    /// The ids of the rules that the vectors of Deflate, zlib and gzip break.
    pub fn deflate_rules() -> std::collections::BTreeSet<&'static str> {
        let broken = |target: Target| {
            let rule = |vector: streams::Stream| {
                target.rule(&vector.bytes, None, Profile::Strict, u64::MAX)
            };
            Vec::from_iter(
                target.vectors().into_iter().filter_map(|vector| Some(rule(vector).reason()?.id())),
            )
        };
        [Container::Zlib, Container::Gzip]
            .map(Target::Deflate)
            .into_iter()
            .flat_map(broken)
            .collect()
    }

    /// Sets the seed of the generated cases.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets how many cases are generated. The corpus, and for a decoder the vectors, come on top.
    #[must_use]
    pub fn cases(self, cases: usize) -> Self {
        Self { cases: Some(cases), ..self }
    }

    /// Goes on generating cases for about so long, unless [`cases`](Self::cases) ends it sooner. After the
    /// default number, cases may be larger than 8 MiB. [`Verdict::generated`] tells how to repeat the run.
    #[must_use]
    pub fn time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Gives a decoder no stream that uses this feature: a rule, a branch, a violation or a hazard, as
    /// [`Coverage`] names them, or any [cause](Finding::cause).
    #[must_use]
    pub fn without(mut self, feature: &str) -> Self {
        self.excluded.push(feature.to_owned());
        self
    }

    /// Adds a file of your own. An encoder gets it as it is. So does a decoder, but in a
    /// trial of Deflate a file that is not in the format is compressed first.
    #[must_use]
    pub fn corpus_file(mut self, name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.corpus.push((crate::text::one_line(name), bytes.into()));
        self
    }

    /// Calls `progress` at the start and after each case, with how many are done and how many there are.
    #[must_use]
    pub fn on_progress(self, progress: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self { progress: Arc::new(progress), ..self }
    }

    /// Tries a function that compresses. A panic counts as a crash; a hang is not ended.
    pub fn encoder<E: Display>(
        &self,
        mut encode: impl FnMut(&[u8]) -> Result<Vec<u8>, E>,
    ) -> Verdict {
        self.planned_encoder(|data, _| encode(data))
    }

    /// [`encoder`](Self::encoder) for a function that follows each case's [`Plan`].
    ///
    /// ```
    /// use std::io::Write;
    /// use relflate_conform::{Container, trial::{Flush, Trial}};
    /// use relflate_engine::{Level, write::ZlibEncoder};
    ///
    /// let verdict = Trial::new(Container::Zlib).cases(10).planned_encoder(|data, plan| {
    ///     let mut encoder = ZlibEncoder::new(Vec::new(), Level::new(plan.level).unwrap());
    ///     for (piece, flush) in plan.pieces(data) {
    ///         encoder.write_all(piece)?;
    ///         if flush != Flush::None {
    ///             encoder.flush()?;
    ///         }
    ///     }
    ///     encoder.finish()
    /// });
    /// verdict.assert_passed();
    /// ```
    pub fn planned_encoder<E: Display>(
        &self,
        encode: impl FnMut(&[u8], &Plan) -> Result<Vec<u8>, E>,
    ) -> Verdict {
        let Ok(verdict) = encoder::run(self, &mut subject::Function(encode));
        verdict
    }

    /// Tries a function that decompresses a whole file, and refuses it by returning an error. A
    /// panic counts as a crash; a hang is not ended.
    pub fn decoder<E: Display>(
        &self,
        mut decode: impl FnMut(&[u8]) -> Result<Vec<u8>, E>,
    ) -> Verdict {
        self.planned_decoder(|file, _| decode(file))
    }

    /// [`decoder`](Self::decoder) for a function that follows each case's [`Plan`].
    pub fn planned_decoder<E: Display>(
        &self,
        decode: impl FnMut(&[u8], &Plan) -> Result<Vec<u8>, E>,
    ) -> Verdict {
        let Ok(verdict) = decoder::run(self, &mut subject::Function(decode));
        verdict
    }

    /// Tries a program that compresses. It is an error if it cannot be run at all.
    pub fn encoder_program(&self, program: &Program) -> io::Result<Verdict> {
        encoder::run(self, &mut Runner::new(program, "", self.suffix()))
    }

    /// Tries a program that decompresses, and refuses by an exit status other than 0. It gets
    /// the valid streams first. It is an error if it cannot be run at all.
    pub fn decoder_program(&self, program: &Program) -> io::Result<Verdict> {
        decoder::run(self, &mut Runner::new(program, self.suffix(), ""))
    }

    /// The usual suffix of a compressed file of this trial, with its dot.
    pub fn suffix(&self) -> &'static str {
        self.target.suffix()
    }
}

impl fmt::Debug for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trial")
            .field("target", &self.target)
            .field("profile", &self.profile)
            .field("seed", &self.seed)
            .field("cases", &self.cases)
            .finish_non_exhaustive()
    }
}
