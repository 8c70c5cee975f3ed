use alloc::vec::Vec;
use core::ops::Range;

use super::{BitOrder, BitStr, BitString, Cursor, WORD_BITS, low_mask, mirror};
use crate::{Violation, ensure, reason::OUTPUT_LIMIT};

/// A bit string being written, packed into bytes.
///
/// ```
/// use relflate_spec::{BitOrder::MsbFirst, Writer};
///
/// let mut out = Writer::new(MsbFirst);
/// out.write_bits(0b101, 3, MsbFirst);
/// assert_eq!(out.into_bytes(), [0b1010_0000]);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Writer {
    /// Bits past `position` in the last byte are zero.
    bytes: Vec<u8>,
    position: u64,
    /// How many bytes before those have been taken away.
    taken: u64,
    packing: BitOrder,
}

impl Writer {
    /// An empty bit string.
    pub fn new(packing: BitOrder) -> Self {
        Self { packing, ..Self::default() }
    }

    /// How many bits have been written.
    #[inline]
    pub fn position(&self) -> u64 {
        self.position
    }

    /// How the bits are packed into bytes.
    #[inline]
    pub fn packing(&self) -> BitOrder {
        self.packing
    }

    /// Appends the low `width` bits of `value`, with its digits in the given order.
    ///
    /// # Panics
    /// If `width` is above 64.
    #[inline]
    pub fn write_bits(&mut self, value: u64, width: u32, order: BitOrder) {
        assert!(width <= 64, "a number has at most 64 bits");
        let value = value & low_mask(width);
        let value = if order == self.packing { value } else { mirror(value, width) };
        if width <= WORD_BITS { self.append(value, width) } else { self.append_wide(value, width) }
    }

    #[cold]
    #[inline(never)]
    fn append_wide(&mut self, value: u64, width: u32) {
        let mut halves = [(value, 32), (value >> 32, width - 32)];
        if self.packing == BitOrder::MsbFirst {
            halves.reverse();
        }
        halves.into_iter().for_each(|(bits, width)| self.write_bits(bits, width, self.packing));
    }

    #[inline(always)]
    pub(crate) fn append(&mut self, value: u64, width: u32) {
        let used = (self.position % 8) as u32;
        let last = u64::from(self.bytes.last().copied().unwrap_or(0));
        let chunk = match self.packing {
            BitOrder::LsbFirst => (value << used | last & low_mask(used)).to_le_bytes(),
            BitOrder::MsbFirst => {
                (value << 1 << (63 - used - width) | (last & 0xff00 >> used) << 56).to_be_bytes()
            }
        };
        let whole = self.bytes.len() - usize::from(used != 0);
        self.position += u64::from(width);
        self.bytes.truncate(whole);
        self.bytes.extend_from_slice(&chunk);
        self.bytes.truncate(whole + (used + width).div_ceil(8) as usize);
    }

    /// Appends whole bytes, at any alignment.
    pub fn write_bytes(&mut self, bytes: &[u8]) {
        if self.position.is_multiple_of(8) {
            self.bytes.extend_from_slice(bytes);
            self.position += bytes.len() as u64 * 8;
        } else {
            bytes.iter().for_each(|&byte| self.append(byte.into(), 8));
        }
    }

    /// Forgets all but the first `position` bits.
    pub fn truncate(&mut self, position: u64) {
        self.position = self.position.min(position).max(8 * self.taken);
        self.bytes.truncate((self.position.div_ceil(8) - self.taken) as usize);
        let spare = self.position.wrapping_neg() % 8;
        if let Some(last) = self.bytes.last_mut() {
            *last &= match self.packing {
                BitOrder::LsbFirst => 0xff >> spare,
                BitOrder::MsbFirst => 0xff << spare,
            };
        }
    }

    /// Takes away the whole bytes so far, so that a long stream needs little memory. Positions go on
    /// counting, and all else here sees only the bits that are left.
    ///
    /// ```
    /// use relflate_spec::{BitOrder::LsbFirst, Writer};
    ///
    /// let mut out = Writer::new(LsbFirst);
    /// out.write_bits(0x321, 12, LsbFirst);
    /// assert_eq!((out.take_bytes(), out.position(), out.into_bytes()), (vec![0x21], 12, vec![3]));
    /// ```
    pub fn take_bytes(&mut self) -> Vec<u8> {
        let unfinished = self.bytes.split_off((self.position / 8 - self.taken) as usize);
        self.taken = self.position / 8;
        core::mem::replace(&mut self.bytes, unfinished)
    }

