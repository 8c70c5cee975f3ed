//! Relations that also run backwards.

use alloc::vec::Vec;

use super::decide::Decide;
use crate::{BitOrder, BitStr, BitString, Rng, Violation, Writer};

/// A relation between values and bit strings that runs both ways.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a relation that can be emitted",
    label = "expected a relation that runs both ways",
    note = "a function such as `byte` must be called, a plain value becomes a relation with `unit(value)`, and a tuple has 2 to 12 parts",
    note = "a relation with `bind_forget` in it only decodes; use `bind` or `bind_with`"
)]
pub trait Relation: Decide {
    /// Appends the encoding of `value`. After an error the writer holds part of it.
    ///
    /// A new primitive implements this; callers usually want [`emit`](Self::emit).
    fn write(&self, value: &Self::Value, out: &mut Writer) -> Result<(), Violation>;

    /// Appends the encodings of all `values`, if that is faster than one by one and each takes a bit.
    /// With `None`, the writer holds part of them.
    #[doc(hidden)]
    #[inline(always)]
    fn write_many(&self, values: &[Self::Value], out: &mut Writer) -> Option<()> {
        let _ = (values, out);
        None
    }

    /// `write` for an encoder's inner loop. With `None`, that leaves the value to `write`. Only this crate
    /// can override it.
    #[cfg(feature = "format")]
    #[doc(hidden)]
    #[inline(always)]
    fn write_fast(&self, _: &Self::Value, _: &mut crate::bits::FastWriter<'_>) -> Option<()> {
        None
    }

    /// Draws a value and appends its encoding, or gives up.
    ///
    /// A new primitive implements this; callers usually want [`sample`](Self::sample).
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value>;

    /// Whether it has been told what to draw, so that a `match` on it should not choose for it.
    #[doc(hidden)]
    #[inline]
    fn has_proposals(&self) -> bool {
        false
    }

    /// The encoding of `value` at the start of a stream that is packed LSB-first. For 64 MiB or more
    /// on a 32-bit machine, use [`emit_bytes`](Self::emit_bytes).
    fn emit(&self, value: &Self::Value) -> Result<BitString, Violation> {
        let mut out = Writer::default();
        self.write(value, &mut out)?;
        out.try_into_bits()
    }

    /// The encoding of `value` as bytes, the last one filled up with zero bits.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// assert_eq!(msb::<u8>(3).emit_bytes(&0b110, BitOrder::MsbFirst)?, [0b1100_0000]);
    /// # Ok::<(), Violation>(())
    /// ```
    #[inline(never)] // So that crates share one copy.
    fn emit_bytes(&self, value: &Self::Value, packing: BitOrder) -> Result<Vec<u8>, Violation> {
        let mut out = Writer::new(packing);
        self.write(value, &mut out)?;
        Ok(out.into_bytes())
    }

    /// The relation itself: whether `bits`, all of them, encode `value`. It does not use `decide`.
    fn holds(&self, value: &Self::Value, bits: &BitStr) -> bool {
        self.emit(value).is_ok_and(|emitted| emitted == bits)
    }

    /// Draws a related pair that is packed LSB-first, rare corners included. `None` if it finds none.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// let pair = (bit(), lsb::<u8>(5));
    /// let (value, bits) = pair.sample(&mut Rng::new(7)).unwrap();
    /// assert!(pair.holds(&value, &bits));
    /// ```
    fn sample(&self, rng: &mut Rng) -> Option<(Self::Value, BitString)> {
        let mut out = Writer::default();
        let value = rng.sample(&mut out, |rng, out| self.draw(rng, out))?;
        Some((value, out.try_into_bits().ok()?))
    }

    /// [`sample`](Self::sample) as bytes in either packing, the last one filled up with zero bits.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// let (value, bytes) = msb::<u8>(4).sample_bytes(&mut Rng::new(7), BitOrder::MsbFirst).unwrap();
    /// assert_eq!(bytes, [value << 4]);
    /// ```
    fn sample_bytes(&self, rng: &mut Rng, packing: BitOrder) -> Option<(Self::Value, Vec<u8>)> {
        let mut out = Writer::new(packing);
        let value = rng.sample(&mut out, |rng, out| self.draw(rng, out))?;
        Some((value, out.into_bytes()))
    }
}
