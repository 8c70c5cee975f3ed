//! Numbers whose length grows with their value.

use super::{bit, byte, msb};
use crate::notation::relation;
use crate::reason::{OUT_OF_RANGE, OVERLONG_NUMBER};
use crate::relation::preserves_laws;
use crate::{BitOrder, Cursor, Decide, Lawful, Relation, Rng, Stop, Violation, Writer, ensure};

/// A count of bits that are not `stop`, and then one that is. A count above `max` is the violation
/// `out-of-range`.
///
/// ```
/// use relflate_spec::notation::*;
///
/// assert_eq!(unary(true, 100).decide_all(Cursor::new(&[0b0001_0000], BitOrder::MsbFirst))?, 3);
/// # Ok::<(), Violation>(())
/// ```
pub fn unary(stop: bool, max: u32) -> Unary {
    Unary { stop, max }
}

/// See [`unary`].
#[derive(Clone, Copy, Debug)]
pub struct Unary {
    stop: bool,
    max: u32,
}

/// So many bits are looked at, or written, at a time.
const RUN: u32 = 32;

impl Unary {
    fn too_large(self, bit: u64) -> Violation {
        OUT_OF_RANGE.with("maximum", self.max).offset_by(bit)
    }

    /// Goes on from `count`, and leaves `input` after the bits that it has counted.
    fn count_on(self, count: &mut u64, start: u64, input: &mut Cursor<'_>) -> Result<(), Stop> {
        loop {
            let word = input.peek(BitOrder::LsbFirst) as u32;
            let run = if self.stop { word.trailing_zeros() } else { word.trailing_ones() };
            let counted = input.remaining().min(run.into());
            *count += counted;
            ensure(*count <= self.max.into(), || self.too_large(start))?;
            input.advance(counted)?;
            if counted < RUN.into() {
                return input.advance(1);
            }
        }
    }
}

impl Decide for Unary {
    type Value = u32;

    fn read(&self, input: &mut Cursor<'_>) -> Result<u32, Stop> {
        let mut count = 0;
        self.count_on(&mut count, input.position(), input)?;
        input.note_number(count);
        Ok(count as u32)
    }

    fn pull(&self, supply: &mut dyn crate::pull::Supply) -> Result<u32, Stop> {
        let (mut count, start) = (0, supply.cursor().position());
        loop {
            let mut input = supply.cursor();
            let answer = self.count_on(&mut count, start, &mut input);
            supply.move_to(input.position());
            let Err(Stop::Incomplete(mut want)) = answer else {
                return answer.map(|()| count as u32);
            };
            if !supply.wait(&mut want) {
                return Err(want.into());
            }
        }
    }
}

impl Relation for Unary {
    fn write(&self, &count: &u32, out: &mut Writer) -> Result<(), Violation> {
        ensure(count <= self.max, || self.too_large(out.position()))?;
        let (fill, order) = (if self.stop { 0 } else { u64::MAX }, out.packing());
        (0..count / RUN).for_each(|_| out.write_bits(fill, RUN, order));
        out.write_bits(fill, count % RUN, order);
        bit().write(&self.stop, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<u32> {
        // A long run in every draw would leave no room for anything else.
        let most = if rng.one_in(8) { 8 * rng.bytes_left(out).max(16) } else { 8 };
        let count = rng.up_to(most.min(self.max.into())) as u32;
        self.write(&count, out).ok().map(|()| count)
    }
}

preserves_laws!([] Unary);

/// A Rice code, as in FLAC: the number's high part as so many zeros and a one, and then its low `width`
/// bits, the highest first.
///
/// ```
/// use relflate_spec::notation::*;
///
/// assert_eq!(rice(3).decide_all(Cursor::new(&[0b001_101_00], BitOrder::MsbFirst))?, 2 * 8 + 5);
/// # Ok::<(), Violation>(())
/// ```
///
/// # Panics
/// If `width` is above 31.
pub fn rice(width: u32) -> impl Lawful<Value = u32> {
    assert!(width < 32, "a Rice code has at most 31 low bits");
    rice_code(width)
}

relation! {
    #[unnamed]
    fn rice_code(width: u32) -> u32 {
        high <- unary(true, u32::MAX >> width) = number >> width;
        low <- msb::<u32>(width) = number & !(u32::MAX << width);
        let number = high << width | low;
        => number
    }

    /// A number of up to 36 bits, spelt as UTF-8 spells a character, as FLAC's frames have it. Any but
    /// the shortest spelling is the violation `overlong-number`.
    ///
    /// ```
    /// use relflate_spec::notation::*;
    ///
    /// assert_eq!(utf8_number().decide_all("é".as_bytes())?, 0xe9);
    /// assert!(utf8_number().decide_all(&[0xc1, 0xbf]).is_err());
    /// # Ok::<(), Violation>(())
    /// ```
    #[unnamed]
    pub fn utf8_number() -> u64 {
        {
            first <- byte() = first_byte(number)?;
            let further = first.leading_ones().saturating_sub(1);
            require !matches!(first, 0x80..0xc0 | 0xff) else OUT_OF_RANGE.with("first byte", first);
            low <- continuation(further) = number & !(u64::MAX << (6 * further));
            let number = u64::from(first & 0x7f >> first.leading_ones()) << (6 * further) | low;
        }
        require further_bytes(number) == Some(further) else OVERLONG_NUMBER;
        => number
    }

    /// Six bits from each of `count` bytes.
    #[unnamed]
    fn continuation(count: u32) -> u64 {
        sextets <- super::count(count as usize, sextet())
            = alloc::vec::Vec::from_iter((0..count).rev().map(|index| (number >> (6 * index)) as u8 & 0x3f));
        let number = sextets.iter().fold(0_u64, |high, &low| high << 6 | u64::from(low));
        => number
    }

    #[unnamed]
    fn sextet() -> u8 {
        marked <- byte().sampled_by(|rng| 0x80 | rng.up_to(0x3f) as u8) = bits | 0x80;
        require marked >> 6 == 0b10 else OUT_OF_RANGE.with("further byte", marked);
        let bits = marked & 0x3f;
        => bits
    }
}

fn further_bytes(number: u64) -> Option<u32> {
    (0..)
        .zip([7, 11, 16, 21, 26, 31, 36])
        .find(|&(_, bits)| number >> bits == 0)
        .map(|(count, _)| count)
}

fn first_byte(number: u64) -> Option<u8> {
    let further = further_bytes(number)?;
    let mark = if further == 0 { 0 } else { !(0x7f >> further) };
    Some(mark | (number >> (6 * further)) as u8)
}
