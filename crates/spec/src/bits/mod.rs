//! Bit strings, and how they are packed into bytes.

mod cursor;
#[cfg_attr(not(feature = "format"), allow(dead_code))]
mod fast;
#[cfg(feature = "format")]
mod fast_writer;
mod writer;

pub use cursor::Cursor;
#[cfg(feature = "format")]
pub use fast::Access;
pub use fast::FastCursor;
#[cfg(feature = "format")]
pub use fast_writer::{FastWriter, Pending};
pub use writer::Writer;

use bitvec::{order::Lsb0, slice::BitSlice, vec::BitVec};

/// An owned bit string, in stream order.
pub type BitString = BitVec<u8, Lsb0>;

/// A borrowed bit string, in stream order.
pub type BitStr = BitSlice<u8, Lsb0>;

/// Which end of a byte, or of a number, comes first in the stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum BitOrder {
    /// The least significant bit first, as in Deflate.
    #[default]
    LsbFirst,
    /// The most significant bit first, as in bzip2.
    MsbFirst,
}

/// The most bits that one unaligned 64-bit load always covers.
pub(crate) const WORD_BITS: u32 = 56;

/// A mask of the low `width` bits, for `width` up to 64.
#[inline]
pub(crate) const fn low_mask(width: u32) -> u64 {
    if width >= 64 { u64::MAX } else { (1 << width) - 1 }
}

/// The low `width` bits of `value`, mirrored.
#[inline]
pub(crate) const fn mirror(value: u64, width: u32) -> u64 {
    if width == 0 { 0 } else { value.reverse_bits() >> (64 - width) }
}
