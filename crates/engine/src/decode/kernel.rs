//! The hot loops. They decode what table entries settle, and stop before anything else.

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

/// One round of a fast loop refills at most twice,
const INPUT_MARGIN: usize = 2 * size_of::<u64>();

/// and writes at most two steps, long matches aside.
const OUTPUT_MARGIN: usize = 2 * (LITERALS_PER_REFILL + CHUNK);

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
struct Reader<'a> {
    input: &'a [u8],
    /// The first byte that `count` does not cover.
    next: usize,
    bits: u64,
    /// Only the low six bits matter, so a whole entry can be subtracted.
    count: u32,
}

impl<'a> Reader<'a> {
    #[inline(always)]
    fn new(input: &'a [u8], bit: u64) -> Option<Self> {
        let mut reader = Self { input, next: (bit / 8) as usize, bits: 0, count: 0 };
        if reader.next + INPUT_MARGIN > input.len() {
            return None;
        }
        reader.refill();
        reader.consume(bit as u32 % 8);
        reader.refill();
        Some(reader)
    }

    /// Branch-free: it loads eight bytes, and counts as many whole ones as fit.
    #[inline(always)]
    fn refill(&mut self) {
        let mut word = [0; 8];
        word.copy_from_slice(&self.input[self.next..self.next + 8]);
        self.bits |= u64::from_le_bytes(word).wrapping_shl(self.count);
        self.next += (!self.count >> 3 & 7) as usize;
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

/// Decodes tokens with one look-up for each symbol, while both buffers have their margins.
#[inline(always)]
pub(super) fn plain(tables: &Tables, input: &[u8], out: &mut [u8], place: &mut Place) {
    let Some(mut reader) = Reader::new(input, place.bit) else { return };
    let Some(out_end) = out.len().checked_sub(OUTPUT_MARGIN) else { return };
    let input_end = input.len() - INPUT_MARGIN;
    let mut at = place.out;
    let mut entry = tables.litlen.get(reader.bits);
    'tokens: while reader.next <= input_end && at <= out_end {
        if entry.is_literal() {
            'literals: {
                for taken in 1..LITERALS_PER_REFILL + 1 {
                    out[at] = entry.base() as u8;
                    at += 1;
                    reader.consume(entry.0);
                    entry = tables.litlen.get(reader.bits);
                    if taken < LITERALS_PER_REFILL && !entry.is_literal() {
                        break 'literals;
                    }
                }
                reader.refill();
                continue 'tokens;
            }
            reader.refill();
        }
        let look_up = |bits| tables.litlen.get(bits);
        match one_token(tables, entry, &mut reader, out, &mut at, look_up) {
            Some(next) => entry = next,
            None => break,
        }
    }
    *place = Place { bit: reader.position(), out: at };
}

/// Decodes tokens a [`Step`](super::folded::Step) at a time, while both buffers have their margins.
#[inline(always)]
pub(super) fn folded(
    tables: &Tables,
    folded: &Folded,
    input: &[u8],
    out: &mut [u8],
    place: &mut Place,
) {
    let Some(mut reader) = Reader::new(input, place.bit) else { return };
    let Some(out_end) = out.len().checked_sub(OUTPUT_MARGIN) else { return };
    let input_end = input.len() - INPUT_MARGIN;
    let look_up = |bits: u64| &folded.steps[bits as usize % folded.steps.len()];
    let mut at = place.out;
    let mut step = look_up(reader.bits);
    'steps: while reader.next <= input_end && at <= out_end {
        'folded: {
            for taken in 0..2 {
                if !step.is_folded() {
                    if taken > 0 {
                        reader.refill();
                    }
                    break 'folded;
                }
                let start = at + step.literal_count();
                let Some(from) = start.checked_sub(step.distance(reader.bits)) else {
                    cold_path();
                    break 'steps;
                };
                out[at..at + 2].copy_from_slice(&step.literals());
                copy::store(out, start, copy::load(out, from));
                at = start + step.length();
                reader.consume(step.total_bits());
                step = look_up(reader.bits);
            }
            reader.refill();
            continue 'steps;
        }
        match one_token(tables, step.entry(), &mut reader, out, &mut at, look_up) {
            Some(next) => step = next,
            None => break,
        }
    }
    *place = Place { bit: reader.position(), out: at };
}

/// Decodes the token of an entry that is no short literal, from a full reader, and looks up the next.
/// With `None`, it has consumed nothing.
#[inline(always)]
fn one_token<Next>(
    tables: &Tables,
    mut entry: Entry,
    reader: &mut Reader<'_>,
    out: &mut [u8],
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
            reader.refill();
            return Some(look_up(reader.bits));
        }
    }
    let rest = reader.bits.wrapping_shr(entry.0);
    let mut second = tables.distance.get(rest);
    if second.is_special() {
        cold_path();
        second = (second == Entry::LONG).then(|| tables.long_distance(rest))?;
        if second.is_special() {
            return None;
        }
    }
    let (length, distance) = (entry.value(reader.bits), second.value(rest));
    let from = at.checked_sub(distance)?;
    let is_short = length <= distance.min(CHUNK);
    if !is_short && length + CHUNK > out.len() - *at {
        cold_path();
        return None;
    }
    reader.consume(entry.0);
    reader.consume(second.0);
    let next = look_up(reader.bits);
    reader.refill();
    if is_short {
        copy::store(out, *at, copy::load(out, from));
    } else {
        copy::overshooting(out, *at, length, distance);
    }
    *at += length;
    Some(next)
}

/// Decodes tokens up to the very ends of both buffers, checking each step.
#[inline(always)]
pub(super) fn careful(tables: &Tables, input: &[u8], out: &mut [u8], place: &mut Place) -> Exit {
    let end = input.len() as u64 * 8;
    loop {
        let bits = peek(input, place.bit);
        let mut entry = tables.litlen.get(bits);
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
        let mut second = tables.distance.get(rest);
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
