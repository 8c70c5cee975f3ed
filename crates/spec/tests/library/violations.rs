//! What each combinator says when it refuses, and the limits that bound time and memory.

use std::fmt::Debug;

use relflate_spec::prelude::*;
use relflate_spec::reason::*;

use crate::combinators::ALPHABET;
use crate::support::{REFUSED, bits};

/// The reason, the bit and the numbers, in one line.
fn summary(violation: &Violation) -> String {
    let facts = violation.facts().iter().map(|fact| format!(", {} {}", fact.name, fact.value));
    format!("{} at {}{}", violation.reason().id(), violation.bit(), String::from_iter(facts))
}

/// Why the bits are refused, when three others come before them.
#[track_caller]
fn refusal(relation: impl Decide<Value: Debug>, digits: &str) -> String {
    let input = bits(&format!("000{digits}"));
    summary(&(lsb::<u8>(3), relation).decide(&input).finish().unwrap_err())
}

/// Why the value has no encoding, when three bits come before it.
#[track_caller]
fn rejection<R: Relation>(relation: R, value: R::Value) -> String {
    summary(&(lsb::<u8>(3), relation).emit(&(0, value)).unwrap_err())
}

fn odd(number: &u8) -> Result<(), Violation> {
    ensure(number % 2 == 1, || REFUSED.with("even", *number))
}

#[test]
fn refused_bits_are_blamed_on_the_start_of_their_field() {
    assert_eq!(refusal(byte(), "1010"), "truncated at 7");
    assert_eq!(refusal(lsb::<u8>(9), ""), "out-of-range at 3, width 9");
    assert_eq!(refusal(fail::<()>(REFUSED), "1"), "refused at 3");
    assert_eq!(refusal(ranged(2, 5, 7, REFUSED), "11"), "refused at 3, found 8, maximum 7");
    assert_eq!(
        refusal(msb::<u8>(2).exactly(1, REFUSED), "10"),
        "refused at 3, found 2, expected 1"
    );
    let second_byte = "refused at 11, found 3, expected 2";
    assert_eq!(refusal(magic(&[1, 2, 3], REFUSED), "10000000 11000000"), second_byte);
    assert_eq!(refusal(lsb::<u8>(2).guard(odd), "01"), "refused at 3, even 2");
    let checked = lsb::<u8>(2).try_map(|n| odd(&n), |()| None);
    assert_eq!(refusal(checked, "00"), "refused at 3, even 0");
    let one_case = choice(lsb::<u8>(2), REFUSED).case(0, bit(), |set| set, |&set| Some(set));
    assert_eq!(refusal(one_case, "11"), "refused at 3, found 3");
    let five = budget(5, lsb::<u8>(2), |&n| n.into(), REFUSED);
    assert_eq!(refusal(five, "11 11"), "refused at 5, size 3, left 2");
}

#[test]
fn a_misused_symbol_is_blamed_on_its_codeword() {
    let symbol = coded(&Coding::from_lengths([0, 0, 1, 2, 0, 3]).unwrap(), &ALPHABET);
    assert_eq!(refusal(&symbol, "0 11"), "out-of-range at 3, found 6, maximum 5, symbol 2");
    assert_eq!(refusal(&symbol, "10"), "reserved-symbol at 3, symbol 3");
    assert_eq!(refusal(&symbol, "110"), "reserved-symbol at 3, symbol 5");
    assert_eq!(refusal(&symbol, "111"), "unassigned-code at 3");
    let too_low = "out-of-range at 3, found 2, minimum 3, symbol 2";
    assert_eq!(rejection(&symbol, Coded { symbol: 2, value: 2 }), too_low);
    assert_eq!(rejection(&symbol, Coded { symbol: 0, value: 7 }), "unassigned-code at 3, symbol 0");
}

#[test]
fn values_outside_a_relation_are_refused_where_they_would_stand() {
    assert_eq!(rejection(lsb::<u8>(2), 4), "out-of-range at 3, value 4, maximum 3");
    assert_eq!(rejection(padding(), 32), "out-of-range at 3, value 32, maximum 31");
    assert_eq!(rejection(unit(1), 2), "no-encoding at 3");
    assert_eq!(rejection(when(false, bit()), Some(true)), "no-encoding at 3");
    assert_eq!(rejection(when(true, bit()), None), "no-encoding at 3");
    assert_eq!(rejection(byte().guard(odd), 2), "refused at 3, even 2");
    assert_eq!(rejection(bytes(2), vec![1]), "no-encoding at 3, bytes 1, expected 2");
    assert_eq!(rejection(bytes_until(9, 5), vec![9]), "no-encoding at 3, inner terminator 9");
    assert_eq!(rejection(count(2, bit()), vec![true]), "no-encoding at 4, too few items 1");
    let early_end = "no-encoding at 4, items 2, expected 1";
    assert_eq!(rejection(until(bit(), |&last| last), vec![true, true]), early_end);
}

