//! Chooses the offsets' spellings, the tables and the states of a sequences section.

use std::hint::select_unpredictable;
use std::sync::LazyLock;

use relflate_engine::matches;

use super::fse::{Counts, Inverse, distribution, predefined_bits};
use crate::zstd::fse::{Alphabet, Table};
use crate::zstd::sequences::{RepeatOffsets, after};
use crate::zstd::tables::{LITERAL_LENGTHS, MATCH_LENGTHS, OFFSETS};
use crate::zstd::tree::{CodedSequences, Sequence, SequenceCount, Sequences, TableMode};

/// From so far above an alphabet of lengths' first value on, each symbol has one power of two.
const SMALL: usize = 128;

/// The symbol of each length.
struct LengthSymbols {
    first: u32,
    small: [u8; SMALL],
    by_top_bit: [u8; 32],
}

static LENGTH_SYMBOLS: LazyLock<[LengthSymbols; 2]> =
    LazyLock::new(|| [&LITERAL_LENGTHS, &MATCH_LENGTHS].map(LengthSymbols::new));

impl LengthSymbols {
    fn new(alphabet: &Alphabet) -> Self {
        let first = alphabet.first;
        let symbol = |excess: usize| {
            alphabet.ranges().filter(|&(base, _)| (base - first) as usize <= excess).count() as u8
                - 1
        };
        Self {
            first,
            small: std::array::from_fn(symbol),
            by_top_bit: std::array::from_fn(|bit| symbol(1 << bit)),
        }
    }

    #[inline(always)]
    fn of(&self, length: u32) -> usize {
        let excess = length - self.first;
        self.small
            .get(excess as usize)
            .map_or_else(|| self.by_top_bit[excess.ilog2() as usize], |&symbol| symbol)
            .into()
    }
}

#[inline(always)]
fn offset_symbol(offset_value: u32) -> usize {
    (offset_value | 1).ilog2() as usize
}

/// Without literals, the latest distance cannot be repeated, and the others have lower numbers.
#[inline(always)]
fn offset_value(distance: u32, [first, second, third]: RepeatOffsets, has_literals: bool) -> u32 {
    let shift = u32::from(has_literals);
    let value = select_unpredictable(distance == third, 2 + shift, distance + 3);
    let value = select_unpredictable(distance == second, 1 + shift, value);
    select_unpredictable((distance == first) & has_literals, 1, value)
}

pub(super) fn section(found: &[matches::Sequence], mut repeat_offsets: RepeatOffsets) -> Sequences {
    let count = found.len() as u32;
    let count =
        SequenceCount { count, bytes: 1 + u8::from(count >= 128) + u8::from(count >= 0x7f00) };
    if found.is_empty() {
        return Sequences { count, coded: None };
    }
    let ([literal_lengths, match_lengths], mut counts) = (&*LENGTH_SYMBOLS, [[0; _]; 3]);
    let mut list =
        Vec::from_iter(found.iter().map(|&matches::Sequence { literals, reference }| {
            let (match_length, distance) = (reference.length, reference.distance);
            let offset_value = offset_value(distance, repeat_offsets, literals > 0);
            repeat_offsets = after(repeat_offsets, offset_value, literals);
            // The symbols stand where the states will.
            let symbols = [
                literal_lengths.of(literals),
                offset_symbol(offset_value),
                match_lengths.of(match_length),
            ];
            counts
                .iter_mut()
                .zip(symbols)
                .for_each(|(counts, symbol): (&mut Counts, _)| counts[symbol % counts.len()] += 1);
            let states = symbols.map(|symbol| symbol as u32);
            Sequence { states, literal_length: literals, offset_value, match_length, distance }
        }));

    let tables = [
        table(&LITERAL_LENGTHS, &counts[0], |length| literal_lengths.of(length)),
        table(&OFFSETS, &counts[1], offset_symbol),
        table(&MATCH_LENGTHS, &counts[2], |length| match_lengths.of(length)),
    ];
    let mut states = [0; 3];
    for sequence in list.iter_mut().rev() {
        states = std::array::from_fn(|index| {
            tables[index].1.before(sequence.states[index] as usize, states[index])
        });
        sequence.states = states;
    }
    Sequences { count, coded: Some(CodedSequences { modes: tables.map(|(mode, _)| mode), list }) }
}

/// The cheapest table for these counts.
fn table(
    alphabet: &Alphabet,
    counts: &Counts,
    symbol_of: impl Fn(u32) -> usize,
) -> (TableMode, Inverse) {
    let mut used = (0..).zip(counts).filter(|&(_, &count)| count > 0);
    let (mode, table) = if let (Some((only, _)), None) = (used.next(), used.next()) {
        (TableMode::Rle(only), Table::only(alphabet, only))
    } else {
        let (own, bits) = distribution(alphabet, counts);
        if predefined_bits(alphabet, counts).is_some_and(|predefined| predefined <= bits) {
            (TableMode::Predefined, alphabet.predefined())
        } else {
            let table = Table::new(alphabet, own.accuracy_log, &own.probabilities);
            (TableMode::Fse(own), table)
        }
    };
    (mode, Inverse::of(&table, symbol_of))
}
