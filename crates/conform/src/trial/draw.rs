//! Small random choices that the generators share.

use std::ops::RangeInclusive;

use relflate_spec::Rng;

/// Makes the bytes of one case.
pub(super) type Maker = Box<dyn Fn(&mut Rng) -> Vec<u8> + Sync>;

pub(super) trait Draw {
    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T;
    fn within(&mut self, range: RangeInclusive<usize>) -> usize;
    /// Often one of the two ends, and small as often as large.
    fn toward_ends(&mut self, range: RangeInclusive<usize>) -> usize;
    fn shuffle<T>(&mut self, items: &mut [T]);
    fn noise(&mut self, size: usize) -> Vec<u8>;
}

impl Draw for Rng {
    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() - range.start() + 1)
    }

    fn toward_ends(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.up_to((range.end() - range.start()) as u64) as usize
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|index| items.swap(index, self.below(index + 1)));
    }

    fn noise(&mut self, size: usize) -> Vec<u8> {
        (0..size).map(|_| self.below(256) as u8).collect()
    }
}

/// The generator of one case. It does not depend on the cases before, so they can be made in any order.
pub(super) fn rng_of(seed: u64, case: usize) -> Rng {
    let stride = Rng::new(seed).next_u64();
    Rng::new(Rng::new(stride ^ case as u64).next_u64())
}

/// `count` of `items`, spread evenly over them.
pub(super) fn spread<T>(items: Vec<T>, count: usize) -> Vec<T> {
    let (all, count) = (items.len(), count.min(items.len()));
    let mut wanted = (0..count).map(|index| index * all / count).peekable();
    let numbered = items.into_iter().enumerate();
    numbered.filter_map(|(index, item)| wanted.next_if_eq(&index).map(|_| item)).collect()
}

/// `items` in such an order that any first few are spread evenly over them.
pub(super) fn scattered<T>(items: Vec<T>) -> Vec<T> {
    let mut numbered = Vec::from_iter(items.into_iter().enumerate());
    numbered.sort_by_key(|(index, _)| index.reverse_bits());
    numbered.into_iter().map(|(_, item)| item).collect()
}

/// The offsets below `size` at which a usual buffer or window ends.
pub(super) fn boundaries(size: usize) -> impl Iterator<Item = usize> {
    [256, 1024, 2048].into_iter().chain((4096..).step_by(4096)).take_while(move |&at| at < size)
}

/// How a token lies to a boundary.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Placing {
    Before,
    Across,
    After,
}

impl Placing {
    pub const ALL: [(&str, Self); 3] =
        [("before", Self::Before), ("across", Self::Across), ("after", Self::After)];

    /// Where a token of this length then starts.
    pub fn start(self, rng: &mut Rng, boundary: usize, length: usize) -> usize {
        boundary.saturating_sub(match self {
            Self::Before => length,
            Self::Across => rng.toward_ends(1..=length.max(2) - 1),
            Self::After => 0,
        })
    }
}
