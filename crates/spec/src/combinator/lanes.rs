//! The fast reading of [`backward_streams`](super::backward_streams): all streams take turns, so that
//! the CPU need not wait for one lookup before it starts the next.

use alloc::{boxed::Box, vec, vec::Vec};

use super::explicit::{INDEX_BITS, Index, PER_LOAD, slot};

/// A table of pairs repays its making from so many symbols on, if they have at most so many bits each.
const MIN_SYMBOLS_FOR_PAIRS: usize = 8 << 10;
const MAX_BITS_FOR_PAIRS: usize = 6;

/// Room for the symbols of one load.
type Group<S> = [S; 2 * PER_LOAD];

/// A stream under way. It is read downwards, from the bit below its mark to the bit at which it starts.
struct Lane<'a, S> {
    top: usize,
    room: &'a mut [S],
}

/// The first symbol of some bits, and the second if they hold all of it.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct Pair<S> {
    symbols: [S; 2],
    length: u8,
    count: Count,
}

/// The compiler knows the range of this, and so that a group has room.
#[derive(Clone, Copy)]
enum Count {
    One = 1,
    Two = 2,
}

/// The symbols of streams with these sizes, of which the last takes the rest. `None` if any is invalid.
#[inline(never)]
pub(super) fn read<S: Copy, const N: usize>(
    index: &Index<S>,
    (sizes, counts): ([u64; N], [usize; N]),
    bytes: &[u8],
) -> Option<[Vec<S>; N]> {
    let (mut starts, mut tops, mut start) = ([0; N], [0; N], 0_usize);
    for lane in 0..N {
        let end = match lane + 1 < N {
            true => start.checked_add(sizes[lane].try_into().ok()?)?,
            false => bytes.len(),
        };
        let mark = bytes.get(start..end)?.last()?.checked_ilog2()?;
        (starts[lane], tops[lane]) =
            (start.checked_mul(8)?, (end - 1).checked_mul(8)? + mark as usize);
        (counts[lane] <= tops[lane] - starts[lane]).then_some(())?;
        start = end;
    }
    let (mut streams, mut tops) = (counts.map(|count| vec![index[0].0; count]), tops.into_iter());
    let mut lanes = streams.each_mut().map(|room| Lane { top: tops.next().unwrap_or(0), room });

    let total: usize = counts.iter().sum();
    if total >= MIN_SYMBOLS_FOR_PAIRS && bytes.len() <= total / 8 * MAX_BITS_FOR_PAIRS {
        let pairs = pairs(index)?;
        read_all_groups(&mut lanes, bytes, |word, group, at| {
            let pair = &pairs[slot(word)];
            group[at..at + 2].copy_from_slice(&pair.symbols);
            (pair.length, pair.count as usize)
        });
    } else {
        read_all_groups(&mut lanes, bytes, |word, group, at| {
            let length;
            (group[at], length) = index[slot(word)];
            (length, 1)
        });
    }
    for (Lane { mut top, room }, start) in lanes.into_iter().zip(starts) {
        for symbol in room {
            let length;
            (*symbol, length) =
                index[slot(word_below(bytes, top).unwrap_or_else(|| first_bits(bytes, top)))];
            top = top.checked_sub(length.into())?;
        }
        (top == start).then_some(())?;
    }
    Some(streams)
}

fn pairs<S: Copy>(index: &Index<S>) -> Option<Box<[Pair<S>; 1 << INDEX_BITS]>> {
    let pair = |(bits, &(first, length)): (usize, &(S, u8))| {
        let (second, more) = index[bits.wrapping_shl(length.into()) % index.len()];
        let has_second = u32::from(length + more) <= INDEX_BITS;
        let count = if has_second { Count::Two } else { Count::One };
        Pair { symbols: [first, second], length: length + u8::from(has_second) * more, count }
    };
    Vec::from_iter(index.iter().enumerate().map(pair)).try_into().ok()
}

/// Reads the lanes together until one ends, and then each alone.
#[inline(always)]
fn read_all_groups<S, const N: usize>(
    lanes: &mut [Lane<'_, S>; N],
    bytes: &[u8],
    look_up: impl Fn(u64, &mut Group<S>, usize) -> (u8, usize) + Copy,
) {
    read_groups(lanes, bytes, look_up);
    for lane in lanes {
        read_groups(core::array::from_mut(lane), bytes, look_up);
    }
}

/// `look_up` stores a word's first symbols at an index, and gives their bits and their number.
#[inline(never)]
fn read_groups<S, const N: usize>(
    lanes: &mut [Lane<'_, S>; N],
    bytes: &[u8],
    look_up: impl Fn(u64, &mut Group<S>, usize) -> (u8, usize),
) {
    let Some(last) = bytes.len().checked_sub(8) else { return };
    // Where each lane's word starts, and how many of its high bits have been read. The first may wrap.
    let mut places = lanes
        .each_ref()
        .map(|lane| (lane.top.div_ceil(8).wrapping_sub(8), lane.top.wrapping_neg() % 8));
    let mut rooms = lanes.each_mut().map(|lane| core::mem::take(&mut lane.room));
    while (0..N).all(|lane| places[lane].0 <= last && rooms[lane].len() >= 2 * PER_LOAD) {
        let mut words = places.map(|(at, used)| {
            marked(*bytes[at..].first_chunk().expect("it is before the last"), used)
        });
        let groups = rooms.each_mut().map(|room| room.first_chunk_mut().expect("there is room"));
        let mut filled = [0; N];
        for _ in 0..PER_LOAD {
            for lane in 0..N {
                let (length, count) = look_up(words[lane], groups[lane], filled[lane]);
                words[lane] = words[lane].wrapping_shl(length.into());
                filled[lane] += count;
            }
        }
        for lane in 0..N {
            let used = words[lane].trailing_zeros() as usize;
            places[lane] = (places[lane].0.wrapping_sub(used / 8), used % 8);
            rooms[lane] = &mut core::mem::take(&mut rooms[lane])[filled[lane]..];
        }
    }
    for ((lane, room), (at, used)) in lanes.iter_mut().zip(rooms).zip(places) {
        *lane = Lane { top: 8 * at.wrapping_add(8) - used, room };
    }
}

/// The unread bits of a word, and after them a 1 that counts how many get shifted out.
#[inline(always)]
fn marked(word: [u8; 8], used: usize) -> u64 {
    (u64::from_le_bytes(word) | 1) << used
}

/// The bits below `top`, highest first.
#[inline(always)]
fn word_below(bytes: &[u8], top: usize) -> Option<u64> {
    Some(marked(*bytes.get(..top.div_ceil(8))?.last_chunk()?, top.wrapping_neg() % 8))
}

/// The same where there are too few for a word.
#[inline]
fn first_bits(bytes: &[u8], top: usize) -> u64 {
    let word = bytes.iter().take(8).rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
    word.unbounded_shl(64 - top as u32)
}
