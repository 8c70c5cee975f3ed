//! Kinds of data.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use relflate_spec::Rng;

use crate::trial::draw::Draw;

/// How often another choice is tried for one that would make an unwanted match.
const TRIES: usize = 16;

/// Data whose only matches are those that are put there, so that its tokens are known beforehand.
pub(super) struct Tokens {
    pub data: Vec<u8>,
    /// A bit for each three bytes that occur.
    seen: Vec<u64>,
}

impl Tokens {
    pub fn new() -> Self {
        Self { data: Vec::new(), seen: vec![0; 1 << 18] }
    }

    fn key(three: [u8; 3]) -> (usize, u64) {
        let key = u32::from_le_bytes([three[0], three[1], three[2], 0]);
        (key as usize / 64, 1 << (key % 64))
    }

    fn has(&self, three: [u8; 3]) -> bool {
        let (word, bit) = Self::key(three);
        self.seen[word] & bit != 0
    }

    /// Whether `next` would end a match.
    pub fn repeats(&self, next: u8) -> bool {
        self.data.last_chunk().is_some_and(|&[a, b]| self.has([a, b, next]))
    }

    pub fn push(&mut self, next: u8) {
        self.data.push(next);
        if let Some(&three) = self.data.last_chunk() {
            let (word, bit) = Self::key(three);
            self.seen[word] |= bit;
        }
    }

    /// Adds literals below `alphabet` until there are `size` bytes.
    pub fn literals_to(&mut self, rng: &mut Rng, alphabet: usize, size: usize) {
        while self.data.len() < size {
            let mut draws = std::iter::repeat_with(|| rng.below(alphabet) as u8).take(TRIES);
            let next = draws.find(|&next| !self.repeats(next));
            self.push(next.unwrap_or_else(|| rng.below(alphabet) as u8));
        }
    }

    /// Adds a match from one of these distances, or as far as the data reaches.
    pub fn copy(&mut self, rng: &mut Rng, length: usize, distances: RangeInclusive<usize>) {
        let Some(&last) = self.data.last() else { return self.push(0) };
        let reach = self.data.len();
        let distances = *distances.start().min(&reach)..=*distances.end().min(&reach);
        let starts_here = |&distance: &usize| {
            let (first, second) = (
                self.data[reach - distance],
                self.data[reach - distance + usize::from(distance > 1)],
            );
            !self.repeats(first) && !self.has([last, first, second])
        };
        let mut draws = std::iter::repeat_with(|| rng.within(distances.clone())).take(TRIES);
        let distance = draws.find(starts_here).unwrap_or(*distances.end());
        (0..length).for_each(|_| self.push(self.data[self.data.len() - distance]));
    }
}

pub(super) fn copy(data: &mut Vec<u8>, length: usize, distance: usize) {
    (0..length).for_each(|_| data.push(data[data.len() - distance]));
}

pub(super) fn text(rng: &mut Rng, size: usize) -> Vec<u8> {
    let letter = |rng: &mut Rng| b'a' + rng.up_to(25) as u8;
    let words: Vec<Vec<u8>> = (0..400)
        .map(|_| (0..1 + rng.below(9)).map(|_| letter(rng)).chain(*b" ").collect())
        .collect();
    std::iter::repeat_with(|| &words[rng.up_to(399) as usize])
        .flatten()
        .copied()
        .take(size)
        .collect()
}

/// Mostly zeros, among a few other bytes. Matches overlap, tie, and look like a zeroed window.
pub(super) fn sparse(rng: &mut Rng, size: usize) -> Vec<u8> {
    let (others, rarity) = (rng.noise(2), rng.within(2..=6));
    (0..size).map(|_| if rng.one_in(rarity) { rng.one_of(&others) } else { 0 }).collect()
}

