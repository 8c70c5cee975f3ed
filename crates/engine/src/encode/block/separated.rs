//! A block's tokens with the literals kept apart, which makes them quicker to count and to write.
//!
//! All literals are coded in one go. Between two matches, the writer then only copies a stretch of those bits.

use alloc::vec::Vec;
use core::hint::cold_path;
use core::ops::Range;

use super::Part;
use super::codebook::{Bits, Codebook, MAX_PUT_BITS, MAX_TOKEN_BYTES, join};
use crate::cpu::Cpu;
use crate::encode::histogram::Histogram;
use crate::encode::token::{HEAD_SYMBOLS, HEADS, MAX_MATCH, MIN_MATCH, Packed};
use crate::matches::greedy::{MAX_LANE, Matches};

/// A block ends with so many literals, or with so many matches and the rest of a long one.
const MAX_LITERALS: usize = u16::MAX as usize;
const MAX_MATCHES: usize = 12 << 10;

/// Literals are copied so many at a time, whether there are as many or not.
const GROUP: usize = 32;

/// Where the runs of literals are this long on average, a branch for each costs less than their bits' places.
const LONG_RUN: usize = 16;

const WORD: usize = 8;

/// Each list is longer than its use.
#[derive(Clone, Default)]
pub(in crate::encode) struct Separated {
    literals: Vec<u8>,
    literal_count: usize,
    /// Each with the number of literals before it in the block.
    matches: Vec<(u32, Packed)>,
    match_count: usize,
    /// Room for the literals' bits, for where those of each start, and for the block's bits.
    coded: Vec<u8>,
    starts: Vec<u32>,
    output: Vec<u8>,
}

fn grow<T: Clone + Default>(list: &mut Vec<T>, len: usize) {
    list.resize(list.len().max(len), T::default());
}

impl Separated {
    /// Starts a block for at most `len` bytes.
    pub fn begin(&mut self, len: usize) {
        grow(&mut self.literals, len.min(MAX_LITERALS) + GROUP);
        grow(&mut self.matches, (len / MIN_MATCH).min(MAX_MATCHES + MAX_LANE / MAX_MATCH + 1));
        (self.literal_count, self.match_count) = (0, 0);
    }

    pub fn is_full(&self) -> bool {
        self.literal_count == MAX_LITERALS || self.match_count >= MAX_MATCHES
    }

    /// Takes some of a text from `at` on, with its matches. Returns how far. It must not be full.
    pub fn take(&mut self, cpu: Cpu, padded: &[u8], at: usize, matches: &mut Matches<'_>) -> usize {
        let at = self.take_short(cpu, padded, at, matches);
        if self.is_full() {
            return at;
        }
        let next = matches.iter().next();
        let count = (next.map_or(matches.end, |next| next.start) - at)
            .min(MAX_LITERALS - self.literal_count);
        self.literals[self.literal_count..][..count].copy_from_slice(&padded[at..][..count]);
        self.literal_count += count;
        let Some(next) = next.filter(|next| next.start == at + count) else { return at + count };
        let mut left = next.len();
        while left > 0 {
            let length = if left > MAX_MATCH { MAX_MATCH.min(left - MIN_MATCH) } else { left };
            self.matches[self.match_count] =
                (self.literal_count as u32, Packed::matched(length, next.distance));
            (left, self.match_count) = (left - length, self.match_count + 1);
        }
        matches.skip(1);
        next.end
    }

    /// The same for as long as each match is one token, and has few literals before it.
    fn take_short(
        &mut self,
        cpu: Cpu,
        padded: &[u8],
        mut at: usize,
        matches: &mut Matches<'_>,
    ) -> usize {
        let (found, mut filled, most) =
            (*matches, self.literal_count, self.matches.len().min(MAX_MATCHES));
        let room = self.literals.len().min(MAX_LITERALS);
        let (literals, slots) =
            (&mut self.literals[..room], &mut self.matches[self.match_count..most]);
        let count;
        (at, self.literal_count, count) = cpu.run(
            #[inline(always)]
            move || {
                let mut count = 0;
                for (found, slot) in found.iter().zip(slots) {
                    let (from, to) = (at as u32 as usize, filled as u32 as usize);
                    let (Some(group), Some(room)) =
                        (padded.get(from..from + GROUP), literals.get_mut(to..to + GROUP))
                    else {
                        break;
                    };
                    if found.start - at > GROUP || found.len() > MAX_MATCH {
                        break;
                    }
                    room.copy_from_slice(group);
                    filled += found.start - at;
                    *slot = (filled as u32, Packed::matched(found.len(), found.distance));
                    (at, count) = (found.end, count + 1);
                }
                (at, filled, count)
            },
        );
        self.match_count += count;
        matches.skip(count);
        at
    }

    /// Its tokens, counted. They stand for so many bytes.
    pub fn part(&self, cpu: Cpu, bytes: usize) -> Part {
        let (literals, matches) =
            (&self.literals[..self.literal_count], &self.matches[..self.match_count]);
        let histogram = cpu.run(
            #[inline(always)]
            move || {
                // Several tallies, so that a run of one symbol does not wait for its own count.
                let (mut heads, mut distances) =
                    ([[0_u32; HEADS]; 2], [Histogram::EMPTY.distance; 2]);
                let mut count = |index: usize, (_, token): (u32, Packed)| {
                    heads[index][token.head()] += 1;
                    distances[index][token.distance_symbol()] += 1;
                };
                let (pairs, rest) = matches.as_chunks();
                for &[one, other] in pairs {
                    count(0, one);
                    count(1, other);
                }
                rest.iter().for_each(|&last| count(0, last));
                let mut histogram = Histogram::EMPTY;
                let [first, second] = &mut heads;
                first
                    .iter_mut()
                    .zip(crate::matches::count_bytes(literals))
                    .for_each(|(sum, count)| *sum += count);
                for (head, &symbol) in HEAD_SYMBOLS.iter().enumerate() {
                    histogram.litlen[usize::from(symbol)] += first[head] + second[head];
                }
                histogram.distance =
                    core::array::from_fn(|symbol| distances[0][symbol] + distances[1][symbol]);
                histogram
            },
        );
        Part { tokens: 0..literals.len() + matches.len(), bytes, histogram }
    }

