//! The folded table: whole tokens, and several of them, in one look-up.
//!
//! A usual inflater spends its time mispredicting "literal or match?". Here every step has the same
//! shape, some literals and then a copy that may be empty, so the kernel has nothing to ask.

use alloc::{boxed::Box, vec, vec::Vec};

use super::tables::{Entry, MAX_INDEX_BITS, Tables};
use crate::heap::zeroed;

pub(super) const FOLD_BITS: u32 = MAX_INDEX_BITS;
const SIZE: usize = 1 << FOLD_BITS;

/// The bit buffer holds two steps and the index that follows them.
const MAX_STEP_BITS: u32 = (u64::BITS - FOLD_BITS) / 2;

/// Where the empty copy of a step without a match reads from: far enough back not to wait for
/// stores that are still under way.
pub(super) const IDLE_DISTANCE: usize = 256;

/// Memory for more is rarely needed, so an open stream does not hold on to it.
const MAX_KEPT_TAILS: usize = 1024;

/// Which matches the steps of a table may hold, after at most one literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    /// With 0, there are none, and a step has up to four literals.
    pub longest: u8,
    /// Whether a match may read its own output.
    pub may_overlap: bool,
}

/// Some literals, and perhaps a match.
///
/// The fields are bytes because loading one is cheaper than shifting it out of a word. A step that
/// is not folded takes no bits, and has an [`Entry`] in its second half.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(8))]
pub(super) struct FoldedEntry([u8; 8]);

/// The fields of a [`FoldedEntry`] as summands: a step of several tokens is the sum of their parts.
mod field {
    pub const TOTAL_BITS: u64 = 1;
    /// All bits but the distance's extra bits.
    pub const CODE_BITS: u64 = 1 << 8;
    pub const LITERAL_COUNT: u64 = 1 << 16;
    pub const LENGTH: u64 = 1 << 24;
    pub const LITERALS: u64 = 1 << 32;
    /// In place of the third and fourth literal.
    pub const DISTANCE_BASE: u64 = 1 << 48;

    /// The fields of bits that are all in the index.
    pub const fn taking(bits: u32) -> u64 {
        bits as u64 * (TOTAL_BITS + CODE_BITS)
    }

    /// The fields of some literals, moved up to follow one more.
    pub const fn after_a_literal(fields: u64) -> u64 {
        fields % LITERALS + fields / LITERALS * (LITERALS << 8)
    }
}

impl FoldedEntry {
    #[inline(always)]
    fn new(fields: u64) -> Self {
        Self(fields.to_le_bytes())
    }

    #[inline(always)]
    fn plain(entry: Entry) -> Self {
        Self::new(u64::from(entry.0) << 32)
    }

    #[inline(always)]
    pub fn entry(&self) -> Entry {
        Entry((u64::from_le_bytes(self.0) >> 32) as u32)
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
    pub fn literals(&self) -> [u8; 4] {
        [self.0[4], self.0[5], self.0[6], self.0[7]]
    }

    /// The distance, given the bits that start with this step.
    #[inline(always)]
    pub fn distance(&self, bits: u64) -> usize {
        let own = bits & !u64::MAX.wrapping_shl(self.0[0].into());
        let base = u16::from_le_bytes([self.0[6], self.0[7]]);
        usize::from(base) + own.wrapping_shr(self.0[1].into()) as usize
    }
}

/// Some bits, and the fields that they add to a step. There may be thousands, so it has no padding.
#[derive(Clone, Copy)]
#[repr(Rust, packed(2))]
struct Piece {
    code: u16,
    fields: u64,
}

/// Pieces by how many bits of the index they take. They come in that order.
#[derive(Clone, Default)]
struct Pieces {
    all: Vec<Piece>,
    ends: [usize; FOLD_BITS as usize + 1],
}

impl Pieces {
    #[inline(always)]
    fn of(&self, bits: usize) -> &[Piece] {
        &self.all[self.ends[bits - 1]..self.ends[bits]]
    }

    /// Takes note that those of so many bits are all there.
    #[inline(always)]
    fn close(&mut self, bits: usize) {
        self.ends[bits] = self.all.len();
    }
}

#[derive(Clone)]
pub(super) struct Folded {
    steps: Box<[FoldedEntry; SIZE]>,
    /// The total bits of each step again. A look-up waits for the one before it only through these,
    /// and unlike the steps they are few enough to stay in the first-level cache.
    totals: Box<[u8; SIZE]>,
    shape: Shape,
    literals: Pieces,
    /// By bits too, but a codeword's extra bits put them out of order.
    lengths: Vec<Vec<Piece>>,
    distances: Pieces,
    /// What can follow a literal in a step, and those of the latest size.
    tails: Pieces,
    new_tails: Vec<Piece>,
    /// No longer tail fits after the shortest literal.
    max_tail_bits: usize,
}

impl Folded {
    pub fn new() -> Self {
        let [literals, distances, tails] = Default::default();
        Self {
            steps: zeroed(),
            totals: zeroed(),
            shape: Shape { longest: 0, may_overlap: false },
            literals,
            lengths: vec![Vec::new(); FOLD_BITS as usize + 1],
            distances,
            tails,
            new_tails: Vec::new(),
            max_tail_bits: 0,
        }
    }

    /// How many bits the step that starts `bits` takes, or 0 if it is not folded, and the step.
    #[inline(always)]
    pub fn lookup<'a>(&'a self) -> impl Fn(u64) -> (u32, &'a FoldedEntry) + Copy {
        let (totals, steps) = (&*self.totals, &*self.steps);
        #[inline(always)]
        move |bits| (totals[bits as usize % SIZE].into(), &steps[bits as usize % SIZE])
    }

