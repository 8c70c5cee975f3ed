//! Codings for given tokens that no usual encoder would choose. None has a hazard.

use relflate_spec::Rng;
use relflate_spec::block::Token;
use relflate_spec::coding::optimal_lengths;
use relflate_spec::combinator::Coded;
use relflate_spec::deflate::{DynamicHeader, END_OF_BLOCK, HeaderDraft, MAX_CODE_LENGTH};

use crate::trial::draw::Draw;

const LITLENS: usize = 286;
const DISTANCES: usize = 30;
const LONGEST: usize = MAX_CODE_LENGTH as usize;

/// How to choose the codings of a block.
#[derive(Clone, Copy)]
pub(super) enum Codes {
    /// The shortest for its tokens.
    Best,
    /// The longest, for symbols that it does not use take the short codewords.
    Longest,
    /// The longest for matches, beside short ones for some literals and the end.
    LongestMatches,
    /// Every length, from short to the longest, among the symbols that it uses.
    Uneven,
    /// Any, up to any length.
    Any,
    /// All symbols, with the lengths that fill most of a two-level table whose first has this many bits.
    Largest { root: usize },
}

impl Codes {
    pub fn header(self, rng: &mut Rng, tokens: &[Token]) -> DynamicHeader {
        let (mut litlens, mut distances) = ([0; LITLENS], [0; DISTANCES]);
        for token in tokens {
            match *token {
                Token::Literal(byte) => litlens[usize::from(byte)] += 1,
                Token::End => litlens[END_OF_BLOCK] += 1,
                Token::Match { length, distance } => {
                    litlens[usize::from(length.symbol)] += 1;
                    distances[usize::from(distance.symbol)] += 1;
                }
            }
        }
        let (litlen, distance) =
            (self.lengths(rng, &mut litlens), self.lengths(rng, &mut distances));
        let (mut draft, lengths) = HeaderDraft::for_lengths(&litlen, &distance);
        if !matches!(self, Self::Best) && rng.one_in(4) {
            let single = |&length: &u8| Coded { symbol: length.into(), value: length.into() };
            let runs = lengths.iter().map(single).collect();
            draft = HeaderDraft::for_runs(draft.litlen_count, draft.distance_count, runs);
        }
        draft.finish().expect("complete codings have a header")
    }

    /// A complete coding in which each symbol with a weight has a codeword.
    fn lengths(self, rng: &mut Rng, weights: &mut [u32]) -> Vec<u8> {
        let mut spare = Vec::from_iter((0..weights.len()).filter(|&symbol| weights[symbol] == 0));
        rng.shuffle(&mut spare);
        let used = weights.len() - spare.len();
        let mut limit = LONGEST;
        match self {
            Self::Best => {}
            Self::Longest | Self::LongestMatches => {
                weights.iter_mut().for_each(|weight| *weight = (*weight).min(1));
                let is_favoured = matches!(self, Self::LongestMatches) && weights.len() == LITLENS;
                let favoured =
                    (0..=END_OF_BLOCK).rev().filter(|&symbol| is_favoured && weights[symbol] > 0);
                let heavy =
                    Vec::from_iter(favoured.take(4).chain(spare.iter().copied()).take(LONGEST));
                (0..).zip(heavy).for_each(|(rank, symbol)| weights[symbol] = 1 << (30 - rank));
            }
            Self::Uneven => {
                let rare = rng.within(2..=4);
                for weight in weights.iter_mut().filter(|weight| **weight > 0) {
                    *weight = if rng.one_in(rare) { 1 } else { 16 << rng.below(12) };
                }
                let heavy = spare.iter().take(rng.below(4));
                (0..).zip(heavy).for_each(|(rank, &symbol)| weights[symbol] = 1 << (30 - rank));
            }
            Self::Any => {
                let more = rng.toward_ends(0..=spare.len());
                spare.drain(..more).for_each(|symbol| weights[symbol] = 1);
                let steps = rng.toward_ends(1..=24);
                weights
                    .iter_mut()
                    .filter(|weight| **weight > 0)
                    .for_each(|weight| *weight = 1 << rng.below(steps));
                limit = rng.toward_ends(
                    (used + more).max(2).next_power_of_two().ilog2() as usize..=LONGEST,
                );
            }
            Self::Largest { root } => {
                let root = if weights.len() == LITLENS { root } else { root - 3 };
                return largest_table(rng, weights.len(), root);
            }
        }
        let lacking = 2_usize.saturating_sub(weights.iter().filter(|&&weight| weight > 0).count());
        spare.iter().take(lacking).for_each(|&symbol| weights[symbol] = 1);
        optimal_lengths(weights, limit as u32).expect("the limit tells the symbols apart")
    }
}

/// How many codewords there are of each length.
type Counts = [usize; LONGEST + 1];

/// The entries of the second level: a table for each prefix, as wide as its longest codeword needs.
fn second_level(counts: &Counts, root: usize) -> usize {
    let prefix = 1 << (LONGEST - root);
    let (mut filled, mut entries) = (0, 0);
    for (length, count) in counts.iter().enumerate().skip(root + 1) {
        let before = filled / prefix;
        filled += count << (LONGEST - length);
        entries += (filled / prefix - before) << (length - root);
    }
    entries
}

/// Climbs to a large table, by merging two codewords and splitting another.
fn largest_table(rng: &mut Rng, symbols: usize, root: usize) -> Vec<u8> {
    let mut best: Counts = [0; _];
    let flat = optimal_lengths(&vec![1; symbols], MAX_CODE_LENGTH).expect("they are few");
    flat.iter().for_each(|&length| best[usize::from(length)] += 1);
    for _ in 0..60_000 {
        let mut counts = best;
        for _ in 0..rng.within(1..=12) {
            let (merged, split) = (rng.within(2..=LONGEST), rng.within(1..=LONGEST - 1));
            if counts[merged] >= 2 + usize::from(merged == split) && counts[split] > 0 {
                (counts[merged], counts[merged - 1]) = (counts[merged] - 2, counts[merged - 1] + 1);
                (counts[split], counts[split + 1]) = (counts[split] - 1, counts[split + 1] + 2);
            }
        }
        if second_level(&counts, root) >= second_level(&best, root) {
            best = counts;
        }
    }
    let each = (0..).zip(best).flat_map(|(length, count)| std::iter::repeat_n(length, count));
    let mut lengths = Vec::from_iter(each);
    rng.shuffle(&mut lengths);
    lengths
}

#[cfg(test)]
mod tests {
    use super::*;

    /// zlib makes room for 852 and 592 entries, which its program `enough` found to be the most.
    #[test]
    fn the_climb_comes_close_to_the_largest_tables() {
        for (symbols, root, most) in [(LITLENS, 9, 852), (DISTANCES, 6, 592)] {
            let mut counts: Counts = [0; _];
            let lengths = largest_table(&mut Rng::new(1), symbols, root);
            lengths.iter().for_each(|&length| counts[usize::from(length)] += 1);
            let entries = (1 << root) + second_level(&counts, root);
            assert!((most * 97 / 100..=most).contains(&entries), "{entries}");
        }
    }
}
