//! Chooses how a dynamic header writes down its code lengths.

use alloc::{vec, vec::Vec};

use relflate_spec::combinator::Coded;
use relflate_spec::deflate::{CLEN_SYMBOLS, HeaderDraft, MAX_CLEN_LENGTH, REPEAT_PREVIOUS};

use crate::encode::histogram::log2;

/// HLIT, HDIST and HCLEN.
const COUNT_BITS: u64 = 14;
const BITS_PER_CLEN: u64 = 3;

/// A header, and the list of code lengths that it spells.
pub(super) struct LengthsHeader {
    draft: HeaderDraft,
    lengths: Vec<u8>,
}

fn bits(draft: &HeaderDraft) -> u64 {
    let runs: u32 = draft.runs.iter().map(|run| run_bits(draft.clen(), run.symbol)).sum();
    COUNT_BITS + BITS_PER_CLEN * draft.clen_count as u64 + u64::from(runs)
}

impl LengthsHeader {
    pub fn quick(litlen: &[u8], distance: &[u8]) -> Self {
        let (draft, lengths) = HeaderDraft::for_lengths(litlen, distance);
        Self { draft, lengths }
    }

    pub fn bits(&self) -> u64 {
        bits(&self.draft)
    }

    /// Takes turns at the best runs for the coding, and the best coding for the runs.
    pub fn improve(&mut self) {
        loop {
            let runs = cheapest_runs(&self.lengths, self.draft.clen());
            let candidate =
                HeaderDraft::for_runs(self.draft.litlen_count, self.draft.distance_count, runs);
            if bits(&candidate) >= self.bits() {
                return;
            }
            self.draft = candidate;
        }
    }

    pub fn into_draft(self) -> HeaderDraft {
        self.draft
    }
}

/// A symbol without a codeword is priced as if it got a long one.
fn run_bits(clen: &[u8], symbol: u16) -> u32 {
    let length = clen[usize::from(symbol)];
    let length = if length == 0 { MAX_CLEN_LENGTH + 3 } else { length.into() };
    length + CLEN_SYMBOLS[usize::from(symbol)].extra_bits()
}

/// The shortest path through the lengths under this code-length coding.
fn cheapest_runs(lengths: &[u8], clen: &[u8]) -> Vec<Coded> {
    // From each index on: the bits, the first run, and how many lengths that covers.
    let mut best = vec![(0, Coded { symbol: 0, value: 0 }, 0); lengths.len() + 1];
    let mut same = 0;
    for (at, &length) in lengths.iter().enumerate().rev() {
        same = if lengths.get(at + 1) == Some(&length) { same + 1 } else { 1 };
        let single = Coded { symbol: length.into(), value: length.into() };
        best[at] = (run_bits(clen, single.symbol) + best[at + 1].0, single, 1);
        for (symbol, row) in (0..).zip(&CLEN_SYMBOLS).skip(REPEAT_PREVIOUS.into()) {
            let repeated = if symbol == REPEAT_PREVIOUS { lengths[..at].last() } else { Some(&0) };
            for value in (row.base()..=row.max().min(same)).filter(|_| repeated == Some(&length)) {
                let bits = run_bits(clen, symbol) + best[at + value as usize].0;
                if bits < best[at].0 {
                    best[at] = (bits, Coded { symbol, value }, value as usize);
                }
            }
        }
    }
    let starts = core::iter::successors(Some(0), |&at| Some(at + best[at].2));
    starts.take_while(|&at| at < lengths.len()).map(|at| best[at].1).collect()
}

/// The counts, with stretches of alike ones evened out so that their code lengths repeat. A stretch
/// may cost `tolerance` bits of entropy for each symbol. With `fills_gaps` it may take in unused
/// symbols. The result is scaled up, to keep fractions.
pub(super) fn smoothed(counts: &[u32], tolerance: f32, fills_gaps: bool) -> Vec<u32> {
    const SCALE: u32 = 16;
    const SHORTEST: usize = 4;
    const LONGEST: usize = 64;
    let used = counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1);
    let weights = Vec::from_iter(counts.iter().map(|&count| count as f32 * log2(count as f32)));
    // From each symbol on: the most bits that can be saved, and the length of the first stretch.
    let mut best = vec![(0.0, 1); used + 1];
    for start in (0..used).rev() {
        best[start] = (best[start + 1].0, 1);
        let (mut sum, mut weight, mut occurring) = (0.0, 0.0, 0.0);
        for end in start..used.min(start + LONGEST) {
            if counts[end] == 0 && !fills_gaps {
                break;
            }
            (sum, weight) = (sum + counts[end] as f32, weight + weights[end]);
            occurring += if counts[end] > 0 { 1.0 } else { 0.0 };
            let len = end + 1 - start;
            let loss = weight - sum * log2(sum / len as f32);
            let saving = tolerance * (occurring - 2.0) - loss + best[end + 1].0;
            if len >= SHORTEST && saving > best[start].0 {
                best[start] = (saving, len);
            }
        }
    }
    let (mut evened, mut start) = (vec![0; counts.len()], 0);
    while start < used {
        let stretch = start..start + best[start].1;
        let sum: u32 = counts[stretch.clone()].iter().sum();
        start = stretch.end;
        evened[stretch.clone()].fill((sum * SCALE).div_ceil(stretch.len() as u32));
    }
    evened
}
