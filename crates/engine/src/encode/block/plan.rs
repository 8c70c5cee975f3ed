//! Chooses the type and the codings of one block.

use alloc::vec::Vec;

use relflate_spec::Violation;
use relflate_spec::coding::optimal_lengths;
use relflate_spec::deflate::{BlockKind, MAX_CODE_LENGTH, fixed_codings};
use relflate_spec::reason::NO_ENCODING;

use super::header::{LengthsHeader, smoothed};
use super::{BlockWriter, Part};
use crate::encode::histogram::Histogram;

/// How much time to spend on a dynamic header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::encode) enum Effort {
    /// The optimal codings, and the longest repeats.
    Quick,
    /// Also codings that are a little worse, but shorter to write down.
    Thorough,
}

/// The cheapest dynamic coding that was found for a block.
pub(in crate::encode) struct Plan {
    pub litlen: Vec<u8>,
    pub distance: Vec<u8>,
    header: LengthsHeader,
    dynamic_bits: u64,
    fixed_bits: u64,
    stored_bits: u64,
}

impl Plan {
    pub fn new(part: &Part, effort: Effort) -> Result<Self, Violation> {
        let counts = part.histogram.clone().ended();
        let (mut litlen, mut distance) = (lengths(&counts.litlen)?, lengths(&counts.distance)?);
        if effort == Effort::Thorough {
            litlen = best_smoothed(&counts.litlen, |litlen| size(&counts, litlen, &distance))?;
            distance =
                best_smoothed(&counts.distance, |distance| size(&counts, &litlen, distance))?;
        }
        let mut header = LengthsHeader::quick(&litlen, &distance);
        if effort == Effort::Thorough {
            header.improve();
        }
        let (fixed, extra_bits) = (fixed_codings(), counts.extra_bits());
        Ok(Self {
            dynamic_bits: header.bits() + counts.code_bits(&litlen, &distance) + extra_bits,
            fixed_bits: counts.code_bits(fixed.litlen.lengths(), fixed.distance.lengths())
                + extra_bits,
            stored_bits: 8 * BlockWriter::stored_size(part.bytes) as u64 - 3,
            litlen,
            distance,
            header,
        })
    }

    /// The size of the block as its cheapest type, without BFINAL and BTYPE.
    pub fn bits(&self) -> u64 {
        self.dynamic_bits.min(self.fixed_bits).min(self.stored_bits)
    }

    /// The cheapest type, or `None` for stored.
    pub fn into_kind(self) -> Result<Option<BlockKind>, Violation> {
        Ok(match self.bits() {
            bits if bits == self.stored_bits => None,
            bits if bits == self.fixed_bits => Some(BlockKind::Fixed),
            _ => Some(BlockKind::Dynamic(self.header.into_header()?)),
        })
    }
}

/// The optimal lengths of a complete coding. Some decoders refuse one with fewer than two codewords.
fn lengths<const N: usize>(counts: &[u32; N]) -> Result<Vec<u8>, Violation> {
    let mut counts = *counts;
    let missing = 2_usize.saturating_sub(counts.iter().filter(|&&count| count > 0).count());
    counts.iter_mut().filter(|count| **count == 0).take(missing).for_each(|count| *count = 1);
    optimal_lengths(&counts, MAX_CODE_LENGTH).map_err(|error| error.into_violation(NO_ENCODING))
}

fn size(counts: &Histogram, litlen: &[u8], distance: &[u8]) -> Result<u64, Violation> {
    Ok(LengthsHeader::quick(litlen, distance).bits() + counts.code_bits(litlen, distance))
}

/// The lengths of the least `size`, among those for the counts evened out to several degrees.
fn best_smoothed<const N: usize>(
    counts: &[u32; N],
    size: impl Fn(&[u8]) -> Result<u64, Violation>,
) -> Result<Vec<u8>, Violation> {
    let mut best = lengths(counts)?;
    let mut best_size = size(&best)?;
    for tolerance in [0.3, 0.6, 1.0, 1.5, 2.2, 3.0, 4.5] {
        for fills_gaps in [false, true] {
            let candidate = lengths(&smoothed(counts, tolerance, fills_gaps))?;
            let candidate_size = size(&candidate)?;
            if candidate_size < best_size {
                (best, best_size) = (candidate, candidate_size);
            }
        }
    }
    Ok(best)
}
