//! The probabilities, and the arithmetic that the encoder and the decoder share.

use alloc::{sync::Arc, vec, vec::Vec};

/// A probability has so many bits.
const PRECISION: u32 = 11;
const CERTAIN: u32 = 1 << PRECISION;
/// It moves by one part in 2 to the power of this towards each decision.
const RATE: u32 = 5;
/// A narrower range is widened by a byte.
pub(super) const LEAST_RANGE: u32 = 1 << 24;

/// For each *context*, a number from 0 on, the probability that its next decision is 0. Each starts at
/// a half, has 11 bits, and moves by a 32nd of the way towards each decision. It is cheap to clone.
#[derive(Clone, PartialEq, Eq)]
pub struct Model(Arc<Vec<u16>>);

impl Model {
    /// A model of so many contexts. It takes two bytes for each.
    pub fn new(contexts: usize) -> Self {
        Self::of(vec![(CERTAIN / 2) as u16; contexts])
    }

    pub(super) fn of(probabilities: Vec<u16>) -> Self {
        Self(Arc::new(probabilities))
    }

    pub(super) fn probabilities(&self) -> &[u16] {
        &self.0
    }
}

impl core::fmt::Debug for Model {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "Model({} contexts)", self.0.len())
    }
}

/// The width of the lower part of `range`, which stands for 0.
#[inline(always)]
pub(super) fn bound(range: u32, probability: u32) -> u32 {
    (range >> PRECISION).wrapping_mul(probability)
}

#[inline(always)]
pub(super) fn adapted(probability: u32, bit: bool) -> u16 {
    // One shift serves both directions: rounding down towards this target is rounding up towards 0.
    let target = core::hint::select_unpredictable(bit, (1 << RATE) - 1, CERTAIN);
    probability
        .wrapping_add((target.wrapping_sub(probability).cast_signed() >> RATE).cast_unsigned())
        as u16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_probability_moves_as_the_specification_says() {
        for probability in 1..CERTAIN {
            let (up, down) = ((CERTAIN - probability) >> RATE, probability >> RATE);
            assert_eq!(u32::from(adapted(probability, false)), probability + up);
            assert_eq!(u32::from(adapted(probability, true)), probability - down);
        }
    }
}
