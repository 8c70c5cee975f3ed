//! The folded table: whole tokens, and pairs of them, in one look-up.
//!
//! A usual inflater spends its time mispredicting "literal or match?". Here every step has the same
//! shape, up to two literals and then a copy that may be empty, so the kernel has nothing to ask.

use alloc::vec::Vec;

use super::copy::CHUNK;
use super::tables::{Entry, Tables};

pub(super) const FOLD_BITS: u32 = 12;

/// The bit buffer holds two steps and the index that follows them.
const MAX_STEP_BITS: u32 = (u64::BITS - FOLD_BITS) / 2;

/// Where the empty copy of a step without a match reads from: far enough back not to wait for
/// stores that are still under way.
pub(super) const IDLE_DISTANCE: usize = 512;

/// Up to two literals, then a match that one `CHUNK`-sized copy resolves.
///
/// The fields are bytes because loading one is cheaper than shifting it out of a word. A step that
/// is not folded has `Entry::SPECIAL` in its first byte and an `Entry` in its second half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(8))]
pub(super) struct Step([u8; 8]);

/// The fields of a [`Step`] as summands: a step of several tokens is the sum of their parts.
mod field {
    pub const TOTAL_BITS: u64 = 1;
    /// All bits but the distance's extra bits.
    pub const CODE_BITS: u64 = 1 << 8;
    pub const LITERAL_COUNT: u64 = 1 << 16;
    pub const LENGTH: u64 = 1 << 24;
    pub const FIRST_LITERAL: u64 = 1 << 32;
    pub const SECOND_LITERAL: u64 = 1 << 40;
    pub const DISTANCE_BASE: u64 = 1 << 48;
}

impl Step {
    #[inline(always)]
    fn new(fields: u64) -> Self {
        Self(fields.to_le_bytes())
    }

    #[inline(always)]
    fn plain(entry: Entry) -> Self {
        Self::new(u64::from(entry.0) << 32 | u64::from(Entry::SPECIAL))
    }

    #[inline(always)]
    pub fn is_folded(&self) -> bool {
        u32::from(self.0[0]) & Entry::SPECIAL == 0
    }

    #[inline(always)]
    pub fn entry(&self) -> Entry {
        Entry(u32::from_le_bytes([self.0[4], self.0[5], self.0[6], self.0[7]]))
    }

    #[inline(always)]
    pub fn total_bits(&self) -> u32 {
        self.0[0].into()
    }

    #[inline(always)]
    pub fn literal_count(&self) -> usize {
        self.0[2].into()
    }

    #[inline(always)]
    pub fn length(&self) -> usize {
        self.0[3].into()
    }

    #[inline(always)]
    pub fn literals(&self) -> [u8; 2] {
        [self.0[4], self.0[5]]
    }

    #[inline(always)]
    pub fn distance(&self, bits: u64) -> usize {
        let own = bits & !(u64::MAX << (self.total_bits() & 63));
        usize::from(u16::from_le_bytes([self.0[6], self.0[7]])) + (own >> (self.0[1] & 63)) as usize
    }
}

/// Some bits, and the fields that they add to a step.
#[derive(Clone, Copy)]
struct Piece {
    code: usize,
    fields: u64,
}

/// Pieces by how many bits of the index they take.
#[derive(Clone, Default)]
struct Pieces([Vec<Piece>; FOLD_BITS as usize + 1]);

#[derive(Clone)]
pub(super) struct Folded {
    pub steps: [Step; 1 << FOLD_BITS],
    literals: Pieces,
    lengths: Pieces,
    distances: Pieces,
    /// What can follow a literal in a step: another, or a match.
    seconds: Pieces,
}

impl Folded {
    pub fn new() -> Self {
        let [literals, lengths, distances, seconds] = Default::default();
        Self { steps: [Step::new(0); 1 << FOLD_BITS], literals, lengths, distances, seconds }
    }

