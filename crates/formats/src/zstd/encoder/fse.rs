//! Chooses an FSE table for some counts, and runs it backwards to find the states.

use crate::zstd::fse::{Alphabet, MAX_STATES, MAX_SYMBOLS, Table};
use crate::zstd::tree::{Distribution, Probability};

const MIN_ACCURACY_LOG: u32 = 5;

pub(super) type Counts = [u32; MAX_SYMBOLS];

/// A distribution for counts of at least two symbols, and about the bits of it and of the symbols under it.
pub(super) fn distribution(alphabet: &Alphabet, counts: &Counts) -> (Distribution, f32) {
    let counts = &counts[..=counts.iter().rposition(|&count| count > 0).unwrap_or(0)];
    let (total, used): (u32, _) =
        (counts.iter().sum(), counts.iter().filter(|&&count| count > 0).count());
    let accuracy_log = total
        .ilog2()
        .saturating_sub(2)
        .max(used.ilog2() + 2)
        .clamp(MIN_ACCURACY_LOG, alphabet.max_accuracy_log);
    let shares = share_out(counts, total, 1 << accuracy_log);

    let (mut probabilities, mut left, mut bits) =
        (Vec::with_capacity(counts.len()), 1_u32 << accuracy_log, 8.0);
    for (&count, &points) in counts.iter().zip(&shares) {
        match (points, probabilities.last_mut()) {
            (0, Some(Probability::Zero(more))) => {
                *more += 1;
                continue;
            }
            (0, _) => probabilities.push(Probability::Zero(0)),
            _ if count << accuracy_log < total => probabilities.push(Probability::BelowOne),
            _ => probabilities.push(Probability::Points(points)),
        }
        bits += ((left + 1).ilog2() + 1) as f32 + symbol_bits(count, points, accuracy_log);
        left -= points;
    }
    (Distribution { accuracy_log, probabilities, padding: 0 }, bits)
}

/// The same bits under the predefined table, if that has all the symbols.
pub(super) fn predefined_bits(alphabet: &Alphabet, counts: &Counts) -> Option<f32> {
    let (accuracy_log, points) = alphabet.default;
    counts[points.len()..].iter().all(|&count| count == 0).then_some(())?;
    let bits = |(&count, points): (&u32, &i8)| {
        symbol_bits(count, points.unsigned_abs().into(), accuracy_log)
    };
    Some(counts.iter().zip(points).map(bits).sum())
}

fn symbol_bits(count: u32, points: u32, accuracy_log: u32) -> f32 {
    if count == 0 { 0.0 } else { count as f32 * (accuracy_log as f32 - (points as f32).log2()) }
}

/// Shares `size` states out, at least one to each symbol that occurs. After rounding, it moves single states where
/// that costs least: one more saves about `count / (points + 1/2)`.
fn share_out(counts: &[u32], total: u32, size: u32) -> Counts {
    let mut shares = [0; MAX_SYMBOLS];
    for (points, &count) in shares.iter_mut().zip(counts) {
        *points = ((count * size + total / 2) / total).max(count.min(1));
    }
    let sum: u32 = shares.iter().sum();
    for _ in 0..sum.abs_diff(size) {
        let (least, half) = if sum < size { (1, 0.5) } else { (2, -0.5) };
        let gain = |&symbol: &usize| half * counts[symbol] as f32 / (shares[symbol] as f32 + half);
        let candidates = (0..counts.len()).filter(|&symbol| shares[symbol] >= least);
        let best = candidates
            .map(|symbol| (gain(&symbol), symbol))
            .max_by(|one, other| one.0.total_cmp(&other.0));
        let (_, symbol) = best.expect("there are more states than symbols");
        shares[symbol] = if sum < size { shares[symbol] + 1 } else { shares[symbol] - 1 };
    }
    shares
}

/// The inverse of a [`Table`]: which state of a symbol leads to a given next state.
pub(super) struct Inverse {
    /// By symbol, and within one from the least.
    states: [u16; MAX_STATES],
    symbols: [SymbolStates; MAX_SYMBOLS],
    size: u32,
}

/// A symbol's `p` states have the numbers from `p` on. Each leads to those next states that, with the table's size added, start with
/// the bits of its number.
#[derive(Clone, Copy, Default)]
struct SymbolStates {
    /// Added to a next state, this has above its low 16 bits how many bits that has beyond the number.
    to_bits: u32,
    /// Added to a number, this gives its index in `states`. It may wrap.
    to_index: u32,
}

impl Inverse {
    /// `symbol_of` gives the symbol of a value.
    pub fn of(table: &Table, symbol_of: impl Fn(u32) -> usize) -> Self {
        let (log, size) = (u32::from(table.start.bits), 1 << table.start.bits);
        let (mut owners, mut shares) = ([0; MAX_STATES], [0_u32; MAX_SYMBOLS]);
        for (state, owner) in (0..size).zip(&mut owners) {
            *owner = symbol_of(table.row(state).value().base) as u8;
            shares[usize::from(*owner)] += 1;
        }
        let mut inverse = Self { states: [0; _], symbols: [SymbolStates::default(); _], size };
        let (mut next, mut first) = ([0; MAX_SYMBOLS], 0_u32);
        for (symbol, &points) in shares.iter().enumerate().filter(|&(_, &points)| points > 0) {
            let most_bits = log - points.ilog2();
            let to_bits = (most_bits << 16).wrapping_add(size).wrapping_sub(points << most_bits);
            inverse.symbols[symbol] =
                SymbolStates { to_bits, to_index: first.wrapping_sub(points) };
            (next[symbol], first) = (first as usize, first + points);
        }
        for (state, &owner) in (0..size).zip(&owners) {
            inverse.states[next[usize::from(owner)]] = state as u16;
            next[usize::from(owner)] += 1;
        }
        inverse
    }

    /// The state [before](Self::before) this one takes at least one bit, unless the table has only one symbol.
    pub fn last_state(&self) -> u32 {
        self.size - 1
    }

    /// The state of `symbol` from which some bits lead to `next`.
    #[inline(always)]
    pub fn before(&self, symbol: usize, next: u32) -> u32 {
        let SymbolStates { to_bits, to_index } = self.symbols[symbol % MAX_SYMBOLS];
        let number = (next + self.size).wrapping_shr(next.wrapping_add(to_bits) >> 16);
        self.states[number.wrapping_add(to_index) as usize % MAX_STATES].into()
    }
}
