//! Optimal code lengths under a limit.

use alloc::{vec, vec::Vec};

use super::lists::{SymbolList, filled};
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
    let leaves = sorted_leaves(frequencies);
    let used = leaves.len() - 2;
    let codewords = if limit == 0 { 0 } else { 1_u64 << limit };
    if used as u64 > codewords {
        let surplus = (used as u64 - codewords) as u32;
        return Err(CodingError::Oversubscribed { length: limit, surplus });
    }
    let mut depths = if used < 2 { filled(1, used) } else { huffman_depths(&leaves) };
    if depths.first().is_some_and(|&deepest| u32::from(deepest) > limit) {
        let weights = Vec::from_iter(leaves[..used].iter().map(|leaf| leaf >> SYMBOL_BITS));
        depths = package_merge_depths(&weights, limit);
    }
    let mut lengths = filled(0, frequencies.len());
    for (leaf, depth) in leaves.iter().zip(depths) {
        lengths[usize::from(*leaf as u16)] = depth;
    }
    Ok(lengths)
}

/// A leaf is a frequency above a symbol, so that the sort is a plain one and ties are settled.
const SYMBOL_BITS: u32 = u16::BITS;

/// The leaves of the symbols that occur in ascending order, and then two heavier than any tree.
fn sorted_leaves(frequencies: &[u32]) -> Vec<u64> {
    /// In a short block most frequencies are below this, and are sorted by counting.
    const RARE: usize = 31;
    let classes =
        Vec::from_iter(frequencies.iter().map(|&frequency| frequency.min(RARE as u32) as u8));
    let class = |symbol: u16| usize::from(classes[usize::from(symbol)]) % (RARE + 1);
    let (mut list, mut starts) = (SymbolList::new(), [0_u32; RARE + 1]);
    let symbols = list.used(&classes);
    symbols.iter().for_each(|&symbol| starts[class(symbol)] += 1);
    starts.iter_mut().fold(0, |total, start| total + core::mem::replace(start, total));
    let (used, mut sorted) = (symbols.len(), filled(u64::MAX, symbols.len() + 2));
    for &symbol in symbols {
        let start = &mut starts[class(symbol)];
        sorted[*start as usize] =
            u64::from(frequencies[usize::from(symbol)]) << SYMBOL_BITS | u64::from(symbol);
        *start += 1;
    }
    sorted[starts[RARE - 1] as usize..used].sort_unstable();
    sorted
}

/// Huffman's algorithm on two or more sorted leaves. Inner nodes are made in ascending order too, so
/// two queues stand in for a heap.
fn huffman_depths(leaves: &[u64]) -> Vec<u8> {
    let count = leaves.len() - 2;
    // Of each inner node: its weight, and how many inner nodes have a parent before it.
    let mut inner = filled((u64::MAX, 0), count);
    let mut taken = 0;
    for node in 0..count - 1 {
        let leaf = 2 * node - taken;
        let [first, second] = [leaves[leaf], leaves[leaf + 1]].map(|leaf| leaf >> SYMBOL_BITS);
        let (one, other) = (inner[taken].0, inner[taken + 1].0);
        // The two lightest of these four, with leaves first among equals.
        inner[node] = (first.min(other) + second.min(one), taken);
        taken += usize::from(one < second) + usize::from(other < first);
    }
    // Later nodes are no deeper, so those of each depth lie together, from the root on backwards.
    let (mut depths, mut depth) = (filled(0, count), 0);
    let (mut level, mut leaves_left) = (count - 2..count - 1, count);
    while !level.is_empty() {
        let below = inner[level.start].1..level.start;
        let leaves = leaves_left - (2 * level.len() - below.len())..leaves_left;
        (level, leaves_left, depth) = (below, leaves.start, depth + 1);
        depths[leaves].fill(depth);
    }
    depths
}

/// Larmore and Hirschberg's package-merge on ascending weights.
#[cold]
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