#[test]
fn a_violation_lists_its_rules_from_the_outside_in() {
    let item = byte().guard(odd).named("item");
    let list = count(2, item).named(("list", "Manual 2")).named(("file", "Manual 1"));
    let text = "the test's own check refuses it (even 4) at byte 1, bit 0, in file > list > item \
                [refused; Manual 2]";
    assert_eq!(list.decide_all(&[1, 4]).unwrap_err().to_string(), text);
    assert_eq!(list.emit(&vec![1, 4]).unwrap_err().to_string(), text);
    let cut = list.decide_all(&[1]).unwrap_err();
    assert_eq!((cut.reason(), cut.bit(), cut.path().len()), (TRUNCATED, 8, 3));
}

#[test]
fn a_trace_gives_the_bits_of_each_rule() {
    let pair = (bit().named("flag"), byte().named("size")).named("pair");
    let spans = pair.trace(&[0, 0]).1.into_iter().map(|span| (span.rule.name(), span.bits));
    assert!(spans.eq([("flag", 0..1), ("size", 1..9), ("pair", 0..9)]));
}

#[test]
fn only_the_rest_of_the_last_byte_may_follow_a_whole_input() {
    assert_eq!(bit().decide_all(&[0xff]), Ok(true));
    assert_eq!(summary(&bit().decide_all(&[1, 0]).unwrap_err()), "trailing-garbage at 1, bytes 1");
}

#[test]
fn items_without_bits_are_limited_in_both_directions() {
    let most = vec![(); 65_536];
    assert_eq!(count(65_536, unit(())).decide_all(&[]).as_ref(), Ok(&most));
    assert!(count(65_536, unit(())).holds(&most, &bits("")));
    let stuck = "no-progress at 3, limit 65536";
    assert_eq!(rejection(count(65_537, unit(())), vec![(); 65_537]), stuck);
    assert_eq!(refusal(count(usize::MAX, unit(())), ""), stuck);
    assert_eq!(refusal(until(unit(()), |()| false), ""), stuck);
    assert_eq!(refusal(budget(1, bytes(0), |_| 0, REFUSED), ""), stuck);
    assert!(until(unit(()), |()| false).sample(&mut Rng::new(0)).is_none());
}

#[test]
fn a_terminated_field_is_refused_at_the_first_byte_too_many() {
    assert_eq!(bytes_until(0, 2).decide_all(b"ab\0"), Ok(b"ab".to_vec()));
    assert_eq!(refusal(bytes_until(0, 2), &"1".repeat(24)), "field-too-long at 3, limit 2");
    assert_eq!(rejection(bytes_until(0, 2), b"abc".to_vec()), "field-too-long at 3, limit 2");
}

#[test]
fn a_terminated_field_is_worth_asking_again_only_at_its_end_or_its_limit() {
    let Decision::Incomplete(want) = bytes_until(0, 4).decide(b"ab") else { panic!("it is cut") };
    let relieves = |pieces: [&[u8]; 2]| {
        let mut want = want.clone();
        pieces.map(|piece| want.is_relieved_by(piece))
    };
    assert_eq!(relieves([b"c", b"\0"]), [false, true]);
    assert_eq!(relieves([b"cd", b"e"]), [false, true]);
}

/// No allocator can give what these counts announce, so asking for it would abort the test.
#[test]
fn a_huge_count_allocates_nothing_in_advance() {
    for huge in [usize::MAX / 16, usize::MAX] {
        assert_eq!(refusal(bytes(huge), "1"), "truncated at 4");
        assert_eq!(refusal(count(huge, le::<u64>()), "1"), "truncated at 4");
        assert_eq!(refusal(until(bit(), |_| false).reserving(huge), "1"), "truncated at 4");
        assert_eq!(refusal(budget(huge as u64, bit(), |_| 1, REFUSED), "1"), "truncated at 4");
        assert!(bytes(huge).sample(&mut Rng::new(0)).is_none());
        assert!(count(huge, bit()).sample(&mut Rng::new(0)).is_none());
    }
}