    /// A cursor over exactly the bits written.
    pub fn cursor(&self) -> Cursor<'_> {
        let first = 8 * self.taken;
        Cursor::new(&self.bytes, self.packing).limited(self.position - first).starting_at(first)
    }

    /// A cursor over the bits from this position on.
    pub(crate) fn since(&self, position: u64) -> Cursor<'_> {
        self.cursor().skipped(position - 8 * self.taken)
    }

    /// Appends all that is left of `bits`.
    #[inline]
    pub(crate) fn write_rest(&mut self, mut bits: Cursor<'_>) {
        let to_boundary =
            |out: &Self| if out.position.is_multiple_of(8) { 56 } else { 56 - out.position % 8 };
        while let width @ 1.. = bits.remaining().min(to_boundary(self)) as u32 {
            self.write_bits(bits.read_bits(width, self.packing).unwrap_or(0), width, self.packing);
            if let Some(bytes) = bits.aligned_bytes().filter(|_| bits.packing() == self.packing) {
                self.write_bytes(bytes);
                bits = bits.skipped(8 * bytes.len() as u64);
            }
        }
    }

    /// Has `write` write in place of the bits at `place`, and returns where it ends. It sees no other bits.
    pub(crate) fn replace(
        &mut self,
        place: Range<u64>,
        write: impl FnOnce(&mut Self) -> Result<(), Violation>,
    ) -> Result<u64, Violation> {
        let (taken, first) = (place.start / 8, (place.start / 8 - self.taken) as usize);
        let bytes = Vec::from_iter(self.bytes.get(first).copied());
        let mut part = Self { bytes, position: place.start, taken, packing: self.packing };
        part.truncate(place.start);
        write(&mut part)?;
        let end = part.position;
        // If the later bits keep their places in their bytes, those bytes stay as they are.
        let kept = if end % 8 == place.end % 8 { place.end.next_multiple_of(8) } else { u64::MAX };
        let kept = kept.min(self.position);
        part.write_rest(self.since(place.end).limited(kept - place.end));
        self.bytes.splice(first..(kept.div_ceil(8) - self.taken) as usize, part.bytes);
        self.position = self.position + end - place.end;
        Ok(end)
    }

    /// Lends `write` about `room` bytes. It returns where it stood when it last stored all its bits.
    #[cfg(feature = "format")]
    #[inline(always)]
    pub(crate) fn lend<T>(
        &mut self,
        room: usize,
        write: impl FnOnce(super::FastWriter<'_>) -> (super::Pending, T),
    ) -> T {
        let (count, packing) = ((self.position % 8) as u32, self.packing);
        let first = self.bytes.len() - usize::from(count > 0);
        self.bytes.resize(first + 1 + room, 0);
        let unused = if packing == BitOrder::MsbFirst { 8 - count } else { 0 };
        let pending = super::Pending { at: 0, word: u64::from(self.bytes[first]) >> unused, count };
        let (end, result) =
            write(super::FastWriter { room: &mut self.bytes[first..], pending, packing });
        self.position += 8 * end.at as u64 + u64::from(end.count);
        self.position -= u64::from(count);
        self.truncate(self.position);
        result
    }

    /// The bytes so far, the last one filled up with zero bits.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The bytes, the last one filled up with zero bits.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// The bits, in stream order.
    ///
    /// # Panics
    /// If [`try_into_bits`](Self::try_into_bits) would fail, which takes a 32-bit machine.
    #[inline]
    pub fn into_bits(self) -> BitString {
        self.try_into_bits().expect("the bits fit in a bit string")
    }

    /// The bits, in stream order. On a 32-bit machine a bit string holds less than 64 MiB, and more
    /// is the violation `output-limit`; [`into_bytes`](Self::into_bytes) has no such limit.
    #[inline]
    pub fn try_into_bits(mut self) -> Result<BitString, Violation> {
        const MAX_BYTES: usize = BitStr::MAX_BITS / 8;
        ensure(self.bytes.len() <= MAX_BYTES, || OUTPUT_LIMIT.with("limit", MAX_BYTES))?;
        // The limit holds for the capacity too.
        self.bytes.shrink_to(MAX_BYTES);
        if self.packing == BitOrder::MsbFirst {
            self.bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        let mut bits = BitString::from_vec(self.bytes);
        bits.truncate((self.position - 8 * self.taken) as usize);
        Ok(bits)
    }
}
