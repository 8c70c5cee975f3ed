//! Proposals to the sampler, where chance would be refused too often. The relation checks each.

use relflate_spec::coding::random_lengths;
use relflate_spec::{BitString, Rng};

use super::fse::{Alphabet, Table};
use super::tables::{MAX_CODE_LENGTH, WEIGHTS};
use super::tree::{Distribution, FseWeights, Header, HuffmanTree, Probability};

const HEADER_OF_128_KIB: [u8; 6] = [0x28, 0xb5, 0x2f, 0xfd, 0, 0x38];

/// A window of up to 8 MiB, which every decoder should take. A content size is mended later.
pub(super) fn header(rng: &mut Rng, id: u32) -> Header {
    let dictionary_id = if rng.one_in(2) { id } else { 0 };
    let least_flag = [0, 0xff, 0xffff].iter().filter(|&&max| dictionary_id > max).count() as u64;
    // A large sample mostly has a window that it just fills, so that matches reach its far end.
    let (size, is_large) = (rng.size() as u64, rng.size() > 8 << 10);
    let window_descriptor = (!rng.one_in(4)).then(|| match is_large && !rng.one_in(4) {
        true => ((u64::from(size.ilog2() - 10) << 3).saturating_sub(rng.up_to(8))) as u8,
        false => rng.up_to(13 << 3) as u8,
    });
    let content_size_flag = match rng.up_to(3) as u8 {
        0 if window_descriptor.is_some() => 0,
        0 | 1 if is_large => 2,
        flag => flag,
    };
    let most = (4 * size).clamp(1 << 20, 1 << 31);
    let content_size = [255, 65_791, most, most][usize::from(content_size_flag)];
    Header {
        dictionary_id_flag: (least_flag + rng.up_to(3 - least_flag)) as u8,
        has_checksum: rng.one_in(2),
        unused_bit: rng.one_in(16),
        content_size_flag,
        window_descriptor,
        dictionary_id,
        content_size: (window_descriptor.is_none() || content_size_flag > 0)
            .then_some(content_size),
    }
}

/// The size of a block or of its literals: mostly one that leaves room for others.
pub(super) fn size(rng: &mut Rng, limit: u32) -> u32 {
    let usual = if rng.one_in(16) { u64::MAX } else { 16 + rng.size() as u64 / 4 };
    rng.up_to(usual.min(limit.into())) as u32
}

/// Matches need earlier output, and compressed blocks have by far the most to test.
pub(super) fn block_type(rng: &mut Rng, has_output: bool) -> u8 {
    if has_output && !rng.one_in(3) { 2 } else { rng.below(3) as u8 }
}

/// Few blocks have a Huffman code to use again, so those that have mostly do.
pub(super) fn literals_type(rng: &mut Rng, has_code: bool) -> u8 {
    if has_code && rng.one_in(2) { 3 } else { rng.below(3) as u8 }
}

/// One in which these symbols occur, and at least two.
pub(super) fn distribution_of(
    rng: &mut Rng,
    alphabet: &Alphabet,
    mut symbols: Vec<u8>,
) -> Distribution {
    symbols.push(u8::from(symbols.first() == Some(&0)));
    symbols.sort_unstable();
    symbols.dedup();
    let accuracy_log = 5 + rng.up_to((alphabet.max_accuracy_log - 5).into()) as u32;
    let mut points = vec![1; symbols.len()];
    let mut left = (1 << accuracy_log) - symbols.len();
    while left > 0 {
        let share = 1 + rng.below(left.div_ceil(2));
        points[rng.below(symbols.len())] += share as u32;
        left -= share;
    }
    let (mut probabilities, mut next) = (Vec::new(), 0);
    for (symbol, points) in symbols.into_iter().zip(points) {
        while next < symbol {
            let zeros = if rng.one_in(8) { 1 } else { symbol - next };
            probabilities.push(Probability::Zero(u32::from(zeros) - 1));
            next += zeros;
        }
        probabilities.push(if points == 1 && rng.one_in(2) {
            Probability::BelowOne
        } else {
            Probability::Points(points)
        });
        next += 1;
    }
    Distribution { accuracy_log, probabilities, padding: u8::from(rng.one_in(8)) }
}

pub(super) fn huffman_tree(rng: &mut Rng) -> HuffmanTree {
    let count = 2 + rng.up_to((8 + rng.size() as u64 / 2).min(254)) as usize;
    let lengths = random_lengths(rng, count, MAX_CODE_LENGTH);
    let depth = lengths.iter().copied().max().unwrap_or(0);
    let mut weights = Vec::from_iter(lengths.iter().map(|length| depth + 1 - length));
    weights.pop();
    for _ in 0..rng.up_to((255 - weights.len()).min(8 + rng.size()) as u64) {
        weights.insert(rng.below(weights.len() + 1), 0);
    }
    let coded =
        if weights.len() > 128 || rng.one_in(2) { coded_weights(rng, &weights) } else { None };
    coded.map_or_else(
        || {
            let spare = rng.below(16) as u8;
            let pairs = weights
                .chunks(2)
                .map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&spare))
                .collect();
            HuffmanTree::Direct { count: weights.len() as u8, pairs }
        },
        HuffmanTree::Fse,
    )
}

/// Encodes from the end: of a symbol's states, just one can lead to a given state.
fn coded_weights(rng: &mut Rng, weights: &[u8]) -> Option<(Distribution, FseWeights)> {
    let distribution = distribution_of(rng, &WEIGHTS, weights.to_vec());
    let table = Table::new(&WEIGHTS, distribution.accuracy_log, &distribution.probabilities);
    let mut states: Vec<u32> = Vec::new();
    for &weight in weights.iter().rev() {
        let following = states.len().checked_sub(2).map(|index| states[index]);
        let suits = |&state: &u32| {
            let (row, next) = (table.row(state), table.row(state).next());
            let leads_on =
                following.map_or(next.bits > 0, |to| to.wrapping_sub(next.base) < 1 << next.bits);
            row.value().base == weight.into() && leads_on
        };
        states.push((0..1 << distribution.accuracy_log).find(suits)?);
    }
    let first = [states.pop()?, states.pop()?];
    states.reverse();
    Some((distribution, FseWeights { first, later: (states, BitString::new()) }))
}

/// A frame with so many sequences that their count takes three bytes. To fit a block, nearly all of them
/// have to be as short as can be, which chance would never have them be.
pub(super) fn many_sequences(rng: &mut Rng) -> Vec<u8> {
    let raw = [&[8 << 3, 0, 0][..], &rng.next_u64().to_le_bytes()].concat();
    let [low, high] = (rng.up_to((128 << 10) / 3 - 0x7f00) as u16).to_le_bytes();
    // No literals, the count, three tables of the one symbol 0, and an empty stream of bits.
    let content = [0, 0xff, low, high, 0x54, 0, 0, 0, 1];
    [&HEADER_OF_128_KIB[..], &raw, &[(content.len() as u8) << 3 | 0b101, 0, 0], &content].concat()
}

/// A frame whose compressed block has the greatest size, or just below: raw literals, and no sequences.
pub(super) fn full_block(rng: &mut Rng) -> Vec<u8> {
    let size = (128 << 10) - rng.below(2) as u32;
    // The literals have a header of three bytes, and the count of sequences takes one.
    let (block, literals) =
        ((size << 3 | 0b101).to_le_bytes(), ((size - 4) << 4 | 0b1100).to_le_bytes());
    let bytes = Vec::from_iter((4..size).map(|_| rng.next_u64() as u8));
    [&HEADER_OF_128_KIB[..], &block[..3], &literals[..3], &bytes, &[0]].concat()
}
