//! The seeded source of randomness behind `sample`.

use crate::{Writer, bits::low_mask};

/// How many draws one sample may throw away. It ends the search in an empty relation.
const RETRIES_PER_SAMPLE: u32 = 200_000;

/// A small seeded generator (SplitMix64) that favours the corners of a range.
///
/// The same seed gives the same samples on every platform, within one version of this crate.
///
/// ```
/// use relflate_spec::Rng;
///
/// let mut rng = Rng::new(7);
/// assert!(rng.below(6) < 6);
/// assert_eq!(Rng::new(1).next_u64(), Rng::new(1).next_u64());
/// ```
#[derive(Clone, Debug)]
pub struct Rng {
    state: u64,
    size: usize,
    retries: u32,
}

impl Rng {
    /// A generator of size 1,000.
    pub fn new(seed: u64) -> Self {
        Self { state: seed, size: 1000, retries: RETRIES_PER_SAMPLE }
    }

    /// Sets about how many bytes a sample may reach before its repetitions try to end.
    #[must_use]
    pub fn with_size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// See [`Rng::with_size`].
    pub fn size(&self) -> usize {
        self.size
    }

    /// 64 uniform bits.
    pub fn next_u64(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    /// A uniform number below `bound`, or 0 if `bound` is 0.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.next_u64()) * bound as u128) >> 64) as usize
    }

    /// True once in `n` times.
    pub fn one_in(&mut self, n: usize) -> bool {
        self.below(n) == 0
    }

    /// A number from 0 to `max`: often one of the two ends, and small as often as large.
    pub fn up_to(&mut self, max: u64) -> u64 {
        let bits = 64 - max.leading_zeros() as usize;
        let ceiling = match self.below(8) {
            0 => return 0,
            1 => return max,
            2..=4 => max.min(low_mask(1 + self.below(bits) as u32)),
            _ => max,
        };
        ((u128::from(self.next_u64()) * (u128::from(ceiling) + 1)) >> 64) as u64
    }

    /// How many items a repetition that starts here should aim for.
    pub(crate) fn item_count(&mut self, out: &Writer) -> usize {
        self.up_to(self.bytes_left(out)) as usize
    }

    pub(crate) fn bytes_left(&self, out: &Writer) -> u64 {
        if self.retries < RETRIES_PER_SAMPLE / 2 {
            // Ending takes retries too, so a sample that comes hard wraps up early.
            return 0;
        }
        (self.size as u64).saturating_sub(out.position() / 8)
    }

    /// Runs one sample with fresh retries. Those of an enclosing sample are kept for it.
    pub(crate) fn sample<T>(&mut self, draw: impl FnOnce(&mut Self) -> T) -> T {
        let outer = core::mem::replace(&mut self.retries, RETRIES_PER_SAMPLE);
        let drawn = draw(self);
        self.retries = outer;
        drawn
    }

    /// Draws until `draw` succeeds, taking back the bits of each failure.
    pub(crate) fn retry<T>(
        &mut self,
        tries: u32,
        out: &mut Writer,
        mut draw: impl FnMut(&mut Self, &mut Writer) -> Option<T>,
    ) -> Option<T> {
        let start = out.position();
        for _ in 0..tries {
            if let Some(value) = draw(self, out) {
                return Some(value);
            }
            out.truncate(start);
            self.retries = self.retries.checked_sub(1)?;
        }
        None
    }
}
