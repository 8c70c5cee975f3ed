//! The loop with one look-up for each symbol.

use core::hint::cold_path;

use super::reader::{Ahead, INPUT_MARGIN, REFILLED_BITS, Reader};
use super::resolve::{LONGEST, SPAN, copy_rarely, resolve};
use super::{Place, cell_of};
use crate::cpu::Cpu;
use crate::decode::copy::{self, CHUNK};
use crate::decode::tables::{Entry, LITLEN_BITS, Tables};

/// How many literals it takes between refills.
const LITERALS_PER_REFILL: usize = 3;
const _: () = assert!(LITERALS_PER_REFILL as u32 * LITLEN_BITS <= REFILLED_BITS);

/// The most cells that one round writes, long matches aside.
pub(in crate::decode) const PLAIN_MARGIN: usize = LITERALS_PER_REFILL + CHUNK;

/// Decodes tokens with one look-up for each symbol, while both buffers have their margins. With
/// `RUNS`, a long match and all its repeats in the bit buffer become one copy.
#[inline(always)]
pub(in crate::decode) fn plain<const CELL: usize, const RUNS: bool>(
    (cpu, tables): (Cpu, &Tables),
    input: &[u8],
    out: &mut [u8],
    place: &mut Place,
) {
    let Some(mut reader) = Reader::new(input, place.bit) else { return };
    let Some(last_in) = input.len().checked_sub(INPUT_MARGIN) else { return };
    let Some(last_out) = out.len().checked_sub(CELL * PLAIN_MARGIN) else { return };
    let (look_up, distances) = (tables.litlen.lookup(), tables.distance.lookup());
    let mut at = place.out;
    let mut entry = look_up(reader.bits);
    'tokens: while at <= last_out {
        let Some(mut ahead) = reader.ahead(input, last_in) else { break };
        if entry.is_literal() {
            let room = out[at..][..CELL * PLAIN_MARGIN].as_chunks_mut::<CELL>().0;
            'literals: {
                for (taken, cell) in (1..).zip(&mut room[..LITERALS_PER_REFILL]) {
                    *cell = cell_of(entry.base() as u8);
                    at += CELL;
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
        match one_token::<CELL, RUNS, _>(
            (cpu, tables, distances),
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

/// Decodes the token of an entry that is no short literal, from a full reader, and looks up the next.
/// With `None`, it has consumed nothing.
#[inline(always)]
pub(super) fn one_token<const CELL: usize, const RUNS: bool, Next>(
    (cpu, tables, distances): (Cpu, &Tables, impl Fn(u64) -> Entry),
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
            out[*at..][..CELL].copy_from_slice(&cell_of::<CELL>(entry.base() as u8));
            *at += CELL;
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
    let (length, distance) = (CELL * entry.value(reader.bits), CELL * second.value(rest));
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
    if length <= CELL * CHUNK && length <= distance {
        commit();
        for chunk in 0..CELL {
            copy::store(out, *at + chunk * CHUNK, copy::load(out, from + chunk * CHUNK));
        }
    } else if length <= CELL * LONGEST && CELL * SPAN <= out.len() - *at {
        commit();
        resolve::<CELL, 3>(cpu, out, from, *at, length);
    } else if length + CHUNK <= out.len() - *at {
        commit();
        copy_rarely(cpu, out, *at, length, distance);
    } else {
        cold_path();
        return None;
    }
    *at += length;
    Some(next)
}
