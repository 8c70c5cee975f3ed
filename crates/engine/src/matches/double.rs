//! A greedy finder with two tables, for long matches and for short ones. It also tries the latest distances.
//! The method is that of libzstd's level 3.

use super::span::{Match, Sequences, Span, stride_after};
use super::table::{Slot, Table};

#[derive(Clone)]
pub(super) struct Double<S> {
    pub long: Table<S>,
    pub short: Table<S>,
}

impl<S: Slot> Double<S> {
    #[inline(always)]
    pub fn prime(&mut self, span: Span<'_>, from: usize) {
        let (mut long, mut short) = (self.long.lend(), self.short.lend());
        for at in from..span.start.min(span.limit) {
            long.replace(span.word(at), at);
            short.replace(span.word(at), at);
        }
    }

    /// `latest` are two distances within the window.
    #[inline(always)]
    pub fn find<const REPEATS: bool>(
        &mut self,
        span: Span<'_>,
        latest: &mut [usize; 2],
        out: &mut Sequences<'_>,
    ) {
        let (mut long, mut short) = (self.long.lend(), self.short.lend());
        let (mut anchor, mut at, [mut first, mut second]) =
            (span.start, span.start.max(1), *latest);
        while at + 1 < span.limit {
            let (word, reach) = (span.word(at), span.reach(at));
            let far = long.replace(word, at).distance(at).min(reach);
            let near = short.replace(word, at).distance(at).min(reach);
            // Both loads may miss the cache, so both start before any branch.
            let (far_word, near_half) = (span.word(at - far), span.half_word(at - near));
            let found = if REPEATS && span.half_word(at + 1 - first) == (word >> 8) as u32 {
                Match { start: at + 1, end: span.end_of(at + 5, first), distance: first }
            } else {
                let (hit, end, distance) = if far_word == word {
                    (at, span.end_of(at + 8, far), far)
                } else if near_half == word as u32 {
                    let (next, end) = (span.word(at + 1), span.end_of(at + 4, near));
                    let later = long.replace(next, at + 1).distance(at + 1).min(reach);
                    let later_end = if span.word(at + 1 - later) == next {
                        span.end_of(at + 9, later)
                    } else {
                        0
                    };
                    if later_end > end + 1 { (at + 1, later_end, later) } else { (at, end, near) }
                } else {
                    at += stride_after(at - anchor);
                    continue;
                };
                (first, second) = (distance, first);
                Match { start: span.start_of(hit, distance, anchor), end, distance }
            };
            if found.len() < span.min_length {
                at += 1;
                continue;
            }
            out.put(found);
            if found.end < span.limit {
                long.replace(span.word(at + 2), at + 2);
                short.replace(span.word(at + 2), at + 2);
                long.replace(span.word(found.end - 2), found.end - 2);
                short.replace(span.word(found.end - 1), found.end - 1);
            }
            at = found.end;
            while REPEATS && at < span.limit && span.half_word(at) == span.half_word(at - second) {
                let found = Match { start: at, end: span.end_of(at + 4, second), distance: second };
                if found.len() < span.min_length {
                    break;
                }
                long.replace(span.word(at), at);
                short.replace(span.word(at), at);
                out.put(found);
                (at, first, second) = (found.end, second, first);
            }
            anchor = at;
        }
        *latest = [first, second];
    }
}
