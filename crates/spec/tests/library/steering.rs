//! What the sampler and the law kit reach, and at what cost.

use std::cell::Cell;

use relflate_spec::laws::LawKit;
use relflate_spec::notation::*;

const BAD: Reason = Reason::new("bad", "it is bad");

fn spelling(number: u32, wrong_at: u32) -> Vec<u8> {
    let number = if number == wrong_at { number ^ 1 } else { number };
    char::from_u32(number).map_or(vec![0xff], |character| character.to_string().into_bytes())
}

relation! {
    fn character() -> Vec<u8> {
        first <- byte() = *it.first()?;
        rest <- count((first.leading_ones() as usize).saturating_sub(1).min(3), byte().guard(|&byte| ensure(byte >> 6 == 2, || BAD)))
            = it[1..].to_vec();
        let all = [&[first][..], rest].concat();
        require std::str::from_utf8(&all).is_ok() else BAD;
        => all
    }

    fn rare() -> (u8, Option<u8>) {
        kind: byte();
        if kind % 16 == 9 {
            extra: byte();
            => (kind, Some(extra))
        }
        => (kind, None)
    }
}

#[test]
fn a_writer_that_is_wrong_only_where_the_spelling_changes_is_found() {
    let number =
        |bytes: Vec<u8>| u32::from(String::from_utf8(bytes).unwrap().chars().next().unwrap());
    let record = |wrong_at| {
        let fields =
            (be::<u16>(), character().map(number, move |&it| spelling(it, wrong_at)), be::<u32>());
        checksummed(fields, |_, bytes| {
            Some(byte().exactly(bytes.iter().fold(0, |sum, byte| sum ^ byte), BAD))
        })
        .claim_lawful()
    };
    LawKit::new().check(&record(u32::MAX)).unwrap();
    for edge in [0x7f, 0x80, 0x7ff, 0x800, 0xffff, 0x1_0000] {
        assert!(LawKit::new().check(&record(edge)).is_err(), "{edge:#x}");
    }
}

#[test]
fn one_generator_steers_towards_a_branch_that_it_has_not_taken() {
    let takes_it = |seed| {
        let mut rng = Rng::new(seed);
        (0..5).any(|_| rare().sample(&mut rng).unwrap().0.1.is_some())
    };
    // By chance alone, five samples take it one time in seven.
    assert!((0..100).filter(|&seed| takes_it(seed)).count() > 40);
}

#[test]
fn a_costly_dead_end_is_given_up_for_the_smallest_value() {
    let items = Cell::new(0_u64);
    let item = byte().guard(|_| {
        items.update(|items| items + 1);
        Ok(())
    });
    // Only a list that is empty is valid, and each other costs much before it is refused.
    let list = be::<u16>().bind(|&len| count(len.into(), count(40, &item)));
    let lists = count(12, list).guard(|lists| ensure(lists.iter().all(|list| list.0 == 0), || BAD));
    for seed in 0..5 {
        items.set(0);
        assert!(lists.sample(&mut Rng::new(seed)).is_some());
        assert!(items.get() < 3_000_000, "{}", items.get());
    }
}

#[test]
fn a_survey_knows_a_when_that_only_proposals_reach_and_places_one_that_none_do() {
    let (line, optional) = (line!(), |key| when(key == 0xdead_beef, byte()));
    let record = || le::<u32>().bind(|&key| optional(key));
    let survey = LawKit::new()
        .survey(&record().sampled_by(|rng| (0xdead_beef, Some(rng.next_u64() as u8))))
        .unwrap();
    assert_eq!(survey.unreached, []);
    let report = LawKit::new().survey(&record()).unwrap().to_string();
    assert!(report.contains(&format!("steering.rs:{line}:")), "{report}");
}
