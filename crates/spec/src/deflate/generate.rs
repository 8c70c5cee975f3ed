//! Proposes dynamic headers to the sampler. The relation itself draws everything else, and checks
//! each proposal.

use alloc::{vec, vec::Vec};

use super::tables::{CLEN, CLEN_ORDER, END_OF_BLOCK, REPEAT_PREVIOUS};
use super::{DynamicHeader, HeaderDraft, MAX_CLEN_LENGTH, MAX_CODE_LENGTH};
use crate::Rng;
use crate::coding::random_lengths;
use crate::combinator::Coded;

#[inline]
pub(super) fn dynamic_header(rng: &mut Rng) -> DynamicHeader {
    let litlen_count = 257 + rng.up_to(29) as usize;
    let distance_count =
        if rng.one_in(12) { 31 + rng.below(2) } else { 1 + rng.up_to(29) as usize };
    let mut lengths = coding(rng, litlen_count, &[END_OF_BLOCK], MAX_CODE_LENGTH);
    lengths.extend(coding(rng, distance_count, &[], MAX_CODE_LENGTH));

    let runs = runs(rng, &lengths);
    let needed: Vec<usize> = runs.iter().map(|run| run.symbol.into()).collect();
    let clen = coding(rng, CLEN_ORDER.len(), &needed, MAX_CLEN_LENGTH);
    let mut draft = HeaderDraft::for_runs(litlen_count, distance_count, runs).with_clen(clen);
    draft.clen_count += rng.up_to((CLEN_ORDER.len() - draft.clen_count) as u64) as usize;
    draft.finish().expect("the lengths pass the Kraft check and the runs spell them")
}

/// Lengths for `size` symbols, of which the `needed` ones and some others get a codeword.
#[inline]
fn coding(rng: &mut Rng, size: usize, needed: &[usize], limit: u32) -> Vec<u8> {
    let mut used = vec![false; size];
    let stretches = if rng.one_in(8) { 0 } else { 1 + rng.up_to(5) };
    for _ in 0..stretches {
        // Stretches often touch an end: the last symbols are the lengths and the far distances.
        let (one, other) =
            (rng.up_to(size as u64 - 1), size as u64 - 1 - rng.up_to(size as u64 - 1));
        let stretch = if rng.one_in(3) { other..=other } else { one.min(other)..=one.max(other) };
        stretch.for_each(|symbol| used[symbol as usize] = true);
    }
    needed.iter().for_each(|&symbol| used[symbol] = true);
    let count = used.iter().filter(|&&used| used).count();
    let mut lengths = random_lengths(rng, count, limit).into_iter();
    used.iter().map(|&used| if used { lengths.next().unwrap_or(0) } else { 0 }).collect()
}

/// Any one of the ways to run-length code the lengths.
#[inline]
fn runs(rng: &mut Rng, lengths: &[u8]) -> Vec<Coded> {
    let mut runs = Vec::new();
    let mut at = 0;
    while let Some(&length) = lengths.get(at) {
        let same = lengths[at..].iter().take_while(|&&other| other == length).count() as u32;
        let mut repeats = vec![];
        if at > 0 && lengths[at - 1] == length {
            repeats.push(REPEAT_PREVIOUS);
        }
        if length == 0 {
            repeats.extend([REPEAT_PREVIOUS + 1, REPEAT_PREVIOUS + 2, REPEAT_PREVIOUS + 2]);
        }
        repeats.retain(|&symbol| CLEN.symbol(symbol.into()).base() <= same);
        if repeats.is_empty() || rng.one_in(8) {
            runs.push(Coded { symbol: length.into(), value: length.into() });
            at += 1;
        } else {
            let symbol = repeats[rng.below(repeats.len())];
            let row = CLEN.symbol(symbol.into());
            let most = same.min(row.max());
            let value = most - rng.up_to((most - row.base()).into()) as u32;
            runs.push(Coded { symbol, value });
            at += value as usize;
        }
    }
    runs
}
