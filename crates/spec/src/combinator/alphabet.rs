//! Alphabets as data: what each symbol of a coding stands for.

use crate::bits::low_mask;
use crate::{Reason, reason};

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
    pub(super) kind: SymbolKind,
    extra_bits: u8,
    has_hole: bool,
    pub(super) base: u32,
    pub(super) max: u32,
}

impl Symbol {
    /// The end of a block.
    pub const END: Self =
        Self { kind: SymbolKind::End, extra_bits: 0, has_hole: false, base: 0, max: 0 };

    /// A symbol that may not be used. Its range is empty.
    pub const RESERVED: Self =
        Self { kind: SymbolKind::Reserved, extra_bits: 0, has_hole: true, base: 1, max: 0 };

    /// One byte.
    pub const fn literal(byte: u8) -> Self {
        Self {
            kind: SymbolKind::Literal,
            extra_bits: 0,
            has_hole: false,
            base: byte as u32,
            max: byte as u32,
        }
    }

    /// The numbers from `base` to `max`, written as their distance from `base` in `extra_bits` bits.
    ///
    /// # Panics
    /// If the extra bits are more than 32, or cannot reach `max`.
    pub const fn range(extra_bits: u8, base: u32, max: u32) -> Self {
        assert!(extra_bits <= 32, "a range has at most 32 extra bits");
        assert!(base <= max, "a range starts at its base");
        assert!((max - base) as u64 <= low_mask(extra_bits as u32), "too few extra bits");
        let has_hole = ((max - base) as u64) < low_mask(extra_bits as u32);
        Self { kind: SymbolKind::Range, extra_bits, has_hole, base, max }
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
        self.has_hole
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
    pub(super) symbols: &'static [Symbol],
    pub(super) unassigned: Reason,
    pub(super) reserved: Reason,
    pub(super) out_of_range: Reason,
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
}

/// A symbol, and the number that it stands for together with its extra bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
// As one aligned word it stays in a register, even where it shares a `Result` with an error.
#[repr(align(8))]
pub struct Coded {
    /// The symbol. It is kept because ranges may overlap.
    pub symbol: u16,
    /// The number in a range, the byte of a literal, or 0 for the end.
    pub value: u32,
}
