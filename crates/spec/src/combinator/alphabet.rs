//! Alphabets as data, and the paper's `CompressedWithExtraBits`: a codeword, then ranged extra bits.

use alloc::sync::Arc;

use super::prefix::{Codewords, index};
use super::wrap::read_out_of_line;
use super::{TRIES, draw_proposed};
use crate::bits::{BitOrder, low_mask, mirror};
use crate::coding::Coding;
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Reason, Relation, Rng, Stop, Violation, Writer, ensure, reason};

/// What a [`Symbol`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    /// One byte.
    Literal,
    /// The end of a block.
    End,
    /// Nothing: it may have a codeword, but may not be used.
    Reserved,
    /// A range of numbers, told apart by extra bits.
    Range,
}

/// One row of an [`Alphabet`].
// Every kind has the same fields, so that reading a symbol does not branch on its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    kind: SymbolKind,
    extra_bits: u8,
    base: u32,
    max: u32,
}

impl Symbol {
    /// The end of a block.
    pub const END: Self = Self { kind: SymbolKind::End, extra_bits: 0, base: 0, max: 0 };

    /// A symbol that may not be used. Its range is empty.
    pub const RESERVED: Self = Self { kind: SymbolKind::Reserved, extra_bits: 0, base: 1, max: 0 };

    /// One byte.
    pub const fn literal(byte: u8) -> Self {
        Self { kind: SymbolKind::Literal, extra_bits: 0, base: byte as u32, max: byte as u32 }
    }

    /// The numbers from `base` to `max`, written as their distance from `base` in `extra_bits` bits.
    ///
    /// # Panics
    /// If the extra bits are more than 32, or cannot reach `max`.
    pub const fn range(extra_bits: u8, base: u32, max: u32) -> Self {
        assert!(extra_bits <= 32, "a range has at most 32 extra bits");
        assert!(base <= max, "a range starts at its base");
        assert!((max - base) as u64 <= low_mask(extra_bits as u32), "too few extra bits");
        Self { kind: SymbolKind::Range, extra_bits, base, max }
    }

    /// What the symbol stands for.
    #[inline]
    pub const fn kind(self) -> SymbolKind {
        self.kind
    }

    /// How many bits follow its codeword.
    #[inline]
    pub const fn extra_bits(self) -> u32 {
        self.extra_bits as u32
    }

    /// The least number of a range, or the byte of a literal.
    #[inline]
    pub const fn base(self) -> u32 {
        self.base
    }

    /// The greatest number of a range, or the byte of a literal.
    #[inline]
    pub const fn max(self) -> u32 {
        self.max
    }

    /// Whether some patterns of the extra bits are forbidden.
    #[inline]
    pub const fn has_hole(self) -> bool {
        self.base as u64 + low_mask(self.extra_bits as u32) > self.max as u64
    }
}

/// The meaning of each symbol of a coding, and the reasons to give when one is misused.
///
/// ```
/// # use relflate_spec::prelude::*;
/// static LENGTHS: Alphabet = Alphabet::new(&[Symbol::range(0, 3, 3), Symbol::range(4, 4, 19)]);
/// assert_eq!(LENGTHS.encode(10), Some(Coded { symbol: 1, value: 10 }));
/// assert_eq!(LENGTHS.encode(20), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alphabet {
    symbols: &'static [Symbol],
    unassigned: Reason,
    reserved: Reason,
    out_of_range: Reason,
}

impl Alphabet {
    /// An alphabet of these rows. Symbols past the last row are reserved.
    ///
    /// # Panics
    /// If a literal or the end has two rows: a token would then have two encodings.
    pub const fn new(symbols: &'static [Symbol]) -> Self {
        let mut seen = [false; 257];
        let mut index = 0;
        while index < symbols.len() {
            let slot = match symbols[index].kind {
                SymbolKind::Literal => Some(symbols[index].base as usize),
                SymbolKind::End => Some(256),
                SymbolKind::Reserved | SymbolKind::Range => None,
            };
            if let Some(slot) = slot {
                assert!(!seen[slot], "a literal or the end has two symbols");
                seen[slot] = true;
            }
            index += 1;
        }
        Self {
            symbols,
            unassigned: reason::UNASSIGNED_CODE,
            reserved: reason::RESERVED_SYMBOL,
            out_of_range: reason::OUT_OF_RANGE,
        }
    }

    /// The same reasons with other rows.
    ///
    /// # Panics
    /// As [`Alphabet::new`].
    #[must_use]
    pub const fn with_symbols(self, symbols: &'static [Symbol]) -> Self {
        Self { symbols: Self::new(symbols).symbols, ..self }
    }

