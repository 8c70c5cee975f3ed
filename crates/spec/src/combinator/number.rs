//! Bits and unsigned numbers.

use core::marker::PhantomData;

use super::draw_proposed;
use crate::bits::FastCursor;
use crate::bits::low_mask;
use crate::relation::preserves_laws;
use crate::{BitOrder, Cursor, Decide, Relation, Rng, Stop, Violation, Writer, ensure, reason};

/// `u8`, `u16`, `u32` or `u64`.
#[diagnostic::on_unimplemented(
    message = "a number is read as `u8`, `u16`, `u32` or `u64`, not as `{Self}`",
    note = "name the type, as in `lsb::<u8>(3)`, and convert it afterwards with `map`"
)]
pub trait Unsigned: Copy + Into<u64> + sealed::Word {}

pub(super) mod sealed {
    pub trait Word {
        const BITS: u32;
        type Signed: Copy + Into<i64>;
        fn truncate(word: u64) -> Self;
        fn truncate_signed(number: i64) -> Self::Signed;
    }
}

macro_rules! unsigned {
    ($($int:ty: $signed:ty),+) => {$(
        impl Unsigned for $int {}
        impl sealed::Word for $int {
            const BITS: u32 = <$int>::BITS;
            #[inline(always)]
            fn truncate(word: u64) -> Self {
                word as Self
            }
            type Signed = $signed;
            #[inline(always)]
            fn truncate_signed(number: i64) -> $signed {
                number as $signed
            }
        }
    )+};
}
unsigned!(u8: i8, u16: i16, u32: i32, u64: i64);

/// One bit.
///
/// ```
/// # use relflate_spec::prelude::*;
/// assert_eq!((bit(), bit()).decide_all(&[0b10])?, (false, true));
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn bit() -> Bit {
    Bit(())
}

/// See [`bit`].
#[derive(Clone, Copy, Debug)]
pub struct Bit(());

impl Decide for Bit {
    type Value = bool;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<bool, Stop> {
        let bit = input.read_bits(1, input.packing())?;
        input.note_number(bit);
        Ok(bit == 1)
    }

    #[inline(always)]
    fn read_fast(&self, input: &mut FastCursor<'_>) -> Option<bool> {
        Some(input.read_bits(1, input.packing())? == 1)
    }
}

impl Relation for Bit {
    #[inline]
    fn write(&self, value: &bool, out: &mut Writer) -> Result<(), Violation> {
        out.write_bits((*value).into(), 1, out.packing());
        Ok(())
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_fast(&self, value: &bool, out: &mut crate::bits::FastWriter<'_>) -> Option<()> {
        out.bits((*value).into(), 1, out.packing())
    }

    #[inline]
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<bool> {
        draw_proposed(self, rng, out, |rng| rng.pick(2) == 1)
    }
}

preserves_laws!([] Bit);

/// A number of `width` bits, the least significant first.
///
/// A width that `T` cannot hold makes the relation empty, so it may come from the input.
///
/// ```
/// # use relflate_spec::prelude::*;
/// assert_eq!((lsb::<u8>(3), lsb::<u8>(5)).decide_all(&[0b00001_110])?, (6, 1));
/// assert_eq!(lsb::<u32>(24).decide_all(&[1, 2, 3])?, 0x03_02_01);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn lsb<T: Unsigned>(width: u32) -> Number<T> {
    Number { width, order: BitOrder::LsbFirst, value: PhantomData }
}

/// A number of `width` bits, the most significant first.
///
/// A width that `T` cannot hold makes the relation empty, so it may come from the input.
///
/// ```
/// # use relflate_spec::prelude::*;
/// let input = Cursor::new(&[0b110_00001], BitOrder::MsbFirst);
/// assert_eq!((msb::<u8>(3), msb::<u8>(5)).decide_all(input)?, (6, 1));
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn msb<T: Unsigned>(width: u32) -> Number<T> {
    Number { width, order: BitOrder::MsbFirst, value: PhantomData }
}

/// See [`lsb`] and [`msb`].
#[derive(Clone, Copy, Debug)]
pub struct Number<T> {
    pub(super) width: u32,
    order: BitOrder,
    value: PhantomData<T>,
}

impl<T: Unsigned> Number<T> {
    #[inline(always)]
    fn check_width(&self, at: u64) -> Result<(), Violation> {
        let width = self.width;
        ensure(width <= T::BITS, || reason::OUT_OF_RANGE.with("width", width).offset_by(at))
    }
}

impl<T: Unsigned> Decide for Number<T> {
    type Value = T;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<T, Stop> {
        self.check_width(input.position())?;
        let number = input.read_bits(self.width, self.order)?;
        input.note_number(number);
        Ok(T::truncate(number))
    }

    #[inline(always)]
    fn read_fast(&self, input: &mut FastCursor<'_>) -> Option<T> {
        if T::BITS < 64 && self.width > T::BITS {
            None
        } else {
            input.read_bits(self.width, self.order).map(T::truncate)
        }
    }
}

