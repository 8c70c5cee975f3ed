//! The loop for the ends of the buffers.

use super::reader::peek;
use super::resolve::{cells, copy_rarely};
use super::{Exit, Place, Room, cell_of};
use crate::cpu::Cpu;
use crate::decode::copy::{self, CHUNK};
use crate::decode::tables::{Entry, Tables};

/// How many bits the end of the block takes, if it comes next.
#[inline(always)]
pub(in crate::decode) fn end_at(tables: &Tables, input: &[u8], bit: u64) -> Option<u32> {
    let entry = tables.litlen.get(peek(input, bit));
    let is_there = entry.is_end() && bit + u64::from(entry.total_bits()) <= input.len() as u64 * 8;
    is_there.then_some(entry.total_bits())
}

/// Decodes tokens up to the very ends of both buffers, checking each step.
#[inline(always)]
pub(in crate::decode) fn careful<const CELL: usize>(
    tables: (Cpu, &Tables),
    input: &[u8],
    room: &mut Room<'_>,
    place: &mut Place,
) -> Exit {
    // A copy stays in registers.
    let mut own = *place;
    let exit = advance::<CELL>(tables, input, room.out, room.goal, &mut own);
    *place = own;
    exit
}

#[inline(always)]
fn advance<const CELL: usize>(
    (cpu, tables): (Cpu, &Tables),
    input: &[u8],
    out: &mut [u8],
    goal: usize,
    place: &mut Place,
) -> Exit {
    let end = input.len() as u64 * 8;
    let (litlens, distances) = (tables.litlen.lookup(), tables.distance.lookup());
    let mut entry = litlens(peek(input, place.bit));
    while place.out <= goal {
        let bits = peek(input, place.bit);
        if entry == Entry::LONG {
            entry = tables.long_litlen(bits);
        }
        let (mut after, rest) =
            (place.bit + u64::from(entry.total_bits()), bits.wrapping_shr(entry.0));
        if after > end {
            return Exit::Starved;
        }
        if entry.is_literal() {
            let Some(cell) = out.get_mut(place.out..place.out + CELL) else {
                return Exit::Full(CELL);
            };
            cell.copy_from_slice(&cell_of::<CELL>(entry.base() as u8));
            (*place, entry) = (Place { bit: after, out: place.out + CELL }, litlens(rest));
            continue;
        }
        if entry.is_special() {
            place.bit = after;
            return if entry.is_end() { Exit::End } else { Exit::Unsettled };
        }
        let mut second = distances(rest);
        if second == Entry::LONG {
            second = tables.long_distance(rest);
        }
        after += u64::from(second.total_bits());
        if after > end {
            return Exit::Starved;
        }
        let (length, distance) = (CELL * entry.value(bits), CELL * second.value(rest));
        if second.is_special() || distance > place.out {
            return Exit::Unsettled;
        }
        match (out.len() - place.out).checked_sub(length) {
            None => return Exit::Full(length),
            Some(CHUNK..) => copy::overshooting(out, place.out, length, distance),
            Some(_) => copy_to_end(cpu, out, place.out, length, distance),
        }
        (*place, entry) =
            (Place { bit: after, out: place.out + length }, litlens(peek(input, after)));
    }
    Exit::Served
}

/// Resolves a match that has less than a chunk of room after it.
#[inline(always)]
fn copy_to_end(cpu: Cpu, out: &mut [u8], at: usize, length: usize, distance: usize) {
    let bulk = length.saturating_sub(CHUNK);
    if bulk > 0 {
        copy_rarely(cpu, out, at, bulk, distance);
    }
    let cells = cells(&mut out[at + bulk - distance..at + length]);
    for (target, source) in cells[distance..].iter().zip(cells) {
        target.set(source.get());
    }
}
