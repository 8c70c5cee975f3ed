//! The value of a dynamic header, and how one is made.

use alloc::{boxed::Box, vec::Vec};

use super::tables::{CLEN_ORDER, MAX_CODE_LENGTH};
use super::{HeaderDraft, generate, reason, rules};
use crate::block::Codings;
use crate::combinator::{Ranged, Symbol};
use crate::notation::*;
use crate::reason::{NO_ENCODING, OUT_OF_RANGE};

/// The header of a dynamic block: three codings, and how their lengths were written.
// Boxed, so that the header of any block is two words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DynamicHeader(Box<(Fields, Codes)>);

/// What is written. The counts have their bases added.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fields {
    pub hlit: u32,
    pub hdist: u32,
    pub clens: Vec<u8>,
    pub runs: Vec<Coded>,
}

/// What that means.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Codes {
    pub clen: Coding,
    pub codings: Codings,
}

#[inline(always)]
pub(super) fn in_symbol_order(given: &[u8]) -> [u8; CLEN_ORDER.len()] {
    let mut lengths = [0; _];
    CLEN_ORDER.iter().zip(given).for_each(|(&symbol, &length)| lengths[symbol] = length);
    lengths
}

#[inline(always)]
pub(super) const fn within(row: Symbol, out_of_range: Reason) -> Ranged {
    ranged(row.extra_bits() as u8, row.base(), row.max(), out_of_range)
}

pub(super) fn coding(lengths: &[u8], oversubscribed: Reason) -> Result<Coding, Violation> {
    Coding::from_lengths(lengths).map_err(|error| error.into_violation(oversubscribed))
}

impl DynamicHeader {
    /// The relation that keeps the fields of this rule together with their meaning.
    #[inline(always)]
    pub(super) fn keeping(
        rule: impl Lawful<Value = Fields> + Meaningful<Meaning = Codes>,
    ) -> impl Lawful<Value = Self> {
        wrapped(with_meaning(rule), |both| Self(Box::new(both)), |header: &Self| &*header.0)
            .sampled_by(generate::dynamic_header)
    }

    /// The header with exactly these fields, if the relation has one: the numbers of literal/length
    /// and distance lengths, the lengths of the code-length coding in stream order, and the runs.
    #[inline]
    pub fn from_fields(
        litlen_count: usize,
        distance_count: usize,
        clen_lengths: &[u8],
        runs: Vec<Coded>,
    ) -> Result<Self, Violation> {
        let [hlit, hdist] =
            [litlen_count, distance_count].map(|count| count.try_into().unwrap_or(u32::MAX));
        let fields = Fields { hlit, hdist, clens: clen_lengths.to_vec(), runs };
        let codes =
            rules::dynamic_header().meaning_of(&fields).map_err(|fault| match fault.reason() {
                NO_ENCODING if fault.fact("expected").is_some() => {
                    fault.because(reason::REPEAT_OVERRUN)
                }
                NO_ENCODING => fault.because(OUT_OF_RANGE),
                _ => fault,
            });
        Ok(Self(Box::new((fields, codes.map_err(|fault| fault.at(0))?))))
    }

    /// A short header for these code lengths. Trailing zeros are left out, or added, as needed.
    #[inline]
    pub fn from_lengths(litlen: &[u8], distance: &[u8]) -> Result<Self, Violation> {
        let longest = litlen.iter().chain(distance).copied().max().unwrap_or(0);
        ensure(u32::from(longest) <= MAX_CODE_LENGTH, || OUT_OF_RANGE.with("length", longest))?;
        HeaderDraft::for_lengths(litlen, distance).0.finish()
    }

    /// The codings of the block's tokens. Their alphabets have HLIT + 257 and HDIST + 1 symbols.
    #[inline]
    pub fn codings(&self) -> &Codings {
        &self.0.1.codings
    }

    /// The code-length coding.
    pub fn clen_coding(&self) -> &Coding {
        &self.0.1.clen
    }

    /// The HCLEN + 4 lengths of the code-length coding that are given, in stream order.
    pub fn clen_lengths(&self) -> Vec<u8> {
        self.0.0.clens.clone()
    }

    /// The code lengths as written: a length, or a repeat with its count.
    pub fn runs(&self) -> &[Coded] {
        &self.0.0.runs
    }
}
