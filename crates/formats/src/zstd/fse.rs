//! Finite State Entropy: the description of a table, and the table that it means. RFC 8878 4.1.

use std::sync::{Arc, OnceLock};

use relflate_spec::notation::*;

use super::reason;
use super::tree::{Distribution, Probability};

pub(super) const MAX_STATES: usize = 1 << 9;
pub(super) const MAX_SYMBOLS: usize = 64;

/// What the symbols of an FSE table stand for.
#[derive(Debug)]
pub(super) struct Alphabet {
    pub name: &'static str,
    pub max_accuracy_log: u32,
    /// The least value of the first symbol. Each further one starts where the one before ends.
    pub first: u32,
    /// By symbol.
    pub extra_bits: &'static [u8],
    /// The accuracy log and the probabilities of the predefined table, with -1 for "less than 1".
    pub default: (u32, &'static [i8]),
    pub predefined: OnceLock<Arc<Table>>,
}

impl Alphabet {
    /// The least value and the number of extra bits of each symbol.
    pub fn ranges(&self) -> impl Iterator<Item = (u32, u8)> {
        let starts = |next: &mut u32, &bits: &u8| {
            Some((std::mem::replace(next, next.wrapping_add(1 << bits)), bits))
        };
        self.extra_bits.iter().scan(self.first, starts)
    }

    pub fn predefined(&self) -> Arc<Table> {
        let (accuracy_log, points) = self.default;
        let probabilities = points
            .iter()
            .map(|&points| points.try_into().map_or(Probability::BelowOne, Probability::Points));
        self.predefined
            .get_or_init(|| Table::new(self, accuracy_log, &Vec::from_iter(probabilities)))
            .clone()
    }
}

relation! {
    #[named(alphabet.name)]
    #[section("RFC 8878 4.1.1")]
    pub(super) fn distribution(alphabet: &'static Alphabet) -> Distribution means Arc<Table> {
        accuracy_log: ranged(4, 5, alphabet.max_accuracy_log, reason::ACCURACY_TOO_HIGH);
        let share_out = |(left, symbols): &mut (u32, usize), probability: &Probability| {
            (*left, *symbols) = (*left - probability.states(), *symbols + probability.symbols());
            ensure(*symbols <= alphabet.extra_bits.len(), || reason::BAD_SYMBOL.with("symbol", *symbols - 1))
        };
        probabilities <-
            unfold((1 << accuracy_log, 0), |&(left, _)| probability(left), share_out, |&(left, _)| left == 0);
        padding <- padding();
        => Distribution { accuracy_log, probabilities, padding }
            means Table::new(alphabet, accuracy_log, probabilities)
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
        extra <- msb::<u64>(range.bits.into()) = value.checked_sub(range.base)?;
        let value: u32 = range.base + extra as u32;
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

// The masks change nothing, but tell the compiler that no shift overflows.
impl Row {
    #[inline(always)]
    pub fn value(&self) -> Range {
        Range { base: self.value_base, bits: self.value_bits & 63 }
    }

    #[inline(always)]
    pub fn next(&self) -> Range {
        Range { base: self.next_base.into(), bits: self.next_bits & 63 }
    }
}

#[derive(Debug)]
pub(super) struct Table {
    rows: [Row; MAX_STATES],
    /// What the first state may be.
    pub start: Range,
}

impl Table {
    /// The table of probabilities that the relation has admitted.
    pub fn new(alphabet: &Alphabet, accuracy_log: u32, probabilities: &[Probability]) -> Arc<Self> {
        let size = 1_usize << accuracy_log;
        // A symbol with p states numbers them from p on; doubled often enough, these cover the table.
        let (mut numbers, mut values) = ([0; MAX_SYMBOLS], [Row::default(); MAX_SYMBOLS]);
        let (mut in_order, mut symbols) = ([0_u8; MAX_STATES + 8], [0_u8; MAX_STATES]);
        let (mut symbol, mut spread, mut free) = (0, 0, size);
        for &probability in probabilities {
            numbers[symbol] = probability.states();
            match probability {
                Probability::Points(points) => {
                    for offset in (0..points as usize).step_by(8) {
                        in_order[spread + offset..][..8].fill(symbol as u8);
                    }
                    spread += points as usize;
                }
                Probability::BelowOne => {
                    free -= 1;
                    symbols[free] = symbol as u8;
                }
                Probability::Zero(_) => {}
            }
            symbol += probability.symbols();
        }
        for (value, (base, bits)) in values[..symbol].iter_mut().zip(alphabet.ranges()) {
            (value.value_base, value.value_bits) = (base, bits);
        }

        // The places that are taken from the end are passed over: their symbols are put back below.
        let (rare, step, mut at, mut taken) = (symbols, size / 2 + size / 8 + 3, 0, 0);
        for _ in 0..size {
            symbols[at % MAX_STATES] = in_order[taken % MAX_STATES];
            taken += usize::from(at < free);
            at = (at + step) & (size - 1);
        }
        symbols[free..size].copy_from_slice(&rare[free..size]);

        let start = Range { base: 0, bits: accuracy_log as u8 };
        let mut table = Arc::new(Self { rows: [Row::default(); MAX_STATES], start });
        let rows = &mut Arc::get_mut(&mut table).expect("it is new").rows;
        for (row, &symbol) in rows.iter_mut().zip(&symbols[..size]) {
            let symbol = usize::from(symbol) % MAX_SYMBOLS;
            let number = numbers[symbol];
            numbers[symbol] += 1;
            let bits = accuracy_log - (number | 1).ilog2();
            let next_base = ((number << bits) - size as u32) as u16;
            *row = Row { next_base, next_bits: bits as u8, ..values[symbol] };
        }
        table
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
