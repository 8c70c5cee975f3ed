//! Compiles coding × alphabet into look-up tables, one symbol to an entry.

use relflate_spec::block::Codings;
use relflate_spec::coding::Coding;
use relflate_spec::combinator::{Alphabet, Symbol, SymbolKind};

use super::copy::CHUNK;

/// No table that starts a token has a wider index.
pub(super) const MAX_INDEX_BITS: u32 = 12;

pub(super) const LITLEN_BITS: u32 = 11;
const DISTANCE_BITS: u32 = 9;

/// The most bits that a distance may take, codeword and extra bits, to be settled by an entry.
const MAX_DISTANCE_BITS: u32 = 29;

/// The same for a length: the bit buffer holds a whole match and the index that follows it.
const MAX_LITLEN_BITS: u32 = u64::BITS - MAX_DISTANCE_BITS - MAX_INDEX_BITS;
const _: () = assert!(LITLEN_BITS <= MAX_INDEX_BITS);

/// What the next bits mean.
///
/// | Bits | Field |
/// |---|---|
/// | 0–5 | the bits to consume: codeword and extra bits |
/// | 6, 7 | flags: literal, special |
/// | 8–13 | the codeword's length |
/// | 14–31 | the literal, the base of the range, or which special entry this is |
///
/// Both counts lie where a shift instruction finds them without a mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry(pub u32);

impl Entry {
    const LITERAL: u32 = 1 << 6;
    const SPECIAL: u32 = 1 << 7;
    const VALUE_SHIFT: u32 = 14;
    const END: u32 = Self::SPECIAL | 2 << Self::VALUE_SHIFT;

    /// No codeword that the table is wide enough for starts here.
    pub const LONG: Self = Self(Self::SPECIAL);

    /// Only the token relation can tell: a reserved symbol, a range with a hole, no codeword.
    pub const UNSETTLED: Self = Self(Self::SPECIAL | 1 << Self::VALUE_SHIFT);

    #[inline(always)]
    fn range(row: Symbol, length: u32, max_bits: u32, max_value: u32) -> Self {
        let total = length + row.extra_bits();
        let settled = row.kind() == SymbolKind::Range
            && !row.has_hole()
            && total <= max_bits
            && (1..1 << (32 - Self::VALUE_SHIFT)).contains(&row.base())
            && row.max() <= max_value;
        if settled {
            Self(row.base() << Self::VALUE_SHIFT | length << 8 | total)
        } else {
            Self::UNSETTLED
        }
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.0 & Self::LITERAL != 0
    }

    #[inline(always)]
    pub fn is_special(self) -> bool {
        self.0 & Self::SPECIAL != 0
    }

    #[inline(always)]
    pub fn is_end(self) -> bool {
        self.0 & !63 == Self::END
    }

    #[inline(always)]
    pub fn total_bits(self) -> u32 {
        self.0 & 63
    }

    #[inline(always)]
    pub fn code_bits(self) -> u32 {
        self.0 >> 8 & 63
    }

    #[inline(always)]
    pub fn base(self) -> usize {
        (self.0 >> Self::VALUE_SHIFT) as usize
    }

    /// The number that a range's entry stands for, given the bits that start with its codeword.
    #[inline(always)]
    pub fn value(self, bits: u64) -> usize {
        // In 32 bits, the mask shares no instruction with the consuming of the bits, which it would delay.
        self.base()
            + (bits as u32 & !u32::MAX.wrapping_shl(self.0)).wrapping_shr(self.0 >> 8) as usize
    }
}

/// What the tables are compiled from, apart from the codings.
#[derive(Clone, Copy, Debug)]
pub(super) struct Alphabets {
    pub litlen: &'static Alphabet,
    pub distance: &'static Alphabet,
    pub window: u32,
}

impl Alphabets {
    #[inline(always)]
    pub fn litlen_entry(&self, symbol: usize, length: u32) -> Entry {
        let row = self.litlen.symbol(symbol);
        match row.kind() {
            _ if length > MAX_LITLEN_BITS => Entry::UNSETTLED,
            SymbolKind::Literal => {
                Entry(row.base() << Entry::VALUE_SHIFT | Entry::LITERAL | length)
            }
            SymbolKind::End => Entry(Entry::END | length),
            _ => Entry::range(row, length, MAX_LITLEN_BITS, i32::MAX as u32),
        }
    }

    /// A range that reaches past the window is left unsettled, so the kernel never checks the window.
    #[inline(always)]
    pub fn distance_entry(&self, symbol: usize, length: u32) -> Entry {
        Entry::range(self.distance.symbol(symbol), length, MAX_DISTANCE_BITS, self.window)
    }
}

/// One coding's table, of which a small coding fills only the start.
#[derive(Clone)]
pub(super) struct Table<const SIZE: usize> {
    entries: [Entry; SIZE],
    pub bits: u32,
}

impl<const SIZE: usize> Table<SIZE> {
    const EMPTY: Self = Self { entries: [Entry(0); SIZE], bits: 0 };

    #[inline(always)]
    fn compile(&mut self, coding: &Coding, entry: impl Fn(usize, u32) -> Entry) {
        self.bits = coding.max_length().min(SIZE.ilog2());
        coding.fill_table(&mut self.entries[..1 << self.bits], Entry::LONG, entry);
    }

    #[inline(always)]
    pub fn lookup(&self) -> impl Fn(u64) -> Entry + Copy {
        let mask = ((1 << self.bits) - 1) & (SIZE - 1);
        #[inline(always)]
        move |bits| self.entries[bits as usize & mask]
    }

    #[inline(always)]
    pub fn get(&self, bits: u64) -> Entry {
        self.lookup()(bits)
    }
}

/// The tables of one block.
#[derive(Clone)]
pub(super) struct Tables {
    pub litlen: Table<{ 1 << LITLEN_BITS }>,
    pub distance: Table<{ 1 << DISTANCE_BITS }>,
    pub codings: Codings,
    pub alphabets: Alphabets,
}

impl Tables {
    /// Tables that are not compiled yet.
    pub fn new(codings: Codings, alphabets: Alphabets) -> Self {
        Self { litlen: Table::EMPTY, distance: Table::EMPTY, codings, alphabets }
    }

    #[inline(always)]
    pub fn compile(&mut self) {
        let Self { litlen, distance, codings, alphabets } = self;
        litlen.compile(&codings.litlen, |symbol, length| alphabets.litlen_entry(symbol, length));
        distance
            .compile(&codings.distance, |symbol, length| alphabets.distance_entry(symbol, length));
    }

    /// Whether every other token or more is a long match, going by the first codeword.
    #[inline(always)]
    pub fn is_mostly_runs(&self) -> bool {
        let first = self.litlen.get(0);
        first.code_bits() == 1 && first.base() > 4 * CHUNK
    }

    /// The entry behind [`Entry::LONG`]. Such codewords are rare by construction, so searching the
    /// coding costs less than second-level tables would cost to build.
    #[cold]
    pub fn long_litlen(&self, bits: u64) -> Entry {
        let found = self.codings.litlen.find(bits as u32, self.litlen.bits);
        found.map_or(Entry::UNSETTLED, |(symbol, length)| {
            self.alphabets.litlen_entry(symbol, length)
        })
    }

    #[cold]
    pub fn long_distance(&self, bits: u64) -> Entry {
        let found = self.codings.distance.find(bits as u32, self.distance.bits);
        found.map_or(Entry::UNSETTLED, |(symbol, length)| {
            self.alphabets.distance_entry(symbol, length)
        })
    }
}