    /// Sets the reason for bits that are no codeword.
    #[must_use]
    pub const fn on_unassigned(self, unassigned: Reason) -> Self {
        Self { unassigned, ..self }
    }

    /// Sets the reason for a reserved symbol.
    #[must_use]
    pub const fn on_reserved(self, reserved: Reason) -> Self {
        Self { reserved, ..self }
    }

    /// Sets the reason for extra bits that go past a range's maximum.
    #[must_use]
    pub const fn on_out_of_range(self, out_of_range: Reason) -> Self {
        Self { out_of_range, ..self }
    }

    /// The rows.
    #[inline]
    pub const fn symbols(&self) -> &'static [Symbol] {
        self.symbols
    }

    /// The row of one symbol.
    #[inline]
    pub fn symbol(&self, symbol: usize) -> Symbol {
        self.symbols.get(symbol).copied().unwrap_or(Symbol::RESERVED)
    }

    /// The usual way to write `value`: of the ranges that hold it, the first with the fewest extra
    /// bits.
    pub fn encode(&self, value: u32) -> Option<Coded> {
        (0..=u16::MAX)
            .zip(self.symbols)
            .filter(|(_, row)| {
                row.kind == SymbolKind::Range && (row.base..=row.max).contains(&value)
            })
            .min_by_key(|(_, row)| row.extra_bits)
            .map(|(symbol, _)| Coded { symbol, value })
    }

    /// The symbol whose row this is.
    pub fn position(&self, row: Symbol) -> Option<u16> {
        let index = match self.symbols.get(row.base as usize) {
            Some(&guess) if guess == row => row.base as usize,
            _ => self.symbols.iter().position(|&other| other == row)?,
        };
        index.try_into().ok()
    }

    #[inline(always)]
    fn extra_bits(&self, symbol: usize) -> Ranged {
        Ranged { row: self.symbol(symbol), out_of_range: self.out_of_range }
    }

    /// A violation in the extra bits is the symbol's, and lies at its codeword.
    #[cold]
    fn blame(&self, symbol: usize, value: u64, start: u64) -> Violation {
        let row = self.symbol(symbol);
        let violation = match row.kind {
            SymbolKind::Reserved => self.reserved.with("symbol", symbol),
            _ => self.extra_bits(symbol).refuse(value).with("symbol", symbol),
        };
        violation.offset_by(start)
    }
}

/// A number from `base` to `max`, written as its distance from `base` in `extra_bits` bits, in the
/// order in which the stream is packed. A greater one is a violation for `out_of_range`.
///
/// ```
/// # use relflate_spec::prelude::*;
/// const BAD_MONTH: Reason = Reason::new("bad-month", "there is no such month");
/// let month = ranged(4, 1, 12, BAD_MONTH);
/// assert_eq!(month.decide_all(&[11])?, 12);
/// assert_eq!(month.decide_all(&[12]).unwrap_err().reason(), BAD_MONTH);
/// # Ok::<(), Violation>(())
/// ```
///
/// # Panics
/// As [`Symbol::range`].
#[inline(always)]
pub const fn ranged(extra_bits: u8, base: u32, max: u32, out_of_range: Reason) -> Ranged {
    Ranged { row: Symbol::range(extra_bits, base, max), out_of_range }
}

/// See [`ranged`].
#[derive(Clone, Copy, Debug)]
pub struct Ranged {
    row: Symbol,
    out_of_range: Reason,
}

impl Ranged {
    #[inline(always)]
    fn read_unchecked(&self, input: &mut Cursor<'_>) -> Result<u64, Stop> {
        let width = self.row.extra_bits().min(32);
        Ok(u64::from(self.row.base) + input.read_bits(width, input.packing())?)
    }

    #[cold]
    fn refuse(self, value: u64) -> Violation {
        let found = self.out_of_range.with("found", value);
        if value < self.row.base.into() {
            found.with("minimum", self.row.base)
        } else {
            found.with("maximum", self.row.max)
        }
    }
}

impl Decide for Ranged {
    type Value = u32;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<u32, Stop> {
        let start = input.position();
        let value = self.read_unchecked(input)?;
        ensure(value <= self.row.max.into(), || self.refuse(value).offset_by(start))?;
        Ok(value as u32)
    }
}

