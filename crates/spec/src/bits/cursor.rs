use alloc::{borrow::Cow, vec::Vec};
use core::fmt;

use bitvec::{order::Msb0, vec::BitVec};

use super::{BitOrder, BitString, WORD_BITS, low_mask, mirror};
use crate::stack::StackBase;
use crate::trace::Trace;
use crate::{Incomplete, Stop};

/// A position in a bit string that is packed into bytes.
///
/// Bytes convert into a cursor that takes the least significant bit of each byte first. For the
/// other packing, use [`Cursor::new`].
///
/// ```
/// use relflate_spec::{BitOrder::MsbFirst, Cursor};
///
/// let mut input = Cursor::new(&[0b1010_0000], MsbFirst);
/// assert_eq!(input.read_bits(3, MsbFirst), Ok(0b101));
/// assert_eq!((input.position(), input.remaining()), (3, 5));
/// ```
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    bytes: &'a [u8],
    /// `at..end` are the unread bits of `bytes`.
    at: u64,
    end: u64,
    /// The stream position of the first bit of `bytes`; wraps when that lies before the stream.
    origin: u64,
    packing: BitOrder,
    trace: Option<&'a Trace>,
    pub(crate) stack: StackBase,
}

impl<'a> Cursor<'a> {
    /// A cursor at the first bit of `bytes`.
    #[inline]
    pub fn new(bytes: &'a [u8], packing: BitOrder) -> Self {
        let (end, stack) = (bytes.len() as u64 * 8, StackBase::UNSET);
        Self { bytes, at: 0, end, origin: 0, packing, trace: None, stack }
    }

    /// Renumbers the bits so that the next one has this position in a longer stream. Alignment and
    /// the offsets in violations go by these numbers.
    #[inline]
    #[must_use]
    pub fn starting_at(self, position: u64) -> Self {
        Self { origin: position.wrapping_sub(self.at), ..self }
    }

    /// The same cursor, `bits` further on or at the end.
    #[inline]
    #[must_use]
    pub fn skipped(self, bits: u64) -> Self {
        Self { at: self.at + bits.min(self.remaining()), ..self }
    }

    /// The same cursor, with no more than `bits` left.
    #[inline]
    #[must_use]
    pub fn limited(self, bits: u64) -> Self {
        Self { end: self.at + bits.min(self.remaining()), ..self }
    }

    /// The offset of the next bit from the start of the stream.
    #[inline]
    pub fn position(&self) -> u64 {
        self.origin.wrapping_add(self.at)
    }

    /// How many bits are left.
    #[inline]
    pub fn remaining(&self) -> u64 {
        self.end - self.at
    }

    /// How the bits are packed into bytes.
    #[inline]
    pub fn packing(&self) -> BitOrder {
        self.packing
    }

    /// Reads a number of `width` bits, whose digits come in the given order.
    ///
    /// # Panics
    /// If `width` is above 64.
    #[inline(always)]
    pub fn read_bits(&mut self, width: u32, order: BitOrder) -> Result<u64, Stop> {
        if width > WORD_BITS {
            return self.read_wide(width, order);
        }
        // Where a whole word is left, one test covers both the load and the end.
        let (first, own) =
            ((self.at / 8) as usize, self.bytes.get(..(self.end / 8) as usize).unwrap_or_default());
        let chunk = match own.get(first..first + 8).and_then(<[u8]>::as_array) {
            Some(&chunk) => chunk,
            None => self.require(width.into()).map(|()| last_chunk(self.bytes, first))?,
        };
        let word = self.word(chunk, order);
        self.at += u64::from(width);
        Ok(match order {
            BitOrder::LsbFirst => word & low_mask(width),
            BitOrder::MsbFirst => word >> 1 >> (63 - width),
        })
    }

    fn read_wide(&mut self, width: u32, order: BitOrder) -> Result<u64, Stop> {
        assert!(width <= 64, "a number has at most 64 bits");
        self.require(width.into())?;
        let first = self.read_bits(width - 32, self.packing)?;
        let second = self.read_bits(32, self.packing)?;
        let value = match self.packing {
            BitOrder::LsbFirst => second << (width - 32) | first,
            BitOrder::MsbFirst => first << 32 | second,
        };
        Ok(if order == self.packing { value } else { mirror(value, width) })
    }

