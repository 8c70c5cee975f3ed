//! Chooses the type and the Huffman code of a literals section.

use relflate_engine::format::Block;
use relflate_engine::matches::count_bytes;
use relflate_spec::BitString;
use relflate_spec::coding::optimal_lengths;

use super::fse::{Inverse, distribution};
use crate::zstd::fse::Table;
use crate::zstd::tables::{MAX_CODE_LENGTH, WEIGHTS};
use crate::zstd::tree::{CodedLiterals, FseWeights, HuffmanTree, Literals, SizeFormat, Streams};

/// Short stretches are copied in one piece of this size.
const SHORT: usize = 16;

/// Fewer literals than this hardly repay a code, and fewer than that four streams.
const LEAST_CODED: usize = 32;
const LEAST_SPLIT: usize = 256;

/// The header's further bytes, the jump table and the streams' end marks.
const CODED_OVERHEAD: usize = 12;

/// A header byte from this on counts weights that are given directly, and below it is the size of coded ones.
const DIRECT: usize = 128;

pub(super) fn section(block: Block<'_>) -> Literals {
    let bytes = gather(block);
    let format = match bytes.len() {
        0..32 => SizeFormat::Short,
        32..4096 => SizeFormat::Medium,
        _ => SizeFormat::Long,
    };
    match &bytes[..] {
        [byte, rest @ ..] if rest == &bytes[..rest.len()] => {
            Literals::Rle { format, count: bytes.len() as u32, byte: *byte }
        }
        _ => coded(&bytes).unwrap_or(Literals::Raw { format, bytes }),
    }
}

fn gather(Block { bytes: mut input, sequences, last_literals, .. }: Block<'_>) -> Vec<u8> {
    let total =
        sequences.iter().map(|sequence| sequence.literals as usize).sum::<usize>() + last_literals;
    let (mut bytes, mut at) = (vec![0; total + SHORT], 0);
    for sequence in sequences {
        let count = sequence.literals as usize;
        match input.first_chunk::<SHORT>() {
            Some(piece) if count <= SHORT => bytes[at..at + SHORT].copy_from_slice(piece),
            _ => bytes[at..at + count].copy_from_slice(&input[..count]),
        }
        (at, input) = (at + count, &input[count + sequence.reference.length as usize..]);
    }
    bytes[at..total].copy_from_slice(input);
    bytes.truncate(total);
    bytes
}

/// At least two different bytes under a Huffman code, if that saves a sixty-fourth.
fn coded(bytes: &[u8]) -> Option<Literals> {
    (bytes.len() >= LEAST_CODED).then_some(())?;
    let counts = count_bytes(bytes);
    let lengths = optimal_lengths(&counts, MAX_CODE_LENGTH).ok()?;
    let bits: u32 =
        counts.iter().zip(&lengths).map(|(count, &length)| count * u32::from(length)).sum();
    let spare = (bytes.len() - bytes.len() / 64).checked_sub(bits as usize / 8 + CODED_OVERHEAD)?;

    let (longest, last) = (*lengths.iter().max()?, lengths.iter().rposition(|&length| length > 0)?);
    let weights = Vec::from_iter(
        lengths[..last].iter().map(|&length| if length == 0 { 0 } else { longest + 1 - length }),
    );
    let trees = [direct_weights(&weights), coded_weights(&weights)].into_iter().flatten();
    let (_, tree) = trees.filter(|&(size, _)| size < spare).min_by_key(|&(size, _)| size)?;

    let size_format = match bytes.len() {
        ..LEAST_SPLIT => 0,
        LEAST_SPLIT..1024 => 1,
        1024..16_384 => 2,
        _ => 3,
    };
    let mut quarters = bytes.chunks(bytes.len().div_ceil(4));
    let streams = match size_format {
        0 => Streams::One(bytes.to_vec()),
        _ => Streams::Four(std::array::from_fn(|_| quarters.next().unwrap_or_default().to_vec())),
    };
    Some(Literals::Huffman { size_format, coded: CodedLiterals { tree: Some(tree), streams } })
}

/// With its size.
fn direct_weights(weights: &[u8]) -> Option<(usize, HuffmanTree)> {
    let pairs =
        Vec::from_iter(weights.chunks(2).map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0)));
    (weights.len() <= DIRECT)
        .then(|| (pairs.len(), HuffmanTree::Direct { count: weights.len() as u8, pairs }))
}

/// With about its size. Two states take turns, so each leads to the next but one.
fn coded_weights(weights: &[u8]) -> Option<(usize, HuffmanTree)> {
    let mut counts = [0; _];
    weights.iter().for_each(|&weight| counts[usize::from(weight)] += 1);
    (counts.iter().filter(|&&count| count > 0).count() > 1).then_some(())?;
    let (distribution, bits) = distribution(&WEIGHTS, &counts);
    let table = Table::new(&WEIGHTS, distribution.accuracy_log, &distribution.probabilities);
    let inverse = Inverse::of(&table, |weight| weight as usize);
    // The weights end where a state wants more bits than there are.
    let mut states = vec![inverse.last_state(); weights.len() + 2];
    for (index, &weight) in weights.iter().enumerate().rev() {
        states[index] = inverse.before(weight.into(), states[index + 2]);
    }
    let later = (states[2..weights.len()].to_vec(), BitString::new());
    let tree =
        HuffmanTree::Fse((distribution, FseWeights { first: [states[0], states[1]], later }));
    // The estimate is good to a few bytes, and only near the limit does that matter.
    let estimate = bits as usize / 8 + 2;
    (estimate + 16 < DIRECT || tree.header_byte()? < DIRECT).then_some((estimate, tree))
}
