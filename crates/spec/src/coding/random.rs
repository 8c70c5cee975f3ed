//! Random code lengths, for samplers: uniform lengths would hardly ever pass the Kraft check.

use alloc::{vec, vec::Vec};

use super::MAX_CODE_LENGTH;
use crate::Rng;

/// `count` lengths from 1 to `limit` that pass the Kraft check, in random order. Flat, very deep
/// and incomplete codings all occur. There are fewer lengths only if `limit` bits cannot tell
/// `count` symbols apart.
///
/// ```
/// use relflate_spec::{Rng, coding::{Coding, random_lengths}};
///
/// let lengths = random_lengths(&mut Rng::new(1), 30, 15);
/// assert_eq!(Coding::from_lengths(lengths)?.sorted_symbols().len(), 30);
/// # Ok::<(), relflate_spec::coding::CodingError>(())
/// ```
#[inline]
pub fn random_lengths(rng: &mut Rng, count: usize, limit: u32) -> Vec<u8> {
    let limit = limit.min(MAX_CODE_LENGTH) as u8;
    if limit == 0 {
        return Vec::new();
    }
    // Grow a full tree by splitting leaves; spare leaves become the gap.
    let spare = if rng.one_in(5) { 1 + rng.below(3) } else { 0 };
    let shape = rng.below(3);
    let (mut open, mut full) = (vec![1_u8, 1], Vec::new());
    while open.len() + full.len() < count + spare && !open.is_empty() {
        let leaf = match shape {
            0 => open.remove(0),
            1 => open.swap_remove(open.len() - 1),
            _ => open.swap_remove(rng.below(open.len())),
        };
        if leaf == limit { full.push(leaf) } else { open.extend([leaf + 1; 2]) }
    }
    let mut lengths = [open, full].concat();
    // Half the time equal lengths stay together, so that run-length coding has runs to find.
    if rng.one_in(2) {
        (1..lengths.len()).for_each(|index| lengths.swap(index, rng.below(index + 1)));
    }
    lengths.truncate(count);
    lengths
}
