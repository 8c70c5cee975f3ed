//! Bits and unsigned numbers.

use core::marker::PhantomData;

use super::draw_proposed;
use crate::bits::low_mask;
use crate::relation::preserves_laws;
use crate::{BitOrder, Cursor, Decide, Relation, Rng, Stop, Violation, Writer, ensure, reason};

/// `u8`, `u16`, `u32` or `u64`.
pub trait Unsigned: Copy + Into<u64> + sealed::Word {}

mod sealed {
    pub trait Word {
        const BITS: u32;
        fn truncate(word: u64) -> Self;
    }
}

macro_rules! unsigned {
    ($($int:ty),+) => {$(
        impl Unsigned for $int {}
        impl sealed::Word for $int {
            const BITS: u32 = <$int>::BITS;
            #[inline(always)]
            fn truncate(word: u64) -> Self {
                word as Self
            }
        }
    )+};
}
unsigned!(u8, u16, u32, u64);

/// One bit.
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
        Ok(input.read_bits(1, input.packing())? == 1)
    }
}

impl Relation for Bit {
    #[inline]
    fn write(&self, value: &bool, out: &mut Writer) -> Result<(), Violation> {
        out.write_bits((*value).into(), 1, out.packing());
        Ok(())
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<bool> {
        draw_proposed(self, rng, out, |rng| rng.one_in(2))
    }
}

preserves_laws!([] Bit);

/// A number of `width` bits, the least significant first.
///
/// A width that `T` cannot hold makes the relation empty, so it may come from the input.
#[inline(always)]
pub fn lsb<T: Unsigned>(width: u32) -> Number<T> {
    Number { width, order: BitOrder::LsbFirst, value: PhantomData }
}

/// A number of `width` bits, the most significant first.
///
/// A width that `T` cannot hold makes the relation empty, so it may come from the input.
#[inline(always)]
pub fn msb<T: Unsigned>(width: u32) -> Number<T> {
    Number { width, order: BitOrder::MsbFirst, value: PhantomData }
}

/// See [`lsb`] and [`msb`].
#[derive(Clone, Copy, Debug)]
pub struct Number<T> {
    width: u32,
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
        Ok(T::truncate(input.read_bits(self.width, self.order)?))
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

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<T> {
        draw_proposed(self, rng, out, |rng| T::truncate(rng.up_to(low_mask(self.width))))
    }
}

preserves_laws!([T: Unsigned] Number<T>);

/// One byte: eight bits in the order in which the stream is packed.
#[inline(always)]
pub fn byte() -> Integer<u8> {
    le()
}

/// A little-endian number that takes all the bytes of `T`.
#[inline(always)]
pub fn le<T: Unsigned>() -> Integer<T> {
    Integer { bytes: BitOrder::LsbFirst, value: PhantomData }
}

/// A big-endian number that takes all the bytes of `T`.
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
        Ok(T::truncate(self.reorder(word, input.packing())))
    }
}

impl<T: Unsigned> Relation for Integer<T> {
    #[inline]
    fn write(&self, value: &T, out: &mut Writer) -> Result<(), Violation> {
        out.write_bits(self.reorder((*value).into(), out.packing()), T::BITS, out.packing());
        Ok(())
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<T> {
        draw_proposed(self, rng, out, |rng| T::truncate(rng.up_to(low_mask(T::BITS))))
    }
}

preserves_laws!([T: Unsigned] Integer<T>);
