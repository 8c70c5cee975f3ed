//! What the latest tokens say about the data: which matches are worth taking, and how to find them.
//!
//! Only the costs of literals are learnt. Matches have fixed costs, so that one kind cannot grow
//! dear by not being used.

use core::ops::Range;

use crate::cpu::Cpu;
use crate::encode::costs::{BIT, surprise};
use crate::encode::histogram::{Histogram, log2};
use crate::encode::parse::chains::Match;
use crate::encode::token::{HEAD_SYMBOLS, MIN_MATCH, Packed};

/// Positions are chained by at least this many bytes.
pub(super) const SHORTEST_CHAINED: usize = 4;

/// What a match takes beyond the logarithm of its distance.
const MATCH_BITS: u8 = 8;

/// Codewords have whole bits, and the matches need some of them too.
const MIN_LITERAL_BITS: f32 = 2.0;

/// The first guess is made from this many short stretches, spread over the text's start.
const SAMPLES: usize = 8;
const SAMPLE_BYTES: usize = 64;
const SAMPLED_SPAN: usize = 32 << 10;

/// From this length on, any match pays.
const SURE_LENGTH: usize = 15;

/// A match this near is always taken. Where there are many, they cost next to nothing.
pub(super) const NEAR: u16 = 16;

/// A length that pays only nearer than this is not worth chaining.
const MIN_CHAINED_REACH: u16 = 200;

/// In data that shrinks to these bits for each byte, chains of the fewest bytes are too crowded. Each
/// change costs time, so data in between stays what it was.
const REDUNDANT_BITS: Range<f32> = 2.1..2.7;

/// The most bytes to chain by: a word.
const LONGEST_CHAINED: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Outlook {
    /// By length: the greatest distance at which a match is cheaper than average literals.
    reaches: [u16; SURE_LENGTH + 1],
    /// In quarters of a bit.
    literal_costs: [u8; 256],
    pub is_text: bool,
    /// Whether it is text that longer matches cover for the most part.
    pub is_wordy: bool,
    /// Chains of fewer bytes would be full of matches that are not taken.
    pub useful_length: usize,
}

impl Outlook {
    /// For tokens that get the fixed codings.
    pub const FIXED: Self = {
        let mut reaches = [u16::MAX; _];
        (reaches[0], reaches[1], reaches[2]) = (0, 0, 0);
        Self {
            reaches,
            literal_costs: [4 * 8; _],
            is_text: false,
            is_wordy: false,
            useful_length: SHORTEST_CHAINED,
        }
    };

    pub fn guess(cpu: Cpu, text: &[u8]) -> Self {
        let (text, mut histogram) = (&text[..text.len().min(SAMPLED_SPAN)], Histogram::EMPTY);
        for stretch in text.chunks((text.len() / SAMPLES).max(SAMPLE_BYTES)) {
            // Runs will not be literals.
            for [before, byte, after] in
                stretch[..stretch.len().min(SAMPLE_BYTES + 2)].array_windows()
            {
                histogram.litlen[usize::from(*byte)] +=
                    u32::from((before != byte) | (byte != after));
            }
        }
        let mut outlook = Self::FIXED;
        outlook.learn(cpu, &histogram, None);
        outlook
    }

    /// Goes by `tokens`, which stand for this many bytes unless they are a sample.
    #[inline(never)]
    pub fn learn(&mut self, cpu: Cpu, tokens: &Histogram, bytes: Option<usize>) {
        let count = |bytes: Range<usize>| tokens.litlen[bytes].iter().sum::<u32>() as usize;
        let (literals, plain, matches) = (count(0..256), count(9..127), tokens.matches() as usize);
        if let Some(entropy) = tokens.literal_bits(cpu) {
            // Literals get dearer as they get rarer. Counting all of that would drive them out.
            let bits = entropy + log2(1.0 + matches as f32 / literals as f32) / 2.0;
            self.price(cpu, tokens, bits.max(MIN_LITERAL_BITS));
            let tolerance = if self.is_text || bytes.is_none() { 12 } else { 50 };
            self.is_text = tolerance * (literals - plain) <= plain;
        }
        let triples = tokens.litlen[usize::from(HEAD_SYMBOLS[Packed::head_of(MIN_MATCH)])] as usize;
        self.is_wordy = self.is_text
            && 4 * triples <= matches
            && bytes.is_none_or(|bytes| bytes > 2 * literals);

        let byte_bits = bytes.map_or(8.0, |bytes| tokens.bits(cpu, false) / bytes as f32);
        let limit = if self.useful_length > SHORTEST_CHAINED {
            REDUNDANT_BITS.end
        } else {
            REDUNDANT_BITS.start
        };
        let least = match byte_bits {
            // A small vocabulary: long matches cover all.
            ..0.8 if 4 * literals < matches => LONGEST_CHAINED,
            _ => SHORTEST_CHAINED + usize::from(byte_bits < limit),
        };
        self.useful_length = (least..LONGEST_CHAINED)
            .find(|&length| self.reaches[length] > MIN_CHAINED_REACH)
            .unwrap_or(LONGEST_CHAINED);
    }

    fn price(&mut self, cpu: Cpu, tokens: &Histogram, literal_bits: f32) {
        for length in MIN_MATCH..SURE_LENGTH {
            // A float's bits are close to its logarithm.
            let bits = length as f32 * literal_bits - f32::from(MATCH_BITS);
            let reach = f32::from_bits(((bits.min(16.0) + 127.0) * (1 << 23) as f32) as u32);
            self.reaches[length] = NEAR.max(reach as u16);
        }
        for (own, cost) in self.literal_costs.iter_mut().zip(surprise(cpu, &tokens.litlen, 0.5)) {
            *own = (cost / (BIT / 4)) as u8;
        }
    }

    pub fn is_redundant(&self) -> bool {
        self.useful_length > SHORTEST_CHAINED
    }

    /// In text they hardly ever pay, unless it is a table of short fields.
    pub fn wants_triples(&self) -> bool {
        !self.is_text || !self.is_wordy && self.useful_length < LONGEST_CHAINED - 1
    }

    #[inline(always)]
    pub fn admits(&self, found: Match) -> bool {
        found.distance <= self.reaches[found.length.min(SURE_LENGTH)].into()
    }

    /// The same for the shortest matches, where it matters which bytes they are.
    #[inline(always)]
    pub fn admits_triple(&self, bytes: &[u8; MIN_MATCH], distance: usize) -> bool {
        let literals: u32 =
            bytes.iter().map(|&byte| u32::from(self.literal_costs[usize::from(byte)])).sum();
        (distance <= NEAR.into())
            | (literals >= 4 * ((distance as u32 | 1).ilog2() + u32::from(MATCH_BITS)))
    }
}
