//! Hash tables of positions.

use alloc::vec::Vec;

use super::span::WORD;
use crate::hash::GOLDEN;

/// The low bits of a position. A stale or empty slot gives some distance too, so a match is always compared.
pub(crate) trait Slot: Copy + Default {
    fn of(at: usize) -> Self;

    fn get(self) -> usize;

    /// How many positions lie between it and `at`.
    fn gap_to(self, at: usize) -> Self;

    /// The distance from `at` back to it, which is at least 1.
    #[inline(always)]
    fn distance(self, at: usize) -> usize {
        self.gap_to(at).get().saturating_add(1)
    }
}

macro_rules! slots {
    ($($type:ty),*) => {$(
        impl Slot for $type {
            #[inline(always)]
            fn of(at: usize) -> Self {
                at as Self
            }

            #[inline(always)]
            fn get(self) -> usize {
                self as usize
            }

            #[inline(always)]
            fn gap_to(self, at: usize) -> Self {
                Self::of(at).wrapping_sub(self).wrapping_sub(1)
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

    /// How many bytes it hashes.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Empties it. A short text gets fewer slots, which take less time to clear.
    pub fn reset(&mut self, text_len: usize) {
        let bits = (text_len.max(64).ilog2() + 1).min(self.most_bits);
        self.slots.clear();
        self.slots.resize(1 << bits, S::default());
    }

    #[inline(always)]
    pub fn lend(&mut self) -> Lent<'_, S> {
        let shift = u64::BITS - self.slots.len().ilog2();
        // Shifting the multiplier drops the bytes that do not count.
        Lent { slots: &mut self.slots, multiplier: GOLDEN << (8 * (WORD - self.bytes)), shift }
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
