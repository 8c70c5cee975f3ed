//! The literals section and its Huffman code, RFC 8878 3.1.1.3.1 and 4.2.

use relflate_spec::notation::*;

use super::fse::{Table, distribution, within};
use super::tables::{MAX_CODE_LENGTH, WEIGHTS};
use super::tree::{
    CodedLiterals, Distribution, FseWeights, HuffmanTree, Literals, SizeFormat, Streams,
};
use super::{generate, reason};

pub(super) type Code = ExplicitCode<u8>;

const MAX_WEIGHTS: usize = 255;
const MIN_FOR_FOUR_STREAMS: u32 = 6;

relation! {
    /// It means the Huffman code that a later block may use again.
    #[section("RFC 8878 3.1.1.3.1")]
    pub(super) fn literals_section(previous: &Option<Code>, limit: u32) -> Literals means Option<Code> {
        literals_type: lsb::<u8>(2).sampled_by(|rng| generate::literals_type(rng, previous.is_some()))
            = if coded.tree.is_some() { 2 } else { 3 };
        match literals_type {
            0 => {
                format <- size_format();
                size <- regenerated_size(format as u32, limit) = bytes.len();
                bytes: bytes(size as usize);
                => Literals::Raw { format, bytes } means previous.clone()
            }
            1 => {
                format <- size_format();
                count <- regenerated_size(format as u32, limit);
                byte: byte();
                => Literals::Rle { format, count, byte } means previous.clone()
            }
            2 | 3 => {
                require literals_type == 2 || previous.is_some() else reason::NO_PREVIOUS_TABLE;
                size_format: lsb::<u8>(2);
                let width = [10, 10, 14, 18][usize::from(size_format)];
                size <- regenerated_size(width, limit) = it.len();
                require size_format == 0 || size >= MIN_FOR_FOUR_STREAMS
                    else reason::TOO_FEW_LITERALS.with("literals", size);
                compressed_size: lsb::<u32>(width) = size_of(coded);
                let reused = previous.as_ref().filter(|_| literals_type == 3);
                coded, code <- coded_literals(reused, size_format > 0, size as usize);
                => Literals::Huffman { size_format, coded } means Some(code)
            }
            _ => fail relflate_spec::reason::OUT_OF_RANGE,
        }
    }

    fn size_format() -> SizeFormat {
        is_wide <- bit();
        if is_wide {
            is_widest <- bit();
            if is_widest { => SizeFormat::Long } else { => SizeFormat::Medium }
        } else {
            => SizeFormat::Short
        }
    }

    fn regenerated_size(width: u32, limit: u32) -> u32 {
        size <- lsb::<u32>(width).sampled_by(|rng| generate::size(rng, limit.min((1 << width) - 1)));
        require size <= limit else reason::BLOCK_TOO_LARGE.with("literals", size).with("limit", limit);
        => size
    }

    #[unnamed]
    fn coded_literals(reused: Option<&Code>, is_split: bool, count: usize) -> Open<CodedLiterals>
        means Code {
        match reused {
            Some(code) => {
                streams <- streams(code, is_split, count);
                => CodedLiterals { tree: None, streams } means code.clone()
            }
            None => {
                tree, code <- huffman_tree().sampled_by(generate::huffman_tree);
                streams <- streams(&code, is_split, count);
                => CodedLiterals { tree: Some(tree), streams } means code
            }
        }
    }

    #[unnamed]
    fn streams(code: &Code, is_split: bool, literals: usize) -> Open<Streams> {
        let rule = ("huffman-stream", "RFC 8878 4.2.2");
        if is_split {
            let quarter = literals.div_ceil(4);
            let counts = [quarter, quarter, quarter, literals - 3 * quarter];
            four <- backward_streams(le::<u16>().named("jump-table"), counts, code).named(rule);
            => Streams::Four(four)
        } else {
            all <- backward(count(literals, code)).named(rule);
            => Streams::One(all)
        }
    }

    #[section("RFC 8878 4.2.1")]
    #[inline(never)]
    pub(super) fn huffman_tree() -> HuffmanTree means Code {
        tree, weights <- weights();
        let code = code_of(weights)?;
        => tree means code
    }

    #[unnamed]
    fn weights() -> HuffmanTree means Vec<u8> {
        header_byte: byte() = it.header_byte()?;
        if header_byte >= 128 {
            let count = header_byte - 127;
            pairs <- bytes(count.div_ceil(2).into()).named("weights");
            let halves = pairs.iter().flat_map(|pair| [pair >> 4, pair & 15]);
            => HuffmanTree::Direct { count, pairs } means halves.take(count.into()).collect()
        } else {
            _ <- unit(header_byte) = size_of(coded);
            coded, weights <- coded_weights();
            => HuffmanTree::Fse(coded) means weights
        }
    }

    #[unnamed]
    fn coded_weights() -> Open<(Distribution, FseWeights)> means Vec<u8> {
        distribution, table <- distribution(&WEIGHTS);
        states, weights <- backward(weight_states(&table));
        => (distribution, states) means weights
    }

    /// The states go on for as long as the bits last.
    #[section("RFC 8878 4.2.1.2")]
    fn weight_states(table: &Table) -> Open<FseWeights> means Vec<u8> {
        one <- within(table.start);
        other <- within(table.start);
        let take_turns = |(states, count): &mut ([u32; 2], usize), &next: &u32| {
            (*states, *count) = ([states[1], next], *count + 1);
            ensure(*count <= MAX_WEIGHTS, || reason::TOO_MANY_WEIGHTS)
        };
        later <- while_they_fit(([one, other], 2), |&([due, _], _)| within(table.row(due).next()), take_turns);
        let weights = [one, other].into_iter()
            .chain(later.0.iter().copied())
            .map(|state| table.row(state).value().base as u8);
        => FseWeights { first: [one, other], later } means weights.collect()
    }
}

