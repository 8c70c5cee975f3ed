//! The sequences section, RFC 8878 3.1.1.3.2, and the rules of their execution, 3.1.1.4 and 3.1.1.5.

use std::sync::Arc;

use relflate_spec::notation::*;
use relflate_spec::reason::{DISTANCE_TOO_FAR, WINDOW_EXCEEDED};

use super::frame::Context;
use super::fse::{Row, Table, distribution, within};
use super::tables::{Alphabet, LITERAL_LENGTHS, MATCH_LENGTHS, OFFSETS};
use super::tree::{CodedSequences, Sequence, SequenceCount, Sequences, TableMode};
use super::{generate, reason};

/// For literal lengths, offsets and match lengths.
pub(super) type Tables = [Arc<Table>; 3];

/// The three latest distances.
pub(super) type Recent = [u32; 3];

/// What sequences leave to later blocks, and how much output their block has.
pub(super) struct Outcome {
    pub tables: Option<Tables>,
    pub recent: Recent,
    pub output_len: u32,
}

/// What a block's sequences share.
struct Setting<'a> {
    tables: [&'a Table; 3],
    context: &'a Context,
    count: u32,
    literals: u32,
}

/// Where they stand.
#[derive(Clone, Copy)]
struct Progress<'a> {
    rows: [&'a Row; 3],
    recent: Recent,
    done: u32,
    literals: u32,
    matched: u32,
}

relation! {
    #[section("RFC 8878 3.1.1.3.2")]
    pub(super) fn sequences_section(context: &Context, literals: u32) -> Open<Sequences> means Outcome {
        count <- number_of_sequences().sampled_by(generate::sequence_count);
        if count.count == 0 {
            let (tables, recent) = (context.tables.clone(), context.recent);
            => Sequences { count, coded: None } means Outcome { tables, recent, output_len: literals }
        } else {
            modes, tables <- compression_modes(context.tables.as_ref());
            let setting = Setting { tables: tables.each_ref().map(|table| &**table), context, count: count.count, literals };
            list, (recent, matched) <- backward(sequences(&setting));
            => Sequences { count, coded: Some(CodedSequences { modes, list }) }
                means Outcome { tables: Some(tables), recent, output_len: literals + matched }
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
        compression_modes: {
            _ <- lsb::<u8>(2).exactly(0, reason::RESERVED_BIT);
            ml_mode <- lsb::<u8>(2) = ml.number();
            of_mode <- lsb::<u8>(2) = of.number();
            ll_mode <- lsb::<u8>(2) = ll.number();
        }
        ll, ll_table <- table(ll_mode, &LITERAL_LENGTHS, previous.map(|tables| &tables[0]));
        of, of_table <- table(of_mode, &OFFSETS, previous.map(|tables| &tables[1]));
        ml, ml_table <- table(ml_mode, &MATCH_LENGTHS, previous.map(|tables| &tables[2]));
        => [ll, of, ml] means [ll_table, of_table, ml_table]
    }

    #[unnamed]
    #[inline(never)]
    fn table(mode: u8, alphabet: &'static Alphabet, previous: Option<&Arc<Table>>) -> TableMode means Arc<Table> {
        match (mode, previous) {
            (0, _) => TableMode::Predefined means alphabet.predefined(),
            (1, _) => {
                symbol <- ranged(8, 0, alphabet.extra_bits.len() as u32 - 1, reason::BAD_SYMBOL).named(alphabet.name) = only;
                let only = symbol as u8;
                => TableMode::Rle(only) means Table::only(alphabet, only)
            }
            (2, _) => {
                described, table <- distribution(alphabet).sampled_by(|rng| generate::distribution(rng, alphabet));
                => TableMode::Fse(described) means table
            }
            (_, Some(table)) => TableMode::Repeat means table.clone(),
            _ => fail Violation::from(reason::NO_PREVIOUS_TABLE).inside(alphabet.name),
        }
    }

    #[unnamed]
    fn sequences<'a>(setting: &'a Setting<'a>) -> Vec<Sequence> means (Recent, u32) {
        let rows = setting.tables.map(|table| &table.start);
        let start = Progress { rows, recent: setting.context.recent, done: 0, literals: 0, matched: 0 };
        list, end <- chained(start, |&at: &Progress<'a>| sequence(setting, at), |at| at.done == setting.count);
        => list means (end.recent, end.matched)
    }

    fn sequence<'a>(setting: &'a Setting<'a>, at: Progress<'a>) -> Sequence means Progress<'a> {
        {
            states <- states(at.rows, at.done == 0);
            let rows = [0, 1, 2].map(|which| setting.tables[which].row(states[which]));
            offset_value: within(rows[1].value());
            match_length: within(rows[2].value());
            literal_length: within(rows[0].value());
        }
        let (literals, matched) = (at.literals + literal_length, at.matched + match_length);
        require literals <= setting.literals else reason::LITERALS_EXHAUSTED.with("literals", literal_length).with("left", setting.literals - at.literals);
        require setting.literals + matched <= setting.context.block_limit else reason::BLOCK_TOO_LARGE.with("limit", setting.context.block_limit);
        let recent = after(at.recent, offset_value, literal_length);
        let distance = recent[0];
        let () = setting.context.admit(distance, literals + at.matched)?;
        => Sequence { states, literal_length, offset_value, match_length, distance }
            means Progress { rows, recent, done: at.done + 1, literals, matched }
    }

    /// The first states come in another order than the later ones.
    fn states(rows: [&Row; 3], is_first: bool) -> [u32; 3] {
        ll <- within(rows[0].next());
        if is_first {
            of <- within(rows[1].next());
            ml <- within(rows[2].next());
            => [ll, of, ml]
        } else {
            ml <- within(rows[2].next());
            of <- within(rows[1].next());
            => [ll, of, ml]
        }
    }
}

/// The recent distances after a sequence, whose own is the first.
#[inline(always)]
fn after([first, second, third]: Recent, offset_value: u32, literal_length: u32) -> Recent {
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

impl Context {
    /// Whether a match may reach back so far, from this `offset` in the block. The dictionary is in
    /// reach until the output is larger than the window.
    #[inline(always)]
    fn admit(&self, distance: u32, offset: u32) -> Result<(), Violation> {
        let output = self.output_len + u64::from(offset);
        let reach = if output <= self.window { output + self.dictionary_len } else { self.window };
        ensure(u64::from(distance).wrapping_sub(1) < reach, || {
            too_far(distance, reach, output <= self.window)
        })
    }
}

#[cold]
fn too_far(distance: u32, reach: u64, is_all_output: bool) -> Violation {
    match distance {
        0 => reason::ZERO_OFFSET.into(),
        _ if is_all_output => DISTANCE_TOO_FAR.with("distance", distance).with("available", reach),
        _ => WINDOW_EXCEEDED.with("distance", distance).with("window", reach),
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
