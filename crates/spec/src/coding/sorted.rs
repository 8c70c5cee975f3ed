//! The paper's construction of a coding, from its proof of existence.

use alloc::{vec, vec::Vec};

use super::CodingError;
use crate::{BitStr, BitString};

/// The codeword of each symbol, empty where its length is 0, built as in the paper: sort the symbols
/// by length, and give each the codeword after the previous one.
///
/// It shares no code with [`Coding`](super::Coding), which counts as the RFC does, and it has
/// neither of that one's limits. Its only error is [`CodingError::Oversubscribed`].
///
/// ```
/// use relflate_spec::coding::{Coding, sort_and_increment};
///
/// let lengths = [2, 1, 3, 3, 0];
/// assert_eq!(sort_and_increment(&lengths)?, Coding::from_lengths(lengths)?.to_bit_strings());
/// # Ok::<(), relflate_spec::coding::CodingError>(())
/// ```
#[inline]
pub fn sort_and_increment(lengths: &[u8]) -> Result<Vec<BitString>, CodingError> {
    let mut sorted: Vec<(u8, usize)> = lengths.iter().copied().zip(0..).collect();
    sorted.retain(|&(length, _)| length != 0);
    sorted.sort_unstable();

    let mut codewords = vec![BitString::new(); lengths.len()];
    let mut previous = BitString::new();
    for (done, &(length, symbol)) in sorted.iter().enumerate() {
        previous = successor(&previous, length.into()).ok_or_else(|| {
            let left = sorted[done..].iter().take_while(|other| other.0 == length).count();
            let surplus = left.try_into().unwrap_or(u32::MAX);
            CodingError::Oversubscribed { length: length.into(), surplus }
        })?;
        codewords[symbol] = previous.clone();
    }
    Ok(codewords)
}

/// The first string of `length` bits after all that start with `previous`, which is no longer.
/// After the empty string, the first of all.
#[inline]
pub(super) fn successor(previous: &BitStr, length: usize) -> Option<BitString> {
    let mut next = BitString::new();
    if !previous.is_empty() {
        next.extend_from_bitslice(&previous[..previous.last_zero()?]);
        next.push(true);
    }
    next.resize(length, false);
    Some(next)
}
