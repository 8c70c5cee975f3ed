//! A writer for an encoder's inner loop. It lives in registers, and gives up where it lacks room.

use super::{BitOrder, WORD_BITS, mirror};

/// Short runs of bytes are copied in one piece of this size.
const SHORT: usize = 16;

/// Bits that are not yet in their place, which is the byte at the index `at`.
#[derive(Clone, Copy, Debug)]
pub struct Pending {
    pub(super) at: usize,
    /// The bits are its lowest `count`. If the packing is LSB-first, the others are 0.
    pub(super) word: u64,
    pub(super) count: u32,
}

/// It may write anything after its position.
pub struct FastWriter<'a> {
    pub(super) room: &'a mut [u8],
    pub(crate) pending: Pending,
    pub(super) packing: BitOrder,
}

impl FastWriter<'_> {
    /// Tells the compiler the packing, which has to be the true one.
    #[inline(always)]
    pub(crate) fn packed(self, packing: BitOrder) -> Self {
        Self { packing, ..self }
    }

    #[inline(always)]
    pub(crate) fn packing(&self) -> BitOrder {
        self.packing
    }

    /// `value` has to fit in `width` bits.
    #[inline(always)]
    pub(crate) fn bits(&mut self, value: u64, width: u32, order: BitOrder) -> Option<()> {
        if self.pending.count + width >= u64::BITS {
            core::hint::cold_path();
            (width <= WORD_BITS).then_some(())?;
            self.store()?;
        }
        let value = if order == self.packing { value } else { mirror(value, width) };
        let Pending { word, count, .. } = &mut self.pending;
        *word = match self.packing {
            BitOrder::LsbFirst => *word | value.wrapping_shl(*count),
            BitOrder::MsbFirst => word.wrapping_shl(width) | value,
        };
        *count += width;
        Some(())
    }

    /// Puts all bits in their places. Those of an unfinished byte stay pending too.
    #[inline(always)]
    pub(crate) fn store(&mut self) -> Option<()> {
        let Pending { at, word, count } = self.pending;
        let (bytes, word) = match self.packing {
            BitOrder::LsbFirst => (word.to_le_bytes(), word.wrapping_shr(count & !7)),
            BitOrder::MsbFirst => (word.wrapping_shl(count.wrapping_neg()).to_be_bytes(), word),
        };
        *self.room.get_mut(at..at.wrapping_add(8))?.first_chunk_mut()? = bytes;
        self.pending = Pending { at: at + count as usize / 8, word, count: count % 8 };
        Some(())
    }

    /// Gives up unless it has just stored whole bytes. The compiler then knows that nothing is pending.
    #[inline(always)]
    pub(crate) fn expect_aligned(&mut self) -> Option<()> {
        (self.pending.count == 0).then_some(())?;
        (self.pending.word, self.pending.count) = (0, 0);
        Some(())
    }

    /// Appends the first `count` bytes of `source`. What follows them there makes it faster.
    #[inline(always)]
    pub(crate) fn bytes(&mut self, source: &[u8], count: usize) -> Option<()> {
        self.store()?;
        self.expect_aligned()?;
        let room = self.room.get_mut(self.pending.at..)?;
        *room.first_chunk_mut::<SHORT>()? = *source.first_chunk()?;
        if count > SHORT {
            core::hint::cold_path();
            let mut done = SHORT;
            while done < count {
                *room.get_mut(done..)?.first_chunk_mut::<{ 2 * SHORT }>()? =
                    *source.get(done..)?.first_chunk()?;
                done += 2 * SHORT;
            }
        }
        self.pending.at += count;
        Some(())
    }
}
