//! Optimal code lengths under a limit.

use alloc::{vec, vec::Vec};

use super::{CodingError, MAX_CODE_LENGTH, MAX_SYMBOLS};

/// The code lengths, none above `limit`, that spend the fewest bits on symbols of these frequencies.
///
/// A symbol that never occurs gets length 0. A lone symbol gets length 1; with two or more, the
/// coding is complete. It is an error if `limit` bits cannot tell the symbols apart.
///
/// ```
/// use relflate_spec::coding::optimal_lengths;
///
/// assert_eq!(optimal_lengths(&[1, 1, 2, 4, 0], 15)?, [3, 3, 2, 1, 0]);
/// assert_eq!(optimal_lengths(&[1, 1, 2, 4, 0], 2)?, [2, 2, 2, 2, 0]);
/// # Ok::<(), relflate_spec::coding::CodingError>(())
/// ```
pub fn optimal_lengths(frequencies: &[u32], limit: u32) -> Result<Vec<u8>, CodingError> {
    if frequencies.len() > MAX_SYMBOLS {
        return Err(CodingError::TooManySymbols(frequencies.len()));
    }
    if limit > MAX_CODE_LENGTH {
        return Err(CodingError::LengthTooLarge(limit));
    }
    // Frequency and symbol share a word, so that the sort is a plain one and ties are settled.
    let mut leaves = vec![0_u64; frequencies.len() + 1];
    let mut used = 0;
    for (symbol, &frequency) in frequencies.iter().enumerate() {
        leaves[used] = u64::from(frequency) << 16 | symbol as u64;
        used += usize::from(frequency != 0);
    }
    leaves.truncate(used);
    let codewords = if limit == 0 { 0 } else { 1_u64 << limit };
    if used as u64 > codewords {
        let surplus = (used as u64 - codewords) as u32;
        return Err(CodingError::Oversubscribed { length: limit, surplus });
    }
    leaves.sort_unstable();

    let weights: Vec<u64> = leaves.iter().map(|leaf| leaf >> 16).collect();
    let mut depths = if used < 2 { vec![1; used] } else { huffman_depths(&weights) };
    if depths.first().is_some_and(|&deepest| u32::from(deepest) > limit) {
        depths = package_merge_depths(&weights, limit);
    }
    let mut lengths = vec![0; frequencies.len()];
    for (leaf, depth) in leaves.iter().zip(depths) {
        lengths[usize::from(*leaf as u16)] = depth;
    }
    Ok(lengths)
}

/// Huffman's algorithm on ascending weights. Inner nodes are made in ascending order too, so two
/// queues stand in for a heap.
fn huffman_depths(weights: &[u64]) -> Vec<u8> {
    let count = weights.len();
    let mut inner = vec![u64::MAX; count];
    // Leaves come first, then inner nodes.
    let mut parent = vec![0_u32; 2 * count - 1];
    let (mut next_leaf, mut next_inner) = (0, 0);
    for node in 0..count - 1 {
        let mut sum = 0;
        for _ in 0..2 {
            let leaf = weights.get(next_leaf).copied().unwrap_or(u64::MAX);
            let take_leaf = leaf <= inner[next_inner];
            sum += leaf.min(inner[next_inner]);
            parent[if take_leaf { next_leaf } else { count + next_inner }] = (count + node) as u32;
            next_leaf += usize::from(take_leaf);
            next_inner += usize::from(!take_leaf);
        }
        inner[node] = sum;
    }
    let mut depths = vec![0_u8; 2 * count - 1];
    for node in (0..2 * count - 2).rev() {
        depths[node] = depths[parent[node] as usize] + 1;
    }
    depths.truncate(count);
    depths
}

/// Larmore and Hirschberg's package-merge on ascending weights.
fn package_merge_depths(weights: &[u64], limit: u32) -> Vec<u8> {
    let width = 2 * weights.len() - 2;
    // For each level, deepest first, and each prefix of its merged list: the leaves in that prefix.
    let mut leaves_before = vec![0_u32; (width + 1) * limit as usize];
    let (mut packages, mut merged) = (Vec::with_capacity(width), vec![0; width]);
    for level in leaves_before.chunks_exact_mut(width + 1) {
        let items = width.min(weights.len() + packages.len());
        let mut leaves = 0;
        for (index, item) in merged[..items].iter_mut().enumerate() {
            let leaf = weights.get(leaves).copied().unwrap_or(u64::MAX);
            let package = packages.get(index - leaves).copied().unwrap_or(u64::MAX);
            *item = leaf.min(package);
            leaves += usize::from(leaf <= package);
            level[index + 1] = leaves as u32;
        }
        packages.clear();
        packages.extend(merged[..items].chunks_exact(2).map(|pair| pair[0] + pair[1]));
    }
    let mut depths = vec![0; weights.len()];
    let mut taken = width;
    for level in leaves_before.chunks_exact(width + 1).rev() {
        let leaves = level[taken] as usize;
        depths[..leaves].iter_mut().for_each(|depth| *depth += 1);
        taken = 2 * (taken - leaves);
    }
    depths
}
