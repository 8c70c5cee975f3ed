//! The usual choices in writing a dynamic header. The encoder, the assembler and the sampler each
//! change some of them.

#![allow(missing_docs)]

use alloc::vec::Vec;

use super::DynamicHeader;
use super::tables::{CLEN, CLEN_ORDER, END_OF_BLOCK, MAX_CLEN_LENGTH, REPEAT_PREVIOUS};
use crate::Violation;
use crate::coding::optimal_lengths;
use crate::combinator::Coded;

/// The fields of a header, which the relation has not seen yet.
#[derive(Clone, Debug)]
pub struct HeaderDraft {
    pub litlen_count: usize,
    pub distance_count: usize,
    pub runs: Vec<Coded>,
    /// By symbol.
    clen: Vec<u8>,
    /// How many of those are written, in their odd order.
    pub clen_count: usize,
}

/// How many of `lengths` have to be given.
fn given(lengths: &[u8], least: usize) -> usize {
    lengths.iter().rposition(|&length| length != 0).map_or(0, |last| last + 1).max(least)
}

impl HeaderDraft {
    /// With the longest repeats, for lengths up to 15. It also gives the list that they spell.
    pub fn for_lengths(litlen: &[u8], distance: &[u8]) -> (Self, Vec<u8>) {
        let (litlen_count, distance_count) = (given(litlen, END_OF_BLOCK + 1), given(distance, 1));
        let mut lengths = Vec::with_capacity(litlen_count + distance_count);
        for (part, count) in [(litlen, litlen_count), (distance, distance_count)] {
            let end = lengths.len() + count;
            lengths.extend_from_slice(&part[..count.min(part.len())]);
            lengths.resize(end, 0);
        }
        (Self::for_runs(litlen_count, distance_count, longest_runs(&lengths)), lengths)
    }

    /// With the best code-length coding for these runs, whose symbols are below 19.
    pub fn for_runs(litlen_count: usize, distance_count: usize, runs: Vec<Coded>) -> Self {
        let mut uses = [0; CLEN_ORDER.len()];
        runs.iter().for_each(|run| uses[usize::from(run.symbol)] += 1);
        let clen = optimal_lengths(&uses, MAX_CLEN_LENGTH).expect("7 bits tell 19 symbols apart");
        Self { litlen_count, distance_count, runs, clen: Vec::new(), clen_count: 0 }.with_clen(clen)
    }

    /// With these 19 lengths for the code-length coding, of which the fewest are written.
    #[must_use]
    pub fn with_clen(self, clen: Vec<u8>) -> Self {
        Self { clen_count: given(&CLEN_ORDER.map(|symbol| clen[symbol]), 4), clen, ..self }
    }

    pub fn clen(&self) -> &[u8] {
        &self.clen
    }

    pub fn finish(self) -> Result<DynamicHeader, Violation> {
        let clens = CLEN_ORDER.map(|symbol| self.clen[symbol]);
        DynamicHeader::from_fields(
            self.litlen_count,
            self.distance_count,
            &clens[..self.clen_count],
            self.runs,
        )
    }
}

/// The usual run-length coding of code lengths: the longest repeat wherever there is one.
fn longest_runs(lengths: &[u8]) -> Vec<Coded> {
    let mut runs = Vec::with_capacity(lengths.len());
    for group in lengths.chunk_by(PartialEq::eq) {
        let single = Coded { symbol: group[0].into(), value: group[0].into() };
        let mut left = group.len() as u32;
        let repeats: &[u16] = if group[0] == 0 {
            &[REPEAT_PREVIOUS + 2, REPEAT_PREVIOUS + 1]
        } else {
            runs.push(single);
            left -= 1;
            &[REPEAT_PREVIOUS]
        };
        for &symbol in repeats {
            let row = CLEN.symbol(symbol.into());
            while left >= row.base() {
                let value = left.min(row.max());
                runs.push(Coded { symbol, value });
                left -= value;
            }
        }
        runs.extend(core::iter::repeat_n(single, left as usize));
    }
    runs
}
