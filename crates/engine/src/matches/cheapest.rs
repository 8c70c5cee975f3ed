//! A finder that searches at every position, and takes the cheapest path through all that it finds.

use alloc::vec::Vec;

use super::chains::LentChains;
use super::search::Prices;
use super::span::{Match, Sequences, Span};
use super::table::Slot;

/// A path is chosen for at most so many positions at a time.
const SEGMENT: usize = 32 << 10;

/// The cheapest known way to a position.
#[derive(Clone, Copy)]
pub(super) struct Step {
    bits: i32,
    /// Of the match that ends here, or 0 after a literal.
    length: u32,
    /// The latest two distances on the way.
    latest: [u32; 2],
}

const UNREACHED: Step = Step { bits: i32::MAX, length: 0, latest: [0; 2] };

pub(super) struct Cheapest<'a, S> {
    pub chains: LentChains<'a, S>,
    pub prices: &'a Prices,
    pub span: Span<'a>,
    pub latest: &'a mut [usize; 2],
    pub steps: &'a mut Vec<Step>,
}

impl<S: Slot> Cheapest<'_, S> {
    #[inline(always)]
    pub fn find(&mut self, out: &mut Sequences<'_>) {
        let (mut at, mut path) = (self.span.start.max(1), Vec::new());
        while at < self.span.limit {
            let long = self.explore(at);
            let mut index = long.map_or(self.steps.len() - 1, |long| long.start - at);
            *self.latest = self.steps[index].latest.map(|distance| distance as usize);
            let next = long.map_or(at + index, |long| long.end);
            path.extend(long);
            while index > 0 {
                let Step { length, latest: [distance, _], .. } = self.steps[index];
                let (end, length) = (at + index, length as usize);
                path.extend((length > 0).then(|| Match {
                    start: end - length,
                    end,
                    distance: distance as usize,
                }));
                index -= length.max(1);
            }
            while let Some(found) = path.pop() {
                out.put(found);
            }
            if let Some(long) = long.filter(|long| long.distance != self.latest[0]) {
                *self.latest = [long.distance, self.latest[0]];
            }
            at = next;
        }
    }

    /// Fills the steps from `first` on. It stops early at a match that is long enough to be taken unseen.
    #[inline(always)]
    fn explore(&mut self, first: usize) -> Option<Match> {
        let Self { chains, prices, span, steps, .. } = self;
        let (span, enough, end) = (*span, chains.enough, span.text.len().min(first + SEGMENT));
        steps.clear();
        steps.push(Step {
            bits: 0,
            length: 0,
            latest: self.latest.map(|distance| distance as u32),
        });
        for at in first..end {
            let index = at - first;
            steps.resize(steps.len().max((index + enough).min(end - first) + 1), UNREACHED);
            let (here, steps) = (steps[index], &mut steps[index..]);
            if here.bits + prices.literal < steps[1].bits {
                steps[1] = Step { bits: here.bits + prices.literal, length: 0, ..here };
            }
            if at >= span.limit {
                continue;
            }
            let mut offer = |lengths: core::ops::RangeInclusive<usize>,
                             distance: usize,
                             price: Option<i32>| {
                let [newest, _] = here.latest;
                let latest =
                    if distance as u32 == newest { here.latest } else { [distance as u32, newest] };
                let steps = steps[..=(end - at).min(*lengths.end())].iter_mut();
                for (length, step) in steps.enumerate().skip(*lengths.start()) {
                    let bits =
                        here.bits + price.unwrap_or_else(|| prices.of_match(length, distance));
                    if bits < step.bits {
                        *step = Step { bits, length: length as u32, latest };
                    }
                }
            };
            for distance in here
                .latest
                .map(|distance| distance as usize)
                .into_iter()
                .filter(|_| prices.repeat.is_some())
            {
                let found = Match { start: at, end: span.end_of(at, distance), distance };
                if found.len() >= enough {
                    return Some(found);
                }
                offer(span.min_length.max(2)..=found.len(), distance, prices.repeat);
            }
            let mut longest = span.min_length - 1;
            let mut walk = chains.candidates(span, at);
            while let Some(distance) = walk.next() {
                let Some(&next) = span.text.get(at + longest) else { break };
                if span.text[at + longest - distance] != next {
                    continue;
                }
                let found = Match { start: at, end: span.end_of(at, distance), distance };
                if found.len() >= enough {
                    return Some(found);
                }
                if found.len() > longest {
                    offer(longest + 1..=found.len(), distance, None);
                    longest = found.len();
                    walk.narrow_to(longest);
                }
            }
        }
        None
    }
}