impl HuffmanTree {
    pub(super) fn header_byte(&self) -> Option<usize> {
        match self {
            Self::Direct { count, .. } => Some(127 + usize::from(*count)),
            Self::Fse(coded) => {
                Some(coded_weights().emit_bytes(coded, BitOrder::LsbFirst).ok()?.len())
            }
        }
    }
}

/// The last weight brings the sum to a power of two. Codewords rise with the weight.
fn code_of(mut weights: Vec<u8>) -> Result<Code, Violation> {
    let share = |weight: u8| (1_u32 << weight) / 2;
    let sum: u32 = weights.iter().map(|&weight| share(weight)).sum();
    let depth = u32::BITS - sum.leading_zeros();
    let rest = (1_u32 << depth) - sum;
    weights.push(rest.ilog2() as u8 + 1);
    let is_code =
        sum > 0 && depth <= MAX_CODE_LENGTH && rest.is_power_of_two() && weights.contains(&1);
    ensure(is_code, || reason::BAD_HUFFMAN_WEIGHTS.with("sum", sum))?;

    let mut starts = [0; MAX_CODE_LENGTH as usize + 2];
    weights.iter().for_each(|&weight| starts[usize::from(weight) + 1] += share(weight));
    (1..starts.len()).for_each(|weight| starts[weight] += starts[weight - 1]);
    let codeword = |&symbol: &u8| {
        let weight = weights[usize::from(symbol)];
        starts[usize::from(weight)] += share(weight);
        (symbol, (starts[usize::from(weight)] >> (weight - 1)) - 1, depth + 1 - u32::from(weight))
    };
    // Without a branch, for absent symbols follow no pattern.
    let (mut used, mut count) = ([0; MAX_WEIGHTS + 2], 0);
    for (symbol, &weight) in weights.iter().enumerate() {
        used[count] = symbol as u8;
        count += usize::from(weight > 0);
    }
    explicit_code(used[..count].iter().map(codeword))
        .map(Code::with_byte_table)
        .map_err(|_| reason::BAD_HUFFMAN_WEIGHTS.into())
}
