//! Resolves a match in whole chunks. Its length is hard to predict, so the first chunks are copied
//! without asking.

use core::cell::Cell;

use crate::cpu::{Cpu, LANES};
use crate::decode::copy::{self, CHUNK};

/// The longest match that is resolved here, in cells.
pub(super) const LONGEST: usize = 9 * CHUNK;

/// How many cells may be written from a match's start on.
pub(super) const SPAN: usize = LONGEST + 3 * CHUNK;

pub(super) type Cells = [Cell<u8>];

#[inline(always)]
pub(super) fn cells(bytes: &mut [u8]) -> &Cells {
    Cell::from_mut(bytes).as_slice_of_cells()
}

#[inline(always)]
pub(super) fn get<const N: usize>(cells: &Cells) -> [u8; N] {
    let (cells, mut bytes) = (&cells[..N], [0; N]);
    for index in 0..N {
        bytes[index] = cells[index].get();
    }
    bytes
}

#[inline(always)]
pub(super) fn set<const N: usize>(cells: &Cells, bytes: [u8; N]) {
    let cells = &cells[..N];
    for index in 0..N {
        cells[index].set(bytes[index]);
    }
}

/// Copies `length` bytes, at most `LONGEST` cells, from `from` to `at`, which is later. Both have a
/// `SPAN` after them.
#[inline(always)]
pub(super) fn resolve<const CELL: usize, const EAGER: usize>(
    cpu: Cpu,
    out: &mut [u8],
    from: usize,
    at: usize,
    length: usize,
) {
    let (distance, all) = (at - from, cells(out));
    let (source, target) = (&all[from..][..CELL * SPAN], &all[at..][..CELL * SPAN]);
    if distance < CHUNK {
        // A short period is stored again and again from a register: loading it back each time would
        // wait for the store before.
        let halves =
            [get(source), get(&source[usize::from(PERIODS.second_halves[distance]) % CHUNK..])];
        let Some(pattern) = cpu.shuffle(halves, &PERIODS.picks[distance]) else {
            return copy_rarely(cpu, out, at, length, distance);
        };
        let (stride, mut done) = (CHUNK - usize::from(PERIODS.spares[distance]) % CHUNK, 0);
        loop {
            let target = &target[done.min(CELL * LONGEST)..][..3 * CHUNK];
            for index in 0..EAGER {
                set(&target[index * stride..], pattern);
            }
            done += EAGER * stride;
            if done >= length {
                return;
            }
        }
    }
    let mut done = 0;
    while done < CELL * EAGER * CHUNK {
        set::<CHUNK>(&target[done..], get(&source[done..]));
        done += CHUNK;
    }
    while done < length.min(CELL * LONGEST) {
        set::<CHUNK>(&target[done..], get(&source[done..]));
        done += CHUNK;
    }
}

/// [`copy::overshooting`] as a call. It is large, and would be compiled into every loop many times.
#[inline(never)]
pub(super) fn copy_rarely(cpu: Cpu, out: &mut [u8], at: usize, length: usize, distance: usize) {
    cpu.run(
        #[inline(always)]
        move || copy::overshooting(out, at, length, distance),
    );
}

/// By period: how to fill a chunk with it, and how many of its bytes are left after whole periods.
struct Periods {
    picks: [[[u8; LANES]; 2]; CHUNK],
    /// Where in the source the chunk's second half picks from.
    second_halves: [u8; CHUNK],
    spares: [u8; CHUNK],
}

static PERIODS: Periods = {
    let mut periods = Periods { picks: [[[0; _]; _]; _], second_halves: [0; _], spares: [0; _] };
    let mut cell = CHUNK;
    while cell < CHUNK * CHUNK {
        let (period, place) = (cell / CHUNK, cell % CHUNK);
        periods.picks[period][place / LANES][place % LANES] = (place % period % LANES) as u8;
        periods.second_halves[period] = if period > LANES { LANES as u8 } else { 0 };
        periods.spares[period] = (CHUNK % period) as u8;
        cell += 1;
    }
    periods
};

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;

    #[test]
    fn every_length_at_every_near_distance_is_what_a_byte_loop_gives() {
        const AT: usize = 5 * CHUNK;
        let start = Vec::from_iter((0..AT + 2 * SPAN).map(|index| (index * 7) as u8));
        for cpu in [Cpu::detect(), Cpu::PORTABLE] {
            for (distance, length) in (1..=AT)
                .flat_map(|distance| (0..=2 * LONGEST).map(move |length| (distance, length)))
            {
                let mut expected = start.clone();
                (AT..AT + length).for_each(|at| expected[at] = expected[at - distance]);
                let all = [resolve::<2, 2>, resolve::<2, 3>, resolve::<1, 2>, resolve::<1, 3>];
                for resolve in &all[..if length > LONGEST { 2 } else { 4 }] {
                    let mut out = start.clone();
                    resolve(cpu, &mut out, AT - distance, AT, length);
                    assert_eq!(
                        out[..AT + length],
                        expected[..AT + length],
                        "{length} from {distance} back"
                    );
                }
            }
        }
    }
}
