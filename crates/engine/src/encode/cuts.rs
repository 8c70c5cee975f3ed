//! Cuts that depend on the content, so that they stay where they are when bytes are inserted before them.

use crate::hash::GOLDEN;

/// No two cuts are closer.
pub(super) const LEAST: usize = 56 << 10;

/// The hash depends on so many of the latest bytes.
const HASHED: usize = 64;

/// A well-mixed number for each byte.
static GEARS: [u64; 256] = {
    let (mut gears, mut byte, mut state) = ([0; 256], 0, GOLDEN);
    while byte < 256 {
        state = (state ^ state >> 32).wrapping_mul(GOLDEN);
        (gears[byte], byte) = (state, byte + 1);
    }
    gears
};

/// Cuts where a rolling hash is small, as in the Gear method of Xia and others.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cutter {
    /// Cuts are at least so far apart, and mostly about twice as far.
    least: usize,
    /// Of the bytes since the last cut.
    len: usize,
    hash: u64,
    is_at_cut: bool,
}

impl Cutter {
    /// Each cut costs a block's header, and the work of priming a window.
    pub fn for_window(window: usize) -> Self {
        Self { least: window.max(LEAST), len: 0, hash: 0, is_at_cut: false }
    }

    /// Starts after a cut, whether that was its own or not.
    pub fn restart(&mut self) {
        (self.len, self.hash, self.is_at_cut) = (0, 0, false);
    }

    pub fn is_at_cut(&self) -> bool {
        self.is_at_cut
    }

    /// Takes `input` up to the next cut, and returns how much that is.
    pub fn take(&mut self, input: &[u8]) -> usize {
        let mut taken = input.len().min((self.least - HASHED).saturating_sub(self.len));
        while taken < input.len() && !self.is_at_cut {
            // It asks for less as it goes on, for repetitive data has few different hashes.
            let (len, mut hash) = (self.len + taken, self.hash);
            let below = match len / self.least {
                0 => 0,
                round => (u64::MAX / self.least as u64) << (round - 1).min(12),
            };
            let rest = &input[taken..input.len().min(taken + self.least - len % self.least)];
            let cut = rest.iter().position(|&byte| {
                hash = (hash << 1).wrapping_add(GEARS[usize::from(byte)]);
                hash < below
            });
            taken += cut.map_or(rest.len(), |index| index + 1);
            (self.hash, self.is_at_cut) = (hash, cut.is_some());
        }
        self.len += taken;
        taken
    }
}
