//! A format of your own, as the judge of a trial.

use std::sync::Arc;

use relflate_engine::format::{Limit, Limits};
use relflate_engine::{DecodeOptions, Profile};
use relflate_spec::block::BlockFormat;
use relflate_spec::combinator::{Content, SymbolKind};
use relflate_spec::container::FileFormat;
use relflate_spec::deflate;
use relflate_spec::format::{Event, FileRules, Need, Settings, observe};
use relflate_spec::{BitOrder, Cursor, Decide, Reason, Relation, Rng, Violation};

use crate::Hazards;

/// A plain relation is traced whole in memory, so only on so much of a file.
pub(super) const TRACED_BYTES: usize = 32 << 10;

const LARGEST_PLAIN_SAMPLE: usize = 20_000;

const NO_SUFFIX: &str = ".compressed";

/// It gets the most output that the sample should have.
type Sample = dyn Fn(&mut Rng, u64) -> Option<Vec<u8>> + Send + Sync;
type Decode = dyn Fn(&[u8], u64) -> Result<(Vec<u8>, Hazards), Violation> + Send + Sync;
type Observe = dyn Fn(&[u8], &dyn Fn(Event<'_>)) + Send + Sync;

fn without_hazards(
    decompress: impl Fn(&[u8], u64) -> Result<Vec<u8>, Violation> + Send + Sync + 'static,
) -> Arc<Decode> {
    Arc::new(move |file, max_output| Ok((decompress(file, max_output)?, Hazards::default())))
}

/// Any relation, with the output that its values stand for. See [`Trial::of`](super::Trial::of).
#[derive(Clone)]
pub struct Format {
    pub(super) sample: Arc<Sample>,
    pub(super) decode: Arc<Decode>,
    /// What judges under `strict`, if that differs.
    pub(super) decode_strictly: Option<Arc<Decode>>,
    pub(super) observe: Arc<Observe>,
    pub(super) packing: BitOrder,
    pub(super) limits: Limits,
    pub(super) joins: bool,
    pub(super) size: usize,
    pub(super) suffix: &'static str,
    pub(super) tolerated: Vec<Reason>,
}

impl Format {
    /// A file is one value of `relation`, which may be open, and `output` is what a decoder has to
    /// make of it. Where that fails, the file is invalid.
    pub fn new<C: Content<Relation: Send + Sync + 'static>>(
        relation: C,
        packing: BitOrder,
        output: impl Fn(&<C::Relation as Decide>::Value) -> Result<Vec<u8>, Violation>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        let reading = Arc::new(relation.into_relation());
        let (drawing, tracing) = (reading.clone(), reading.clone());
        Self {
            sample: Arc::new(move |rng, _| Some(drawing.sample_bytes(rng, packing)?.1)),
            decode: without_hazards(move |file, _| {
                output(&reading.decide_all(Cursor::new(file, packing))?)
            }),
            decode_strictly: None,
            observe: Arc::new(move |file, observer| {
                observe(
                    &*tracing,
                    Cursor::new(&file[..file.len().min(TRACED_BYTES)], packing),
                    observer,
                );
            }),
            packing,
            limits: Limits::new(),
            joins: false,
            size: LARGEST_PLAIN_SAMPLE,
            suffix: NO_SUFFIX,
            tolerated: Vec::new(),
        }
    }

    /// Lets a file hold several values. `decompress(file, max_output)` then judges it, and says
    /// `output-limit` rather than give more.
    #[must_use]
    pub fn joined(
        self,
        decompress: impl Fn(&[u8], u64) -> Result<Vec<u8>, Violation> + Send + Sync + 'static,
    ) -> Self {
        Self { decode: without_hazards(decompress), joins: true, ..self }
    }

    /// Sets the judge under the profile `strict`, for a format with rules that bind only encoders. A
    /// decoder may then take or refuse a file that breaks one, unless the trial has a profile.
    #[must_use]
    pub fn strictly(
        self,
        decompress: impl Fn(&[u8], u64) -> Result<Vec<u8>, Violation> + Send + Sync + 'static,
    ) -> Self {
        Self { decode_strictly: Some(without_hazards(decompress)), ..self }
    }

    pub(super) fn judge(&self, profile: Profile) -> &Decode {
        self.decode_strictly
            .as_deref()
            .filter(|_| profile == Profile::Strict)
            .unwrap_or(&*self.decode)
    }

    /// Sets the [size](Rng::with_size) of the largest samples, which for a plain relation is
    /// 20,000 bytes by default. Raise it if a decoder changes its ways only later, as when its table fills up.
    #[must_use]
    pub fn size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// Sets the limits at which the cases are aimed.
    #[must_use]
    pub fn limited_by(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the suffix of its files, with the dot.
    #[must_use]
    pub fn suffix(self, suffix: &'static str) -> Self {
        Self { suffix, ..self }
    }

    /// Names the rules that the format's usual decoder does not always enforce. Unless the trial's
    /// profile is `strict`, taking a file that breaks one is only a warning.
    #[must_use]
    pub fn tolerating(self, reasons: &[Reason]) -> Self {
        Self { tolerated: reasons.to_vec(), ..self }
    }
}

/// All that a trial needs follows from a format's rules and its description.
impl From<&relflate_engine::Format> for Format {
    fn from(format: &relflate_engine::Format) -> Self {
        // The output limit bounds memory here, so a large window is no fault.
        let settings =
            |profile| Settings::default().with_profile(profile).with_max_window(u64::MAX);
        let judge = |profile| -> Arc<Decode> {
            let (format, settings) = (format.clone(), settings(profile));
            Arc::new(move |file, max_output| {
                let mut driver = format
                    .rules(&settings.clone().with_max_output(max_output))?
                    .driver()
                    .keeping_all();
                driver.decode_all(file)?;
                let hazards = Hazards::of(driver.hazards());
                Ok((driver.into_output(), hazards))
            })
        };
        let rules = format.rules(&settings(Profile::Compat)).ok();
        let (drawing, tracing) = (rules.clone(), rules.clone());
        Self {
            sample: Arc::new(move |rng, max_output| {
                Some(drawing.clone()?.max_output(max_output).sample(rng)?.file)
            }),
            observe: Arc::new(move |file, observer| {
                tracing.iter().for_each(|rules| show(rules, file, observer))
            }),
            packing: rules.as_ref().map_or(BitOrder::LsbFirst, FileRules::packing),
            limits: format.limits().clone(),
            decode: judge(Profile::Compat),
            decode_strictly: Some(judge(Profile::Strict)),
            joins: format.is_joinable(),
            size: usize::MAX,
            suffix: format.suffixes().first().map_or(NO_SUFFIX, |suffix| suffix.compressed),
            tolerated: format.tolerated().to_vec(),
        }
    }
}

/// The same for a variant of Deflate, such as Deflate64. Its limits come from its rows.
impl From<&FileFormat> for Format {
    fn from(format: &FileFormat) -> Self {
        let judge = |profile| -> Arc<Decode> {
            let options = DecodeOptions::from(format.clone().profile(profile));
            without_hazards(move |file, max_output| {
                let output = options.clone().max_output(max_output).decompress(file);
                output.map_err(|error| error.violation().clone())
            })
        };
        let blocks = format.blocks();
        let rows = blocks.litlen_alphabet().symbols().iter();
        let lengths = Vec::from_iter(rows.filter(|row| row.kind() == SymbolKind::Range));
        let longest = lengths.iter().rev().take(2).map(|row| row.max());
        let lengths = lengths.first().map(|row| row.base()).into_iter().chain(longest);
        let limits = Limits::new()
            .with(Limit::Window, &[blocks.window().into()])
            .with(Limit::Distance, &[deflate::WINDOW.into()])
            .with(Limit::Block, &[u16::MAX.into()])
            .with(Limit::MatchLength, &Vec::from_iter(lengths.map(u64::from)));
        let drawing = format.clone().profile(Profile::Strict);
        Self {
            sample: Arc::new(move |rng, max_output| {
                let member = drawing.clone().max_output(max_output).member();
                Some(member.sample_bytes(rng, BitOrder::LsbFirst)?.1)
            }),
            decode: judge(Profile::Compat),
            decode_strictly: Some(judge(Profile::Strict)),
            limits,
            size: usize::MAX,
            ..Self::new(format.member(), BitOrder::LsbFirst, |_| Ok(Vec::new()))
        }
    }
}

/// Shows `observer` the reading of `file`, up to its end or its first fault.
fn show(rules: &FileRules, mut file: &[u8], observer: &dyn Fn(Event<'_>)) {
    let mut driver = rules.clone().driver();
    while let Ok(need @ (Need::Input | Need::Call)) = driver.need() {
        if file.is_empty() && need == Need::Input {
            driver.finish_observed(observer);
        } else {
            file = &file[driver.feed_observed(file, observer)..];
        }
        driver.hand_out(usize::MAX);
    }
}

impl std::fmt::Debug for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Format").field("suffix", &self.suffix).finish_non_exhaustive()
    }
}