    /// Writes the tokens after the bits of an unfinished byte. Gives the whole bytes, and the other bits.
    pub(super) fn write(&mut self, cpu: Cpu, book: &Codebook, pending: Bits) -> (&[u8], Bits) {
        let (literals, matches) =
            (&self.literals[..self.literal_count], &self.matches[..self.match_count]);
        grow(&mut self.output, 2 * literals.len() + MAX_TOKEN_BYTES * matches.len() + 2 * WORD);
        let sink = Sink { out: &mut self.output, at: 0, pending };
        let Sink { at, pending, .. } = if literals.len() > LONG_RUN * matches.len() {
            cpu.run(
                #[inline(always)]
                move || write_runs(literals, matches, book, sink),
            )
        } else {
            grow(&mut self.coded, 2 * literals.len() + 2 * WORD);
            grow(&mut self.starts, literals.len() + 1);
            let (coded, starts) = (&mut self.coded[..], &mut self.starts[..=literals.len()]);
            cpu.run(
                #[inline(always)]
                || {
                    Sink { out: coded, at: 0, pending: (0, 0) }
                        .literals::<true>(literals, book, starts)
                },
            );
            cpu.run(
                #[inline(always)]
                move || write_copies(coded, starts, matches, book, sink),
            )
        };
        (&self.output[..at as usize], pending)
    }
}

/// Codes each run of literals in its place.
#[inline(always)]
fn write_runs<'a>(
    literals: &[u8],
    matches: &[(u32, Packed)],
    book: &Codebook,
    mut sink: Sink<'a>,
) -> Sink<'a> {
    let mut done = 0;
    for &(before, token) in matches {
        sink.literals::<false>(&literals[done..before as usize], book, &mut []);
        sink.put(book.token(token));
        done = before as usize;
    }
    sink.literals::<false>(&literals[done..], book, &mut []);
    sink
}

/// Copies each run from the `coded` literals.
#[inline(always)]
fn write_copies<'a>(
    coded: &[u8],
    starts: &[u32],
    matches: &[(u32, Packed)],
    book: &Codebook,
    mut sink: Sink<'a>,
) -> Sink<'a> {
    let mut done = 0;
    for &(before, token) in matches {
        let (end, token) = (starts[before as usize], book.token(token));
        while end - done + token.1 > MAX_PUT_BITS {
            cold_path();
            done = sink.copy_some(coded, done..end);
        }
        sink.put(join(bits_at(coded, done, end - done), token));
        done = end;
    }
    let end = starts[starts.len() - 1];
    while done < end {
        done = sink.copy_some(coded, done..end);
    }
    sink
}

#[inline(always)]
fn bits_at(coded: &[u8], start: u32, count: u32) -> Bits {
    let at = start as usize / 8;
    let word = u64::from_le_bytes(*coded[at..at + WORD].as_array().expect("that is a word"));
    (word >> (start % 8) & !u64::MAX.wrapping_shl(count), count)
}

struct Sink<'a> {
    out: &'a mut [u8],
    at: u32,
    pending: Bits,
}

impl Sink<'_> {
    #[inline(always)]
    fn put(&mut self, bits: Bits) {
        let ((word, count), at) = (join(self.pending, bits), self.at as usize);
        self.out[at..at + WORD].copy_from_slice(&word.to_le_bytes());
        self.at += count / 8;
        self.pending = (word.wrapping_shr(count & !7), count % 8);
    }

    /// Returns how far it has copied.
    #[inline(always)]
    fn copy_some(&mut self, coded: &[u8], bits: Range<u32>) -> u32 {
        let count = (bits.end - bits.start).min(MAX_PUT_BITS);
        self.put(bits_at(coded, bits.start, count));
        bits.start + count
    }

    /// With `NOTES`, it notes in `starts` the bits before each literal, and then those of all.
    #[inline(always)]
    fn literals<const NOTES: bool>(
        &mut self,
        literals: &[u8],
        book: &Codebook,
        starts: &mut [u32],
    ) {
        let ((fours, rest), mut total) = (literals.as_chunks::<4>(), 0);
        let mut unused = [0; 4];
        let mut code = |byte: u8, start: &mut u32| {
            let bits = book.head(Packed::literal(byte));
            (*start, total) = (total, total + bits.1);
            bits
        };
        for (index, bytes) in fours.iter().enumerate() {
            let [a, b, c, d] =
                if NOTES { &mut starts.as_chunks_mut().0[index] } else { &mut unused };
            let first = join(code(bytes[0], a), code(bytes[1], b));
            let second = join(code(bytes[2], c), code(bytes[3], d));
            if first.1 + second.1 > MAX_PUT_BITS {
                cold_path();
                self.put(first);
                self.put(second);
            } else {
                self.put(join(first, second));
            }
        }
        for (index, &byte) in (4 * fours.len()..).zip(rest) {
            self.put(code(byte, if NOTES { &mut starts[index] } else { &mut unused[0] }));
        }
        if NOTES {
            starts[literals.len()] = total;
        }
    }
}
