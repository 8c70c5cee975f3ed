//! A codeword of a prefix-free coding.

use alloc::sync::Arc;

use super::{draw_proposed, out_of_line};
use crate::bits::low_mask;
use crate::coding::Coding;
use crate::relation::preserves_laws;
use crate::{BitOrder, Cursor, Decide, Reason, Relation, Rng, Stop, Violation, Writer, reason};

/// Codewords up to this long are found in one look-up.
const INDEX_BITS: u32 = 10;

/// Relates each symbol that has a codeword to that codeword. Bits in the gap of an incomplete
/// coding are the violation `unassigned-code`.
///
/// Building it indexes the coding, so build it once for many symbols; a clone shares the index.
///
/// ```
/// # use relflate_spec::prelude::*;
/// // The codewords are 0, 10 and 11.
/// let symbols = count(3, prefix_code(&Coding::from_lengths([1, 2, 2])?));
/// assert_eq!(symbols.decide_all(Cursor::new(&[0b11_0_10_000], BitOrder::MsbFirst))?, [2, 0, 1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[inline]
pub fn prefix_code(coding: &Coding) -> PrefixCode {
    let index = index(coding, 0, |symbol, length| (symbol as u32) << 8 | length);
    PrefixCode { codewords: Codewords::new(coding, reason::UNASSIGNED_CODE), index }
}

/// A table of `entry(symbol, length)` by the next bits, with `other` where no short codeword fits.
#[inline(always)]
pub(super) fn index<T: Copy>(
    coding: &Coding,
    other: T,
    entry: impl Fn(usize, u32) -> T,
) -> Arc<[T]> {
    let size = 1 << coding.max_length().min(INDEX_BITS);
    let mut index: Arc<[T]> = core::iter::repeat_n(other, size).collect();
    if let Some(table) = Arc::get_mut(&mut index) {
        coding.fill_table(table, other, entry);
    }
    index
}

/// See [`prefix_code`].
#[derive(Clone, Debug)]
pub struct PrefixCode {
    codewords: Codewords,
    /// `symbol << 8 | length`, or 0.
    index: Arc<[u32]>,
}

impl PrefixCode {
    /// Gives this reason instead of `unassigned-code`.
    #[must_use]
    pub fn on_unassigned(self, unassigned: Reason) -> Self {
        Self { codewords: Codewords { unassigned, ..self.codewords }, ..self }
    }
}

impl Decide for PrefixCode {
    type Value = usize;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<usize, Stop> {
        let entry = self.index[input.peek(BitOrder::LsbFirst) as usize & (self.index.len() - 1)];
        let symbol = match input.try_advance(entry & 0xff) {
            true => (entry >> 8) as usize,
            false => out_of_line(input, |input| self.codewords.read(input))?,
        };
        input.note_number(symbol as u64);
        Ok(symbol)
    }
}

impl Relation for PrefixCode {
    fn write(&self, symbol: &usize, out: &mut Writer) -> Result<(), Violation> {
        self.codewords.write(symbol, out)
    }

    #[inline]
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<usize> {
        self.codewords.draw(rng, out)
    }
}

/// The relation itself. An index only answers sooner where it can.
#[derive(Clone, Debug)]
pub(super) struct Codewords {
    pub coding: Coding,
    unassigned: Reason,
}

impl Codewords {
    #[inline]
    pub fn new(coding: &Coding, unassigned: Reason) -> Self {
        Self { coding: coding.clone(), unassigned }
    }
}

impl Decide for Codewords {
    type Value = usize;

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<usize, Stop> {
        // Missing bits read as zeros. The gap of a canonical coding comes after all its codewords,
        // so if that lands in the gap, every other continuation does too.
        let next = input.peek(BitOrder::LsbFirst) & low_mask(input.remaining().min(32) as u32);
        let found = self.coding.find(next as u32, 0);
        let (symbol, length) =
            found.ok_or_else(|| Violation::from(self.unassigned).offset_by(input.position()))?;
        if !input.try_advance(length) {
            // Where there is a gap, the very next bit may lead into it.
            let least = if self.coding.is_complete() { length.into() } else { 0 };
            return Err(input.wanting(least).into());
        }
        Ok(symbol)
    }
}

impl Relation for Codewords {
    fn write(&self, &symbol: &usize, out: &mut Writer) -> Result<(), Violation> {
        let codeword = self
            .coding
            .codeword(symbol)
            .ok_or_else(|| self.unassigned.with("symbol", symbol).offset_by(out.position()))?;
        out.write_bits(codeword.value().into(), codeword.length(), BitOrder::MsbFirst);
        Ok(())
    }

    #[inline]
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<usize> {
        // Every symbol is as likely as any other, so the longest codewords do occur.
        let used = self.coding.sorted_symbols();
        used.first()?;
        draw_proposed(self, rng, out, |rng| used[rng.pick(used.len())].into())
    }
}

preserves_laws!([] PrefixCode);