    /// Builds the table by doubling, so each step is written once. A longer step overwrites the
    /// shorter one that it starts with.
    #[inline(always)]
    pub fn compile(&mut self, tables: &Tables) {
        for pieces in
            [&mut self.literals, &mut self.lengths, &mut self.distances, &mut self.seconds]
        {
            pieces.0.iter_mut().for_each(Vec::clear);
        }
        self.steps[0] = Step::plain(Entry::LONG);
        for bits in 1..FOLD_BITS + 1 {
            self.steps.copy_within(..1 << (bits - 1), 1 << (bits - 1));
            self.add_litlens(tables, bits);
            self.add_distances(tables, bits);
            self.add_matches(bits as usize);
            self.add_pairs(bits as usize);
        }
    }

    #[inline(always)]
    fn add_litlens(&mut self, tables: &Tables, bits: u32) {
        let consume = |bits: u32| u64::from(bits) * (field::TOTAL_BITS + field::CODE_BITS);
        for (symbol, codeword) in tables.codings.litlen.codewords_of_length(bits) {
            let (entry, code) =
                (tables.alphabets.litlen_entry(symbol, bits), codeword.mirrored() as usize);
            if entry.is_literal() {
                let (byte, common) = (entry.base() as u64, consume(bits) + field::LITERAL_COUNT);
                let idle = IDLE_DISTANCE as u64 * field::DISTANCE_BASE;
                let first = common + byte * field::FIRST_LITERAL;
                let second = common + byte * field::SECOND_LITERAL + idle;
                self.steps[code] = Step::new(first + idle);
                self.literals.0[bits as usize].push(Piece { code, fields: first });
                self.seconds.0[bits as usize].push(Piece { code, fields: second });
                continue;
            }
            self.steps[code] = Step::plain(entry);
            let total = entry.total_bits();
            if !entry.is_special() && total < FOLD_BITS {
                let lengths = (0..1 << (total - bits)).zip(entry.base()..CHUNK + 1);
                self.lengths.0[total as usize].extend(lengths.map(|(extra, length)| Piece {
                    code: code | extra << bits,
                    fields: consume(total) + length as u64 * field::LENGTH,
                }));
            }
        }
    }

    #[inline(always)]
    fn add_distances(&mut self, tables: &Tables, bits: u32) {
        for (symbol, codeword) in tables.codings.distance.codewords_of_length(bits) {
            let entry = tables.alphabets.distance_entry(symbol, bits);
            if !entry.is_special()
                && entry.total_bits() - bits <= MAX_STEP_BITS - FOLD_BITS
                && entry.base() <= u16::MAX.into()
            {
                let fields = u64::from(entry.total_bits()) * field::TOTAL_BITS
                    + u64::from(bits) * field::CODE_BITS
                    + entry.base() as u64 * field::DISTANCE_BASE;
                let code = codeword.mirrored() as usize;
                self.distances.0[bits as usize].push(Piece { code, fields });
            }
        }
    }

    #[inline(always)]
    fn add_matches(&mut self, bits: usize) {
        for head in 1..bits {
            for length in &self.lengths.0[head] {
                for distance in &self.distances.0[bits - head] {
                    // One copy cannot resolve a match that reads its own output.
                    if distance.fields / field::DISTANCE_BASE >= length.fields / field::LENGTH {
                        let code = length.code | distance.code << head;
                        let fields = length.fields + distance.fields;
                        self.steps[code % (1 << FOLD_BITS)] = Step::new(fields);
                        if bits < FOLD_BITS as usize {
                            self.seconds.0[bits].push(Piece { code, fields });
                        }
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn add_pairs(&mut self, bits: usize) {
        for head in 1..bits {
            for literal in &self.literals.0[head] {
                for second in &self.seconds.0[bits - head] {
                    let code = literal.code | second.code << head;
                    self.steps[code % (1 << FOLD_BITS)] = Step::new(literal.fields + second.fields);
                }
            }
        }
    }
}
