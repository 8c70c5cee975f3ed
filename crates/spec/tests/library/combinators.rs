//! The laws of each combinator, on all inputs of up to 16 bits.

use std::fmt::Debug;
use std::io::Read;

use relflate_spec::coding::random_lengths;
use relflate_spec::laws::{LawKit, quickcheck::Arbitrary};
use relflate_spec::prelude::*;
use relflate_spec::{Reader, Rng};

use crate::support::{PACKINGS, REFUSED};

const ROWS: [Symbol; 5] = [
    Symbol::literal(7),
    Symbol::END,
    Symbol::range(2, 3, 5),
    Symbol::RESERVED,
    Symbol::range(1, 5, 6),
];
pub static ALPHABET: Alphabet = Alphabet::new(&ROWS);

/// Exhaustive to 16 bits from a byte boundary, and to 8 from each other position and in the other
/// packing.
#[track_caller]
fn lawful(relation: impl Lawful<Value: PartialEq + Debug>) {
    LawKit::new()
        .exhaustive_bits(16)
        .unaligned(false)
        .samples(0)
        .may_be_empty(true)
        .check(&relation)
        .unwrap();
    for packing in PACKINGS {
        LawKit::new().packing(packing).samples(64).size(20).check(&relation).unwrap();
    }
}

/// Also on values that know nothing of the relation.
#[track_caller]
fn lawful_on_any_value(relation: impl Lawful<Value: Arbitrary + PartialEq + Debug>) {
    LawKit::new().exhaustive_bits(4).size(6).check_arbitrary(&relation).unwrap();
    lawful(relation);
}

fn number(width: &u8) -> Number<u8> {
    lsb((*width).into())
}

fn not_two(number: &u8) -> Result<(), Violation> {
    ensure(*number != 2, || REFUSED)
}

#[test]
fn numbers_are_lawful() {
    lawful_on_any_value(bit());
    lawful_on_any_value(byte());
    lawful_on_any_value(lsb::<u8>(0));
    lawful_on_any_value(lsb::<u16>(9));
    lawful_on_any_value(msb::<u32>(5));
    lawful_on_any_value((lsb::<u64>(64), msb::<u64>(57)));
    lawful_on_any_value((le::<u16>(), be::<u32>(), le::<u64>()));
    lawful_on_any_value(leb128::<u8>());
    lawful_on_any_value(leb128::<u32>());
    lawful_on_any_value(leb128::<u64>());
    lawful_on_any_value(ranged(4, 3, 12, REFUSED));
    lawful_on_any_value(ranged(32, 5, u32::MAX, REFUSED));
    lawful_on_any_value((lsb::<u8>(3), padding(), bit()));
}

#[test]
fn constants_and_bytes_are_lawful() {
    lawful_on_any_value(unit(3_u8));
    lawful_on_any_value(lsb::<u8>(5).exactly(9, REFUSED));
    lawful_on_any_value(magic(b"\x1f\x8b", REFUSED));
    lawful_on_any_value(bytes(1));
    lawful_on_any_value(bytes_until(0, 1));
    lawful_on_any_value(bytes_until(b'\n', usize::MAX));
}

#[test]
fn empty_relations_are_lawful() {
    let checker = LawKit::new().may_be_empty(true);
    assert_eq!(checker.check_arbitrary(&fail::<u8>(REFUSED)).unwrap().encodings, 0);
    assert_eq!(checker.check_arbitrary(&lsb::<u8>(9)).unwrap().encodings, 0);
    assert_eq!(checker.check_arbitrary(&msb::<u64>(u32::MAX)).unwrap().encodings, 0);
    let no_codeword = prefix_code(&Coding::from_lengths([0, 0]).unwrap());
    assert_eq!(checker.check_arbitrary(&no_codeword).unwrap().encodings, 0);
}

