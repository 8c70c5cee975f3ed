//! The usual choices in writing a dynamic header. The encoder, the assembler and the sampler each
//! change some of them.

#![allow(missing_docs)]

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::header::Fields;
use super::tables::*;
use super::{DynamicHeader, rules};
use crate::block::Codings;
use crate::coding::{filled, optimal_lengths};
use crate::combinator::{Coded, Symbol, bit, lsb};
use crate::{Meaningful, Relation, Violation, Writer};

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
        let last = CLEN_ORDER.iter().rposition(|&symbol| clen[symbol] != 0);
        Self { clen_count: last.map_or(0, |last| last + 1).max(4), clen, ..self }
    }

    pub fn clen(&self) -> &[u8] {
        &self.clen
    }

    #[inline]
    pub fn finish(self) -> Result<DynamicHeader, Violation> {
        let clens = self.given_clens();
        DynamicHeader::from_fields(self.litlen_count, self.distance_count, &clens, self.runs)
    }

    /// Writes what the header of a block with the [finished](Self::finish) draft is, and gives its
    /// codings. Finishing first would run the rule twice.
    pub fn write(self, last: bool, out: &mut Writer) -> Result<Codings, Violation> {
        let (hlit, hdist) = (self.litlen_count as u32, self.distance_count as u32);
        let fields = Fields { hlit, hdist, clens: self.given_clens(), runs: self.runs };
        (bit(), lsb(BTYPE_BITS)).write(&(last, DYNAMIC), out)?;
        Ok(rules::dynamic_header().write_meaning(&fields, out)?.codings)
    }

    fn given_clens(&self) -> Vec<u8> {
        CLEN_ORDER[..self.clen_count].iter().map(|&symbol| self.clen[symbol]).collect()
    }
}

/// The usual run-length coding of code lengths: the longest repeat wherever there is one.
fn longest_runs(lengths: &[u8]) -> Vec<Coded> {
    const AGAIN: Symbol = CLEN_SYMBOLS[REPEAT_PREVIOUS as usize];
    const FEW_ZEROS: Symbol = CLEN_SYMBOLS[REPEAT_PREVIOUS as usize + 1];
    const MANY_ZEROS: Symbol = CLEN_SYMBOLS[REPEAT_PREVIOUS as usize + 2];
    // Which run comes next is hard to predict. So each place gets the run that would start there, in
    // loops that become vectors: first, how many lengths from there on are the same.
    let (mut same, mut doubled) = (filled(1_u8, lengths.len()), filled(1_u8, lengths.len()));
    for step in (0..u8::BITS)
        .map(|power| 1_u8 << power)
        .take_while(|&step| usize::from(step) < lengths.len())
    {
        doubled.copy_from_slice(&same);
        let later = same[step.into()..].iter().zip(&lengths[step.into()..]);
        for ((count, &length), (&more, &other)) in doubled.iter_mut().zip(lengths).zip(later) {
            *count =
                count.saturating_add(if (*count == step) & (length == other) { more } else { 0 });
        }
        core::mem::swap(&mut same, &mut doubled);
    }
    let (mut counts, mut symbols) = (same, doubled);
    let before = [&[u8::MAX], lengths].concat();
    for ((count, symbol), (&length, &before)) in
        counts.iter_mut().zip(&mut symbols).zip(lengths.iter().zip(&before))
    {
        let (same, mut run) = (*count, (length, 1));
        for (offset, row, applies) in [
            (0, AGAIN, length == before),
            (1, FEW_ZEROS, length == 0),
            (2, MANY_ZEROS, length == 0),
        ] {
            if applies & (same >= row.base() as u8) {
                run = (REPEAT_PREVIOUS as u8 + offset, same.min(row.max() as u8));
            }
        }
        (*symbol, *count) = run;
    }
    let (mut runs, mut at) = (Vec::with_capacity(lengths.len()), 0);
    while let (Some(&symbol), Some(&count)) = (symbols.get(at), counts.get(at)) {
        let value = select_unpredictable(count == 1, symbol, count);
        runs.push(Coded { symbol: symbol.into(), value: value.into() });
        at += usize::from(count);
    }
    runs
}