impl<T: Unsigned> Relation for Number<T> {
    #[inline]
    fn write(&self, value: &T, out: &mut Writer) -> Result<(), Violation> {
        self.check_width(out.position())?;
        let (value, max) = ((*value).into(), low_mask(self.width));
        ensure(value <= max, || {
            reason::OUT_OF_RANGE.with("value", value).with("maximum", max).offset_by(out.position())
        })?;
        out.write_bits(value, self.width, self.order);
        Ok(())
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_fast(&self, value: &T, out: &mut crate::bits::FastWriter<'_>) -> Option<()> {
        let value: u64 = (*value).into();
        (self.width <= T::BITS && value.unbounded_shr(self.width) == 0).then_some(())?;
        out.bits(value, self.width, self.order)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<T> {
        draw_proposed(self, rng, out, |rng| T::truncate(rng.up_to(low_mask(self.width))))
    }
}

preserves_laws!([T: Unsigned] Number<T>);

/// One byte: eight bits in the order in which the stream is packed.
///
/// ```
/// # use relflate_spec::prelude::*;
/// assert_eq!(byte().decide_all(b"A")?, 65);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn byte() -> Integer<u8> {
    le()
}

/// A little-endian number that takes all the bytes of `T`.
///
/// ```
/// # use relflate_spec::prelude::*;
/// assert_eq!(le::<u16>().decide_all(&[1, 2])?, 0x0201);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn le<T: Unsigned>() -> Integer<T> {
    Integer { bytes: BitOrder::LsbFirst, value: PhantomData }
}

/// A big-endian number that takes all the bytes of `T`.
///
/// ```
/// # use relflate_spec::prelude::*;
/// assert_eq!(be::<u16>().decide_all(&[1, 2])?, 0x0102);
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn be<T: Unsigned>() -> Integer<T> {
    Integer { bytes: BitOrder::MsbFirst, value: PhantomData }
}

/// See [`byte`], [`le`] and [`be`].
#[derive(Clone, Copy, Debug)]
pub struct Integer<T> {
    bytes: BitOrder,
    value: PhantomData<T>,
}

impl<T: Unsigned> Integer<T> {
    /// Converts, either way, between the value and the number that its bits spell in `packing`.
    #[inline(always)]
    fn reorder(&self, word: u64, packing: BitOrder) -> u64 {
        if packing == self.bytes { word } else { word.swap_bytes() >> (64 - T::BITS) }
    }
}

impl<T: Unsigned> Decide for Integer<T> {
    type Value = T;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<T, Stop> {
        let word = input.read_bits(T::BITS, input.packing())?;
        let number = self.reorder(word, input.packing());
        input.note_number(number);
        Ok(T::truncate(number))
    }

    #[inline(always)]
    fn read_fast(&self, input: &mut FastCursor<'_>) -> Option<T> {
        let word = input.read_bits(T::BITS, input.packing())?;
        Some(T::truncate(self.reorder(word, input.packing())))
    }
}

impl<T: Unsigned> Relation for Integer<T> {
    #[inline]
    fn write(&self, value: &T, out: &mut Writer) -> Result<(), Violation> {
        out.write_bits(self.reorder((*value).into(), out.packing()), T::BITS, out.packing());
        Ok(())
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_fast(&self, value: &T, out: &mut crate::bits::FastWriter<'_>) -> Option<()> {
        out.bits(self.reorder((*value).into(), out.packing()), T::BITS, out.packing())
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<T> {
        draw_proposed(self, rng, out, |rng| T::truncate(rng.up_to(low_mask(T::BITS))))
    }
}

preserves_laws!([T: Unsigned] Integer<T>);

/// A number in LEB128, the varint of Protocol Buffers: seven bits a byte, the least
/// significant first, with the top bit set in all bytes but the last.
///
/// Only the shortest spelling is an encoding. A longer one is the violation `overlong-number`, and
/// a number that `T` cannot hold `out-of-range`. Many other readers take longer spellings. To do so
/// too, keep the spelling in the value: read the bytes with [`until`](super::until).
///
/// ```
/// # use relflate_spec::prelude::*;
/// assert_eq!(leb128::<u32>().decide_all(&[0xac, 0x02])?, 300);
/// assert!(leb128::<u8>().decide_all(&[0xac, 0x02]).is_err());
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn leb128<T: Unsigned>() -> Leb128<T> {
    Leb128(PhantomData)
}

/// See [`leb128`].
#[derive(Clone, Copy, Debug)]
pub struct Leb128<T>(PhantomData<T>);

impl<T: Unsigned> Decide for Leb128<T> {
    type Value = T;

    #[inline]
    fn read(&self, input: &mut Cursor<'_>) -> Result<T, Stop> {
        let (start, mut value) = (input.position(), 0);
        for shift in (0..T::BITS).step_by(7) {
            let next = input.read_bits(8, input.packing())? as u8;
            let digit = u64::from(next & 0x7f);
            if digit > low_mask(T::BITS - shift) {
                break;
            }
            value |= digit << shift;
            if next < 0x80 {
                ensure(digit > 0 || shift == 0, || {
                    reason::OVERLONG_NUMBER.with("value", value).offset_by(start)
                })?;
                input.note_number(value);
                return Ok(T::truncate(value));
            }
        }
        Err(reason::OUT_OF_RANGE.with("maximum", low_mask(T::BITS)).offset_by(start).into())
    }
}

impl<T: Unsigned> Relation for Leb128<T> {
    fn write(&self, value: &T, out: &mut Writer) -> Result<(), Violation> {
        let mut left: u64 = (*value).into();
        while left >= 0x80 {
            out.write_bytes(&[left as u8 | 0x80]);
            left >>= 7;
        }
        out.write_bytes(&[left as u8]);
        Ok(())
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<T> {
        draw_proposed(self, rng, out, |rng| {
            // Most numbers take the most bytes, so the length is drawn first.
            let bytes = 1 + rng.pick(T::BITS.div_ceil(7) as usize) as u32;
            T::truncate(rng.up_to(low_mask(T::BITS.min(7 * bytes))))
        })
    }
}

preserves_laws!([T: Unsigned] Leb128<T>);
