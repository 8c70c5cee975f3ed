//! Tokens as the encoder keeps them, and the tables, compiled from the spec's rows, that give their
//! symbols.

use alloc::vec::Vec;
use core::ops::Range;

use relflate_spec::combinator::{Symbol, SymbolKind};
use relflate_spec::deflate::{self, DISTANCE_SYMBOLS, LITLEN_SYMBOLS};

pub(super) const WINDOW: usize = deflate::WINDOW as usize;
pub(super) const MIN_MATCH: usize = extent(&LITLEN_SYMBOLS).0;
pub(super) const MAX_MATCH: usize = extent(&LITLEN_SYMBOLS).1;

/// How many [heads](Packed::head) there are.
pub(super) const HEADS: usize = 256 + MAX_MATCH - MIN_MATCH + 1;

/// What a literal has in place of a distance symbol: a reserved one.
pub(super) const NO_DISTANCE: usize = DISTANCE_SYMBOLS.len() - 1;

const _: () = assert!(HEADS == 1 << 9 && DISTANCE_SYMBOLS.len() == 1 << 5);
const _: () = assert!(matches!(DISTANCE_SYMBOLS[NO_DISTANCE].kind(), SymbolKind::Reserved));

/// The least and the greatest number in an alphabet's ranges.
const fn extent(mut rows: &[Symbol]) -> (usize, usize) {
    let (mut least, mut greatest) = (u32::MAX, 0);
    while let [row, rest @ ..] = rows {
        if matches!(row.kind(), SymbolKind::Range) {
            least = if row.base() < least { row.base() } else { least };
            greatest = if row.max() > greatest { row.max() } else { greatest };
        }
        rows = rest;
    }
    (least as usize, greatest as usize)
}

/// The literal/length symbol of each head. Of two rows that hold a length, it is the first.
pub(super) static HEAD_SYMBOLS: [u16; HEADS] = {
    let (mut symbols, mut symbol) = ([0; HEADS], LITLEN_SYMBOLS.len());
    while symbol > 0 {
        symbol -= 1;
        let row = LITLEN_SYMBOLS[symbol];
        let mut value = row.base() as usize;
        while value <= row.max() as usize {
            match row.kind() {
                SymbolKind::Literal => symbols[value] = symbol as u16,
                SymbolKind::Range => symbols[value + 256 - MIN_MATCH] = symbol as u16,
                _ => break,
            }
            value += 1;
        }
    }
    symbols
};

/// Near distances have a slot each. Far ones share one in groups, which no range cuts through.
const NEAR: usize = 256;
const FAR_GROUP: usize = WINDOW / NEAR;

static DISTANCE_SLOTS: [u8; NEAR + (1 << u16::BITS) / FAR_GROUP] = {
    let (mut symbols, mut offset, mut symbol) = ([0; _], 0, 0);
    while offset < WINDOW {
        let slot =
            if offset < NEAR + offset / FAR_GROUP { offset } else { NEAR + offset / FAR_GROUP };
        while DISTANCE_SYMBOLS[symbol].max() as usize <= offset {
            symbol += 1;
        }
        symbols[slot] = symbol as u8;
        offset += if offset < 2 * NEAR { 1 } else { FAR_GROUP };
    }
    symbols
};

#[inline(always)]
pub(super) fn distance_symbol(distance: usize) -> usize {
    let offset = distance.wrapping_sub(1) as u16 as usize;
    usize::from(DISTANCE_SLOTS[offset.min(NEAR + offset / FAR_GROUP)]) % DISTANCE_SYMBOLS.len()
}

/// A token in 32 bits: head, distance symbol and distance. A literal has all three fields too, so
/// that counting and writing tokens never branch on their kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Packed(u32);

impl Packed {
    #[inline(always)]
    pub fn literal(byte: u8) -> Self {
        Self(u32::from(byte) | (NO_DISTANCE as u32) << 9)
    }

    #[inline(always)]
    pub fn matched(length: usize, distance: usize) -> Self {
        Self((Self::head_of(length) + (distance_symbol(distance) << 9) + (distance << 16)) as u32)
    }

    #[inline(always)]
    pub fn head_of(length: usize) -> usize {
        length + (256 - MIN_MATCH)
    }

    /// The byte of a literal, or one number for each length after those.
    #[inline(always)]
    pub fn head(self) -> usize {
        self.0 as usize % HEADS
    }

    #[inline(always)]
    pub fn distance_symbol(self) -> usize {
        (self.0 >> 9) as usize % DISTANCE_SYMBOLS.len()
    }

    #[inline(always)]
    pub fn are_literals([a, b, c, d]: [Self; 4]) -> bool {
        Self(a.0 | b.0 | c.0 | d.0).distance() == 0
    }

    /// 0 for a literal.
    #[inline(always)]
    pub fn distance(self) -> u32 {
        self.0 >> 16
    }

    #[inline(always)]
    pub fn output_len(self) -> usize {
        let length = (self.head() + MIN_MATCH) as u32;
        (if self.head() < 256 { 1 } else { length - 256 }) as usize
    }
}

/// A list of tokens whose spare room is initialised, so that a hot loop can fill it by index.
#[derive(Clone, Default)]
pub(super) struct TokenList {
    slots: Vec<Packed>,
    len: usize,
}

impl TokenList {
    pub fn as_slice(&self) -> &[Packed] {
        &self.slots[..self.len]
    }

    #[cfg(test)]
    pub fn as_mut_slice(&mut self) -> &mut [Packed] {
        &mut self.slots[..self.len]
    }

    /// Room for `count` more. [`commit`](Self::commit) those that were filled.
    #[inline]
    pub fn spare(&mut self, count: usize) -> &mut [Packed] {
        if self.slots.len() < self.len + count {
            // Doubling would waste the most where tokens are many.
            let size = (self.len + count).next_multiple_of(count.max(1 << 10));
            self.slots.reserve_exact(size - self.slots.len());
            self.slots.resize(self.len + count, Packed::default());
        }
        &mut self.slots[self.len..self.len + count]
    }

    #[inline]
    pub fn spare_array<const N: usize>(&mut self) -> &mut [Packed; N] {
        self.spare(N).as_mut_array().expect("that is N tokens")
    }

    pub fn push(&mut self, token: Packed) {
        self.spare(1)[0] = token;
        self.commit(1);
    }

    #[inline]
    pub fn commit(&mut self, count: usize) {
        self.len += count;
    }

    pub fn remove(&mut self, tokens: Range<usize>) {
        self.slots.copy_within(tokens.end..self.len, tokens.start);
        self.len -= tokens.len();
    }
}
