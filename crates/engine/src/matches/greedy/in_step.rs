//! The search of several lanes in step. No branch depends on whether a position has a match.

use core::hint::{cold_path, select_unpredictable};

use super::lane::{Found, Lane, Latest, MAX_STRIDE, MIN_LENGTH, Windows, found};
use crate::cpu::WIDE;
use crate::matches::span::Span;

pub(super) const LANES: usize = 3;

/// After so many steps, each lane chooses its stride anew.
const ROUND: usize = 16;

/// Repeats a block for each lane. A loop might stay a loop, with all state in memory.
macro_rules! each {
    ($lane:ident, $block:block) => {
        each!($lane, $block, 0 1 2)
    };
    ($lane:ident, $block:block, $($index:literal)*) => {
        $({ let $lane = $index; $block })*
    };
}

/// Goes on until one of the lanes is near its end.
pub(super) fn search(
    lanes: &mut [Lane<'_>; LANES],
    tables: &mut [Latest; LANES],
    list: &mut [Found],
) {
    lanes[0].span.cpu.run_knowing(
        #[inline(always)]
        move |cpu| {
            let (whole, mask) = (lanes[LANES - 1].wide_text(), lanes[0].mask);
            let stops = lanes.map(|lane| lane.wide_text().len().saturating_sub(WIDE));
            let (mut at, mut next) = (lanes.map(|lane| lane.at), lanes.map(|lane| lane.next));
            let Some(vectors) = Windows::<WIDE>::of(whole) else { return };
            let mut strides = [2; LANES];
            'search: loop {
                let before = next;
                for _ in 0..ROUND {
                    // Each stage is done for all lanes before the next, so that their waits overlap.
                    let (mut distances, mut equal) = ([[0; 2]; LANES], [[0; 2]; LANES]);
                    each!(lane, {
                        if at[lane] >= stops[lane] {
                            break 'search;
                        }
                    });
                    let mut own = [&[0; WIDE]; LANES];
                    each!(lane, {
                        own[lane] = vectors.at(at[lane]);
                        for offset in 0..2 {
                            let first = u32::from_le_bytes(
                                *own[lane][offset..].first_chunk().expect("a vector has more"),
                            );
                            distances[lane][offset] =
                                tables[lane].replace(first, at[lane] + offset, mask);
                        }
                    });
                    each!(lane, {
                        for offset in 0..2 {
                            let earlier = vectors.at(at[lane] - distances[lane][offset]);
                            equal[lane][offset] = cpu.equal_bytes(own[lane], earlier);
                        }
                    });
                    each!(lane, {
                        // The second candidate's match has the first byte too, if that is equal.
                        let ([first, second], [near, later]) = (equal[lane], distances[lane]);
                        let first = (first.trailing_ones(), 0, near);
                        let second = ((second | 1).trailing_ones(), !second & 1, later);
                        let (end, skipped, distance) =
                            select_unpredictable(second.0 > first.0 + second.1, second, first);
                        let (hit, mut length) =
                            (at[lane] + skipped as usize, (end - skipped) as usize);
                        if end as usize == WIDE {
                            cold_path();
                            length = match distance {
                                0 => 0,
                                _ => {
                                    Span { cpu, ..lanes[lane].span }
                                        .end_of(at[lane] + WIDE, distance)
                                        - hit
                                }
                            };
                        }
                        list[next[lane]] = found(hit, length, distance);
                        next[lane] += usize::from(length >= MIN_LENGTH);
                        at[lane] = select_unpredictable(
                            length >= MIN_LENGTH,
                            hit + length,
                            at[lane] + strides[lane],
                        );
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
