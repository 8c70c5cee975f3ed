//! Inputs whose tokens have given frequencies, and which so lead an encoder to given code lengths.

use std::ops::RangeInclusive;

use relflate_spec::Rng;
use relflate_spec::combinator::{Symbol, SymbolKind};
use relflate_spec::deflate::{DISTANCE_SYMBOLS, LITLEN_SYMBOLS};

use super::data::Tokens;
use crate::trial::draw::Draw;

/// How often each symbol occurs. Lengths and distances count from their first symbol.
#[derive(Default)]
pub(super) struct Shape {
    pub literals: Vec<usize>,
    pub lengths: Vec<usize>,
    /// In proportion. Without any, all have one distance, and every encoder finds the same matches.
    pub distances: Vec<usize>,
}

pub(super) const LENGTH_SYMBOLS: usize = 29;
pub(super) const DISTANCES: usize = 30;

/// Each symbol's index, as often as its count says.
fn bag(counts: &[usize]) -> Vec<usize> {
    let each = counts.iter().enumerate();
    each.flat_map(|(symbol, &count)| std::iter::repeat_n(symbol, count)).collect()
}

fn values(rows: &[Symbol], index: usize) -> RangeInclusive<usize> {
    let mut ranges = rows.iter().filter(|row| row.kind() == SymbolKind::Range);
    let row = ranges.nth(index).expect("a shape has no more symbols than the format");
    row.base() as usize..=row.max() as usize
}

impl Shape {
    pub fn of_literals(literals: Vec<usize>) -> Self {
        Self { literals, ..Self::default() }
    }

    pub fn data(&self, rng: &mut Rng) -> Vec<u8> {
        let [mut literals, mut lengths, mut distances] =
            [&self.literals, &self.lengths, &self.distances].map(|counts| bag(counts));
        [&mut literals, &mut lengths, &mut distances].into_iter().for_each(|bag| rng.shuffle(bag));
        let mut distances = distances.iter().cycle().map(|&index| values(&DISTANCE_SYMBOLS, index));
        // Matches need something to copy, and are kept apart by literals while there are any.
        let (lead, all) = (literals.len().min(64), lengths.len());
        let spacing = literals.len() - lead;
        let mut tokens = Tokens::new();
        for index in 0..=all {
            let left = spacing - spacing * index.max(usize::from(all == 0)) / all.max(1);
            while literals.len() > left {
                let fresh =
                    literals.iter().rev().take(64).position(|&byte| !tokens.repeats(byte as u8));
                tokens.push(literals.swap_remove(literals.len() - 1 - fresh.unwrap_or(0)) as u8);
            }
            if let Some(length) = lengths.pop() {
                let length = rng.within(values(&LITLEN_SYMBOLS, length));
                tokens.copy(rng, length, distances.next().unwrap_or(50..=50));
            }
        }
        tokens.data
    }

    /// `count` literals that are equally frequent. With a match after each, they are the only symbols
    /// of their codeword length, and others have longer ones.
    pub fn flat(rng: &mut Rng, count: usize, has_matches: bool) -> Self {
        let each = 4 * rng.within(4..=7);
        let halves =
            (1..).map(|shift| (count * each) >> shift).take_while(|&half| half > 0 && has_matches);
        let halves =
            halves.flat_map(|half| if half == each { vec![half / 2; 2] } else { vec![half] });
        // From length 4 on, for many encoders pass over shorter matches.
        let lengths = std::iter::once(0).chain(halves).collect();
        Self { literals: vec![each; count], lengths, distances: Vec::new() }
    }

    /// Every symbol of the format.
    pub fn full(rng: &mut Rng) -> Self {
        let each = rng.within(12..=30);
        Self {
            literals: vec![each; 256],
            lengths: vec![each; LENGTH_SYMBOLS],
            distances: vec![1; DISTANCES],
        }
    }

