//! A list of code lengths that is given in runs.

use core::hint::select_unpredictable;

use crate::combinator::Coded;

/// Each run writes this many items, and later runs overwrite the excess. That needs no branch.
pub(crate) const STRETCH: usize = 8;

/// At most `N - STRETCH` items, from runs. A symbol below `repeat` is one item; `repeat` is as many copies of
/// the last item as its value says; a symbol above is that many zeros.
#[derive(Clone)]
pub(crate) struct RunList<const N: usize> {
    /// Zeros, from a stretch after the end on.
    items: [u8; N],
    len: usize,
    last: u8,
    repeat: u16,
}

impl<const N: usize> RunList<N> {
    #[inline(always)]
    pub fn new(repeat: u16) -> Self {
        Self { items: [0; N], len: 0, last: 0, repeat }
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
        select_unpredictable(run.symbol < self.repeat, 1, run.value as usize)
    }

    /// Appends a run for which there is room.
    #[inline(always)]
    pub fn append(&mut self, run: Coded) {
        let own = select_unpredictable(run.symbol < self.repeat, run.symbol as u8, 0);
        self.last = select_unpredictable(run.symbol == self.repeat, self.last, own);
        let (count, free) = (self.count_of(run), &mut self.items[self.len..]);
        free[..STRETCH].fill(self.last);
        if count * usize::from(self.last != 0) > STRETCH {
            free[..count].fill(self.last);
        }
        self.len += count;
    }
}
