//! The best match of each position of a batch.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use super::Search;
use super::far::FarMatches;
use crate::cpu::Cpu;
use crate::encode::parse::Text;
use crate::encode::parse::index::{BATCH, Distances, GROUP};
use crate::encode::token::{MAX_MATCH, MIN_MATCH};

/// What one comparison covers.
const WORD: usize = 8;

/// A long match is entered for this many positions at a time.
const STRIPE: usize = 32;

/// A length, then a distance with its bits inverted: the greater of two is the better match.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidate(u32);

impl Candidate {
    const NONE: Self = Self::new(0, 1);

    #[inline(always)]
    const fn new(length: u32, distance: u16) -> Self {
        Self(length << 16 | !distance as u32)
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        (self.0 >> 16) as usize
    }

    #[inline(always)]
    pub fn distance(self) -> u16 {
        !self.0 as u16
    }
}

/// Which parts of a batch its long matches leave open.
#[derive(Clone)]
pub(super) struct Coverage {
    /// The insides of very long matches, in order.
    pub settled: Vec<Range<usize>>,
    groups: [u8; BATCH / GROUP],
    group_count: usize,
}

impl Coverage {
    /// The groups in which a short match could matter.
    pub fn open_groups(&self) -> &[u8] {
        &self.groups[..self.group_count]
    }
}

impl Default for Coverage {
    fn default() -> Self {
        Self { settled: Vec::new(), groups: [0; BATCH / GROUP], group_count: 0 }
    }
}

/// A candidate for each position of a batch, and room for matches that run past it.
#[derive(Clone)]
pub(super) struct Row(pub [Candidate; BATCH + MAX_MATCH + STRIPE]);

impl Row {
    pub fn new() -> Box<Self> {
        Box::new(Self([Candidate::NONE; _]))
    }

    pub fn clear(&mut self) {
        self.0[..BATCH].fill(Candidate::NONE);
    }

    /// Fills the row with the matches of a word or more.
    ///
    /// Once it has one, it asks only where the word that ends just past it last occurred. If there
    /// is such a place, it reaches farther, and extending it backwards often shows that it starts
    /// as early. One look-up thus does most of what a deep chain would.
    pub fn find_long(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        batch: Range<usize>,
        (distances, far): (&Distances, &mut FarMatches),
        search: Search,
        coverage: &mut Coverage,
    ) {
        cpu.run(
            #[inline(always)]
            move || {
                self.clear();
                coverage.settled.clear();
                let (start, end) =
                    (batch.start, batch.end.min(text.len().saturating_sub(WORD - 1)));
                let (mut tried, mut probe) = (start, start);
                let (mut matches, mut overlapping) = (0, 0);
                while probe < end {
                    let Some((at, distance)) =
                        next_long(text, start..end, distances, &mut tried, probe)
                    else {
                        break;
                    };
                    (matches, overlapping) = (matches + 1, overlapping + u32::from(at == probe));
                    let (length, distance) = far.longest(text, at, distance);
                    let stop = text.len().min(at + length);
                    let floor = start.max(at.saturating_sub(MAX_MATCH));
                    let first = text.common_start(at, distance, floor).max(floor);
                    self.enter(first - start..stop - start, distance as u16);
                    if stop - at >= search.nice_length {
                        let inside = at + WORD / 2 - start..(stop - WORD).min(end) - start;
                        coverage.settled.extend((!inside.is_empty()).then_some(inside));
                    }
                    probe = stop - (WORD - 1);
                    tried = tried.max(probe.saturating_sub(search.probes));
                }
                far.judge(matches, overlapping);
                let mut count = 0;
                for group in 0..batch.len().min(BATCH).div_ceil(GROUP) {
                    coverage.groups[count % (BATCH / GROUP)] = group as u8;
                    count += usize::from(self.0[group * GROUP].length() < GROUP + 2);
                }
                coverage.group_count = count;
            },
        );
    }

    /// Enters a match for every position that it covers, and none for some after it.
    #[inline(always)]
    fn enter(&mut self, covered: Range<usize>, distance: u16) {
        for first in covered.clone().step_by(STRIPE) {
            let left = (covered.end - first) as i32;
            for (offset, candidate) in (0..).zip(&mut self.0[first..first + STRIPE]) {
                *candidate =
                    Candidate::new((left - offset).clamp(0, MAX_MATCH as i32) as u32, distance);
            }
        }
    }

    /// Takes the candidates at `distances`, measured over one word, where they are better.
    pub fn add_short(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        batch: Range<usize>,
        distances: &Distances,
        coverage: &Coverage,
    ) {
        cpu.run(
            #[inline(always)]
            move || {
                let mut equal_bits = [0_u8; BATCH];
                for &group in coverage.open_groups() {
                    let first = usize::from(group) * GROUP;
                    for (index, word) in (first..first + GROUP).zip(text.group(batch.start + first))
                    {
                        let earlier = batch.start + index - usize::from(distances[index]);
                        equal_bits[index] = (word ^ text.word(earlier)).trailing_zeros() as u8;
                    }
                }
                // The last positions must not match the padding.
                for at in text.len().saturating_sub(WORD).max(batch.start)..batch.end {
                    let bits = &mut equal_bits[at - batch.start];
                    *bits = (*bits).min(8 * (text.len() - at) as u8);
                }
                for index in 0..batch.len().min(BATCH) {
                    // With a length of 1 or 2, the search would wait for a path that it has just stored.
                    let length = equal_bits[index] / 8;
                    let length = if length < MIN_MATCH as u8 { 0 } else { length };
                    self.0[index] =
                        self.0[index].max(Candidate::new(length.into(), distances[index]));
                }
            },
        );
    }
}

/// The first position from `probe` on where a whole word matches, and the distance. The candidates
/// of the positions from `tried` up to `probe` are tried at `probe` itself.
#[inline(always)]
fn next_long(
    text: Text<'_>,
    batch: Range<usize>,
    distances: &Distances,
    tried: &mut usize,
    probe: usize,
) -> Option<(usize, usize)> {
    while *tried < probe {
        let distance = usize::from(distances[(*tried - batch.start) % BATCH]);
        *tried += 1;
        if text.word(probe) == text.word(probe - distance) {
            return Some((probe, distance));
        }
    }
    let candidates =
        text.words(probe, batch.end).enumerate().zip(&distances[probe - batch.start..]);
    for ((index, word), &distance) in candidates {
        if word == text.word(probe + index - usize::from(distance)) {
            *tried = probe + index + 1;
            return Some((probe + index, distance.into()));
        }
    }
    None
}
