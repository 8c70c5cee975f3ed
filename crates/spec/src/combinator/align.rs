//! Alignment: the one combinator that sees the bit position.

use super::{Number, lsb, msb};
use crate::relation::preserves_laws;
use crate::{BitOrder, Cursor, Decide, Relation, Rng, Stop, Violation, Writer};

/// The 0 to 7 bits up to the next byte boundary, as a number. Keeping it makes a format lossless;
/// `padding().exactly(0, reason)` demands zeros.
///
/// ```
/// # use relflate_spec::prelude::*;
/// assert_eq!((bit(), padding(), byte()).decide_all(&[0b101, 9])?, (true, 0b10, 9));
/// # Ok::<(), Violation>(())
/// ```
#[inline(always)]
pub fn padding() -> Padding {
    Padding(())
}

/// See [`padding`].
#[derive(Clone, Copy, Debug)]
pub struct Padding(());

#[inline(always)]
fn rest_of_byte(position: u64, packing: BitOrder) -> Number<u8> {
    let width = (position.wrapping_neg() % 8) as u32;
    match packing {
        BitOrder::LsbFirst => lsb(width),
        BitOrder::MsbFirst => msb(width),
    }
}

impl Decide for Padding {
    type Value = u8;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<u8, Stop> {
        rest_of_byte(input.position(), input.packing()).read(input)
    }
}

impl Relation for Padding {
    #[inline]
    fn write(&self, value: &u8, out: &mut Writer) -> Result<(), Violation> {
        rest_of_byte(out.position(), out.packing()).write(value, out)
    }

    #[inline]
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<u8> {
        rest_of_byte(out.position(), out.packing()).draw(rng, out)
    }
}

preserves_laws!([] Padding);

/// [`padding`] whose bits have to be ones, as at the end of a JPEG scan. Others are the violation
/// `bad-padding`.
#[cfg(feature = "format")]
pub fn padding_of_ones() -> FixedPadding {
    FixedPadding(u8::MAX)
}

/// The same with zeros.
#[cfg(feature = "format")]
pub fn padding_of_zeros() -> FixedPadding {
    FixedPadding(0)
}

/// See [`padding_of_ones`].
#[cfg(feature = "format")]
#[derive(Clone, Copy, Debug)]
pub struct FixedPadding(u8);

#[cfg(feature = "format")]
impl FixedPadding {
    fn at(self, position: u64, packing: BitOrder) -> impl Relation<Value = ()> {
        let bits = self.0 & !(u8::MAX << (position.wrapping_neg() % 8));
        rest_of_byte(position, packing).exactly(bits, crate::reason::BAD_PADDING)
    }
}

#[cfg(feature = "format")]
impl Decide for FixedPadding {
    type Value = ();

    fn read(&self, input: &mut Cursor<'_>) -> Result<(), Stop> {
        self.at(input.position(), input.packing()).read(input)
    }
}

#[cfg(feature = "format")]
impl Relation for FixedPadding {
    fn write(&self, (): &(), out: &mut Writer) -> Result<(), Violation> {
        self.at(out.position(), out.packing()).write(&(), out)
    }

    fn draw(&self, _: &mut Rng, out: &mut Writer) -> Option<()> {
        self.write(&(), out).ok()
    }
}

#[cfg(feature = "format")]
preserves_laws!([] FixedPadding);
