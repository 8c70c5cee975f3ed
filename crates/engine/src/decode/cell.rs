/// What a byte of output takes in the buffer: itself, or 16 bits that may be a mark instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cell {
    Byte,
    Marked,
}

impl Cell {
    #[inline(always)]
    pub const fn size(self) -> usize {
        1 << self as u32
    }

    /// How many fit in so many bytes.
    #[inline(always)]
    pub fn count_in(self, bytes: usize) -> usize {
        bytes >> self as u32
    }

    /// Turns the first `count` bytes of `room` into cells.
    #[inline(always)]
    pub fn spread(self, room: &mut [u8], mut count: usize) {
        // The later half does not overlap its cells, so the compiler can widen many at once.
        while self == Self::Marked && count > 0 {
            let half = count.div_ceil(2);
            let (bytes, cells) = room[..2 * count].split_at_mut(2 * half);
            for (cell, &byte) in cells.as_chunks_mut().0.iter_mut().zip(&bytes[half..]) {
                *cell = u16::from(byte).to_le_bytes();
            }
            if count == 1 {
                room[1] = 0;
                return;
            }
            count = half;
        }
    }
}
