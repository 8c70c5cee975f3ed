//! A finder that looks for a longer match across the end of each, and then shares out the bytes that they
//! have in common. So it searches about twice for each match, however long. The idea is that of LZ4's HC levels.

use super::chains::LentChains;
use super::search::Prices;
use super::span::{Match, Sequences, Span, stride_after};
use super::table::Slot;

/// A further match is sought at so many bytes before the end of the last.
const OVERLAP: usize = 2;

/// At most so many matches wait for a longer one.
const WAITING: usize = 8;

pub(super) struct Overlapping<'a, S> {
    pub chains: LentChains<'a, S>,
    pub prices: &'a Prices,
    pub span: Span<'a>,
    /// The latest two distances.
    pub latest: &'a mut [usize; 2],
}

impl<S: Slot> Overlapping<'_, S> {
    #[inline(always)]
    fn price(&self, length: usize, distance: usize) -> i32 {
        match self.prices.repeat {
            Some(bits) if self.latest.contains(&distance) => bits,
            _ => self.prices.of_match(length, distance),
        }
    }

    /// The bits that so many bytes of this match save.
    #[inline(always)]
    fn gain(&self, length: usize, distance: usize) -> i32 {
        self.prices.of_literals(length) - self.price(length, distance)
    }

    /// The best match that holds `at`, starts at `floor` or later, and beats `rival`, which ends at or after `at`.
    #[inline(always)]
    fn search(
        &mut self,
        at: usize,
        floor: usize,
        rival: Match,
        mut best_gain: i32,
    ) -> Option<Match> {
        let (span, prices, enough) = (self.span, self.prices, self.chains.enough);
        let (mut best, mut longest) = (None, rival.len().max(span.min_length - 1));
        if let Some(bits) = prices.repeat {
            for distance in *self.latest {
                if (span.half_word(at) ^ span.half_word(at - distance)) << 8 == 0 {
                    let found = span.match_around(at, distance, floor);
                    let gain = prices.of_literals(found.len()) - bits;
                    if gain > best_gain && found.len() >= span.min_length {
                        (best, best_gain) = (Some(found), gain);
                    }
                }
            }
        }
        // A better match has the four bytes from here on too, or three if that may be all of it.
        let (mut telling, mut ours) = (at, span.half_word(at));
        let mut ignored_bits = if span.min_length < 4 { 8 } else { 0 };
        let mut walk = self.chains.candidates(span, at);
        while let Some(distance) =
            walk.find(|&distance| (span.half_word(telling - distance) ^ ours) << ignored_bits == 0)
        {
            let found = span.match_around(at, distance, floor);
            if found.len() > longest {
                let gain = prices.of_literals(found.len()) - prices.of_match(found.len(), distance);
                longest = found.len();
                if gain > best_gain {
                    (best, best_gain) = (Some(found), gain);
                }
                telling = (rival.start + longest - 3).max(at);
                let Some(&bytes) = span.bytes(telling).filter(|_| longest < enough) else { break };
                (ours, ignored_bits) = (u32::from_le_bytes(bytes), 0);
                walk.narrow_to((rival.start + longest).saturating_sub(at));
            }
        }
        best
    }

    #[inline(always)]
    pub fn find(&mut self, out: &mut Sequences<'_>) {
        let span = self.span;
        let (mut anchor, mut at) = (span.start, span.start.max(1));
        let (mut waiting, mut count) = ([Match::default(); WAITING], 0);
        while at < span.limit || count > 0 {
            let last = if count > 0 {
                waiting[count - 1]
            } else {
                Match { start: at, end: at, distance: 0 }
            };
            let (floor, gain) = if count > 0 {
                (last.start, self.gain(last.len(), last.distance))
            } else {
                (anchor, 0)
            };
            let may_go_on = at < span.limit && count < WAITING && last.len() < self.chains.enough;
            match if may_go_on { self.search(at, floor, last, gain) } else { None } {
                Some(found) => {
                    (waiting[count], count) = (found, count + 1);
                    at = found.end.saturating_sub(OVERLAP).max(at + 1);
                }
                None if count == 0 => at += stride_after(at - anchor),
                None => {
                    if count > 1 {
                        count = self.keep_best(&mut waiting[..count]);
                    }
                    anchor = self.put(&waiting[..count], anchor, out);
                    (at, count) = (at.max(anchor), 0);
                }
            }
        }
    }

    /// Moves to the front those that together save the most, and says how many they are. The last is among them.
    #[inline(always)]
    fn keep_best(&self, matches: &mut [Match]) -> usize {
        // For each, the most that a choice which ends with it saves, and that choice as a set.
        let mut best = [(0, 0_u32); WAITING];
        for (index, own) in matches.iter().enumerate() {
            let price = self.price(own.len(), own.distance);
            let mut choice = (self.prices.of_literals(own.len()), 0);
            for (before, &(gain, set)) in matches[..index].iter().zip(&best) {
                let added = own.end.saturating_sub(own.start.max(before.end));
                choice = choice.max((gain + self.prices.of_literals(added), set));
            }
            best[index] = (choice.0 - price, choice.1 | 1 << index);
        }
        let (mut set, mut count) = (best[matches.len() - 1].1, 0);
        while set != 0 {
            matches[count] = matches[set.trailing_zeros() as usize];
            (set, count) = (set & (set - 1), count + 1);
        }
        count
    }

    /// Cuts the matches apart, and returns where they end.
    #[inline(always)]
    fn put(&mut self, matches: &[Match], mut anchor: usize, out: &mut Sequences<'_>) -> usize {
        let min_length = self.span.min_length;
        for (index, &whole) in matches.iter().enumerate() {
            let mut found = Match { start: whole.start.max(anchor), ..whole };
            if let Some(&next) = matches.get(index + 1).filter(|next| next.start < found.end) {
                let latest = found.end.min(next.end - min_length).min(self.span.limit - 1);
                let earliest = next.start.max(found.start + min_length).min(latest);
                let cost = |cut: usize| {
                    self.price(cut.saturating_sub(found.start), found.distance)
                        + self.price(next.end - cut, next.distance)
                };
                found.end = if cost(earliest) < cost(latest) { earliest } else { latest };
            }
            if found.end >= found.start + min_length && found.start < self.span.limit {
                out.put(found);
                anchor = found.end;
                if found.distance != self.latest[0] {
                    *self.latest = [found.distance, self.latest[0]];
                }
            }
        }
        anchor
    }
}
