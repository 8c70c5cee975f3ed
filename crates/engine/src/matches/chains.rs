//! Hash chains: for each position, the earlier ones with the same hash, from the nearest.

use alloc::vec::Vec;

use super::span::Span;
use super::table::{Slot, Table};

#[derive(Clone)]
pub(super) struct Chains<S> {
    heads: Table<S>,
    /// A ring, by position.
    links: Vec<S>,
    /// The positions before this are entered.
    entered: usize,
    /// How many candidates a search may try.
    pub depth: usize,
    /// A match of this length ends it.
    pub enough: usize,
}

impl<S: Slot> Chains<S> {
    pub fn new(heads: Table<S>, depth: usize, enough: usize) -> Self {
        Self { heads, links: Vec::new(), entered: 0, depth, enough }
    }

    /// A link is written before it is read, so old ones may stay.
    pub fn reset(&mut self, text_len: usize, window: usize) {
        self.heads.reset(text_len);
        self.links.resize(text_len.min(window).next_power_of_two(), S::default());
        self.entered = 0;
    }

    /// The distances of the candidates for `at`, which has to be before the span's limit. They rise.
    #[inline(always)]
    pub fn candidates(&mut self, span: Span<'_>, at: usize) -> impl Iterator<Item = usize> {
        let (mut heads, mask) = (self.heads.lend(), self.links.len() - 1);
        let links = &mut self.links[..=mask];
        for at in self.entered.max(at.saturating_sub(span.window))..at + 1 {
            links[at & mask] = heads.replace(span.word(at), at);
        }
        self.entered = self.entered.max(at + 1);
        let (reach, mut distance) = (span.reach(at), 0);
        let next = move || {
            let further = links[(at - distance) & mask].distance(at);
            (distance < further && further <= reach).then(|| {
                distance = further;
                further
            })
        };
        core::iter::from_fn(next).take(self.depth)
    }
}
