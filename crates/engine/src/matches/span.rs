//! The bytes that a finder works on, and the list that it makes.

use alloc::vec::Vec;

use relflate_spec::backref::BackRef;

use super::Search;
use crate::cpu::{Cpu, WIDE};

/// A position is hashed from a word of so many bytes.
pub(crate) const WORD: usize = 8;

/// How far a search goes on after so many literals in a row. The cap lets it find its way into text that follows noise.
#[inline(always)]
pub(super) fn stride_after(literals: usize) -> usize {
    (1 + literals / 256).min(63)
}

/// Some literals, and then a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence {
    /// How many literals come first. It may be 0.
    pub literals: u32,
    /// The match.
    pub reference: BackRef,
}

/// A match at its place in the text.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Match {
    pub start: usize,
    pub end: usize,
    pub distance: usize,
}

impl Match {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.end - self.start
    }
}

/// A block after its history.
#[derive(Clone, Copy)]
pub(crate) struct Span<'a> {
    /// It ends where matches have to.
    pub text: &'a [u8],
    pub start: usize,
    /// No match is looked for here or later. Each position before this has a word.
    pub limit: usize,
    pub window: usize,
    pub min_length: usize,
    pub cpu: Cpu,
}

impl<'a> Span<'a> {
    pub(super) fn new(text: &'a [u8], start: usize, search: &Search, cpu: Cpu) -> Self {
        let end = text.len().saturating_sub(search.last_literals);
        let limit =
            (end + 1).saturating_sub(WORD).min((text.len() + 1).saturating_sub(search.last_match));
        Self {
            text: &text[..end],
            start,
            limit,
            window: search.window,
            min_length: search.min_length,
            cpu,
        }
    }

    /// The same without its first `dropped` bytes.
    pub fn after(self, dropped: usize) -> Self {
        let (start, limit) = (self.start - dropped, self.limit.saturating_sub(dropped));
        Self { text: &self.text[dropped..], start, limit, ..self }
    }

    #[inline(always)]
    pub fn bytes<const N: usize>(self, at: usize) -> Option<&'a [u8; N]> {
        // In this form it takes one comparison.
        (at <= self.text.len().checked_sub(N)?).then_some(())?;
        self.text[at..].first_chunk()
    }

    #[inline(always)]
    pub fn word(self, at: usize) -> u64 {
        u64::from_le_bytes(*self.bytes(at).expect("it is before the limit"))
    }

    #[inline(always)]
    pub fn half_word(self, at: usize) -> u32 {
        u32::from_le_bytes(*self.bytes(at).expect("it is before the limit"))
    }

    /// The greatest distance from here.
    #[inline(always)]
    pub fn reach(self, at: usize) -> usize {
        at.min(self.window)
    }

    /// Where the text from `at` on first differs from that `distance` before it.
    #[inline(always)]
    pub fn end_of(self, mut at: usize, distance: usize) -> usize {
        while let (Some(ours), Some(theirs)) = (self.bytes(at), self.bytes(at - distance)) {
            match self.cpu.equal_bytes(ours, theirs).trailing_ones() as usize {
                WIDE => at += WIDE,
                length => return at + length,
            }
        }
        core::hint::cold_path();
        while at < self.text.len() && self.text[at] == self.text[at - distance] {
            at += 1;
        }
        at
    }

    /// The whole match that holds `at`, from `floor` on.
    #[inline(always)]
    pub fn match_around(self, at: usize, distance: usize, floor: usize) -> Match {
        Match {
            start: self.start_of(at, distance, floor),
            end: self.end_of(at, distance),
            distance,
        }
    }

    /// How far back from `at` the text equals that `distance` before it: by a word at most, and not past `floor`.
    #[inline(always)]
    fn near_start_of(self, at: usize, distance: usize, floor: usize) -> usize {
        let Some(from) = at.checked_sub(distance + WORD) else { return at };
        let same = (self.word(at - WORD) ^ self.word(from)).leading_zeros() as usize / 8;
        (at - same).max(floor)
    }

    /// The same by any number of words.
    #[inline(always)]
    pub fn start_of(self, mut at: usize, distance: usize, floor: usize) -> usize {
        loop {
            let start = self.near_start_of(at, distance, floor);
            if start + WORD != at {
                return start;
            }
            at = start;
        }
    }
}

/// What a finder gives its matches to, in order.
pub(crate) struct Sequences<'a> {
    pub list: &'a mut Vec<Sequence>,
    pub search: &'a Search,
    /// Where the last of them ends.
    pub end: usize,
    /// No match may start here or later.
    pub limit: usize,
}

impl Sequences<'_> {
    /// It may be longer than the format allows.
    #[inline(always)]
    pub fn put(&mut self, found: Match) {
        if found.len() <= self.search.max_length {
            self.push(found.start, found.len(), found.distance);
        } else {
            self.push_in_pieces(found);
        }
    }

    /// They may be shorter too. The list is in a local, so that it stays in registers.
    #[inline(always)]
    pub fn put_all(&mut self, matches: impl Iterator<Item = Match>) {
        let (mut list, mut end) = (core::mem::take(self.list), self.end);
        let Search { min_length, max_length, .. } = *self.search;
        for found in matches {
            if found.len().wrapping_sub(min_length) <= max_length - min_length
                && list.len() < list.capacity()
            {
                list.push(sequence(found.start - end, found.len(), found.distance));
                end = found.end;
            } else {
                core::hint::cold_path();
                (*self.list, self.end) = (list, end);
                self.push_in_pieces(found);
                (list, end) = (core::mem::take(self.list), self.end);
            }
        }
        (*self.list, self.end) = (list, end);
    }

    #[inline(always)]
    fn push(&mut self, start: usize, length: usize, distance: usize) {
        self.list.push(sequence(start - self.end, length, distance));
        self.end = start + length;
    }

    /// What no piece can hold is left to be literals.
    #[inline(never)]
    fn push_in_pieces(&mut self, Match { mut start, end, distance }: Match) {
        let Search { min_length, max_length, .. } = *self.search;
        while end - start >= min_length && start < self.limit {
            let left = end - start;
            let length = match left.checked_sub(max_length) {
                None | Some(0) => left,
                Some(_) => (left - min_length).clamp(min_length, max_length),
            };
            self.push(start, length, distance);
            start += length;
        }
    }
}

#[inline(always)]
fn sequence(literals: usize, length: usize, distance: usize) -> Sequence {
    let reference = BackRef { length: length as u32, distance: distance as u32 };
    Sequence { literals: literals as u32, reference }
}