/// Nothing but matches, with their lengths and distances spread evenly over these ranges. They take
/// the most bits that tokens can, which a buffer of tokens may not have room for.
pub(super) fn far_matches(
    rng: &mut Rng,
    size: usize,
    lengths: RangeInclusive<usize>,
    distances: RangeInclusive<usize>,
) -> Vec<u8> {
    // Each stretch is copied once, when it is due. Else a nearer copy of it would be found.
    let mut data = rng.noise(distances.start().midpoint(*distances.end()));
    let (mut waiting, mut start) = (BinaryHeap::new(), 0);
    while data.len() < size {
        while start + lengths.end() <= data.len() {
            let length = rng.within(lengths.clone());
            waiting.push((Reverse(start + rng.within(distances.clone())), start, length));
            start += length;
        }
        let (_, start, length) = waiting.pop().expect("as many bytes wait as there were at first");
        data.extend_from_within(start..start + length);
    }
    data
}

/// Stretches of every kind, in any order.
pub(super) fn mixture(rng: &mut Rng, size: usize) -> Vec<u8> {
    mixture_within(rng, size, 32_770)
}

/// The same, with matches that reach back as far as `window`.
pub(super) fn mixture_within(rng: &mut Rng, size: usize, window: usize) -> Vec<u8> {
    let mut data = Vec::new();
    while data.len() < size {
        let length = rng.toward_ends(1..=1 + size / 4);
        match rng.below(6) {
            0 => data.extend(rng.noise(length)),
            1 => data.extend(text(rng, length)),
            2 => data.extend(sparse(rng, length.min(3000))),
            3 => data.resize(data.len() + length.min(1000), rng.up_to(255) as u8),
            _ if data.is_empty() => {}
            _ => {
                let distance = rng.toward_ends(1..=data.len().min(window));
                copy(&mut data, length.min(600), distance);
            }
        }
    }
    data
}

/// One match, which an encoder finds even if it forgets old positions in noise.
pub(super) fn lone_distance(rng: &mut Rng, distance: usize) -> Vec<u8> {
    let mut data = rng.noise(distance.min(300));
    data.resize(distance, 0);
    copy(&mut data, 300, distance);
    data
}

/// What lies between the things that an input aims with.
#[derive(Clone, Copy)]
pub(super) enum Filler {
    Noise,
    /// Bytes that shrink, but have no runs and hardly a match.
    FewMatches,
    Text,
    Zeros,
}

impl Filler {
    pub fn id(self) -> &'static str {
        match self {
            Self::Noise => "noise",
            Self::FewMatches => "letters",
            Self::Text => "text",
            Self::Zeros => "zeros",
        }
    }

    pub fn bytes(self, rng: &mut Rng, size: usize) -> Vec<u8> {
        match self {
            Self::Noise => rng.noise(size),
            Self::FewMatches => {
                let step = |letter: &mut u8, noise: u8| {
                    *letter = (*letter + 1 + noise % 127) % 128;
                    Some(*letter)
                };
                rng.noise(size).into_iter().scan(0, step).collect()
            }
            Self::Text => text(rng, size),
            Self::Zeros => vec![0; size],
        }
    }
}

/// The sorts of repetition, for which encoders have separate code.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    /// Of one byte.
    Run,
    /// Of bytes that came earlier.
    Phrase,
    /// Of a few bytes, in a match that overlaps itself.
    Pattern,
}

impl Sort {
    pub const ALL: [Self; 3] = [Self::Run, Self::Phrase, Self::Pattern];

    pub fn id(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::Phrase => "phrase",
            Self::Pattern => "pattern",
        }
    }

    /// Adds `length` bytes. A phrase comes from within `reach`, and is new if nothing is.
    pub fn add(self, rng: &mut Rng, data: &mut Vec<u8>, length: usize, reach: usize) {
        let reach = reach.min(data.len()).min(30_000);
        let period = match self {
            Self::Phrase if reach > 0 => {
                return copy(data, length, rng.toward_ends(length.min(reach)..=reach));
            }
            Self::Phrase => length,
            Self::Run => 1,
            Self::Pattern => rng.one_of(&[2, 2, 3, 4, 4, 7, 8]),
        };
        data.extend(rng.noise(period).into_iter().cycle().take(length));
    }
}
