//! Finds a block in the middle of a file, by its marker.

use super::syntax::BLOCK_MARKER;

pub(super) const MARKER_BITS: u64 = 48;

/// The first bit of `bytes`, from `from` on, at which a block's marker starts.
pub(super) fn next_marker(bytes: impl Iterator<Item = u8>, from: u64) -> Option<u64> {
    let mut word = 0_u64;
    bytes.zip(1_u64..).find_map(|(byte, count)| {
        word = word << 8 | u64::from(byte);
        let is_marker = |after: &u64| (word >> after) % (1 << MARKER_BITS) == BLOCK_MARKER;
        let start = |after| (8 * count).checked_sub(MARKER_BITS + after);
        (0..8).find(is_marker).and_then(start).filter(|&start| start >= from)
    })
}
