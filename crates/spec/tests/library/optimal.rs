//! `optimal_lengths` against a search through all lengths.

use relflate_spec::Rng;
use relflate_spec::coding::{CodingError, compare_kraft_sum, optimal_lengths};

use crate::support::lists;

/// The least cost of descending frequencies, given `free` codewords of `length` bits. The rarer of
/// two symbols never gains from the shorter codeword, so only ascending lengths are tried.
fn least_cost(frequencies: &[u32], free: usize, length: u32, limit: u32) -> Option<u64> {
    let Some((&first, rest)) = frequencies.split_first() else { return Some(0) };
    if free == 0 || length > limit {
        return None;
    }
    let here = least_cost(rest, free - 1, length, limit);
    let deeper =
        (free < frequencies.len()).then(|| least_cost(frequencies, 2 * free, length + 1, limit));
    let here = here.map(|cost| cost + u64::from(first) * u64::from(length));
    here.into_iter().chain(deeper.flatten()).min()
}

fn assert_optimal(frequencies: &[u32], limit: u32) {
    let mut used: Vec<_> = frequencies.iter().copied().filter(|&count| count != 0).collect();
    used.sort_unstable_by(|a, b| b.cmp(a));
    let cost = optimal_lengths(frequencies, limit).ok().map(|lengths| {
        assert_within(frequencies, &lengths, limit);
        let costs = frequencies.iter().zip(lengths);
        costs.map(|(&count, length)| u64::from(count) * u64::from(length)).sum()
    });
    assert_eq!(cost, least_cost(&used, 2, 1, limit), "{frequencies:?} within {limit} bits");
}

fn assert_within(frequencies: &[u32], lengths: &[u8], limit: u32) {
    assert!(lengths.iter().all(|&length| u32::from(length) <= limit));
    assert!(frequencies.iter().map(|&count| count == 0).eq(lengths.iter().map(|&bits| bits == 0)));
    let used = lengths.iter().filter(|&&length| length != 0).count();
    assert_eq!(compare_kraft_sum(lengths), used.min(2).cmp(&2));
}

#[test]
fn the_lengths_are_optimal_for_all_small_frequencies() {
    for frequencies in (0..=6).flat_map(|symbols| lists(&[0, 1, 2, 5, 13], symbols)) {
        (0..=5).for_each(|limit| assert_optimal(&frequencies, limit));
    }
}

#[test]
fn the_lengths_are_optimal_where_the_limit_binds() {
    let mut rng = Rng::new(4);
    for _ in 0..1000 {
        let frequencies: Vec<_> =
            (0..7 + rng.below(8)).map(|_| rng.up_to(u32::MAX.into()) as u32).collect();
        assert_optimal(&frequencies, 3 + rng.below(6) as u32);
    }
}

#[test]
fn every_limit_is_kept_for_the_most_skewed_frequencies() {
    let fibonacci = std::iter::successors(Some((1_u32, 1)), |&(a, b)| Some((b, a.checked_add(b)?)));
    let mut frequencies: Vec<_> = fibonacci.map(|(a, _)| a).collect();
    for (symbols, least) in [(frequencies.len(), 6), (286, 9)] {
        frequencies.resize(symbols, u32::MAX);
        for limit in least..=32 {
            assert_within(&frequencies, &optimal_lengths(&frequencies, limit).unwrap(), limit);
        }
    }
}

#[test]
fn an_impossible_limit_is_an_error() {
    let crowded = CodingError::Oversubscribed { length: 2, surplus: 1 };
    assert_eq!(optimal_lengths(&[1; 5], 2), Err(crowded));
    assert_eq!(optimal_lengths(&[1; 5], 33), Err(CodingError::LengthTooLarge(33)));
}
