//! Makes a failing input smaller, and then plainer.

use std::collections::VecDeque;

/// Shortening a run by whole matches leaves the rest of the tokens as they were.
const LONGEST_MATCH: usize = 258;

/// At most so many places are tried for a cut of one size, so that large inputs reach the small sizes.
const PLACES: usize = 12;

/// How a smaller input fared.
pub(super) enum Attempt {
    StillFails,
    Passes,
    /// There is no budget left to try it.
    GiveUp,
}

/// Gives `attempt` ever smaller inputs. The last for which it still fails is the smallest found.
pub(super) fn shrink<E>(
    input: Vec<u8>,
    attempt: impl FnMut(&[u8]) -> Result<Attempt, E>,
) -> Result<(), E> {
    Search { best: input, attempt }.run().or_else(|error| error.map_or(Ok(()), Err))
}

/// A way to keep so many bytes of an input.
type Part = fn(&[u8], usize) -> Vec<u8>;

const START: Part = |input, kept| input[..kept].to_vec();
const END: Part = |input, kept| input[input.len() - kept..].to_vec();
const BOTH_ENDS: Part =
    |input, kept| [START(input, kept / 2), END(input, kept - kept / 2)].concat();
const MIDDLE: Part = |input, kept| input[(input.len() - kept) / 2..][..kept].to_vec();

struct Search<F> {
    best: Vec<u8>,
    attempt: F,
}

/// `Err(None)` ends the search without an error.
type OrStop<T, E> = Result<T, Option<E>>;

impl<E, F: FnMut(&[u8]) -> Result<Attempt, E>> Search<F> {
    fn adopt(&mut self, candidate: Vec<u8>) -> OrStop<bool, E> {
        if candidate == self.best {
            return Ok(false);
        }
        match (self.attempt)(&candidate)? {
            Attempt::StillFails => self.best = candidate,
            Attempt::Passes => return Ok(false),
            Attempt::GiveUp => return Err(None),
        }
        Ok(true)
    }

    fn run(&mut self) -> OrStop<(), E> {
        loop {
            let before = self.best.len();
            self.climb()?;
            self.adopt(vec![b'a'; self.best.len()])?;
            self.bisect(START)?;
            if self.best.iter().all(|&byte| byte == b'a') {
                return Ok(());
            }
            self.bisect(END)?;
            self.shorten_longest_run()?;
            self.cut_stretches()?;
            if self.best.len() + before / 50 >= before {
                return self.blank_stretches();
            }
        }
    }

    /// Tries small parts first. That finds a fault that comes and goes with the size, which
    /// bisection would miss, and it is cheap.
    fn climb(&mut self) -> OrStop<(), E> {
        let mut size = 0;
        while 2 * size < self.best.len() {
            let parts = if size == 0 { &[START][..] } else { &[START, END, BOTH_ENDS, MIDDLE] };
            for part in parts {
                if self.adopt(part(&self.best, size))? {
                    return Ok(());
                }
            }
            size = 3 * size + 1;
        }
        Ok(())
    }

    fn bisect(&mut self, part: Part) -> OrStop<(), E> {
        let mut least = 0;
        while least < self.best.len() {
            let kept = least.midpoint(self.best.len());
            if !self.adopt(part(&self.best, kept))? {
                least = kept + 1;
            }
        }
        Ok(())
    }

    fn without(&self, start: usize, count: usize) -> Vec<u8> {
        [&self.best[..start], &self.best[start + count..]].concat()
    }

    fn shorten_longest_run(&mut self) -> OrStop<(), E> {
        let runs = self.best.chunk_by(PartialEq::eq).scan(0, |at, run| {
            *at += run.len();
            Some((run.len(), *at - run.len()))
        });
        let (mut length, start) = runs.max().unwrap_or_default();
        for spared in [0, 1, 2, 8, 16] {
            let count = (length / LONGEST_MATCH).saturating_sub(spared) * LONGEST_MATCH;
            if self.adopt(self.without(start, count))? {
                length -= count;
            }
        }
        Ok(())
    }

    fn cut_stretches(&mut self) -> OrStop<(), E> {
        let (mut count, mut fruitless) = (self.best.len() / 2, 0);
        // In a large input, a few sizes in a row that give nothing mean that its length matters.
        while count > 0 && (fruitless < 4 || self.best.len() < 16 * PLACES) {
            let (before, mut start) = (self.best.len(), 0);
            let stride = if before < 16 * PLACES { count } else { count.max(before / PLACES) };
            while start + count <= self.best.len() {
                if !self.adopt(self.without(start, count))? {
                    start += stride;
                }
            }
            fruitless = if self.best.len() < before { 0 } else { fruitless + 1 };
            count /= 2;
        }
        Ok(())
    }

    /// Where the length matters, this leaves only the bytes that do too.
    fn blank_stretches(&mut self) -> OrStop<(), E> {
        let mut open = VecDeque::from_iter(std::iter::once(0..self.best.len()));
        for _ in 0..8 * PLACES {
            let Some(stretch) = open.pop_front() else { break };
            let mut candidate = self.best.clone();
            candidate[stretch.clone()].fill(b'a');
            if candidate != self.best && !self.adopt(candidate)? && stretch.len() > 1 {
                let middle = stretch.start.midpoint(stretch.end);
                open.extend([stretch.start..middle, middle..stretch.end]);
            }
        }
        Ok(())
    }
}
