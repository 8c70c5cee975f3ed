//! The hot loops. They decode what table entries settle, and stop before anything else.

use core::cell::Cell;
use core::hint::cold_path;

use super::copy::{self, CHUNK};
use super::folded::{FOLD_BITS, Folded};
use super::tables::{Entry, LITLEN_BITS, Tables};

/// A refill leaves at least this many bits counted, and all 64 valid.
const REFILLED_BITS: u32 = 56;

/// How many literals the plain loop takes between refills.
const LITERALS_PER_REFILL: usize = 3;
const _: () = assert!(LITERALS_PER_REFILL as u32 * LITLEN_BITS <= REFILLED_BITS);
const _: () = assert!(LITLEN_BITS <= FOLD_BITS);

/// One round of a fast loop refills at most twice.
const INPUT_MARGIN: usize = 2 * size_of::<u64>();

/// The most that one round of the plain loop writes, long matches aside.
const PLAIN_MARGIN: usize = LITERALS_PER_REFILL + CHUNK;

/// The same for the folded loop, going by the types of a step's fields and not by their values. The
/// compiler can follow that, and checks no bounds.
const FOLDED_MARGIN: usize = 4 * u8::MAX as usize + CHUNK;

/// How far decoding has come: a bit of the input, and a byte of the output.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub bit: u64,
    pub out: usize,
}

/// Why the kernel stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// It has consumed the end of the block.
    End,
    /// The input ends inside the next token.
    Starved,
    /// The next token needs this many bytes of output.
    Full(usize),
    /// The next token is for the relation to decide.
    Unsettled,
}

/// A 64-bit buffer over the input.
struct Reader {
    /// The first byte that `count` does not cover.
    next: usize,
    bits: u64,
    /// Only the low six bits matter, so a whole entry can be subtracted.
    count: u32,
}

/// The input from some byte on, far enough for two refills.
struct Ahead<'a> {
    bytes: &'a [u8; INPUT_MARGIN],
    offset: usize,
}

impl Reader {
    #[inline(always)]
    fn new(input: &[u8], bit: u64) -> Option<Self> {
        let mut reader = Self { next: (bit / 8) as usize, bits: 0, count: 0 };
        let mut ahead = reader.ahead(input, input.len().checked_sub(INPUT_MARGIN)?)?;
        reader.refill(&mut ahead);
        reader.consume(bit as u32 % 8);
        reader.refill(&mut ahead);
        Some(reader)
    }

    /// `last` is `input.len() - INPUT_MARGIN`.
    #[inline(always)]
    fn ahead<'a>(&self, input: &'a [u8], last: usize) -> Option<Ahead<'a>> {
        if self.next > last {
            return None;
        }
        Some(Ahead { bytes: input[self.next..].first_chunk()?, offset: 0 })
    }

    /// Branch-free: it loads eight bytes, and counts as many whole ones as fit.
    #[inline(always)]
    fn refill(&mut self, ahead: &mut Ahead<'_>) {
        let mut word = [0; 8];
        word.copy_from_slice(&ahead.bytes[ahead.offset..][..8]);
        self.bits |= u64::from_le_bytes(word).wrapping_shl(self.count);
        ahead.offset = (!self.count >> 3 & 7) as usize;
        self.next += ahead.offset;
        self.count |= REFILLED_BITS;
    }

    #[inline(always)]
    fn consume(&mut self, bits_in_low_six: u32) {
        self.bits = self.bits.wrapping_shr(bits_in_low_six);
        self.count = self.count.wrapping_sub(bits_in_low_six);
    }

    #[inline(always)]
    fn position(&self) -> u64 {
        self.next as u64 * 8 - u64::from(self.count & 63)
    }
}

