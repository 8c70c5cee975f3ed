//! Proposes a block's sequences as an encoder would: first their values, and then the states, from the end.
//!
//! Drawn from the start, a state often leads only to symbols for which the block has no room.

use std::sync::Arc;

use relflate_spec::Rng;

use super::fse::{Alphabet, Range, Table};
use super::generate::{distribution_of, size};
use super::sequences::{History, after};
use super::tables::{LITERAL_LENGTHS, MATCH_LENGTHS, OFFSETS};
use super::tree::{CodedSequences, Sequence, SequenceCount, Sequences, TableMode};

const MIN_MATCH: u32 = 3;

/// What the sequences of a block can draw on.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub literals: u32,
    /// The most output of the block.
    pub block: u32,
    /// The output of the frame so far.
    pub output: u64,
    /// How far back a match could reach now, which may be into a dictionary.
    pub reach: u64,
    pub window: u64,
}

impl Room {
    /// The greatest distance after `more` bytes of the block.
    fn reach_after(self, more: u32) -> u32 {
        let more = u64::from(more);
        (if self.output + more <= self.window { self.reach + more } else { self.window })
            .min(1 << 30) as u32
    }
}

/// A table, and the states of each of its symbols, from the least symbol.
struct Code {
    mode: TableMode,
    table: Arc<Table>,
    symbols: Vec<(Range, Vec<u32>)>,
}

impl Code {
    /// A table of its own has mostly symbols whose values start at `most` or below.
    fn draw(
        rng: &mut Rng,
        alphabet: &'static Alphabet,
        previous: Option<&Arc<Table>>,
        most: u32,
    ) -> Self {
        let fitting = alphabet.ranges().take_while(|&(base, _)| base <= most).count().max(1) as u64;
        let all = alphabet.extra_bits.len() as u64;
        let (mode, table) = match (rng.below(3), previous) {
            // Few blocks have tables to use again, so those that have often do.
            (_, Some(table)) if rng.one_in(3) => (TableMode::Repeat, table.clone()),
            (0, _) => (TableMode::Predefined, alphabet.predefined()),
            (1, _) => {
                let only = rng.up_to(fitting - 1) as u8;
                (TableMode::Rle(only), Table::only(alphabet, only))
            }
            _ => {
                let symbols = match rng.below(12) {
                    0 => Vec::from_iter(0..all.min(1 << 5) as u8),
                    count => Vec::from_iter((0..count).map(|index| {
                        rng.up_to(if index % 4 == 3 { all } else { fitting } - 1) as u8
                    })),
                };
                let described = distribution_of(rng, alphabet, symbols);
                let table = Table::new(alphabet, described.accuracy_log, &described.probabilities);
                (TableMode::Fse(described), table)
            }
        };
        let mut states = Vec::from_iter(0..1 << table.start.bits);
        states.sort_by_key(|&state| table.row(state).value().base);
        let alike = |&a: &u32, &b: &u32| table.row(a).value().base == table.row(b).value().base;
        let symbols = states
            .chunk_by(alike)
            .map(|states| (table.row(states[0]).value(), states.to_vec()))
            .collect();
        Self { mode, table, symbols }
    }

    /// A symbol and its value, which is up to `usual` if it can be, and never beyond `most`.
    fn value(&self, rng: &mut Rng, usual: u32, most: u32) -> Option<(usize, u32)> {
        let usual = if rng.one_in(16) { most } else { usual.min(most) };
        let fitting = self.symbols.partition_point(|(range, _)| range.base <= usual);
        let symbol = rng.up_to(fitting.max(1) as u64 - 1) as usize;
        let Range { base, bits } = self.symbols[symbol].0;
        let spare = u64::from(most.checked_sub(base)?).min((1 << bits) - 1);
        Some((symbol, base + rng.up_to(spare) as u32))
    }

    /// Of a symbol's states, just one can lead to a given state.
    fn state(&self, rng: &mut Rng, symbol: usize, following: Option<u32>) -> Option<u32> {
        let states = &self.symbols[symbol].1;
        let Some(to) = following else { return Some(states[rng.below(states.len())]) };
        states.iter().copied().find(|&state| {
            let next = self.table.row(state).next();
            to.wrapping_sub(next.base) < 1 << next.bits
        })
    }
}

pub(super) fn sequences(rng: &mut Rng, history: &History, room: Room) -> Option<Sequences> {
    if rng.one_in(8) {
        return Some(Sequences { count: count(rng, 0), coded: None });
    }
    let for_matches = room.block.checked_sub(room.literals)?;
    let wanted_bytes = size(rng, for_matches).max(MIN_MATCH);
    let most = if rng.one_in(2) { wanted_bytes / MIN_MATCH } else { 6 };
    let wanted = 1 + rng.up_to(most.into()) as u32;
    let (literal_share, match_share) = (2 * room.literals / wanted + 1, 2 * wanted_bytes / wanted);
    let previous = history.tables.as_ref();
    let codes = [
        Code::draw(
            rng,
            &LITERAL_LENGTHS,
            previous.map(|it| &it.literal_length),
            literal_share.min(room.literals),
        ),
        Code::draw(
            rng,
            &OFFSETS,
            previous.map(|it| &it.offset),
            room.reach_after(room.literals / wanted) + 3,
        ),
        Code::draw(rng, &MATCH_LENGTHS, previous.map(|it| &it.match_length), match_share),
    ];

    let (mut drawn, mut repeat_offsets, mut literals, mut matched) =
        (Vec::new(), history.repeat_offsets, 0, 0);
    let mut next = |rng: &mut Rng| {
        let (literal_symbol, literal_length) =
            codes[0].value(rng, literal_share, room.literals - literals)?;
        let reach = room.reach_after(literals + literal_length + matched);
        let (offset_symbol, offset_value) = codes[1].value(rng, u32::MAX, reach + 3)?;
        let left =
            (for_matches - matched).min(wanted_bytes.saturating_sub(matched).max(match_share) + 64);
        let (match_symbol, match_length) = codes[2].value(rng, match_share, left)?;
        let offsets @ [distance, ..] = after(repeat_offsets, offset_value, literal_length);
        (1..=reach).contains(&distance).then(|| {
            (repeat_offsets, literals, matched) =
                (offsets, literals + literal_length, matched + match_length);
            let sequence =
                Sequence { states: [0; 3], literal_length, offset_value, match_length, distance };
            ([literal_symbol, offset_symbol, match_symbol], sequence)
        })
    };
    drawn.extend((0..wanted).map_while(|_| (0..4).find_map(|_| next(rng))));

    let mut following = None::<[u32; 3]>;
    for (symbols, sequence) in drawn.iter_mut().rev() {
        for (index, code) in codes.iter().enumerate() {
            sequence.states[index] =
                code.state(rng, symbols[index], following.map(|states| states[index]))?;
        }
        following = Some(sequence.states);
    }
    let list = Vec::from_iter(drawn.into_iter().map(|(_, sequence)| sequence));
    let (count, modes) = (count(rng, list.len() as u32), codes.map(|code| code.mode));
    (!list.is_empty()).then_some(Sequences { count, coded: Some(CodedSequences { modes, list }) })
}

fn count(rng: &mut Rng, count: u32) -> SequenceCount {
    let bytes = match count {
        0..128 if rng.one_in(8) => 2,
        0..128 => 1,
        128..0x7f00 => 2,
        _ => 3,
    };
    SequenceCount { count, bytes }
}
