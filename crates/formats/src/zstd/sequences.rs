//! The sequences section, RFC 8878 3.1.1.3.2, and the rules of their execution, 3.1.1.4 and 3.1.1.5.

use std::sync::Arc;

use relflate_spec::format::*;

use super::fse::{Alphabet, Range, Row, Table, distribution, within};
use super::reason;
use super::tables::{LITERAL_LENGTHS, MATCH_LENGTHS, OFFSETS};
use super::tree::{CodedSequences, Sequence, SequenceCount, Sequences, TableMode};

/// One for each of a sequence's three numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Each<T> {
    pub literal_length: T,
    pub offset: T,
    pub match_length: T,
}

impl<T> Each<T> {
    fn map<U>(self, convert: impl Fn(T) -> U) -> Each<U> {
        let Self { literal_length, offset, match_length } = self;
        Each {
            literal_length: convert(literal_length),
            offset: convert(offset),
            match_length: convert(match_length),
        }
    }
}

pub(super) type Tables = Each<Arc<Table>>;

/// The three latest distances.
pub(super) type RepeatOffsets = [u32; 3];

/// What the sequences of one block leave to those of the next.
#[derive(Clone, Debug)]
pub(super) struct History {
    pub tables: Option<Tables>,
    pub repeat_offsets: RepeatOffsets,
}

/// Of the literal length, the offset and the match length.
type States = [u32; 3];

/// A sequence as the bits have it: with the states of the one after it, and not with its own.
#[derive(Clone, Copy, Debug, PartialEq)]
struct InBitOrder {
    literal_length: u32,
    offset_value: u32,
    match_length: u32,
    distance: u32,
    next_states: Option<States>,
}

/// Where a block's sequences stand.
#[derive(Clone, Copy)]
struct Progress {
    /// Those of the next sequence.
    states: States,
    repeat_offsets: RepeatOffsets,
    left: u32,
    literals_used: usize,
}

