//! The search of several lanes in step. No branch depends on whether a position has a match.

use core::hint::{cold_path, select_unpredictable};

use super::lane::{Found, Lane, Latest, MAX_STRIDE, MIN_LENGTH, bytes, found};
use crate::cpu::{Cpu, WIDE};

pub(super) const LANES: usize = 4;

/// After so many steps, each lane chooses its stride anew.
const ROUND: usize = 16;

/// Repeats a block for each lane. A loop might stay a loop, with all state in memory.
macro_rules! each {
    ($lane:ident, $block:block) => {
        each!($lane, $block, 0 1 2 3)
    };
    ($lane:ident, $block:block, $($index:literal)*) => {
        $({ let $lane = $index; $block })*
    };
}

/// Goes on until one of the lanes is near its end.
pub(super) fn search(
    cpu: Cpu,
    lanes: &mut [Lane<'_>; LANES],
    tables: &mut [Latest; LANES],
    list: &mut [Found],
) {
    cpu.run_knowing(
        #[inline(always)]
        move |cpu| {
            let (whole, mask) = (lanes[LANES - 1].wide_text(), lanes[0].mask);
            let stops = lanes.map(|lane| lane.wide_text().len().saturating_sub(WIDE));
            let (mut at, mut next) = (lanes.map(|lane| lane.at), lanes.map(|lane| lane.next));
            let mut strides = [2; LANES];
            'search: loop {
                let before = next;
                for _ in 0..ROUND {
                    // Each stage is done for all lanes before the next, so that their waits overlap.
                    let (mut distances, mut lengths) = ([[0; 2]; LANES], [[0; 2]; LANES]);
                    each!(lane, { if at[lane] >= stops[lane] { break 'search } });
                    let mut vectors = [[&[0; WIDE]; 2]; LANES];
                    each!(lane, {
                        let Some(own) = bytes::<{ WIDE + 1 }>(whole, at[lane]) else { break 'search };
                        for offset in 0..2 {
                            let vector = own[offset..].first_chunk().expect("that is a vector");
                            let first = u32::from_le_bytes(*own[offset..].first_chunk().expect("and its start"));
                            vectors[lane][offset] = vector;
                            distances[lane][offset] = tables[lane].replace(first, at[lane] + offset, mask);
                        }
                    });
                    each!(lane, {
                        for offset in 0..2 {
                            let earlier = (at[lane] + offset).wrapping_sub(distances[lane][offset]);
                            let Some(earlier) = bytes(whole, earlier) else { break 'search };
                            lengths[lane][offset] = cpu.common_prefix(vectors[lane][offset], earlier);
                        }
                    });
                    each!(lane, {
                        let ([first, second], [near, later]) = (lengths[lane], distances[lane]);
                        let hit = at[lane] + usize::from(second > first);
                        let (mut length, distance) = select_unpredictable(second > first, (second, later), (first, near));
                        if length == WIDE {
                            cold_path();
                            length = match distance {
                                0 => 0,
                                _ => lanes[lane].span.wide_end_of(cpu, hit + WIDE, distance) - hit,
                            };
                        }
                        list[next[lane]] = found(hit, length, distance);
                        next[lane] += usize::from(length >= MIN_LENGTH);
                        at[lane] = select_unpredictable(length >= MIN_LENGTH, hit + length, at[lane] + strides[lane]);
                    });
                }
                each!(lane, {
                    // An odd stride comes by every place in a record.
                    let longer = ((strides[lane] * 3 / 2) | 1).min(MAX_STRIDE - 1);
                    strides[lane] = select_unpredictable(next[lane] == before[lane], longer, 2);
                });
            }
            each!(lane, { (lanes[lane].at, lanes[lane].next) = (at[lane], next[lane]) });
        },
    );
}