    /// Reads `count` bytes. They are borrowed when the cursor is at a byte boundary. Nothing is
    /// allocated unless all of them are there.
    pub fn read_bytes(&mut self, count: usize) -> Result<Cow<'a, [u8]>, Stop> {
        let bits = (count as u64).saturating_mul(8);
        self.require(bits)?;
        if let Some(rest) = self.aligned_bytes() {
            self.at += bits;
            return Ok(Cow::Borrowed(&rest[..count]));
        }
        (0..count).map(|_| Ok(self.read_bits(8, self.packing)? as u8)).collect()
    }

    /// The whole bytes that are left, if the cursor is at a byte boundary of its buffer.
    #[inline]
    pub fn aligned_bytes(&self) -> Option<&'a [u8]> {
        let whole = &self.bytes[(self.at / 8) as usize..(self.end / 8) as usize];
        self.at.is_multiple_of(8).then_some(whole)
    }

    /// The whole bytes from the one that holds the next bit, and how many bits of that one are read.
    #[inline(always)]
    pub(crate) fn whole_bytes_on(&self) -> (&'a [u8], u32) {
        (&self.bytes[(self.at / 8) as usize..(self.end / 8) as usize], (self.at % 8) as u32)
    }

    /// The bytes that a copy of this cursor has moved past.
    #[cfg(feature = "format")]
    pub(crate) fn bytes_up_to(&self, copy: &Cursor<'_>) -> &'a [u8] {
        &self.bytes[(self.at / 8) as usize..(copy.at / 8) as usize]
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    pub(crate) fn untraced(self) -> Self {
        Self { trace: None, ..self }
    }

    /// The same cursor, which is at a byte boundary of its buffer, such that the compiler sees that.
    #[inline(always)]
    pub(crate) fn known_aligned(self) -> Self {
        Self { at: self.at & !7, ..self }
    }

    /// Where the next byte lies in memory, at a byte boundary of the buffer.
    #[inline(always)]
    pub(crate) fn address(&self) -> Option<*const u8> {
        self.at.is_multiple_of(8).then(|| self.bytes.as_ptr().wrapping_add((self.at / 8) as usize))
    }

    /// A cursor over other bytes that stand for some of these, under the same trace.
    #[inline(always)]
    pub(crate) fn over<'b>(&self, bytes: &'b [u8], packing: BitOrder) -> Cursor<'b>
    where
        'a: 'b,
    {
        Cursor { trace: self.trace, stack: self.stack, ..Cursor::new(bytes, packing) }
    }

    /// At least the next 56 bits, with the first at the `order` end. Missing ones are anything.
    #[inline(always)]
    pub(crate) fn peek(&self, order: BitOrder) -> u64 {
        let first = (self.at / 8) as usize;
        let chunk = match self.bytes.get(first..first + 8).and_then(<[u8]>::as_array) {
            Some(&chunk) => chunk,
            None => last_chunk(self.bytes, first),
        };
        self.word(chunk, order)
    }

    /// The bits from here on, of the bytes from here on.
    #[inline(always)]
    fn word(&self, chunk: [u8; 8], order: BitOrder) -> u64 {
        let word = match self.packing {
            BitOrder::LsbFirst => u64::from_le_bytes(chunk) >> (self.at % 8),
            BitOrder::MsbFirst => u64::from_be_bytes(chunk) << (self.at % 8),
        };
        if order == self.packing { word } else { word.reverse_bits() }
    }

    /// Moves to where a copy of this cursor has got.
    #[inline(always)]
    pub(crate) fn catch_up(&mut self, copy: &Cursor<'_>) {
        self.at = copy.at;
    }

    /// Moves on by `bits` if that is at least one, and no more than there are.
    #[inline(always)]
    pub(crate) fn try_advance(&mut self, bits: u32) -> bool {
        let fits = u64::from(bits).wrapping_sub(1) < self.remaining();
        if fits {
            self.at += u64::from(bits);
        }
        fits
    }

    #[inline(always)]
    pub(crate) fn advance(&mut self, bits: u64) -> Result<(), Stop> {
        self.require(bits)?;
        self.at += bits;
        Ok(())
    }

    #[inline(always)]
    fn require(&self, bits: u64) -> Result<(), Stop> {
        if bits <= self.remaining() { Ok(()) } else { Err(self.wanting(bits).into()) }
    }

    /// The answer for a relation that needs `bits` bits from here on, more than there are.
    #[inline(always)]
    pub fn wanting(&self, bits: u64) -> Incomplete {
        Incomplete::new(self.origin.wrapping_add(self.end), bits.saturating_sub(self.remaining()))
    }

    pub(crate) fn traced(self, trace: &'a Trace) -> Self {
        Self { trace: Some(trace), ..self }
    }

    #[inline(always)]
    pub(crate) fn trace(&self) -> Option<&'a Trace> {
        self.trace
    }
}

/// Takes plain numbers, not the cursor, so that callers can keep the cursor in registers.
#[cold]
fn last_chunk(bytes: &[u8], first: usize) -> [u8; 8] {
    bytes[first..]
        .iter()
        .take(8)
        .rev()
        .fold(0, |word, &byte| word << 8 | u64::from(byte))
        .to_le_bytes()
}

impl fmt::Debug for Cursor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cursor")
            .field("position", &self.position())
            .field("remaining", &self.remaining())
            .field("packing", &self.packing)
            .finish()
    }
}

impl<'a> From<&'a [u8]> for Cursor<'a> {
    #[inline]
    fn from(bytes: &'a [u8]) -> Self {
        Self::new(bytes, BitOrder::LsbFirst)
    }
}

impl<'a, const N: usize> From<&'a [u8; N]> for Cursor<'a> {
    fn from(bytes: &'a [u8; N]) -> Self {
        bytes.as_slice().into()
    }
}

impl<'a> From<&'a Vec<u8>> for Cursor<'a> {
    fn from(bytes: &'a Vec<u8>) -> Self {
        bytes.as_slice().into()
    }
}

impl<'a> From<&'a BitString> for Cursor<'a> {
    fn from(bits: &'a BitString) -> Self {
        over_bit_vector(bits, BitOrder::LsbFirst)
    }
}

impl<'a> From<&'a BitVec<u8, Msb0>> for Cursor<'a> {
    fn from(bits: &'a BitVec<u8, Msb0>) -> Self {
        over_bit_vector(bits, BitOrder::MsbFirst)
    }
}

fn over_bit_vector<O: bitvec::order::BitOrder>(
    bits: &BitVec<u8, O>,
    packing: BitOrder,
) -> Cursor<'_> {
    // A vector made from a slice starts wherever in a byte that slice did.
    let head = bits.as_bitptr().bit().into_inner();
    Cursor::new(bits.as_raw_slice(), packing)
        .skipped(head.into())
        .limited(bits.len() as u64)
        .starting_at(0)
}
