//! What a trial asks of its format: streams to try, and the verdict on a file.

use relflate_engine::{Level, compress};
use relflate_spec::block::Profile;
use relflate_spec::container::{Container, FileFormat};
use relflate_spec::reason::OUTPUT_LIMIT;
use relflate_spec::{Reason, Rng};

use super::Format;
use super::streams::{self, Stream};
use crate::report::describe_fault;
use crate::{Checker, Hazards, Mismatch};

/// A file of another format is not judged if it stands for more than this.
const MAX_OUTPUT: u64 = 1 << 30;

/// A relation that gives no sample this often in a row has none.
const MAX_DRAWS: usize = 100;

#[derive(Clone, Debug)]
pub(super) enum Target {
    Deflate(Container),
    Other(Format),
}

/// What a format says of a file.
#[derive(Default)]
pub(super) struct Ruling {
    /// The first rule that it breaks, and that in words.
    pub fault: Option<(Reason, String)>,
    pub mismatch: Option<Mismatch>,
    pub hazards: Hazards,
    pub output_len: u64,
}

impl Ruling {
    pub fn is_beyond_limit(&self) -> bool {
        self.fault.as_ref().is_some_and(|(reason, _)| *reason == OUTPUT_LIMIT)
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
                let fault = report.fault.map(|fault| (fault.reason(), describe_fault(&fault)));
                Ruling {
                    fault,
                    mismatch: report.mismatch,
                    hazards: report.hazards,
                    output_len: report.output_len,
                }
            }
            Self::Other(format) => match format.judge(profile)(file, max_output.min(MAX_OUTPUT)) {
                Ok(output) => {
                    let mismatch = original.and_then(|original| {
                        Mismatch::between(&output[..], original).expect(READABLE)
                    });
                    Ruling { mismatch, output_len: output.len() as u64, ..Ruling::default() }
                }
                Err(fault) => {
                    Ruling { fault: Some((fault.reason(), fault.to_string())), ..Ruling::default() }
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

    /// The valid file for the case of this index.
    pub fn sample(&self, rng: &mut Rng, index: usize) -> Option<Vec<u8>> {
        match self {
            // A decoder may refuse a hazard, and then the stream tells nothing else.
            Self::Deflate(container) => Some(streams::sample(*container, rng, index % 10 == 9)),
            Self::Other(format) => {
                let values = if format.joins && index % 5 == 4 { 2 + rng.below(3) } else { 1 };
                let is_valid = |file: &Vec<u8>| (format.decode)(file, MAX_OUTPUT).is_ok();
                let value = |_| (0..MAX_DRAWS).find_map(|_| (format.sample)(rng).filter(is_valid));
                (0..values).map(value).collect::<Option<Vec<_>>>().map(|values| values.concat())
            }
        }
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
