//! How often each symbol occurs in some tokens, and what they would about cost.

use relflate_spec::block::Codings;
use relflate_spec::combinator::Symbol;
use relflate_spec::deflate::{DISTANCE_SYMBOLS, END_OF_BLOCK, LITLEN_SYMBOLS, fixed_codings};

use super::token::{HEAD_SYMBOLS, HEADS, NO_DISTANCE, Packed, distance_symbol};

pub(super) const LITLENS: usize = LITLEN_SYMBOLS.len();
pub(super) const DISTANCES: usize = DISTANCE_SYMBOLS.len();

#[derive(Clone)]
pub(super) struct Histogram {
    pub litlen: [u32; LITLENS],
    pub distance: [u32; DISTANCES],
}

impl Histogram {
    pub const EMPTY: Self = Self { litlen: [0; LITLENS], distance: [0; DISTANCES] };

    #[inline(always)]
    pub fn of(tokens: &[Packed]) -> Self {
        let mut tally = Tally::EMPTY;
        tokens.iter().for_each(|&token| tally.add(token.head(), token.distance_symbol()));
        tally.histogram()
    }

    /// The entropy of a literal, if there are enough of them to tell.
    #[inline(always)]
    pub fn literal_bits(&self) -> Option<f32> {
        let literals: &[u32; END_OF_BLOCK] = self.litlen.first_chunk()?;
        let count: u32 = literals.iter().sum();
        (count >= 64).then(|| estimate(literals, &[0; _]) / count as f32)
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        self.litlen.iter_mut().zip(&other.litlen).for_each(|(sum, count)| *sum += count);
        self.distance.iter_mut().zip(&other.distance).for_each(|(sum, count)| *sum += count);
    }

    /// With the one end symbol of a block.
    pub fn ended(mut self) -> Self {
        self.litlen[END_OF_BLOCK] = 1;
        self
    }

    pub fn matches(&self) -> u32 {
        self.distance.iter().sum()
    }

    /// About the bits of all tokens, under the fixed codings or under their own.
    #[inline(always)]
    pub fn bits(&self, is_fixed: bool) -> f32 {
        let Codings { litlen, distance } = fixed_codings();
        let code_bits = match is_fixed {
            true => self.code_bits(litlen.lengths(), distance.lengths()) as f32,
            false => self.estimate_with(&Self::EMPTY),
        };
        code_bits + self.extra_bits() as f32
    }

    /// The extra bits of all matches.
    #[inline(always)]
    pub fn extra_bits(&self) -> u64 {
        let lengths = const { &extra_bits(&LITLEN_SYMBOLS) };
        weighed(&self.litlen[END_OF_BLOCK..], &lengths[END_OF_BLOCK..])
            + weighed(&self.distance, const { &extra_bits(&DISTANCE_SYMBOLS) })
    }

    /// The bits of the codewords under these code lengths.
    #[inline(always)]
    pub fn code_bits(&self, litlen: &[u8], distance: &[u8]) -> u64 {
        weighed(&self.litlen, litlen) + weighed(&self.distance, distance)
    }

    /// About the bits of the codewords and code lengths of a dynamic block that holds both.
    #[inline(always)]
    pub fn estimate_with(&self, other: &Self) -> f32 {
        estimate(&self.litlen, &other.litlen) + estimate(&self.distance, &other.distance)
    }
}

/// The bits of a chunk's tokens fit in 32, which vectors handle twice as fast.
#[inline(always)]
fn weighed(counts: &[u32], bits: &[u8]) -> u64 {
    counts.iter().zip(bits).map(|(&count, &bits)| count * u32::from(bits)).sum::<u32>().into()
}

const fn extra_bits<const N: usize>(rows: &[Symbol; N]) -> [u8; N] {
    let (mut bits, mut symbol) = ([0; N], 0);
    while symbol < N {
        bits[symbol] = rows[symbol].extra_bits() as u8;
        symbol += 1;
    }
    bits
}

/// Counts tokens as they are made.
pub(super) struct Tally {
    /// Larger than the alphabet, so that no index needs a check.
    litlen: [u32; LITLENS.next_power_of_two()],
    distance: [u32; DISTANCES],
}

impl Tally {
    pub const EMPTY: Self = Self { litlen: [0; _], distance: [0; _] };

    #[inline(always)]
    fn add(&mut self, head: usize, distance_symbol: usize) {
        self.litlen[usize::from(HEAD_SYMBOLS[head % HEADS]) % self.litlen.len()] += 1;
        self.distance[distance_symbol] += 1;
    }

    #[inline(always)]
    pub fn literal(&mut self, byte: u8) -> Packed {
        self.litlen[usize::from(byte)] += 1;
        Packed::literal(byte)
    }

    #[inline(always)]
    pub fn matched(&mut self, length: usize, distance: usize) -> Packed {
        self.add(Packed::head_of(length), distance_symbol(distance));
        Packed::matched(length, distance)
    }

    #[inline(always)]
    pub fn histogram(&self) -> Histogram {
        let mut histogram = Histogram {
            litlen: core::array::from_fn(|symbol| self.litlen[symbol]),
            distance: self.distance,
        };
        histogram.distance[NO_DISTANCE] = 0;
        histogram
    }
}

/// What a header spends on each symbol that occurs.
const BITS_PER_CODE_LENGTH: f32 = 3.5;

/// The entropy of the summed counts. The lanes are written out, so that they become one vector and
/// round in the same way on every machine.
#[inline(always)]
fn estimate<const N: usize>(one: &[u32; N], other: &[u32; N]) -> f32 {
    const LANES: usize = 8;
    let (mut totals, mut sums) = ([0.0; LANES], [0.0; LANES]);
    for (one, other) in one.as_chunks::<LANES>().0.iter().zip(other.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            let count = (one[lane] + other[lane]) as i32 as f32;
            totals[lane] += count;
            sums[lane] +=
                count * log2(count) - if count > 0.0 { BITS_PER_CODE_LENGTH } else { 0.0 };
        }
    }
    let total: f32 = totals.iter().sum();
    total * log2(total) - sums.iter().sum::<f32>()
}

/// The binary logarithm within 0.0002, and finite for 0.
#[inline(always)]
pub(super) fn log2(x: f32) -> f32 {
    const ONE: u32 = 1_f32.to_bits();
    let exponent = (x.to_bits() as i32 - ONE as i32) >> 23;
    let t = f32::from_bits(x.to_bits() & 0x7f_ffff | ONE) - 1.0;
    exponent as f32 + t * (1.438_07 + t * (-0.674_76 + t * (0.317 + t * -0.080_31)))
}
