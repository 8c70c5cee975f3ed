//! The paper's definition of a Deflate coding and its three theorems.

use std::collections::HashMap;

use relflate_spec::coding::{
    BrokenAxiom, Coding, CodingError, MAX_SYMBOLS, check_axioms, compare_kraft_sum, random_lengths,
    sort_and_increment,
};
use relflate_spec::{BitString, Rng};

use crate::support::{bit_strings, bits, lists};

/// Every assignment of strings of up to three bits to up to four symbols.
fn small_assignments() -> Vec<Vec<BitString>> {
    let strings = bit_strings(3);
    (0..=4).flat_map(|symbols| lists(&strings, symbols)).collect()
}

fn lengths_of(codewords: &[BitString]) -> Vec<u8> {
    codewords.iter().map(|bits| bits.len() as u8).collect()
}

/// The number of the first axiom broken, with each written out as the paper quantifies it.
fn first_broken(code: &[BitString], strings: &[BitString]) -> Option<u8> {
    let for_all = |holds: &dyn Fn(usize, usize) -> bool| {
        (0..code.len()).all(|a| (0..code.len()).all(|b| holds(a, b)))
    };
    let prefixes = |a: &BitString, b: &BitString| !a.is_empty() && b.starts_with(a);
    let axioms = [
        for_all(&|a, b| a == b || !prefixes(&code[a], &code[b])),
        for_all(&|a, b| code[a].len() >= code[b].len() || code[a] <= code[b]),
        for_all(&|a, b| code[a].len() != code[b].len() || a > b || code[a] <= code[b]),
        code.iter().all(|a| {
            let mut before =
                strings.iter().filter(|l| !l.is_empty() && l.len() == a.len() && *l <= a);
            before.all(|l| code.iter().any(|b| prefixes(b, l)))
        }),
    ];
    (1..).zip(axioms).find_map(|(number, holds)| (!holds).then_some(number))
}

/// Existence, the equality of the two constructions, and Kraft's inequality with its equality case.
/// Returns whether there is a coding.
fn theorems_hold_for(lengths: &[u8]) -> bool {
    let used = lengths.iter().filter(|&&length| length != 0);
    let sum = used.map(|length| 1_u64 << (32 - length)).sum::<u64>().cmp(&(1 << 32));
    assert_eq!(compare_kraft_sum(lengths), sum, "{lengths:?}");

    let counted = Coding::from_lengths(lengths);
    let sorted = sort_and_increment(lengths);
    assert_eq!(sorted, counted.clone().map(|coding| coding.to_bit_strings()), "{lengths:?}");
    assert_eq!(sorted.is_ok(), sum.is_le(), "{lengths:?}");
    let (Ok(codewords), Ok(coding)) = (sorted, counted) else { return false };
    assert_eq!(check_axioms(&codewords), Ok(()));
    assert_eq!(lengths_of(&codewords), lengths);
    assert_eq!(sum.is_eq(), codewords.iter().any(|bits| !bits.is_empty() && bits.all()));
    assert_eq!(sum.is_eq(), coding.is_complete());
    true
}

/// Lengths for up to 400 symbols that pass the Kraft check, some of them 0.
fn large_lengths(rng: &mut Rng) -> Vec<u8> {
    let (count, limit) = (rng.up_to(300) as usize, 9 + rng.up_to(23) as u32);
    let mut lengths = random_lengths(rng, count, limit);
    assert_eq!(lengths.len(), count);
    assert!(lengths.iter().all(|&length| (1..=limit).contains(&length.into())));
    (0..rng.up_to(100)).for_each(|_| lengths.insert(rng.below(lengths.len() + 1), 0));
    lengths
}

#[test]
fn the_checker_names_the_axiom_that_the_definition_does() {
    let (strings, mut seen) = (bit_strings(3), [0; 5]);
    for code in small_assignments() {
        let number = check_axioms(&code).err().map(|broken| broken.number());
        assert_eq!(number, first_broken(&code, &strings), "{code:?}");
        seen[usize::from(number.unwrap_or(0))] += 1;
    }
    assert!(seen.iter().all(|&count| count > 100), "{seen:?}");
}

#[test]
fn small_lengths_have_one_coding_if_they_pass_the_kraft_check_and_else_none() {
    let mut codings = HashMap::<_, Vec<_>>::new();
    for code in small_assignments() {
        let with_these_lengths = codings.entry(lengths_of(&code)).or_default();
        with_these_lengths.extend(check_axioms(&code).is_ok().then_some(code));
    }
    assert_eq!(codings.len(), 1 + 4 + 16 + 64 + 256);
    for (lengths, found) in codings {
        assert_eq!(found.len(), usize::from(compare_kraft_sum(&lengths).is_le()), "{lengths:?}");
        assert_eq!(found.first(), sort_and_increment(&lengths).ok().as_ref());
    }
}

