//! A list of code lengths that is given in runs.

use alloc::boxed::Box;
use core::hint::select_unpredictable;

use crate::combinator::Coded;

/// Each run writes this many items, and later runs overwrite the excess. That needs no branch.
pub(crate) const STRETCH: usize = 8;

/// At most `N - STRETCH` items, from runs. A symbol below `REPEAT` is one item; `REPEAT` is as many copies of
/// the last item as its value says; a symbol above is that many zeros.
#[derive(Clone)]
pub(crate) struct RunList<const N: usize, const REPEAT: u16> {
    /// Zeros, from a stretch after the end on. Boxed, so that the rest stays in registers.
    items: Box<[u8; N]>,
    len: usize,
    last: u8,
}

impl<const N: usize, const REPEAT: u16> RunList<N, REPEAT> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { items: Box::new([0; N]), len: 0, last: 0 }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn items(&self) -> &[u8] {
        &self.items[..self.len]
    }

    #[inline(always)]
    pub fn count_of(&self, run: Coded) -> usize {
        select_unpredictable(run.symbol < REPEAT, 1, run.value as usize)
    }

    /// Appends a run for which there is room.
    #[inline(always)]
    pub fn append(&mut self, run: Coded) {
        let own = select_unpredictable(run.symbol < REPEAT, run.symbol as u8, 0);
        self.last = select_unpredictable(run.symbol == REPEAT, self.last, own);
        let (count, free) = (self.count_of(run), &mut self.items[self.len..]);
        free[..STRETCH].fill(self.last);
        if count * usize::from(self.last != 0) > STRETCH {
            free[..count].fill(self.last);
        }
        self.len += count;
    }
}
