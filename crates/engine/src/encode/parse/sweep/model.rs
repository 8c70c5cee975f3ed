//! The costs that the latest tokens suggest.

use relflate_spec::deflate::fixed_codings;

use super::path::Prices;
use crate::cpu::Cpu;
use crate::encode::block::Part;
use crate::encode::costs::{BIT, Costs};
use crate::encode::histogram::Histogram;

/// Each symbol is taken to have occurred this often, so that an unused one can come back.
const PRIOR: f32 = 2.0;

#[derive(Clone)]
pub(super) struct Model {
    /// Under the fixed codings there is nothing to learn.
    is_fixed: bool,
    /// Counts that fade with each segment.
    recent: Histogram,
    recent_bytes: u32,
    prices: Prices,
}

impl Model {
    pub fn new(is_fixed: bool) -> Self {
        let fixed = fixed_codings();
        let mut prices = Prices::new();
        let costs = Costs::from_lengths(fixed.litlen.lengths(), fixed.distance.lengths());
        prices.set(&costs, 4 * BIT);
        Self { is_fixed, recent: Histogram::EMPTY, recent_bytes: 0, prices }
    }

    pub fn prices(&self) -> &Prices {
        &self.prices
    }

    pub fn forget(&mut self) {
        (self.recent, self.recent_bytes) = (Histogram::EMPTY, 0);
    }

    #[inline(never)]
    pub fn learn(&mut self, cpu: Cpu, segment: &Part) {
        if self.is_fixed {
            return;
        }
        let fade = |count: &mut u32| *count = *count * 5 / 8;
        self.recent.litlen.iter_mut().for_each(fade);
        self.recent.distance.iter_mut().for_each(fade);
        fade(&mut self.recent_bytes);
        self.recent.add(&segment.histogram);
        self.recent_bytes += segment.bytes as u32;
        let bits = self.recent.bits(cpu, false);
        let byte_cost = ((bits * BIT as f32 / self.recent_bytes as f32) as i32).clamp(1, 8 * BIT);
        self.prices.set(&Costs::from_histogram(cpu, &self.recent, PRIOR), byte_cost);
    }
}