impl Relation for Ranged {
    #[inline]
    fn write(&self, &value: &u32, out: &mut Writer) -> Result<(), Violation> {
        ensure((self.row.base..=self.row.max).contains(&value), || {
            self.refuse(value.into()).offset_by(out.position())
        })?;
        out.write_bits((value - self.row.base).into(), self.row.extra_bits(), out.packing());
        Ok(())
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<u32> {
        let span = self.row.max.checked_sub(self.row.base)?;
        draw_proposed(self, rng, out, |rng| self.row.base + rng.up_to(span.into()) as u32)
    }
}

preserves_laws!([] Ranged);

/// A symbol, and the number that it stands for together with its extra bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Coded {
    /// The symbol. It is kept because ranges may overlap.
    pub symbol: u16,
    /// The number in a range, the byte of a literal, or 0 for the end.
    pub value: u32,
}

/// A codeword of `coding`, then the extra bits that `alphabet` gives its symbol.
///
/// ```
/// # use relflate_spec::prelude::*;
/// static LENGTHS: Alphabet = Alphabet::new(&[Symbol::range(0, 3, 3), Symbol::range(4, 4, 19)]);
/// let length = coded(&Coding::from_lengths([1, 1])?, &LENGTHS);
/// assert_eq!(length.decide_all(&[0b0110_1])?, Coded { symbol: 1, value: 10 });
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[inline]
pub fn coded(coding: &Coding, alphabet: &'static Alphabet) -> CodedSymbol {
    let shortcut = |symbol: usize, length: u32| {
        let row = alphabet.symbol(symbol);
        let total = if row.has_hole() { 0 } else { length + row.extra_bits() };
        Shortcut { base: row.base, symbol: symbol as u16, length: length as u8, total: total as u8 }
    };
    let index = index(coding, Shortcut::default(), shortcut);
    CodedSymbol {
        parts: Parts { code: Codewords::new(coding, alphabet.unassigned), alphabet },
        index,
    }
}

/// See [`coded`].
#[derive(Clone, Debug)]
pub struct CodedSymbol {
    parts: Parts,
    index: Arc<[Shortcut]>,
}

/// A short codeword whose extra bits cannot be wrong, or none if `total` is 0.
#[derive(Clone, Copy, Debug, Default)]
struct Shortcut {
    base: u32,
    symbol: u16,
    length: u8,
    total: u8,
}

impl Decide for CodedSymbol {
    type Value = Coded;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Coded, Stop> {
        let next = input.peek(BitOrder::LsbFirst);
        let Shortcut { base, symbol, length, total } =
            self.index[next as usize & (self.index.len() - 1)];
        if !input.try_advance(total.into()) {
            return read_out_of_line(&self.parts, input);
        }
        let mut extra = (next & !u64::MAX.wrapping_shl(total.into())).wrapping_shr(length.into());
        if input.packing() == BitOrder::MsbFirst {
            extra = mirror(extra, (total - length).into());
        }
        Ok(Coded { symbol, value: base + extra as u32 })
    }
}

impl Relation for CodedSymbol {
    fn write(&self, coded: &Coded, out: &mut Writer) -> Result<(), Violation> {
        self.parts.write(coded, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Coded> {
        self.parts.draw(rng, out)
    }
}

/// The relation itself, one part after the other.
#[derive(Clone, Debug)]
struct Parts {
    code: Codewords,
    alphabet: &'static Alphabet,
}

impl Decide for Parts {
    type Value = Coded;

    fn read(&self, input: &mut Cursor<'_>) -> Result<Coded, Stop> {
        let start = input.position();
        let symbol = self.code.read(input)?;
        let extra = self.alphabet.extra_bits(symbol);
        let value = extra.read_unchecked(input)?;
        ensure(value <= extra.row.max.into(), || self.alphabet.blame(symbol, value, start))?;
        Ok(Coded { symbol: symbol as u16, value: value as u32 })
    }
}

impl Relation for Parts {
    fn write(&self, coded: &Coded, out: &mut Writer) -> Result<(), Violation> {
        let (start, symbol) = (out.position(), coded.symbol.into());
        self.code.write(&symbol, out)?;
        let written = self.alphabet.extra_bits(symbol).write(&coded.value, out);
        written.map_err(|_| self.alphabet.blame(symbol, coded.value.into(), start))
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Coded> {
        rng.retry(TRIES / 16, out, |rng, out| {
            let symbol = self.code.draw(rng, out)?;
            let value = self.alphabet.extra_bits(symbol).draw(rng, out)?;
            Some(Coded { symbol: symbol as u16, value })
        })
    }
}

preserves_laws!([] CodedSymbol);
