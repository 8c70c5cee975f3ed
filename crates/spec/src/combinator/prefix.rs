//! A codeword of a prefix-free coding.

use alloc::sync::Arc;

use super::draw_proposed;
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
pub fn prefix_code(coding: &Coding) -> PrefixCode {
    let bits = coding.max_length().min(INDEX_BITS);
    let mut index: Arc<[u32]> = core::iter::repeat_n(0, 1 << bits).collect();
    if let Some(table) = Arc::get_mut(&mut index) {
        coding.fill_table(table, 0, |symbol, length| (symbol as u32) << 8 | length);
    }
    PrefixCode { coding: coding.clone(), index, unassigned: reason::UNASSIGNED_CODE }
}

/// See [`prefix_code`].
#[derive(Clone, Debug)]
pub struct PrefixCode {
    coding: Coding,
    /// By the next bits: `symbol << 8 | length`, or 0 where no short codeword fits.
    index: Arc<[u32]>,
    unassigned: Reason,
}

impl PrefixCode {
    /// Gives this reason instead of `unassigned-code`.
    #[must_use]
    pub fn or_else(self, unassigned: Reason) -> Self {
        Self { unassigned, ..self }
    }
}

impl Decide for PrefixCode {
    type Value = usize;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<usize, Stop> {
        // Missing bits read as zeros. The gap of a canonical coding comes after all its codewords,
        // so if that lands in the gap, every other continuation does too.
        let next = input.peek(BitOrder::LsbFirst) as u32;
        let (symbol, length) = match self.index[next as usize & (self.index.len() - 1)] {
            0 => self
                .coding
                .find(next, 0)
                .ok_or_else(|| Violation::from(self.unassigned).offset_by(input.position()))?,
            entry => ((entry >> 8) as usize, entry & 0xff),
        };
        if u64::from(length) > input.remaining() {
            // Where there is a gap, the very next bit may lead into it.
            let least = if self.coding.is_complete() { length.into() } else { 0 };
            return Err(input.wanting(least).into());
        }
        input.advance(length.into())?;
        Ok(symbol)
    }
}

impl Relation for PrefixCode {
    fn write(&self, &symbol: &usize, out: &mut Writer) -> Result<(), Violation> {
        let codeword = self
            .coding
            .codeword(symbol)
            .ok_or_else(|| self.unassigned.with("symbol", symbol).offset_by(out.position()))?;
        out.write_bits(codeword.value().into(), codeword.length(), BitOrder::MsbFirst);
        Ok(())
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<usize> {
        // Every symbol is as likely as any other, so the longest codewords do occur.
        let used = self.coding.sorted_symbols();
        used.first()?;
        draw_proposed(self, rng, out, |rng| used[rng.below(used.len())].into())
    }
}

preserves_laws!([] PrefixCode);