/// Decodes tokens with one look-up for each symbol, while both buffers have their margins. With
/// `RUNS`, a long match and all its repeats in the bit buffer become one copy.
#[inline(always)]
pub(super) fn plain<const RUNS: bool>(
    tables: &Tables,
    input: &[u8],
    out: &mut [u8],
    place: &mut Place,
) {
    let Some(mut reader) = Reader::new(input, place.bit) else { return };
    let Some(last_in) = input.len().checked_sub(INPUT_MARGIN) else { return };
    let Some(last_out) = out.len().checked_sub(PLAIN_MARGIN) else { return };
    let (look_up, distances) = (tables.litlen.lookup(), tables.distance.lookup());
    let mut at = place.out;
    let mut entry = look_up(reader.bits);
    'tokens: while at <= last_out {
        let Some(mut ahead) = reader.ahead(input, last_in) else { break };
        if entry.is_literal() {
            let room = &mut out[at..][..PLAIN_MARGIN];
            'literals: {
                for (taken, byte) in (1..).zip(&mut room[..LITERALS_PER_REFILL]) {
                    *byte = entry.base() as u8;
                    at += 1;
                    reader.consume(entry.0);
                    entry = look_up(reader.bits);
                    if taken < LITERALS_PER_REFILL && !entry.is_literal() {
                        break 'literals;
                    }
                }
                reader.refill(&mut ahead);
                continue 'tokens;
            }
            reader.refill(&mut ahead);
        }
        match one_token::<RUNS, _>(
            (tables, distances),
            entry,
            (&mut reader, ahead),
            (out, last_out),
            &mut at,
            look_up,
        ) {
            Some(next) => entry = next,
            None => break,
        }
    }
    *place = Place { bit: reader.position(), out: at };
}

/// Decodes tokens a [`Step`](super::folded::Step) at a time, while both buffers have their margins.
/// Without `COPIES`, the table's steps hold only literals.
#[inline(always)]
pub(super) fn folded<const COPIES: bool>(
    tables: &Tables,
    folded: &Folded,
    input: &[u8],
    out: &mut [u8],
    place: &mut Place,
) {
    let Some(mut reader) = Reader::new(input, place.bit) else { return };
    let Some(last_in) = input.len().checked_sub(INPUT_MARGIN) else { return };
    let Some(last_out) = out.len().checked_sub(FOLDED_MARGIN) else { return };
    let steps_per_refill = if COPIES { 2 } else { (u64::BITS - FOLD_BITS) / FOLD_BITS };
    let look_up = folded.lookup();
    let distances = tables.distance.lookup();
    let mut at = place.out;
    let (mut total, mut step) = look_up(reader.bits);
    'steps: while at <= last_out {
        let Some(mut ahead) = reader.ahead(input, last_in) else { break };
        'folded: {
            let cells = Cell::from_mut(&mut *out).as_slice_of_cells();
            let (room, base) = (&cells[at..][..FOLDED_MARGIN], at);
            let mut filled = 0;
            for taken in 0..steps_per_refill {
                if total == 0 {
                    if taken > 0 {
                        reader.refill(&mut ahead);
                    }
                    break 'folded;
                }
                set(&room[filled..], step.literals());
                filled += step.literal_count();
                if COPIES {
                    // A distance past the start wraps, so one comparison refuses it and bounds the load.
                    let from = (base + filled).wrapping_sub(step.distance(reader.bits));
                    if from > last_out {
                        cold_path();
                        break 'steps;
                    }
                    let source = &cells[from..][..CHUNK];
                    set::<CHUNK>(
                        &room[filled..],
                        core::array::from_fn(|index| source[index].get()),
                    );
                    filled += step.length();
                }
                at = base + filled;
                reader.consume(total);
                (total, step) = look_up(reader.bits);
            }
            reader.refill(&mut ahead);
            continue 'steps;
        }
        match one_token::<false, _>(
            (tables, distances),
            step.entry(),
            (&mut reader, ahead),
            (out, last_out),
            &mut at,
            look_up,
        ) {
            Some(next) => (total, step) = next,
            None => break,
        }
    }
    *place = Place { bit: reader.position(), out: at };
}

#[inline(always)]
fn set<const N: usize>(cells: &[Cell<u8>], bytes: [u8; N]) {
    cells[..N].iter().zip(bytes).for_each(|(cell, byte)| cell.set(byte));
}

