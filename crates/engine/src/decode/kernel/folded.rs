//! The loops that take a [`FoldedEntry`](crate::decode::folded::FoldedEntry) at a time.

use core::hint::cold_path;

use super::plain::one_token;
use super::reader::{INPUT_MARGIN, Reader};
use super::resolve::{Cells, LONGEST, SPAN, cells, get, resolve, set};
use super::{Place, cell_of};
use crate::cpu::Cpu;
use crate::decode::copy::CHUNK;
use crate::decode::folded::{FOLD_BITS, Folded};
use crate::decode::tables::{Entry, Tables};

/// The most cells that one round writes, going by the types of a step's fields and not by their values. The
/// compiler can follow that, and checks no bounds.
pub(in crate::decode) const FOLDED_MARGIN: usize = 4 * u8::MAX as usize + CHUNK;
pub(in crate::decode) const WIDE_MARGIN: usize = u8::MAX as usize + SPAN;

/// Steps that may have a match have at most two literals.
#[inline(always)]
fn set_literals<const CELL: usize>(room: &Cells, literals: [u8; 4], has_match: bool) {
    if CELL == 1 {
        return set(room, literals);
    }
    for index in 0..if has_match { 2 } else { literals.len() } {
        set(&room[index * CELL..], cell_of::<CELL>(literals[index]));
    }
}

/// Decodes a table whose matches need one copy of `LONGEST_COPY` cells, while both
/// buffers have their margins.
#[inline(always)]
pub(in crate::decode) fn folded<const CELL: usize, const LONGEST_COPY: usize>(
    (cpu, tables): (Cpu, &Tables),
    folded: &Folded,
    input: &[u8],
    out: &mut [u8],
    place: &mut Place,
) {
    let Some(mut reader) = Reader::new(input, place.bit) else { return };
    let Some(last_in) = input.len().checked_sub(INPUT_MARGIN) else { return };
    let Some(last_out) = out.len().checked_sub(CELL * FOLDED_MARGIN) else { return };
    let steps_per_refill = if LONGEST_COPY > 0 { 2 } else { u64::BITS / FOLD_BITS - 1 };
    let look_up = folded.lookup();
    let distances = tables.distance.lookup();
    let mut at = place.out;
    let (mut total, mut step) = look_up(reader.bits);
    'steps: while at <= last_out {
        let Some(mut ahead) = reader.ahead(input, last_in) else { break };
        'folded: {
            let cells = cells(out);
            let (room, base) = (&cells[at..][..CELL * FOLDED_MARGIN], at);
            let mut filled = 0;
            for taken in 0..steps_per_refill {
                if total == 0 {
                    if taken > 0 {
                        reader.refill(&mut ahead);
                    }
                    break 'folded;
                }
                set_literals::<CELL>(&room[filled..], step.literals(), LONGEST_COPY > 0);
                filled += CELL * step.literal_count();
                if LONGEST_COPY > 0 {
                    // A distance past the start wraps, so one comparison refuses it and bounds the load.
                    let from = (base + filled).wrapping_sub(CELL * step.distance(reader.bits));
                    if from > last_out {
                        cold_path();
                        break 'steps;
                    }
                    let (source, target) =
                        (&cells[from..][..CELL * CHUNK], &room[filled..][..CELL * CHUNK]);
                    if LONGEST_COPY == CHUNK {
                        for chunk in 0..CELL {
                            set::<CHUNK>(&target[chunk * CHUNK..], get(&source[chunk * CHUNK..]));
                        }
                    } else {
                        // A wider load would wait until the stores that it spans have reached the cache.
                        for index in 0..LONGEST_COPY {
                            set::<CELL>(&target[index * CELL..], get(&source[index * CELL..]));
                        }
                    }
                    filled += CELL * step.length();
                }
                at = base + filled;
                reader.consume(total);
                (total, step) = look_up(reader.bits);
            }
            reader.refill(&mut ahead);
            continue 'steps;
        }
        match one_token::<CELL, false, _>(
            (cpu, tables, distances),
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

/// Decodes a table of any matches, while both buffers have their margins. Each step copies
/// `EAGER` chunks before it asks for more.
#[inline(always)]
pub(in crate::decode) fn wide<const CELL: usize, const EAGER: usize>(
    (cpu, tables): (Cpu, &Tables),
    folded: &Folded,
    input: &[u8],
    out: &mut [u8],
    place: &mut Place,
) {
    let Some(mut reader) = Reader::new(input, place.bit) else { return };
    let Some(last_in) = input.len().checked_sub(INPUT_MARGIN) else { return };
    let Some(last_out) = out.len().checked_sub(CELL * WIDE_MARGIN) else { return };
    let (look_up, distances) = (folded.lookup(), tables.distance.lookup());
    let mut at = place.out;
    let (mut total, mut step) = look_up(reader.bits);
    while at <= last_out {
        let Some(mut ahead) = reader.ahead(input, last_in) else { break };
        let (start, length, distance, rest);
        if total == 0 {
            let first = step.entry();
            let after = reader.bits.wrapping_shr(first.0);
            let second = distances(after);
            length = CELL * first.value(reader.bits);
            if Entry(first.0 | second.0).is_special() || length > CELL * LONGEST {
                cold_path();
                match one_token::<CELL, false, _>(
                    (cpu, tables, distances),
                    first,
                    (&mut reader, ahead),
                    (out, last_out),
                    &mut at,
                    look_up,
                ) {
                    Some(next) => (total, step) = next,
                    None => break,
                }
                continue;
            }
            (start, distance, rest) =
                (at, CELL * second.value(after), after.wrapping_shr(second.0));
            total = first.0.wrapping_add(second.0);
        } else {
            set_literals::<CELL>(&cells(out)[at..][..CELL * WIDE_MARGIN], step.literals(), true);
            (start, length) = (at + CELL * step.literal_count(), CELL * step.length());
            (distance, rest) = (CELL * step.distance(reader.bits), reader.bits.wrapping_shr(total));
        }
        let from = start.wrapping_sub(distance);
        if from > last_out {
            cold_path();
            break;
        }
        reader.skip_to(rest, total);
        (total, step) = look_up(rest);
        reader.refill(&mut ahead);
        resolve::<CELL, EAGER>(cpu, out, from, start, length);
        at = start + length;
    }
    *place = Place { bit: reader.position(), out: at };
}
