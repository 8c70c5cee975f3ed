//! What each token is expected to cost, for a parser to choose by.

use relflate_spec::deflate::{DISTANCE_SYMBOLS, LITLEN_SYMBOLS, MAX_CODE_LENGTH};

use super::histogram::{DISTANCES, Histogram, LITLENS, log2};
use super::token::{HEAD_SYMBOLS, HEADS};
use crate::cpu::Cpu;

/// Costs count in this fraction of a bit.
pub(super) const BIT: i32 = 32;

/// Codeword and extra bits, of each head and of each distance symbol.
#[derive(Clone)]
pub(super) struct Costs {
    pub heads: [i32; HEADS],
    pub distances: [i32; DISTANCES],
}

impl Costs {
    #[inline(never)]
    fn new(litlen: [i32; LITLENS], distance: [i32; DISTANCES]) -> Self {
        let head = |head: usize| {
            let symbol = usize::from(HEAD_SYMBOLS[head]);
            litlen[symbol] + BIT * LITLEN_SYMBOLS[symbol].extra_bits() as i32
        };
        let distance =
            |symbol: usize| distance[symbol] + BIT * DISTANCE_SYMBOLS[symbol].extra_bits() as i32;
        Self { heads: core::array::from_fn(head), distances: core::array::from_fn(distance) }
    }

    /// By entropy, as if each symbol had occurred `prior` more times.
    pub fn from_histogram(cpu: Cpu, histogram: &Histogram, prior: f32) -> Self {
        Self::new(
            surprise(cpu, &histogram.litlen, prior),
            surprise(cpu, &histogram.distance, prior),
        )
    }

    /// By code lengths. A symbol without a codeword is taken to get one longer than all others.
    #[inline(never)]
    pub fn from_lengths(litlen: &[u8], distance: &[u8]) -> Self {
        #[inline(never)]
        fn fill(lengths: &[u8], costs: &mut [i32]) {
            let missing = lengths.iter().fold(0, |longest, &length| length.max(longest)) + 1;
            for (symbol, cost) in costs.iter_mut().enumerate() {
                let length = lengths.get(symbol).copied().filter(|&length| length != 0);
                *cost = BIT * i32::from(length.unwrap_or(missing));
            }
        }
        let (mut litlens, mut distances) = ([0; _], [0; _]);
        fill(litlen, &mut litlens);
        fill(distance, &mut distances);
        Self::new(litlens, distances)
    }

    #[inline(always)]
    pub fn literal(&self, byte: u8) -> i32 {
        self.heads[usize::from(byte)]
    }
}

#[inline(always)]
pub(super) fn surprise<const N: usize>(cpu: Cpu, counts: &[u32; N], prior: f32) -> [i32; N] {
    let mut costs = [0; N];
    price(cpu, counts, prior, &mut costs);
    costs
}

#[inline(never)]
fn price(cpu: Cpu, counts: &[u32], prior: f32, costs: &mut [i32]) {
    cpu.run(
        #[inline(always)]
        move || price_each(counts, prior, costs),
    );
}

#[inline(always)]
fn price_each(counts: &[u32], prior: f32, costs: &mut [i32]) {
    let total = log2(counts.iter().sum::<u32>() as f32 + prior * counts.len() as f32);
    for (cost, &count) in costs.iter_mut().zip(counts) {
        let bits = (total - log2(count as i32 as f32 + prior)).clamp(1.0, MAX_CODE_LENGTH as f32);
        // Adding 2²³ leaves the rounded number in the low bits; a cast would not vectorise.
        *cost = ((bits * BIT as f32 + 8_388_608.0).to_bits() & 0xffff) as i32;
    }
}