    /// Builds the table by doubling, so each step is written once. A longer step overwrites the
    /// shorter one that it starts with.
    #[inline(always)]
    pub fn compile(&mut self, tables: &Tables, shape: Shape) {
        for pieces in [&mut self.literals, &mut self.distances, &mut self.tails] {
            pieces.all.clear();
        }
        self.lengths.iter_mut().for_each(Vec::clear);
        (self.shape, self.max_tail_bits) = (shape, 0);
        self.steps[0] = FoldedEntry::plain(Entry::LONG);
        for bits in 1..FOLD_BITS + 1 {
            self.steps.copy_within(..1 << (bits - 1), 1 << (bits - 1));
            self.add_litlens(tables, bits);
            if shape.longest > 0 {
                self.add_distances(tables, bits);
                self.add_matches(bits as usize);
            }
            self.add_sequences(bits as usize);
            if self.is_tail(bits as usize) {
                self.tails.all.reserve_exact(self.new_tails.len());
                self.tails.all.extend_from_slice(&self.new_tails);
            }
            self.new_tails.clear();
            self.tails.close(bits as usize);
        }
        for (total, step) in self.totals.iter_mut().zip(&*self.steps) {
            *total = u64::from_le_bytes(step.0) as u8;
        }
        if self.tails.all.len() > MAX_KEPT_TAILS {
            (self.tails.all, self.new_tails) = Default::default();
        }
    }

    /// Whether a literal may fit before a piece of so many bits, once those of that size are known.
    #[inline(always)]
    fn is_tail(&self, bits: usize) -> bool {
        bits <= self.max_tail_bits || 2 * bits < FOLD_BITS as usize
    }

    #[inline(always)]
    fn add_litlens(&mut self, tables: &Tables, bits: u32) {
        let longest = usize::from(self.shape.longest);
        let idle = if longest > 0 { IDLE_DISTANCE as u64 * field::DISTANCE_BASE } else { 0 };
        for (symbol, codeword) in tables.codings.litlen.codewords_of_length(bits) {
            let (entry, code) =
                (tables.alphabets.litlen_entry(symbol, bits), codeword.mirrored() as u16);
            if entry.is_literal() {
                let fields = field::taking(bits)
                    + field::LITERAL_COUNT
                    + entry.base() as u64 * field::LITERALS;
                self.steps[usize::from(code) % SIZE] = FoldedEntry::new(fields + idle);
                self.literals.all.push(Piece { code, fields });
                self.new_tails.push(Piece { code, fields: field::after_a_literal(fields) + idle });
                continue;
            }
            self.steps[usize::from(code) % SIZE] = FoldedEntry::plain(entry);
            let total = entry.total_bits();
            if !entry.is_special() && total < FOLD_BITS {
                let lengths = (0..1 << (total - bits)).zip(entry.base()..longest + 1);
                self.lengths[total as usize].extend(lengths.map(|(extra, length)| Piece {
                    code: code | extra << bits,
                    fields: field::taking(total) + length as u64 * field::LENGTH,
                }));
            }
        }
        self.literals.close(bits as usize);
        if !self.literals.all.is_empty() {
            self.max_tail_bits = self.max_tail_bits.max((FOLD_BITS - bits) as usize);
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
                let fields = field::taking(bits)
                    + u64::from(entry.total_bits() - bits) * field::TOTAL_BITS
                    + entry.base() as u64 * field::DISTANCE_BASE;
                self.distances.all.push(Piece { code: codeword.mirrored() as u16, fields });
            }
        }
        self.distances.close(bits as usize);
    }

    #[inline(always)]
    fn add_matches(&mut self, bits: usize) {
        let is_tail = self.is_tail(bits);
        let (steps, tails, may_overlap) =
            (&mut *self.steps, &mut self.new_tails, self.shape.may_overlap);
        for head in 1..bits {
            join(
                &self.lengths[head],
                head,
                self.distances.of(bits - head),
                #[inline(always)]
                |piece| {
                    // One copy cannot resolve a match that reads its own output.
                    let step = FoldedEntry::new(piece.fields);
                    if may_overlap || piece.fields / field::DISTANCE_BASE >= step.length() as u64 {
                        steps[usize::from(piece.code) % SIZE] = step;
                        if is_tail {
                            tails.push(piece);
                        }
                    }
                },
            );
        }
    }

    /// Adds the steps of a literal and a tail. Without copies, those are tails in turn.
    #[inline(always)]
    fn add_sequences(&mut self, bits: usize) {
        let is_tail = self.shape.longest == 0 && self.is_tail(bits);
        let (steps, longer) = (&mut *self.steps, &mut self.new_tails);
        for head in 1..bits {
            join(
                self.literals.of(head),
                head,
                self.tails.of(bits - head),
                #[inline(always)]
                |Piece { code, fields }| {
                    steps[usize::from(code) % SIZE] = FoldedEntry::new(fields);
                    if is_tail && FoldedEntry::new(fields).literal_count() < 4 {
                        longer.push(Piece { code, fields: field::after_a_literal(fields) });
                    }
                },
            );
        }
    }
}

/// Gives `add` each of `firsts`, which take `bits` bits, followed by each of `seconds`.
#[inline(always)]
fn join(firsts: &[Piece], bits: usize, seconds: &[Piece], mut add: impl FnMut(Piece)) {
    let joined = |first: &Piece, second: &Piece| Piece {
        code: first.code | second.code << bits,
        fields: first.fields + second.fields,
    };
    // The end of each inner loop is mispredicted, so there should be few of them.
    if firsts.len() < seconds.len() {
        for first in firsts {
            for second in seconds {
                add(joined(first, second));
            }
        }
    } else {
        for second in seconds {
            for first in firsts {
                add(joined(first, second));
            }
        }
    }
}