#[test]
fn prefix_codes_are_lawful() {
    for lengths in [[2, 1, 3, 3, 0], [1, 4, 0, 0, 0], [3, 2, 12, 3, 11]] {
        let coding = Coding::from_lengths(lengths).unwrap();
        lawful_on_any_value(prefix_code(&coding));
        lawful(coded(&coding, &ALPHABET));
        let hostile = (0..7).flat_map(|symbol| (0..9).map(move |value| Coded { symbol, value }));
        LawKit::new().check_with(&coded(&coding, &ALPHABET), &Vec::from_iter(hostile)).unwrap();
    }
    let mut rng = Rng::new(5);
    for seed in 0..30 {
        let count = 1 + rng.below(60);
        let coding = Coding::from_lengths(random_lengths(&mut rng, count, 32)).unwrap();
        let checker = LawKit::new().seed(seed).packing(PACKINGS[seed as usize % 2]).samples(40);
        checker.check_with(&prefix_code(&coding), &Vec::from_iter(0..=count)).unwrap();
    }
}

#[test]
fn binds_are_lawful() {
    lawful_on_any_value(lsb::<u8>(4).bind(number));
    lawful_on_any_value(
        magic(b"a", REFUSED).then(lsb::<u8>(3)).followed_by(padding().exactly(0, REFUSED)),
    );
    lawful_on_any_value(bit().then_if(|&set| set, msb::<u8>(3)));
    lawful_on_any_value(lsb::<u8>(3).bind_with(number, |a, b| (b, a), |&(b, a)| Some((a, b))));
    lawful_on_any_value(
        lsb::<u8>(2).announces(|&n| count(n.into(), bit()), |items| items.len().try_into().ok()),
    );
    lawful_on_any_value(
        lsb::<u16>(9).bind_bytes(|_, seen| lsb::<u8>(3).exactly(seen[0] % 8, REFUSED)),
    );
}

#[test]
fn a_bind_that_forgets_decides_as_the_one_that_keeps() {
    let (keeps, forgets) = (lsb::<u8>(4).bind(number), lsb::<u8>(4).bind_forget(number, |_, b| b));
    for input in (0..=u16::MAX).map(u16::to_le_bytes) {
        let kept = keeps.decide(&input).finish().map(|((_, b), rest)| (b, rest.position()));
        assert_eq!(forgets.decide(&input).finish().map(|(b, rest)| (b, rest.position())), kept);
    }
}

#[test]
fn bind_obeys_the_monad_laws() {
    LawKit::new()
        .exhaustive_bits(12)
        .unaligned(false)
        .check_monad(&lsb(2), number, number)
        .unwrap();
    let checker = LawKit::new().packing(BitOrder::MsbFirst).samples(64);
    let list = |&n: &u8| count(n.into(), msb::<u8>(2).guard(not_two));
    checker.check_monad(&padding(), list, |items| when(items.contains(&0), padding())).unwrap();
}

#[test]
fn maps_and_wrappers_are_lawful() {
    lawful_on_any_value(lsb::<u8>(5).map(|n| !n, |n| !n));
    lawful_on_any_value(
        lsb::<u8>(5).try_map(|n| not_two(&n).map(|()| n + 1), |n| n.checked_sub(1)),
    );
    lawful_on_any_value(lsb::<u8>(3).guard(not_two).named("rule").boxed());
    lawful_on_any_value(lsb::<u8>(3).variant(Some, |value| *value));
    lawful_on_any_value(lsb::<u8>(3).mended_by(|n| n.checked_mul(2)).claim_lawful());
    lawful_on_any_value(lsb::<u8>(3).sampled_by(|rng| rng.below(20) as u8));
}

#[test]
fn choices_are_lawful() {
    let options = choice(lsb::<u8>(2), REFUSED)
        .case(0, unit(()), |()| None, |value: &Option<u8>| value.is_none().then_some(()))
        .case(3, lsb::<u8>(4), Some, |value| value.filter(|&n| n < 16))
        // Its tag is taken, so its values have no encoding.
        .case(3, byte(), Some, |value| *value);
    lawful_on_any_value(options);
    lawful_on_any_value(bit().bind(|&set| when(set, lsb::<u8>(2))));
    lawful_on_any_value(
        bit().bind(|&set| if set { Either::Left(byte()) } else { Either::Right(unit(1)) }),
    );
}

