//! Numbers that are written as a sum.

use super::draw_proposed;
use crate::bits::FastCursor;
use crate::bits::low_mask;
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Relation, Rng, Stop, Violation, Writer, ensure, reason::OUT_OF_RANGE};

/// A number up to `max`, as a sum of parts of `width` bits: all ones, until one that is not. With 8
/// bits these are the lengths of LZ4 and Ogg, and with 1 it is unary.
///
/// ```
/// # use relflate_spec::notation::*;
/// assert_eq!(laced(8, 1000).decide_all(&[255, 255, 4])?, 514);
/// assert_eq!(laced(1, 7).decide_all(&[0b0111])?, 3);
/// # Ok::<(), Violation>(())
/// ```
///
/// # Panics
/// Unless `width` is from 1 to 32.
#[inline(always)]
pub const fn laced(width: u32, max: u32) -> Laced {
    assert!(matches!(width, 1..=32), "a part has 1 to 32 bits");
    Laced { width, max }
}

/// See [`laced`].
#[derive(Clone, Copy, Debug)]
pub struct Laced {
    width: u32,
    max: u32,
}

impl Laced {
    #[inline(always)]
    fn check(self, sum: u64, start: u64) -> Result<(), Violation> {
        ensure(sum <= self.max.into(), || {
            OUT_OF_RANGE.with("found", sum).with("maximum", self.max).offset_by(start)
        })
    }
}

impl Decide for Laced {
    type Value = u32;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<u32, Stop> {
        let (start, mut sum) = (input.position(), 0);
        loop {
            let part = input.read_bits(self.width, input.packing())?;
            sum += part;
            self.check(sum, start)?;
            if part < low_mask(self.width) {
                input.note_number(sum);
                return Ok(sum as u32);
            }
        }
    }

    #[inline(always)]
    fn read_fast(&self, input: &mut FastCursor<'_>) -> Option<u32> {
        let mut sum = 0_u32;
        loop {
            let part = input.read_bits(self.width, input.packing())?;
            sum = sum.checked_add(part as u32).filter(|&sum| sum <= self.max)?;
            if part < low_mask(self.width) {
                return Some(sum);
            }
            if input.is_tight {
                return None;
            }
        }
    }
}

impl Relation for Laced {
    fn write(&self, &sum: &u32, out: &mut Writer) -> Result<(), Violation> {
        let (sum, full) = (u64::from(sum), low_mask(self.width));
        self.check(sum, out.position())?;
        (0..sum / full).for_each(|_| out.write_bits(full, self.width, out.packing()));
        out.write_bits(sum % full, self.width, out.packing());
        Ok(())
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_fast(&self, &sum: &u32, out: &mut crate::bits::FastWriter<'_>) -> Option<()> {
        let (mut left, full) = (u64::from(sum), low_mask(self.width));
        (sum <= self.max).then_some(())?;
        while left >= full {
            core::hint::cold_path();
            out.bits(full, self.width, out.packing())?;
            out.store()?;
            left -= full;
        }
        out.bits(left, self.width, out.packing())
    }

    #[inline]
    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<u32> {
        let max = u64::from(self.max).min((2 * low_mask(self.width)).max(64));
        draw_proposed(self, rng, out, |rng| rng.up_to(max) as u32)
    }
}

preserves_laws!([] Laced);