#[test]
fn both_constructions_and_the_theorems_hold_for_all_small_lengths() {
    let all = (0..=6).flat_map(|symbols| lists(&[0, 1, 2, 3, 4, 5], symbols));
    let (codings, none): (Vec<_>, Vec<_>) = all.partition(|lengths| theorems_hold_for(lengths));
    assert!(codings.len() > 10_000 && none.len() > 10_000);
}

#[test]
fn both_constructions_and_the_theorems_hold_for_large_alphabets() {
    let (mut rng, mut oversubscribed) = (Rng::new(2), 0);
    for _ in 0..300 {
        let mut lengths = large_lengths(&mut rng);
        assert!(theorems_hold_for(&lengths));
        lengths.push(1 + rng.below(32) as u8);
        oversubscribed += usize::from(!theorems_hold_for(&lengths));
    }
    assert!((100..300).contains(&oversubscribed), "{oversubscribed}");
}

#[test]
fn any_other_codewords_of_the_same_lengths_break_an_axiom() {
    let (mut rng, mut changed) = (Rng::new(3), 0);
    for _ in 0..600 {
        let coding = Coding::from_lengths(large_lengths(&mut rng)).unwrap();
        let (mut code, used) = (coding.to_bit_strings(), coding.sorted_symbols());
        let Some(last) = used.len().checked_sub(1) else { continue };
        let rank = rng.up_to(last as u64) as usize;
        let (one, next) = (usize::from(used[rank]), usize::from(used[last.min(rank + 1)]));
        if one != next && code[one].len() == code[next].len() && rng.one_in(2) {
            code.swap(one, next);
        } else {
            let at = rng.below(code[one].len());
            let flipped = !code[one][at];
            code[one].set(at, flipped);
        }
        assert!(check_axioms(&code).is_err(), "{code:?}");
        changed += 1;
    }
    assert!(changed > 400);
}

#[test]
fn the_examples_of_the_paper_and_the_rfc_come_out() {
    let examples: [(&[u8], &[&str]); 3] = [
        (&[2, 1, 3, 3, 0], &["10", "0", "110", "111", ""]),
        // The paper's coding that is not optimal.
        (&[1, 3, 3, 3], &["0", "100", "101", "110"]),
        (&[3, 3, 3, 3, 3, 2, 4, 4], &["010", "011", "100", "101", "110", "00", "1110", "1111"]),
    ];
    for (lengths, codewords) in examples {
        let codewords: Vec<_> = codewords.iter().copied().map(bits).collect();
        assert!(theorems_hold_for(lengths));
        assert_eq!(sort_and_increment(lengths), Ok(codewords));
    }
}

#[test]
fn a_broken_axiom_comes_with_its_witnesses() {
    let broken = |codewords: [&str; 4]| check_axioms(&codewords.map(bits)).unwrap_err();
    let overlap = BrokenAxiom::PrefixFree { prefix: 3, extension: 0 };
    assert_eq!(broken(["10", "", "0", "1"]), overlap);
    // The tree in RFC 1951 3.2.1.
    let late = BrokenAxiom::ShorterFirst { shorter: 1, longer: 2 };
    assert_eq!(broken(["00", "1", "011", "010"]), late);
    // The paper's improvement on its coding that is not optimal.
    let swapped = BrokenAxiom::SymbolOrder { lower: 2, higher: 3 };
    assert_eq!(broken(["0", "10", "111", "110"]), swapped);
    // The paper's coding with a gap.
    let gap = BrokenAxiom::NoGap { symbol: 1, gap: bits("100") };
    assert_eq!(broken(["0", "101", "110", "111"]), gap);
}

#[test]
fn a_coding_reaches_its_limits_and_refuses_to_pass_them() {
    assert!(theorems_hold_for(&Vec::from_iter((1..=32).chain([32]))));
    assert!(theorems_hold_for(&vec![16; MAX_SYMBOLS]));
    assert_eq!(Coding::from_lengths([33]), Err(CodingError::LengthTooLarge(33)));
    let too_many = Coding::from_lengths(vec![0; MAX_SYMBOLS + 1]);
    assert_eq!(too_many, Err(CodingError::TooManySymbols(MAX_SYMBOLS + 1)));

    let deepest = Vec::from_iter((1..=255).chain([255]));
    assert!(compare_kraft_sum(&deepest).is_eq());
    assert_eq!(check_axioms(&sort_and_increment(&deepest).unwrap()), Ok(()));
}
