//! The costs that the latest tokens suggest.

use relflate_spec::deflate::{END_OF_BLOCK, fixed_codings};

use super::path::Prices;
use crate::cpu::Cpu;
use crate::encode::block::Part;
use crate::encode::costs::{BIT, Costs};
use crate::encode::histogram::Histogram;

/// How many bytes the first guess is made from.
const SAMPLE_BYTES: usize = 4096;

/// Each symbol is taken to have occurred this often, so that an unused one can come back.
const PRIOR: f32 = 2.0;

#[derive(Clone)]
pub(super) struct Model {
    /// Under the fixed codings there is nothing to learn.
    is_fixed: bool,
    is_primed: bool,
    /// Counts that fade with each segment.
    recent: Histogram,
    recent_bytes: u32,
    literal_bits: f32,
    prices: Prices,
}

impl Model {
    pub fn new(is_fixed: bool) -> Self {
        let fixed = fixed_codings();
        let mut prices = Prices::new();
        prices.set(&Costs::from_lengths(fixed.litlen.lengths(), fixed.distance.lengths()), 4 * BIT);
        Self {
            is_fixed,
            is_primed: is_fixed,
            recent: Histogram::EMPTY,
            recent_bytes: 0,
            literal_bits: 8.0,
            prices,
        }
    }

    pub fn prices(&self) -> &Prices {
        &self.prices
    }

    /// What a literal takes on average.
    pub fn literal_bits(&self) -> f32 {
        self.literal_bits
    }

    pub fn forget(&mut self) {
        self.is_primed = self.is_fixed;
    }

    /// A first guess: literals as often as in `text`, and matches of all kinds, the short ones most.
    pub fn prime(&mut self, cpu: Cpu, text: &[u8]) {
        if core::mem::replace(&mut self.is_primed, true) {
            return;
        }
        let sample = &text[..text.len().min(SAMPLE_BYTES)];
        self.recent = Histogram::EMPTY;
        sample.iter().for_each(|&byte| self.recent.litlen[usize::from(byte)] += 1);
        let mut matches = sample.len() as u32 / 6;
        for count in &mut self.recent.litlen[END_OF_BLOCK + 1..] {
            *count = matches;
            matches = matches * 3 / 4;
        }
        cpu.run(
            #[inline(always)]
            || self.update(4 * BIT),
        );
        (self.recent, self.recent_bytes) = (Histogram::EMPTY, 0);
    }

    #[inline(always)]
    pub fn learn(&mut self, segment: &Part) {
        if self.is_fixed {
            return;
        }
        let fade = |count: &mut u32| *count = *count * 5 / 8;
        self.recent.litlen.iter_mut().for_each(fade);
        self.recent.distance.iter_mut().for_each(fade);
        fade(&mut self.recent_bytes);
        self.recent.add(&segment.histogram);
        self.recent_bytes += segment.bytes as u32;
        let bits = self.recent.estimate_with(&Histogram::EMPTY) + self.recent.extra_bits() as f32;
        self.update(((bits * BIT as f32 / self.recent_bytes as f32) as i32).clamp(1, 8 * BIT));
    }

    #[inline(always)]
    fn update(&mut self, byte_cost: i32) {
        let costs = Costs::from_histogram(&self.recent, PRIOR);
        self.prices.set(&costs, byte_cost);
        let literals = self.recent.litlen[..END_OF_BLOCK].iter().zip(&costs.heads);
        let total: u32 = literals.map(|(&count, &cost)| count * cost as u32).sum();
        let count: u32 = self.recent.litlen[..END_OF_BLOCK].iter().sum();
        self.literal_bits = total as f32 / (BIT as u32 * count.max(1)) as f32;
    }
}
