//! The cursor as an input of nom: a sequence of bits.

use core::iter::Enumerate;

use nom::{Compare, CompareResult, Input, Needed, Offset};

use crate::Cursor;

/// The bits of a [`Cursor`], in stream order.
#[derive(Clone, Debug)]
pub struct Bits<'a>(Cursor<'a>);

impl Iterator for Bits<'_> {
    type Item = bool;

    #[inline]
    fn next(&mut self) -> Option<bool> {
        let cursor = &mut self.0;
        (cursor.remaining() > 0).then(|| cursor.read_bits(1, cursor.packing()) == Ok(1))
    }
}

impl<'a> Input for Cursor<'a> {
    type Item = bool;
    type Iter = Bits<'a>;
    type IterIndices = Enumerate<Bits<'a>>;

    #[inline]
    fn input_len(&self) -> usize {
        self.remaining().try_into().unwrap_or(usize::MAX)
    }

    #[inline]
    fn take(&self, bits: usize) -> Self {
        self.limited(bits as u64)
    }

    #[inline]
    fn take_from(&self, bits: usize) -> Self {
        self.skipped(bits as u64)
    }

    #[inline]
    fn take_split(&self, bits: usize) -> (Self, Self) {
        (self.take_from(bits), self.take(bits))
    }

    fn position<P: Fn(bool) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Bits<'a> {
        Bits(*self)
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    #[inline]
    fn slice_index(&self, bits: usize) -> Result<usize, Needed> {
        let there = self.input_len();
        if bits <= there { Ok(bits) } else { Err(Needed::new(bits - there)) }
    }
}

impl Offset for Cursor<'_> {
    fn offset(&self, later: &Self) -> usize {
        (later.position() - self.position()) as usize
    }
}

/// A tag is a cursor too. Bits are compared in stream order, however each side is packed.
impl Compare<Cursor<'_>> for Cursor<'_> {
    #[inline]
    fn compare(&self, tag: Cursor<'_>) -> CompareResult {
        if self.iter_elements().zip(tag.iter_elements()).any(|(ours, its)| ours != its) {
            CompareResult::Error
        } else if self.remaining() < tag.remaining() {
            CompareResult::Incomplete
        } else {
            CompareResult::Ok
        }
    }

    #[inline]
    fn compare_no_case(&self, tag: Cursor<'_>) -> CompareResult {
        self.compare(tag)
    }
}

/// Like slices, cursors are equal when the bits that they have left are.
impl PartialEq for Cursor<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.remaining() == other.remaining() && self.iter_elements().eq(other.iter_elements())
    }
}

impl Eq for Cursor<'_> {}
