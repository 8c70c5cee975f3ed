//! How often each symbol occurs in some tokens, and what they would about cost.

use relflate_spec::deflate::{DISTANCE_SYMBOLS, END_OF_BLOCK, LITLEN_SYMBOLS};

use super::token::{HEAD_SYMBOLS, NO_DISTANCE, Packed};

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
        let (mut litlen, mut distance) = ([0; LITLENS.next_power_of_two()], [0; DISTANCES]);
        for token in tokens {
            litlen[usize::from(HEAD_SYMBOLS[token.head()]) % litlen.len()] += 1;
            distance[token.distance_symbol()] += 1;
        }
        distance[NO_DISTANCE] = 0;
        Self { litlen: core::array::from_fn(|symbol| litlen[symbol]), distance }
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

    /// The extra bits of all matches.
    pub fn extra_bits(&self) -> u64 {
        let counts = self.litlen.iter().zip(&LITLEN_SYMBOLS).skip(END_OF_BLOCK);
        let counts = counts.chain(self.distance.iter().zip(&DISTANCE_SYMBOLS));
        counts.map(|(&count, row)| u64::from(count) * u64::from(row.extra_bits())).sum()
    }

    /// The bits of the codewords under these code lengths.
    pub fn code_bits(&self, litlen: &[u8], distance: &[u8]) -> u64 {
        let bits = |counts: &[u32], lengths: &[u8]| -> u64 {
            counts
                .iter()
                .zip(lengths)
                .map(|(&count, &length)| u64::from(count) * u64::from(length))
                .sum()
        };
        bits(&self.litlen, litlen) + bits(&self.distance, distance)
    }

    /// About the bits of the codewords and code lengths of a dynamic block that holds both.
    #[inline(always)]
    pub fn estimate_with(&self, other: &Self) -> f32 {
        estimate(&self.litlen, &other.litlen) + estimate(&self.distance, &other.distance)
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
