//! What a trial asks of its format: streams to try, and the verdict on a file.

use relflate_engine::format::{Limit, Limits};
use relflate_engine::{Level, compress};
use relflate_spec::block::Profile;
use relflate_spec::container::{Container, FileFormat};
use relflate_spec::format::observe;
use relflate_spec::reason::{OUTPUT_LIMIT, WINDOW_TOO_LARGE};
use relflate_spec::{BitOrder, Cursor, Reason, Rng, Violation};

use super::Format;
use super::format::TRACED_BYTES;
use super::streams::{self, Stream};
use super::trace::{Point, Trace};
use crate::report::describe_fault;
use crate::{Checker, Hazards, Mismatch};

/// A file of another format is not judged if it stands for more than this.
const MAX_OUTPUT: u64 = 1 << 30;

#[derive(Clone, Debug)]
pub(super) enum Target {
    Deflate(Container),
    Other(Format),
}

/// What a format says of a file.
#[derive(Default)]
pub(super) struct Ruling {
    /// The first rule that it breaks, and that in words.
    pub fault: Option<(Violation, String)>,
    pub mismatch: Option<Mismatch>,
    pub hazards: Hazards,
    pub output_len: u64,
}

impl Ruling {
    /// Whether it is too large to be judged.
    pub fn is_beyond_limit(&self) -> bool {
        self.reason().is_some_and(|reason| [OUTPUT_LIMIT, WINDOW_TOO_LARGE].contains(&reason))
    }

    pub fn reason(&self) -> Option<Reason> {
        self.fault.as_ref().map(|(fault, _)| fault.reason())
    }
}

impl Target {
    pub fn suffix(&self) -> &'static str {
        match self {
            Self::Deflate(Container::Gzip) => ".gz",
            Self::Deflate(Container::Zlib) => ".zlib",
            Self::Deflate(_) => ".deflate",
            Self::Other(format) => format.suffix,
        }
    }

    /// Judges `file`, and compares its output with `original`.
    pub fn rule(
        &self,
        file: &[u8],
        original: Option<&[u8]>,
        profile: Profile,
        max_output: u64,
    ) -> Ruling {
        const READABLE: &str = "slices can be read";
        match self {
            Self::Deflate(container) => {
                let checker = Checker::new(
                    FileFormat::new(*container).profile(profile).max_output(max_output),
                );
                let report = original
                    .map_or_else(|| checker.check(file), |original| checker.compare(file, original))
                    .expect(READABLE);
                let fault =
                    report.fault.map(|fault| (fault.violation().clone(), describe_fault(&fault)));
                Ruling {
                    fault,
                    mismatch: report.mismatch,
                    hazards: report.hazards,
                    output_len: report.output_len,
                }
            }
            Self::Other(format) => match format.judge(profile)(file, max_output.min(MAX_OUTPUT)) {
                Ok((output, hazards)) => {
                    let mismatch = original.and_then(|original| {
                        Mismatch::between(&output[..], original).expect(READABLE)
                    });
                    Ruling { fault: None, mismatch, hazards, output_len: output.len() as u64 }
                }
                Err(fault) => {
                    Ruling { fault: Some((fault.clone(), fault.to_string())), ..Ruling::default() }
                }
            },
        }
    }

    pub fn tolerates(&self, reason: Reason) -> bool {
        matches!(self, Self::Other(format) if format.tolerated.contains(&reason))
    }

    pub fn vectors(&self) -> Vec<Stream> {
        if let Self::Deflate(container) = self { streams::vectors(*container) } else { Vec::new() }
    }

    /// One value of the relation, which may prove invalid or have more output than was asked for.
    pub fn sample(&self, rng: &mut Rng, max_output: u64) -> Option<Vec<u8>> {
        match self {
            Self::Deflate(container) => streams::sample(*container, rng),
            Self::Other(format) => (format.sample)(rng, max_output),
        }
    }

    /// Whether a file may hold several samples.
    pub fn joins(&self) -> bool {
        match self {
            Self::Deflate(container) => *container == Container::Gzip,
            Self::Other(format) => format.joins,
        }
    }

    /// The greatest [size](Rng::with_size) to draw with.
    pub fn largest_sample(&self) -> usize {
        if let Self::Other(format) = self { format.size } else { usize::MAX }
    }

    pub fn packing(&self) -> BitOrder {
        if let Self::Other(format) = self { format.packing } else { BitOrder::LsbFirst }
    }

    pub fn limits(&self) -> Limits {
        match self {
            Self::Deflate(_) => Limits::new()
                .with(Limit::Window, &[32_768])
                .with(Limit::Block, &[65_535])
                // zlib drops short matches beyond the first, and finds none beyond the second.
                .with(Limit::Distance, &[4096, 32_506])
                .with(Limit::MatchLength, &[3, 258])
                // What a counter of 16 bits holds.
                .with(Limit::Matches, &[65_535])
                .with_levels(0..=9),
            Self::Other(format) => format.limits.clone(),
        }
    }

    /// What `file` uses, of which this is the ruling.
    pub fn trace(&self, file: &[u8], ruling: &Ruling) -> Trace {
        let mut trace = Trace::of(|observer| match self {
            Self::Deflate(container) => {
                let start = Cursor::new(&file[..file.len().min(TRACED_BYTES)], BitOrder::LsbFirst);
                observe(&FileFormat::new(*container).member(), start, observer);
            }
            Self::Other(format) => (format.observe)(file, observer),
        });
        ruling.hazards.counts_by_id().for_each(|(id, _)| trace.add(Point::Hazard(id)));
        match ruling.reason() {
            Some(reason) => trace.add(Point::Violation(reason.id())),
            None => trace.add_size("output", ruling.output_len),
        }
        trace
    }

    /// A file of the corpus. For Deflate it is compressed, unless it is in the format already.
    pub fn as_stream(&self, file: &[u8]) -> Vec<u8> {
        let is_in_format = |container| match container {
            Container::Raw => self.rule(file, None, Profile::Compat, u64::MAX).fault.is_none(),
            _ => Container::sniff(file) == Some(container),
        };
        match *self {
            Self::Deflate(container) if !is_in_format(container) => {
                compress(file, container, Level::DEFAULT).expect("the encoder passes its own check")
            }
            _ => file.to_vec(),
        }
    }
}
