//! Finite State Entropy: the description of a table, and the table that it means. RFC 8878 4.1.

use std::sync::Arc;

use relflate_spec::notation::*;

use super::reason;
use super::tables::Alphabet;
use super::tree::{Distribution, Probability};

const MAX_STATES: usize = 1 << 9;

relation! {
    #[named(alphabet.name)]
    #[section("RFC 8878 4.1.1")]
    pub(super) fn distribution(alphabet: &'static Alphabet) -> Distribution means Arc<Table> {
        accuracy_log: ranged(4, 5, alphabet.max_accuracy_log, reason::ACCURACY_TOO_HIGH);
        let share_out = |(left, symbols): &mut (u32, usize), probability: &Probability| {
            (*left, *symbols) = (*left - probability.states(), *symbols + probability.symbols());
            ensure(*symbols <= alphabet.extra_bits.len(), || reason::BAD_SYMBOL.with("symbol", *symbols - 1))
        };
        probabilities <- unfold((1 << accuracy_log, 0), |&(left, _)| probability(left), share_out, |&(left, _)| left == 0);
        padding <- padding();
        => Distribution { accuracy_log, probabilities, padding } means Table::new(alphabet, accuracy_log, probabilities)
    }

    fn probability(left: u32) -> Probability {
        value <- at_most(left + 1) = points.checked_add(1)?;
        match value {
            0 => Probability::BelowOne,
            1 => { more <- laced(2, 255); => Probability::Zero(more) }
            _ => { let points = value - 1; => Probability::Points(points) }
        }
    }

    /// A number up to `max`. The smallest ones do without the top bit.
    #[unnamed]
    fn at_most(max: u32) -> u32 {
        let (half, short) = (1 << max.ilog2(), (2 << max.ilog2()) - 1 - max);
        low <- lsb::<u32>(max.ilog2()) = if value < half { value } else { value - half + short };
        top <- when(low >= short, bit()) = (low >= short).then_some(value >= half);
        let value: u32 = if top == Some(true) { low + half - short } else { low };
        => value
    }

    /// A state, or the value of a symbol.
    #[unnamed]
    pub(super) fn within(range: Range) -> u32 {
        extra <- msb::<u32>(u32::from(range.bits) % 32) = value.checked_sub(range.base)?;
        let value: u32 = range.base + extra;
        => value
    }
}

impl Probability {
    pub(super) fn states(self) -> u32 {
        match self {
            Self::Points(points) => points,
            Self::BelowOne => 1,
            Self::Zero(_) => 0,
        }
    }

    fn symbols(self) -> usize {
        if let Self::Zero(more) = self { 1 + more as usize } else { 1 }
    }
}

/// The numbers that `bits` more bits can add to `base`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub base: u32,
    pub bits: u8,
}

/// What one state stands for, and what may follow it.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(8))]
pub(super) struct Row {
    value_base: u32,
    next_base: u16,
    value_bits: u8,
    next_bits: u8,
}

impl Row {
    #[inline(always)]
    pub fn value(&self) -> Range {
        Range { base: self.value_base, bits: self.value_bits }
    }

    #[inline(always)]
    pub fn next(&self) -> Range {
        Range { base: self.next_base.into(), bits: self.next_bits }
    }
}

#[derive(Debug)]
pub(super) struct Table {
    rows: [Row; MAX_STATES],
    /// Any state may follow this row.
    pub start: Row,
}

impl Table {
    /// The table of probabilities that the relation has admitted.
    pub fn new(alphabet: &Alphabet, accuracy_log: u32, probabilities: &[Probability]) -> Arc<Self> {
        let size = 1_usize << accuracy_log;
        let mut by_symbol = Vec::with_capacity(alphabet.extra_bits.len());
        probabilities
            .iter()
            .for_each(|&entry| by_symbol.resize(by_symbol.len() + entry.symbols(), entry));

        let (mut symbols, mut free, mut at) = ([0_u8; MAX_STATES], size, 0);
        for (symbol, _) in
            (0..).zip(&by_symbol).filter(|(_, entry)| **entry == Probability::BelowOne)
        {
            free -= 1;
            symbols[free] = symbol;
        }
        for (symbol, entry) in (0..).zip(&by_symbol) {
            let &Probability::Points(points) = entry else { continue };
            for _ in 0..points {
                while at >= free {
                    at = (at + size / 2 + size / 8 + 3) & (size - 1);
                }
                symbols[at] = symbol;
                at = (at + size / 2 + size / 8 + 3) & (size - 1);
            }
        }

        // A symbol with p states numbers them from p on; doubled often enough, these cover the table.
        let mut next =
            Vec::from_iter(by_symbol.iter().map(|entry| entry.states()).zip(alphabet.ranges()));
        let start = Row { next_bits: accuracy_log as u8, ..Row::default() };
        let mut table = Self { rows: [Row::default(); MAX_STATES], start };
        for (row, &symbol) in table.rows.iter_mut().zip(&symbols[..size]) {
            let (number, (value_base, value_bits)) = next[usize::from(symbol)];
            next[usize::from(symbol)].0 += 1;
            let next_bits = (accuracy_log - number.ilog2()) as u8;
            *row = Row {
                value_base,
                value_bits,
                next_bits,
                next_base: ((number << next_bits) - size as u32) as u16,
            };
        }
        Arc::new(table)
    }

    /// The table with one state, of a symbol of the alphabet.
    pub fn only(alphabet: &Alphabet, symbol: u8) -> Arc<Self> {
        let mut probabilities = vec![Probability::Zero(0); symbol.into()];
        probabilities.push(Probability::Points(1));
        Self::new(alphabet, 0, &probabilities)
    }

    #[inline(always)]
    pub fn row(&self, state: u32) -> &Row {
        &self.rows[state as usize % MAX_STATES]
    }
}
