//! How often each symbol occurs in some tokens, and what they would about cost.

use relflate_spec::block::Codings;
use relflate_spec::combinator::Symbol;
use relflate_spec::deflate::{DISTANCE_SYMBOLS, END_OF_BLOCK, LITLEN_SYMBOLS, fixed_codings};

use super::token::{HEAD_SYMBOLS, HEADS, NO_DISTANCE, Packed, distance_symbol};
use crate::cpu::Cpu;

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
    pub fn literal_bits(&self, cpu: Cpu) -> Option<f32> {
        let literals = &self.litlen[..END_OF_BLOCK];
        let count: u32 = literals.iter().sum();
        (count >= 64).then(|| estimate(cpu, literals, &Self::EMPTY.litlen) / count as f32)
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
    pub fn bits(&self, cpu: Cpu, is_fixed: bool) -> f32 {
        let Codings { litlen, distance } = fixed_codings();
        let code_bits = match is_fixed {
            true => self.code_bits(cpu, litlen.lengths(), distance.lengths()) as f32,
            false => self.estimate_with(cpu, &Self::EMPTY),
        };
        code_bits + self.extra_bits(cpu) as f32
    }

    /// The extra bits of all matches.
    pub fn extra_bits(&self, cpu: Cpu) -> u64 {
        let lengths = const { &extra_bits(&LITLEN_SYMBOLS) };
        weighed(cpu, &self.litlen[END_OF_BLOCK..], &lengths[END_OF_BLOCK..])
            + weighed(cpu, &self.distance, const { &extra_bits(&DISTANCE_SYMBOLS) })
    }

    /// The bits of the codewords under these code lengths.
    pub fn code_bits(&self, cpu: Cpu, litlen: &[u8], distance: &[u8]) -> u64 {
        weighed(cpu, &self.litlen, litlen) + weighed(cpu, &self.distance, distance)
    }

    /// About the bits of the codewords and code lengths of a dynamic block that holds both.
    pub fn estimate_with(&self, cpu: Cpu, other: &Self) -> f32 {
        estimate(cpu, &self.litlen, &other.litlen) + estimate(cpu, &self.distance, &other.distance)
    }
}

/// The bits of a chunk's tokens fit in 32, which vectors handle twice as fast.
#[inline(never)]
fn weighed(cpu: Cpu, counts: &[u32], bits: &[u8]) -> u64 {
    cpu.run(
        #[inline(always)]
        move || counts.iter().zip(bits).map(|(&count, &bits)| count * u32::from(bits)).sum::<u32>(),
    )
    .into()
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

/// The entropy of the summed counts, of which there are a multiple of eight.
#[inline(never)]
fn estimate(cpu: Cpu, one: &[u32], other: &[u32]) -> f32 {
    const LANES: usize = 8;
    cpu.run(
        #[inline(always)]
        move || {
            let (mut terms, mut total) = ([0.0; LITLENS], 0);
            for (term, (one, other)) in terms.iter_mut().zip(one.iter().zip(other)) {
                let count = (one + other) as i32 as f32;
                total += one + other;
                *term = count * log2(count) - if count > 0.0 { BITS_PER_CODE_LENGTH } else { 0.0 };
            }
            // The lanes are written out, so that they become one vector and round alike on every machine.
            let mut sums = [0.0; LANES];
            for terms in terms[..one.len()].as_chunks::<LANES>().0 {
                sums = core::array::from_fn(|lane| sums[lane] + terms[lane]);
            }
            total as f32 * log2(total as f32) - sums.iter().sum::<f32>()
        },
    )
}

/// The binary logarithm within 0.0002, and finite for 0.
#[inline(always)]
pub(super) fn log2(x: f32) -> f32 {
    const ONE: u32 = 1_f32.to_bits();
    let exponent = (x.to_bits() as i32 - ONE as i32) >> 23;
    let t = f32::from_bits(x.to_bits() & 0x7f_ffff | ONE) - 1.0;
    exponent as f32 + t * (1.438_07 + t * (-0.674_76 + t * (0.317 + t * -0.080_31)))
}
