//! Chooses the type and the codings of one block.

use alloc::vec::Vec;

use relflate_spec::Violation;
use relflate_spec::coding::optimal_lengths;
use relflate_spec::deflate::{MAX_CODE_LENGTH, fixed_codings};
use relflate_spec::reason::NO_ENCODING;

use super::header::{LengthsHeader, smoothed};
use super::{BlockWriter, Kind, Part};
use crate::cpu::Cpu;
use crate::encode::histogram::{Histogram, LITLENS};

/// A dynamic block takes at least about this much more than its estimate.
const MIN_HEADER_BITS: u64 = 40;

/// At the least effort, fewer tokens than this get no codings of their own.
const MIN_HASTY_TOKENS: usize = 104;

/// With more tokens than this, the estimate hardly ever rules a dynamic block out.
const MAX_DOUBTFUL_TOKENS: usize = 128;

/// How much time to spend on a dynamic header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::encode) enum Effort {
    /// None for a very short piece that is flushed.
    Hasty,
    /// The optimal codings, and the longest repeats.
    Quick,
    /// Also codings that are a little worse, but shorter to write down.
    Thorough,
}

/// The cheapest kind for a block, or `None` for stored.
pub(in crate::encode) fn choose_kind(
    cpu: Cpu,
    part: &Part,
    effort: Effort,
) -> Result<Option<Kind>, Violation> {
    let (counts, tokens) = (part.histogram.clone().ended(), part.tokens.len());
    let simple = Simple::new(cpu, &counts, part.bytes);
    let is_hopeless = match effort {
        Effort::Hasty => tokens < MIN_HASTY_TOKENS,
        Effort::Quick if tokens <= MAX_DOUBTFUL_TOKENS => {
            let estimate = counts.estimate_with(cpu, &Histogram::EMPTY);
            estimate as u64 + simple.extra_bits + MIN_HEADER_BITS >= simple.bits()
        }
        _ => false,
    };
    if !is_hopeless {
        let plan = Plan::with(cpu, &counts, simple, effort)?;
        if plan.dynamic_bits < simple.bits() {
            return Ok(Some(Kind::Dynamic(plan.header.into_draft())));
        }
    }
    Ok((simple.fixed_bits < simple.stored_bits).then_some(Kind::Fixed))
}

/// The sizes of a block that need no search, without BFINAL and BTYPE.
#[derive(Clone, Copy)]
struct Simple {
    extra_bits: u64,
    fixed_bits: u64,
    stored_bits: u64,
}

impl Simple {
    fn new(cpu: Cpu, counts: &Histogram, bytes: usize) -> Self {
        let (fixed, extra_bits) = (fixed_codings(), counts.extra_bits(cpu));
        Self {
            extra_bits,
            fixed_bits: counts.code_bits(cpu, fixed.litlen.lengths(), fixed.distance.lengths())
                + extra_bits,
            stored_bits: 8 * BlockWriter::stored_size(bytes) as u64 - 3,
        }
    }

    fn bits(self) -> u64 {
        self.fixed_bits.min(self.stored_bits)
    }
}

/// The cheapest dynamic coding that was found for a block.
pub(in crate::encode) struct Plan {
    pub litlen: Vec<u8>,
    pub distance: Vec<u8>,
    header: LengthsHeader,
    dynamic_bits: u64,
    simple: Simple,
}

impl Plan {
    pub fn quick(cpu: Cpu, part: &Part) -> Result<Self, Violation> {
        let counts = part.histogram.clone().ended();
        Self::with(cpu, &counts, Simple::new(cpu, &counts, part.bytes), Effort::Quick)
    }

    fn with(
        cpu: Cpu,
        counts: &Histogram,
        simple: Simple,
        effort: Effort,
    ) -> Result<Self, Violation> {
        let (mut litlen, mut distance) = (lengths(&counts.litlen)?, lengths(&counts.distance)?);
        if effort == Effort::Thorough {
            litlen = best_smoothed(&counts.litlen, &|litlen| size(cpu, counts, litlen, &distance))?;
            distance =
                best_smoothed(&counts.distance, &|distance| size(cpu, counts, &litlen, distance))?;
        }
        let mut header = LengthsHeader::quick(&litlen, &distance);
        if effort == Effort::Thorough {
            header.improve();
        }
        let code_bits = counts.code_bits(cpu, &litlen, &distance);
        let dynamic_bits = header.bits() + code_bits + simple.extra_bits;
        Ok(Self { litlen, distance, header, dynamic_bits, simple })
    }

    /// The size of the block as its cheapest type, without BFINAL and BTYPE.
    pub fn bits(&self) -> u64 {
        self.dynamic_bits.min(self.simple.bits())
    }
}

/// The optimal lengths of a complete coding. Some decoders refuse one with fewer than two codewords.
fn lengths(counts: &[u32]) -> Result<Vec<u8>, Violation> {
    let mut copy = [0; LITLENS];
    copy[..counts.len()].copy_from_slice(counts);
    let counts = &mut copy[..counts.len()];
    let missing =
        2_u32.saturating_sub(counts.iter().map(|&count| u32::from(count > 0)).sum()) as usize;
    counts.iter_mut().filter(|count| **count == 0).take(missing).for_each(|count| *count = 1);
    optimal_lengths(counts, MAX_CODE_LENGTH).map_err(|error| error.into_violation(NO_ENCODING))
}

#[inline(never)]
fn size(cpu: Cpu, counts: &Histogram, litlen: &[u8], distance: &[u8]) -> Result<u64, Violation> {
    Ok(LengthsHeader::quick(litlen, distance).bits() + counts.code_bits(cpu, litlen, distance))
}

/// The lengths of the least `size`, among those for the counts evened out to several degrees.
#[inline(never)]
fn best_smoothed(
    counts: &[u32],
    size: &dyn Fn(&[u8]) -> Result<u64, Violation>,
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