#[test]
fn repetitions_are_lawful() {
    let add = |sum: &mut u8, item: &u8| not_two(item).map(|()| *sum += item);
    lawful_on_any_value(count(3, lsb::<u8>(2)));
    lawful_on_any_value(count(2, unit(true)));
    lawful_on_any_value(budget(5, lsb::<u8>(2), |&item| item.into(), REFUSED));
    lawful_on_any_value(until(lsb::<u8>(3), |&item| item < 2));
    lawful_on_any_value(scan(0, lsb::<u8>(2), add, |&sum| sum > 4));
    lawful_on_any_value(unfold(1, number, add, |&sum| sum > 4));
}

#[test]
fn sized_contents_are_lawful() {
    lawful_on_any_value(sized(lsb::<u8>(2), bytes_until(0, 9)));
    lawful_on_any_value(sized(lsb::<u8>(3), lsb::<u8>(3).bind(|_| padding())));
    lawful_on_any_value(fill(msb::<u8>(2), lsb::<u8>(4).guard(not_two)));
    let remember = |last: &mut u8, &item: &u8| not_two(&item).map(|()| *last = item % 4);
    lawful_on_any_value(fill_with(
        lsb::<u8>(1),
        3,
        |last| number(&(last + 1)),
        remember,
        |&last| last < 2,
    ));
}

#[test]
fn a_relation_without_small_values_is_sampled_at_any_size() {
    for (seed, length) in (0..).zip([65, 2000, 100_000]) {
        let (run, _) = bytes(length).sample(&mut Rng::new(seed).with_size(0)).unwrap();
        assert_eq!(run.len(), length);
    }
}

#[test]
fn samples_stay_near_their_size_whatever_a_total_allows() {
    let runs = |&total: &u32| budget(total.into(), lsb::<u8>(4), |&run| run.into(), REFUSED);
    for total in [leb128::<u32>().boxed(), le::<u32>().boxed()] {
        let (list, mut rng) = (total.bind(runs), Rng::new(0).with_size(100));
        let sizes: Vec<_> = (0..100).map(|_| list.sample(&mut rng).unwrap().1.len() / 8).collect();
        assert!(sizes.iter().sum::<usize>() / 100 < 500, "{sizes:?}");
        assert!(sizes.iter().filter(|&&size| size > 10).count() > 10, "{sizes:?}");
    }
}

#[test]
fn a_repetition_that_must_be_long_is_sampled_at_any_size() {
    let long = || count(20_000, le::<u32>());
    assert!(long().sample(&mut Rng::new(0).with_size(0)).is_some());
    assert!(bit().bind(|_| long()).sample(&mut Rng::new(0).with_size(0)).is_some());
}

#[test]
fn sampling_gives_up_on_a_repetition_that_never_ends() {
    let endless = bit().bind(|_| bit().bind(|_| count(usize::MAX, bit())));
    assert!(endless.sample(&mut Rng::new(0)).is_none());
}

#[test]
fn a_sum_before_its_content_is_lawful_and_checked() {
    let half = |&n: &u8| (n < 30).then_some(n / 2);
    lawful_on_any_value(summed(lsb::<u8>(3), lsb::<u8>(5), half, REFUSED));
    lawful_on_any_value(summed(lsb::<u8>(3), padding(), half, REFUSED));

    let record = (byte(), summed(byte(), byte(), half, REFUSED));
    let wrong = record.decide_all(&[0, 3, 8]).unwrap_err();
    assert_eq!((wrong.reason(), wrong.bit()), (REFUSED, 8));
    assert_eq!((wrong.fact("stored"), wrong.fact("computed")), (Some(3), Some(4)));
    let streamed = Reader::new([0, 3].chain(&[8][..]), BitOrder::LsbFirst).read(&record);
    assert_eq!(streamed.unwrap_err().to_string(), wrong.to_string());
}

#[test]
fn samples_stay_near_their_size_whatever_a_length_field_allows() {
    let (sized, mut rng) = (le::<u16>().bind(|&len| bytes(len.into())), Rng::new(0).with_size(100));
    let total: usize = (0..500).map(|_| sized.sample(&mut rng).unwrap().1.len() / 8).sum();
    assert!(total / 500 < 1000, "{total}");
}
