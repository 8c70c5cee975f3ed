//! Makes a failing input smaller.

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

struct Search<F> {
    best: Vec<u8>,
    attempt: F,
}

impl<E, F: FnMut(&[u8]) -> Result<Attempt, E>> Search<F> {
    /// `Err(None)` ends the search without an error.
    fn adopt(&mut self, candidate: Vec<u8>) -> Result<bool, Option<E>> {
        match (self.attempt)(&candidate)? {
            Attempt::StillFails => self.best = candidate,
            Attempt::Passes => return Ok(false),
            Attempt::GiveUp => return Err(None),
        }
        Ok(true)
    }

    fn run(&mut self) -> Result<(), Option<E>> {
        // Most faults start at some size, and bisection finds that at once.
        self.bisect(|input, kept| &input[..kept])?;
        self.bisect(|input, kept| &input[input.len() - kept..])?;
        if self.best.iter().any(|&byte| byte != b'a') {
            self.adopt(vec![b'a'; self.best.len()])?;
        }
        if self.best.iter().all(|&byte| byte == b'a') {
            return self.bisect(|input, kept| &input[..kept]);
        }
        let mut gap = self.best.len() / 2;
        while gap > 0 {
            let mut start = 0;
            while start + gap <= self.best.len() {
                if !self.adopt([&self.best[..start], &self.best[start + gap..]].concat())? {
                    start += gap;
                }
            }
            gap /= 2;
        }
        Ok(())
    }

    fn bisect(&mut self, part: fn(&[u8], usize) -> &[u8]) -> Result<(), Option<E>> {
        let mut least = 0;
        while least < self.best.len() {
            let kept = least.midpoint(self.best.len());
            if !self.adopt(part(&self.best, kept).to_vec())? {
                least = kept + 1;
            }
        }
        Ok(())
    }
}
