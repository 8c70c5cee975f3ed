//! The paper's `CompressedWithExtraBits`: a codeword, then ranged extra bits.

use alloc::sync::Arc;

use super::prefix::{Codewords, index};
use super::{Alphabet, Coded, Symbol, SymbolKind, TRIES, draw_proposed, out_of_line};
use crate::bits::{BitOrder, WORD_BITS, mirror};
use crate::coding::Coding;
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Reason, Relation, Rng, Stop, Violation, Writer, ensure};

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
        input.note_number(value);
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

    #[inline]
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<u32> {
        let span = self.row.max.checked_sub(self.row.base)?;
        draw_proposed(self, rng, out, |rng| rng.above(self.row.base.into(), span.into()) as u32)
    }
}

preserves_laws!([] Ranged);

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
    Parts { code: Codewords::new(coding, alphabet.unassigned), alphabet, rows: None }
        .indexed(coding)
}

/// [`coded`] with rows that are made at run time, such as Brotli's distances. Symbols past the last
/// row are reserved.
///
/// ```
/// # use relflate_spec::notation::*;
/// let lengths = |bits: u8| [Symbol::range(0, 0, 0), Symbol::range(bits, 1, 1 << bits)];
/// let coding = Coding::from_lengths([1, 1])?;
/// let length = lsb::<u8>(3).bind(|&bits| coded_by_rows(&coding, lengths(bits)));
/// assert_eq!(length.decide_all(&[0b11_1_010])?.1, Coded { symbol: 1, value: 4 });
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn coded_by_rows(coding: &Coding, rows: impl Into<Arc<[Symbol]>>) -> CodedSymbol {
    static USUAL: Alphabet = Alphabet::new(&[]);
    let code = Codewords::new(coding, USUAL.unassigned);
    Parts { code, alphabet: &USUAL, rows: Some(rows.into()) }.indexed(coding)
}

/// See [`coded`].
#[derive(Clone, Debug)]
pub struct CodedSymbol {
    parts: Parts,
    index: Arc<[Shortcut]>,
}

impl CodedSymbol {
    /// What the symbol of one of its values stands for.
    #[inline(always)]
    pub fn kind(&self, coded: Coded) -> SymbolKind {
        self.parts.row(coded.symbol.into()).kind
    }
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
            return out_of_line(input, |input| self.parts.read(input));
        }
        let mut extra = (next & !u64::MAX.wrapping_shl(total.into())).wrapping_shr(length.into());
        if input.packing() == BitOrder::MsbFirst {
            extra = mirror(extra, (total - length).into());
        }
        input.note_number(base + extra as u32);
        Ok(Coded { symbol, value: base + extra as u32 })
    }
}

impl Relation for CodedSymbol {
    fn write(&self, coded: &Coded, out: &mut Writer) -> Result<(), Violation> {
        self.parts.write(coded, out)
    }

    /// Compiles a small alphabet into a table, and gathers the bits in a word.
    fn write_many(&self, values: &[Coded], out: &mut Writer) -> Option<()> {
        const SYMBOLS: usize = 32;
        let coding = &self.parts.code.coding;
        (coding.lengths().len() <= SYMBOLS && out.packing() == BitOrder::LsbFirst).then_some(())?;
        let mut table = [(Symbol::RESERVED, 0, 0); SYMBOLS];
        for (symbol, codeword) in coding.codewords() {
            let row = self.parts.row(symbol);
            (codeword.length() + row.extra_bits() <= WORD_BITS / 4).then_some(())?;
            table[symbol] = (row, codeword.mirrored(), codeword.length());
        }
        for four in values.chunks(4) {
            let (mut word, mut count) = (0, 0);
            for &Coded { symbol, value } in four {
                let &(row, bits, length) = table.get(usize::from(symbol))?;
                (row.base <= value && value <= row.max).then_some(())?;
                word |= u64::from(bits | (value - row.base) << length) << count;
                count += length + row.extra_bits();
            }
            out.append(word, count);
        }
        Some(())
    }

    #[inline]
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Coded> {
        self.parts.draw(rng, out)
    }
}

/// The relation itself, one part after the other.
#[derive(Clone, Debug)]
struct Parts {
    code: Codewords,
    alphabet: &'static Alphabet,
    /// Rows that were made at run time, in place of the alphabet's.
    rows: Option<Arc<[Symbol]>>,
}

impl Parts {
    #[inline(always)]
    fn row(&self, symbol: usize) -> Symbol {
        self.rows
            .as_deref()
            .unwrap_or(self.alphabet.symbols)
            .get(symbol)
            .copied()
            .unwrap_or(Symbol::RESERVED)
    }

    #[inline(always)]
    fn extra_bits(&self, symbol: usize) -> Ranged {
        Ranged { row: self.row(symbol), out_of_range: self.alphabet.out_of_range }
    }

    /// A violation in the extra bits is the symbol's, and lies at its codeword.
    #[cold]
    fn blame(&self, symbol: usize, value: u64, start: u64) -> Violation {
        let violation = match self.row(symbol).kind {
            SymbolKind::Reserved => self.alphabet.reserved.with("symbol", symbol),
            _ => self.extra_bits(symbol).refuse(value).with("symbol", symbol),
        };
        violation.offset_by(start)
    }

    #[inline(always)]
    fn indexed(self, coding: &Coding) -> CodedSymbol {
        let shortcut = |symbol: usize, length: u32| {
            let row = self.row(symbol);
            let total = if row.has_hole() { 0 } else { length + row.extra_bits() };
            Shortcut {
                base: row.base,
                symbol: symbol as u16,
                length: length as u8,
                total: total as u8,
            }
        };
        CodedSymbol { index: index(coding, Shortcut::default(), shortcut), parts: self }
    }
}

impl Decide for Parts {
    type Value = Coded;

    fn read(&self, input: &mut Cursor<'_>) -> Result<Coded, Stop> {
        let start = input.position();
        let symbol = self.code.read(input)?;
        let extra = self.extra_bits(symbol);
        let value = extra.read_unchecked(input)?;
        ensure(value <= extra.row.max.into(), || self.blame(symbol, value, start))?;
        input.note_number(value);
        Ok(Coded { symbol: symbol as u16, value: value as u32 })
    }
}

impl Relation for Parts {
    fn write(&self, coded: &Coded, out: &mut Writer) -> Result<(), Violation> {
        let (start, symbol) = (out.position(), coded.symbol.into());
        self.code.write(&symbol, out)?;
        let written = self.extra_bits(symbol).write(&coded.value, out);
        written.map_err(|_| self.blame(symbol, coded.value.into(), start))
    }

    #[inline]
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Coded> {
        rng.retry(TRIES / 16, out, |rng, out| {
            let symbol = self.code.draw(rng, out)?;
            let value = self.extra_bits(symbol).draw(rng, out)?;
            Some(Coded { symbol: symbol as u16, value })
        })
    }
}

preserves_laws!([] CodedSymbol);
