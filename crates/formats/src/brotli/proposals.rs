//! Prefix codes for the sampler. Lengths that are drawn one by one would hardly ever be complete.

use relflate_spec::Rng;

use super::codes::{
    Alphabet, MAX_LENGTH, MAX_LENGTH_OF_LENGTH, ORDER, REPEAT, REPEAT_ZERO, extra_bits,
};
use super::tree::{Code, Token};

pub fn code(alphabet: Alphabet, rng: &mut Rng) -> Code {
    if alphabet.size < 2 || rng.one_in(4) {
        let symbols = some_of(alphabet.size, (1 + rng.below(4)).min(alphabet.size), rng);
        return Code::Simple { is_skewed: (symbols.len() == 4).then(|| rng.one_in(2)), symbols };
    }
    // A code with few symbols may have none that is valid where it is needed.
    let most = if rng.one_in(8) { alphabet.size } else { alphabet.size.min(48) };
    let used = some_of(alphabet.size, most - rng.up_to(most as u64 - 2) as usize, rng);
    let lengths = spelt(&complete(&used, MAX_LENGTH, rng), rng);
    let mut symbols = Vec::from_iter(lengths.iter().map(|token| token.symbol));
    symbols.sort_unstable();
    symbols.dedup();
    let by_symbol = complete(&symbols, MAX_LENGTH_OF_LENGTH, rng);
    let mut length_code =
        ORDER.map(|symbol| by_symbol.get(usize::from(symbol)).copied().unwrap_or(0)).to_vec();
    while symbols.len() > 1 && length_code.pop_if(|length| *length == 0).is_some() {}
    let zeros = length_code.iter().take(3).take_while(|&&length| length == 0).count();
    let skipped = Some(rng.below(zeros + 1)).filter(|&skipped| skipped != 1).unwrap_or(0);
    Code::Complex { skipped: skipped as u8, length_code: length_code.split_off(skipped), lengths }
}

/// So many different symbols, low ones more often than high ones.
fn some_of(size: usize, count: usize, rng: &mut Rng) -> Vec<u16> {
    let mut left = Vec::from_iter(0..size as u16);
    let mut take = |_| {
        let bound = if rng.one_in(2) { left.len() } else { 1 + rng.below(left.len()) / 2 };
        left.remove(rng.below(bound))
    };
    (0..count).map(&mut take).collect()
}

/// A length for each symbol up to the last that is used. A lone symbol gets 1.
fn complete(used: &[u16], max_length: u8, rng: &mut Rng) -> Vec<u8> {
    let (mut open, mut deepest, style) =
        (std::collections::VecDeque::from([1, 1]), Vec::new(), rng.below(3));
    while open.len() + deepest.len() < used.len() {
        let index = [0, open.len() - 1, rng.below(open.len())][style];
        let length = open.remove(index).unwrap_or(0) + 1;
        if length < max_length { open.extend([length; 2]) } else { deepest.extend([length; 2]) }
    }
    let mut lengths = vec![0; used.iter().max().map_or(0, |&last| usize::from(last) + 1)];
    used.iter()
        .zip(open.into_iter().chain(deepest))
        .for_each(|(&symbol, length)| lengths[usize::from(symbol)] = length);
    lengths
}

fn spelt(lengths: &[u8], rng: &mut Rng) -> Vec<Token> {
    let (mut tokens, mut latest) = (Vec::new(), 8);
    for run in lengths.chunk_by(|one, other| one == other) {
        let (plain, mut left) = (Token { symbol: run[0].into(), extra: 0 }, run.len());
        if run[0] != 0 && run[0] != latest {
            tokens.push(plain);
            (latest, left) = (run[0], left - 1);
        }
        if left < 3 || rng.one_in(8) {
            tokens.extend(std::iter::repeat_n(plain, left));
            continue;
        }
        // The digits of the count, from the last to the first.
        let (symbol, start) = (if run[0] == 0 { REPEAT_ZERO } else { REPEAT }, tokens.len());
        let mut rest = Some(left as u32 - 3);
        while let Some(count) = rest {
            tokens.insert(start, Token { symbol, extra: count % (1 << extra_bits(symbol)) });
            rest = (count >> extra_bits(symbol)).checked_sub(1);
        }
    }
    tokens
}