relation! {
    /// The sequences, and then the `literals` that they leave over.
    #[section("RFC 8878 3.1.1.3.2")]
    pub(super) yield fn sequences_section(history: &History, literals: &[u8]) -> Sequences means History {
        count <- number_of_sequences();
        if count.count == 0 {
            yield hazard(count.bytes > 1, reason::LONG_ZERO_COUNT);
            yield literals;
            => Sequences { count, coded: None } means history.clone()
        } else {
            modes, tables <- compression_modes(history.tables.as_ref());
            let lent = Each {
                literal_length: &*tables.literal_length,
                offset: &*tables.offset,
                match_length: &*tables.match_length,
            };
            list, end <- yield bitstream(count.count, lent, history.repeat_offsets, literals)
                .map(with_own_states, |list| in_bit_order(list))
                .backward();
            yield &literals[end.literals_used..];
            => Sequences { count, coded: Some(CodedSequences { modes, list }) }
                means History { tables: Some(tables), repeat_offsets: end.repeat_offsets }
        }
    }

    fn number_of_sequences() -> SequenceCount {
        byte0 <- byte() = if it.bytes == 1 { count } else { 128 + (count >> 8) };
        match byte0 {
            0..=127 => { let count = u32::from(byte0); => SequenceCount { count, bytes: 1 } }
            128..=254 => {
                byte1 <- byte() = count % 256;
                let count = (u32::from(byte0) - 128) << 8 | u32::from(byte1);
                => SequenceCount { count, bytes: 2 }
            }
            255 => {
                excess <- le::<u16>() = count.checked_sub(0x7f00)?;
                let count = u32::from(excess) + 0x7f00;
                => SequenceCount { count, bytes: 3 }
            }
        }
    }

    #[unnamed]
    fn compression_modes(previous: Option<&Tables>) -> [TableMode; 3] means Tables {
        let mode = lsb::<u8>(2);
        compression_modes: {
            _ <- lsb::<u8>(2).exactly(0, reason::RESERVED_BIT);
            match_lengths_mode <- mode = match_lengths.number();
            offsets_mode <- mode = offsets.number();
            literal_lengths_mode <- mode = literal_lengths.number();
        }
        literal_lengths, literal_length <-
            table(literal_lengths_mode, &LITERAL_LENGTHS, previous.map(|it| &it.literal_length));
        offsets, offset <- table(offsets_mode, &OFFSETS, previous.map(|it| &it.offset));
        match_lengths, match_length <-
            table(match_lengths_mode, &MATCH_LENGTHS, previous.map(|it| &it.match_length));
        => [literal_lengths, offsets, match_lengths] means Tables { literal_length, offset, match_length }
    }

    #[unnamed]
    #[inline(never)]
    fn table(mode: u8, alphabet: &'static Alphabet, previous: Option<&Arc<Table>>) -> TableMode
        means Arc<Table> {
        match (mode, previous) {
            (0, _) => TableMode::Predefined means alphabet.predefined(),
            (1, _) => {
                let greatest = alphabet.extra_bits.len() as u32 - 1;
                symbol <- ranged(8, 0, greatest, reason::BAD_SYMBOL).named(alphabet.name) = only;
                let only = symbol as u8;
                => TableMode::Rle(only) means Table::only(alphabet, only)
            }
            (2, _) => {
                described, table <- distribution(alphabet);
                => TableMode::Fse(described) means table
            }
            (_, Some(table)) => TableMode::Repeat means table.clone(),
            _ => fail Violation::from(reason::NO_PREVIOUS_TABLE).inside(alphabet.name),
        }
    }

    #[unnamed]
    yield fn bitstream(count: u32, tables: Each<&Table>, repeat_offsets: RepeatOffsets, literals: &[u8])
        -> (States, Vec<InBitOrder>) means Progress {
        states <- initial_states(tables.map(|table| table.start));
        let start = Progress { states, repeat_offsets, left: count, literals_used: 0 };
        items, end <- yield many_with(start, move |at| sequence(at, tables, literals))
            .until(|at| at.left == 0);
        => (states, items) means end
    }

    yield fn sequence(at: Progress, tables: Each<&Table>, literals: &[u8]) -> InBitOrder means Progress {
        let [literal_length_state, offset_state, match_length_state] = at.states;
        let rows = Each {
            literal_length: tables.literal_length.row(literal_length_state),
            offset: tables.offset.row(offset_state),
            match_length: tables.match_length.row(match_length_state),
        };
        {
            offset_value: within(rows.offset.value());
            match_length: within(rows.match_length.value());
            literal_length: within(rows.literal_length.value());
            next_states <- when(at.left > 1, states(rows));
        }
        let literals_used = at.literals_used + literal_length as usize;
        require literals_used <= literals.len()
            else reason::LITERALS_EXHAUSTED.with("literals", literal_length)
                .with("left", literals.len() - at.literals_used);
        yield excerpt(literals, at.literals_used, literal_length as usize);

        let repeat_offsets = after(at.repeat_offsets, offset_value, literal_length);
        let [distance, ..] = repeat_offsets;
        require distance > 0 else reason::ZERO_OFFSET;
        yield BackRef { length: match_length, distance };

        let states = next_states.unwrap_or_default();
        => InBitOrder { literal_length, offset_value, match_length, distance, next_states }
            means Progress { states, repeat_offsets, left: at.left - 1, literals_used }
    }

    fn initial_states(ranges: Each<Range>) -> States {
        literal_length <- within(ranges.literal_length);
        offset <- within(ranges.offset);
        match_length <- within(ranges.match_length);
        => [literal_length, offset, match_length]
    }

    /// They come in another order than the initial ones.
    fn states(rows: Each<&Row>) -> States {
        literal_length <- within(rows.literal_length.next());
        match_length <- within(rows.match_length.next());
        offset <- within(rows.offset.next());
        => [literal_length, offset, match_length]
    }
}

fn in_bit_order(list: &[Sequence]) -> (States, Vec<InBitOrder>) {
    let later = list.iter().skip(1).map(|next| Some(next.states)).chain([None]);
    let item = |(sequence, next_states): (&Sequence, _)| {
        let Sequence { literal_length, offset_value, match_length, distance, .. } = *sequence;
        InBitOrder { literal_length, offset_value, match_length, distance, next_states }
    };
    let initial = list.first().map(|first| first.states).unwrap_or_default();
    (initial, list.iter().zip(later).map(item).collect())
}

fn with_own_states((initial, items): (States, Vec<InBitOrder>)) -> Vec<Sequence> {
    let own = [initial].into_iter().chain(items.iter().filter_map(|item| item.next_states));
    let sequence = |(item, states): (&InBitOrder, _)| {
        let InBitOrder { literal_length, offset_value, match_length, distance, .. } = *item;
        Sequence { states, literal_length, offset_value, match_length, distance }
    };
    items.iter().zip(own).map(sequence).collect()
}

/// The repeat offsets after a sequence, whose own is the first.
#[inline(always)]
pub(super) fn after(
    [first, second, third]: RepeatOffsets,
    offset_value: u32,
    literal_length: u32,
) -> RepeatOffsets {
    if offset_value > 3 {
        return [offset_value - 3, first, second];
    }
    match offset_value + u32::from(literal_length == 0) {
        1 => [first, second, third],
        2 => [second, first, third],
        3 => [third, first, second],
        _ => [first - 1, first, second],
    }
}

impl TableMode {
    fn number(&self) -> u8 {
        match self {
            Self::Predefined => 0,
            Self::Rle(_) => 1,
            Self::Fse(_) => 2,
            Self::Repeat => 3,
        }
    }
}