    /// No neighbours have one length, so the header has no use for a repeat.
    pub fn jagged(rng: &mut Rng, has_matches: bool) -> Self {
        let (low, factor) = (rng.within(4..=10), rng.one_of(&[4, 8]));
        let jag = |count| {
            (0..count).map(|index| if index % 2 == 0 { low * factor } else { low }).collect()
        };
        let (lengths, distances) = if has_matches { (LENGTH_SYMBOLS, DISTANCES) } else { (0, 0) };
        Self { literals: jag(256), lengths: jag(lengths), distances: jag(distances) }
    }

    /// Stretches of unused and of equal symbols, as long as a repeat can be and just beyond.
    pub fn striped(rng: &mut Rng, gap: usize) -> Self {
        let mut literals = Vec::new();
        while literals.len() < 256 {
            let (run, count) = (rng.within(1..=14), 16 << rng.below(3));
            literals.extend(std::iter::repeat_n(count, run));
            let is_first = literals.len() == run;
            literals.extend(std::iter::repeat_n(
                0,
                if is_first { gap } else { rng.one_of(&[0, 1, 2, 3, 10, 11]) },
            ));
        }
        literals.truncate(256);
        Self::of_literals(literals)
    }

    /// Fibonacci frequencies make the deepest tree, which has to be cut to 15 bits.
    pub fn deep(rng: &mut Rng, part: Alphabet) -> Self {
        let depth = rng.within(16..=18);
        let mut counts = fibonacci(depth);
        let matches: usize = counts.iter().sum();
        match part {
            Alphabet::Literals => {
                // Common bytes beside them keep matches from evening them out.
                counts.truncate(depth - 5);
                counts.extend(vec![counts[depth - 6]; rng.within(30..=100)]);
                rng.shuffle(&mut counts);
                Self::of_literals(counts)
            }
            Alphabet::Lengths => {
                counts.push(0);
                counts.reverse();
                Self { literals: vec![matches / 256; 256], lengths: counts, distances: Vec::new() }
            }
            Alphabet::Distances => {
                let distances = [vec![0; 26 - depth], counts].concat();
                Self { literals: vec![matches / 128; 256], lengths: vec![0, 0, matches], distances }
            }
            // So many codewords of each length make the tree of the code lengths deep.
            Alphabet::CodeLengths => {
                let classes = fibonacci(rng.within(8..=10)).into_iter().rev().enumerate();
                let mut counts =
                    Vec::from_iter(classes.flat_map(|(class, members)| vec![1 << class; members]));
                counts.resize(256, 0);
                rng.shuffle(&mut counts);
                Self::of_literals(counts)
            }
        }
    }

    /// The last length symbols and the first distance symbols get codewords of one length.
    pub fn level_border(rng: &mut Rng) -> Self {
        let symbols = rng.one_of(&[4, 8, 16]);
        let mut lengths = vec![0; 9];
        lengths.extend([2560 / symbols; 3]);
        Self {
            literals: vec![2560 * (symbols - 3) / symbols / 64; 64],
            lengths,
            distances: vec![1; symbols],
        }
    }

    /// Any frequencies, of any part of each alphabet.
    pub fn any(rng: &mut Rng) -> Self {
        let mut counts = |symbols: usize, steps: usize| {
            let (used, steps) = (rng.toward_ends(1..=symbols), rng.toward_ends(1..=steps));
            let mut counts = Vec::from_iter((0..used).map(|_| 1 << rng.below(steps)));
            counts.resize(symbols, 0);
            rng.shuffle(&mut counts);
            counts
        };
        Self {
            literals: counts(256, 9),
            lengths: counts(LENGTH_SYMBOLS, 7),
            distances: counts(DISTANCES, 8),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Alphabet {
    Literals,
    Lengths,
    Distances,
    CodeLengths,
}

/// 1, 2, 3, 5… The end of the block is the other 1.
pub(super) fn fibonacci(count: usize) -> Vec<usize> {
    let pairs = std::iter::successors(Some((1, 2)), |&(a, b)| Some((b, a + b)));
    pairs.map(|(a, _)| a).take(count).collect()
}
