//! Hash tables of positions.

use alloc::vec::Vec;

use super::span::WORD;

/// The low bits of a position. A stale or empty slot gives some distance too, so a match is always compared.
pub(crate) trait Slot: Copy + Default {
    fn of(at: usize) -> Self;

    /// The distance from `at` back to it, which is at least 1.
    fn distance(self, at: usize) -> usize;
}

macro_rules! slots {
    ($($type:ty),*) => {$(
        impl Slot for $type {
            #[inline(always)]
            fn of(at: usize) -> Self {
                at as Self
            }

            #[inline(always)]
            fn distance(self, at: usize) -> usize {
                (Self::of(at).wrapping_sub(self).wrapping_sub(1) as usize).saturating_add(1)
            }
        }
    )*};
}
slots!(u16, u32);

/// The latest position of each hash of so many bytes.
#[derive(Clone)]
pub(crate) struct Table<S> {
    slots: Vec<S>,
    bytes: usize,
    most_bits: u32,
}

impl<S: Slot> Table<S> {
    pub fn new(bytes: usize, most_bits: u32) -> Self {
        Self { slots: Vec::new(), bytes, most_bits }
    }

    /// Empties it. A short text gets fewer slots, which take less time to clear.
    pub fn reset(&mut self, text_len: usize) {
        let bits = (text_len.max(64).ilog2() + 2).min(self.most_bits);
        self.slots.clear();
        self.slots.resize(1 << bits, S::default());
    }

    #[inline(always)]
    pub fn lend(&mut self) -> Lent<'_, S> {
        /// 2^64 divided by the golden ratio, as in Knuth's multiplicative hashing.
        const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
        let shift = u64::BITS - self.slots.len().ilog2();
        // Shifting the multiplier drops the bytes that do not count.
        Lent { slots: &mut self.slots, multiplier: MULTIPLIER << (8 * (WORD - self.bytes)), shift }
    }
}

/// A [`Table`] in registers.
pub(crate) struct Lent<'a, S> {
    slots: &'a mut [S],
    multiplier: u64,
    shift: u32,
}

impl<S: Slot> Lent<'_, S> {
    /// Enters the position of this word, and gives the one that was there.
    #[inline(always)]
    pub fn replace(&mut self, word: u64, at: usize) -> S {
        let index = word.wrapping_mul(self.multiplier).wrapping_shr(self.shift) as usize;
        core::mem::replace(&mut self.slots[index], S::of(at))
    }
}