/// Decodes the token of an entry that is no short literal, from a full reader, and looks up the next.
/// With `None`, it has consumed nothing.
#[inline(always)]
fn one_token<const RUNS: bool, Next>(
    (tables, distances): (&Tables, impl Fn(u64) -> Entry),
    mut entry: Entry,
    (reader, mut ahead): (&mut Reader, Ahead<'_>),
    (out, last_out): (&mut [u8], usize),
    at: &mut usize,
    look_up: impl Fn(u64) -> Next,
) -> Option<Next> {
    if entry.is_special() {
        cold_path();
        entry = (entry == Entry::LONG).then(|| tables.long_litlen(reader.bits))?;
        if entry.is_special() {
            return None;
        }
        if entry.is_literal() {
            out[*at] = entry.base() as u8;
            *at += 1;
            reader.consume(entry.0);
            reader.refill(&mut ahead);
            return Some(look_up(reader.bits));
        }
    }
    let rest = reader.bits.wrapping_shr(entry.0);
    let mut second = distances(rest);
    if second.is_special() {
        cold_path();
        second = (second == Entry::LONG).then(|| tables.long_distance(rest))?;
        if second.is_special() {
            return None;
        }
    }
    let (length, distance) = (entry.value(reader.bits), second.value(rest));
    // The next look-up starts before the copy, whose branches are the likeliest to be mispredicted.
    let next = look_up(rest.wrapping_shr(second.0));
    let from = at.wrapping_sub(distance);
    if from > last_out {
        cold_path();
        return None;
    }
    if RUNS && length > CHUNK {
        let token_bits = entry.total_bits() + second.total_bits();
        let periodic_bits = (reader.bits ^ reader.bits >> token_bits).trailing_zeros() + token_bits;
        let room = (out.len() - *at).checked_sub(CHUNK).filter(|&room| room >= length)?;
        let (mut taken, mut run) = (token_bits, length);
        while taken + token_bits <= periodic_bits.min(REFILLED_BITS) && run + length <= room {
            (taken, run) = (taken + token_bits, run + length);
        }
        reader.consume(taken);
        reader.refill(&mut ahead);
        copy::long(out, *at, run, distance);
        *at += run;
        return Some(look_up(reader.bits));
    }
    let mut commit = || {
        reader.consume(entry.0);
        reader.consume(second.0);
        reader.refill(&mut ahead);
    };
    if length <= CHUNK && length <= distance {
        commit();
        copy::store(out, *at, copy::load(out, from));
    } else if length + CHUNK <= out.len() - *at {
        commit();
        copy::overshooting(out, *at, length, distance);
    } else {
        cold_path();
        return None;
    }
    *at += length;
    Some(next)
}

/// How many bits the end of the block takes, if it comes next.
#[inline(always)]
pub(super) fn end_at(tables: &Tables, input: &[u8], bit: u64) -> Option<u32> {
    let entry = tables.litlen.get(peek(input, bit));
    let is_there = entry.is_end() && bit + u64::from(entry.total_bits()) <= input.len() as u64 * 8;
    is_there.then_some(entry.total_bits())
}

/// Decodes tokens up to the very ends of both buffers, checking each step.
#[inline(always)]
pub(super) fn careful(tables: &Tables, input: &[u8], out: &mut [u8], place: &mut Place) -> Exit {
    let end = input.len() as u64 * 8;
    let (litlens, distances) = (tables.litlen.lookup(), tables.distance.lookup());
    loop {
        let bits = peek(input, place.bit);
        let mut entry = litlens(bits);
        if entry == Entry::LONG {
            entry = tables.long_litlen(bits);
        }
        let mut after = place.bit + u64::from(entry.total_bits());
        if after > end {
            return Exit::Starved;
        }
        if entry.is_literal() {
            let Some(byte) = out.get_mut(place.out) else { return Exit::Full(1) };
            *byte = entry.base() as u8;
            *place = Place { bit: after, out: place.out + 1 };
            continue;
        }
        if entry.is_special() {
            place.bit = after;
            return if entry.is_end() { Exit::End } else { Exit::Unsettled };
        }
        let rest = bits >> entry.total_bits();
        let mut second = distances(rest);
        if second == Entry::LONG {
            second = tables.long_distance(rest);
        }
        after += u64::from(second.total_bits());
        if after > end {
            return Exit::Starved;
        }
        let (length, distance) = (entry.value(bits), second.value(rest));
        if second.is_special() || distance > place.out {
            return Exit::Unsettled;
        }
        match (out.len() - place.out).checked_sub(length) {
            None => return Exit::Full(length),
            Some(CHUNK..) => copy::overshooting(out, place.out, length, distance),
            Some(_) => copy::exactly(out, place.out, length, distance),
        }
        *place = Place { bit: after, out: place.out + length };
    }
}

/// At least the 56 bits from `bit` on, with zeros past the end.
#[inline(always)]
fn peek(input: &[u8], bit: u64) -> u64 {
    let rest = &input[(bit / 8) as usize..];
    let word = match (rest.first_chunk(), input.last_chunk()) {
        (Some(&word), _) => u64::from_le_bytes(word),
        (None, Some(&last)) => u64::from_le_bytes(last).unbounded_shr(64 - 8 * rest.len() as u32),
        (None, None) => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    word >> (bit % 8)
}
