//! What a check finds in one file.

use relflate_engine::DecodeError;
use relflate_spec::Violation;
use relflate_spec::container::Digest;
use relflate_spec::reason::TRAILING_GARBAGE;

use crate::extent::Extent;
use crate::hazard::Hazards;
use crate::mismatch::Mismatch;
use crate::text::counted;

/// What a [`Checker`](crate::Checker) found. After a fault, the counts are of what came before it.
///
/// Hazards, members and blocks are Deflate's, so a report on another format has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The first rule that the file breaks. It is valid if there is none.
    pub fault: Option<DecodeError>,
    /// Where the output first differs from the original, if one was given.
    pub mismatch: Option<Mismatch>,
    /// What is valid, but refused by some decoders.
    pub hazards: Hazards,
    /// How many whole members there are.
    pub members: u64,
    /// How many block headers there are.
    pub blocks: u64,
    /// How many bytes of output there are.
    pub output_len: u64,
    /// How many bytes of input there are.
    pub input_len: u64,
    /// The CRC-32 of the output, if the stream is [embedded](crate::Extent::embedded) or that was
    /// [asked for](crate::Extent::with_crc32).
    pub output_crc32: Option<u32>,
    /// Whether the input stops at a flush, which only an [unfinished](crate::Extent::unfinished) one may.
    pub stops_at_flush: bool,
}

impl Report {
    /// The fault in words, with the block and the member that it lies in.
    pub fn fault_message(&self) -> Option<String> {
        self.fault.as_ref().map(describe_fault)
    }
}

pub(crate) fn describe_fault(fault: &DecodeError) -> String {
    let mut context = Vec::new();
    context.extend((fault.member() > 0).then(|| counted(fault.member(), "whole member")));
    context.push(counted(fault.output_len(), "byte") + " of output");
    let block = fault.block().map(|block| format!("in block {block}, ")).unwrap_or_default();
    format!("{fault}; {block}after {}", context.join(" and "))
}

/// Draws up the report on a file of a format that is given by its rules.
pub(crate) struct Outcome {
    extent: Extent,
    crc32: Option<Digest>,
    output_len: u64,
}

impl Outcome {
    pub fn new(extent: Extent) -> Self {
        Self { extent, crc32: extent.digest(), output_len: 0 }
    }

    pub fn add(&mut self, output: &[u8]) {
        self.output_len += output.len() as u64;
        self.crc32.iter_mut().for_each(|digest| digest.update(output));
    }

    /// `read` bytes of input have led to this `end`.
    pub fn into_report(self, end: Result<(), Violation>, read: u64) -> Report {
        let Self { extent, crc32, output_len } = self;
        let violation = end.err();
        let input_len = violation.as_ref().map_or(read, |violation| violation.bit() / 8);
        let fault = violation
            .filter(|violation| !extent.is_embedded || violation.reason() != TRAILING_GARBAGE)
            .map(|violation| DecodeError::new(violation, output_len));
        let output_crc32 = crc32.map(|digest| digest.checksum());
        Report { fault, output_len, input_len, output_crc32, ..Report::default() }
    }
}
