//! Signed numbers, as views of unsigned ones.

use super::number::sealed::Word;
use super::{Integer, Leb128, Number, Unsigned};
use crate::bits::low_mask;
use crate::relation::preserves_laws;
use crate::trace::Event;
use crate::{Cursor, Decide, Relation, Rng, Stop, Violation, Writer, reason::OUT_OF_RANGE};

/// A signed number. See [`Number::signed`], [`Integer::signed`] and [`Leb128::zigzag`].
#[derive(Clone, Copy, Debug)]
pub struct Signed<R> {
    unsigned: R,
    width: u32,
    is_zigzag: bool,
}

impl<T: Unsigned> Number<T> {
    /// The same bits in two's complement, as the signed type of `T`'s size.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// assert_eq!(lsb::<u8>(4).signed().decide_all(&[0b1110])?, -2_i8);
    /// assert!(lsb::<u8>(4).signed().emit(&8).is_err());
    /// # Ok::<(), Violation>(())
    /// ```
    #[inline(always)]
    pub fn signed(self) -> Signed<Self> {
        Signed { width: self.width.min(T::BITS), unsigned: self, is_zigzag: false }
    }

    /// The same bits, where 0, 1, 2, 3 stand for 0, -1, 1, -2.
    #[inline(always)]
    pub fn zigzag(self) -> Signed<Self> {
        Signed { is_zigzag: true, ..self.signed() }
    }
}

impl<T: Unsigned> Integer<T> {
    /// The same bytes in two's complement.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// assert_eq!(be::<u16>().signed().decide_all(&[0xff, 0xfe])?, -2_i16);
    /// # Ok::<(), Violation>(())
    /// ```
    #[inline(always)]
    pub fn signed(self) -> Signed<Self> {
        Signed { unsigned: self, width: T::BITS, is_zigzag: false }
    }
}

impl<T: Unsigned> Leb128<T> {
    /// The signed varint of Protocol Buffers, where 0, 1, 2, 3 stand for 0, -1, 1, -2.
    ///
    /// ```
    /// # use relflate_spec::prelude::*;
    /// assert_eq!(leb128::<u32>().zigzag().decide_all(&[3])?, -2_i32);
    /// # Ok::<(), Violation>(())
    /// ```
    #[inline(always)]
    pub fn zigzag(self) -> Signed<Self> {
        Signed { unsigned: self, width: T::BITS, is_zigzag: true }
    }
}

impl<R> Signed<R> {
    #[inline(always)]
    fn number(&self, word: u64) -> i64 {
        match self.is_zigzag {
            true => (word >> 1) as i64 ^ -((word & 1) as i64),
            false => (word.unbounded_shl(64 - self.width) as i64).unbounded_shr(64 - self.width),
        }
    }
}

impl<R: Decide<Value: Unsigned>> Decide for Signed<R> {
    type Value = <R::Value as Word>::Signed;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<Self::Value, Stop> {
        let mark = input.mark();
        let number = self.number(self.unsigned.read(input)?.into());
        input.forget_since(mark);
        input.note(|| Event::Number(number.into()));
        Ok(R::Value::truncate_signed(number))
    }
}

impl<R: Relation<Value: Unsigned>> Relation for Signed<R> {
    fn write(&self, &value: &Self::Value, out: &mut Writer) -> Result<(), Violation> {
        let number: i64 = value.into();
        let word = if self.is_zigzag { (number << 1 ^ number >> 63) as u64 } else { number as u64 };
        let word = word & low_mask(self.width);
        if self.number(word) != number {
            return Err(OUT_OF_RANGE
                .with("magnitude", number.unsigned_abs())
                .with("width", self.width)
                .offset_by(out.position()));
        }
        self.unsigned.write(&R::Value::truncate(word), out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Self::Value> {
        Some(R::Value::truncate_signed(self.number(self.unsigned.draw(rng, out)?.into())))
    }
}

preserves_laws!([R: Decide<Value: Unsigned>] Signed<R>: R);
