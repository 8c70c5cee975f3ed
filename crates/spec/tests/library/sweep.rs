//! The law kit finds what chance would miss, and says what it has not seen.

use relflate_spec::laws::{self, Law, LawKit, Unreached};
use relflate_spec::notation::*;

use crate::support::{PACKINGS, REFUSED};

/// An inverse that is wrong for one value.
fn wrong_at<T: Copy + PartialEq + Default>(
    field: impl Lawful<Value = T>,
    bad: T,
) -> impl Lawful<Value = T> {
    field.map(|n| n, move |&n| if n == bad { T::default() } else { n })
}

#[track_caller]
fn assert_fails_on_every_seed(relation: &impl Relation<Value: PartialEq + std::fmt::Debug>) {
    for seed in 0..10 {
        assert!(LawKit::new().seed(seed).check(relation).is_err(), "seed {seed}");
    }
}

#[test]
fn a_wrong_corner_of_any_width_is_found() {
    for bad in [255, 256, 65_535, 65_536, (1 << 24) - 1, 1 << 31, u32::MAX - 1, 1_000_000, 0xff00] {
        assert_fails_on_every_seed(&wrong_at(le::<u32>(), bad));
    }
    assert_fails_on_every_seed(&wrong_at(msb::<u64>(47), (1 << 33) + 1));
    assert_fails_on_every_seed(&wrong_at(leb128::<u64>(), 1 << 35));
    assert_fails_on_every_seed(&wrong_at(be::<u32>().signed(), -32_769));
    assert_fails_on_every_seed(&wrong_at(ranged(20, 7, 900_000, REFUSED), 7 + 65_535));
    assert_fails_on_every_seed(&wrong_at(ranged(20, 7, 900_000, REFUSED), 65_535));
}

#[test]
fn a_small_field_is_swept_wherever_it_stands() {
    let field = || wrong_at(byte(), 173);
    assert_fails_on_every_seed(&magic(b"AB", REFUSED).then(field()));
    assert_fails_on_every_seed(&(count(40, le::<u32>()), bytes(9), field(), le::<u64>()));
    assert_fails_on_every_seed(&(le::<u32>(), wrong_at(lsb::<u16>(11), 1234)));
    assert_fails_on_every_seed(&sized(le::<u16>(), (bytes_until(0, 80), field())));
    assert_fails_on_every_seed(&(le::<u16>(), field().sampled_by(|_| 1)));
    assert_fails_on_every_seed(&(
        le::<u16>(),
        byte()
            .bind(move |&tag| when(tag == 91, byte().bind(move |&tag| when(tag == 201, field())))),
    ));
}

#[test]
fn a_guard_that_chance_never_passes_fails_the_check_and_is_named() {
    let key = || le::<u32>().guard(|&key| ensure(key == 0x1234_5679, || REFUSED));
    let guard_line = line!() - 1;
    let hidden = bit().bind(|&flag| when(flag, (key(), byte().named("secret"))));
    for seed in 0..10 {
        let found = LawKit::new().seed(seed).check(&hidden).unwrap_err();
        assert_eq!(found.law(), Law::Reach);
        assert!(found.to_string().contains(&format!("sweep.rs:{guard_line}")), "{found}");
    }
    let survey = LawKit::new().survey(&hidden).unwrap();
    assert!(
        matches!(survey.unreached[..], [Unreached::Guard { .. }]) && survey.matches("secret") == 0
    );

    let known = [(true, Some((0x1234_5679, 0)))];
    assert_eq!(LawKit::new().check_with(&hidden, &known).unwrap().unreached, 0);
    assert_eq!(LawKit::new().may_be_empty(true).check(&hidden).unwrap().unreached, 1);
    let helped =
        bit().bind(|&flag| when(flag, (key().sampled_by(|_| 0x1234_5679), byte().named("secret"))));
    assert!(LawKit::new().survey(&helped).unwrap().matches("secret") > 100);
}

#[test]
fn a_branch_that_a_closure_never_chose_is_reported() {
    let rare = le::<u32>().bind(|&key| {
        if key == 0x1234_5679 { Either::Left(byte()) } else { Either::Right(unit(0)) }
    });
    assert_eq!(laws::check(&rare).unwrap().unreached, 1);
    let report = LawKit::new().survey(&rare).unwrap().to_string();
    assert!(
        report.contains("never reached: the left of Either<Integer<u8>, Unit<u8>>"),
        "{report}"
    );
}

#[test]
fn the_cost_of_a_sample_follows_its_size() {
    let draws = std::cell::Cell::new(0_u64);
    let counted = || byte().map(|n| (draws.set(draws.get() + 1), n).1, |&n| n);
    let nested = le::<u16>().bind(|&n| sized(byte(), count(n.into(), counted())));
    for seed in 0..200 {
        draws.set(0);
        assert!(nested.sample(&mut Rng::new(seed)).is_some());
        assert!(draws.get() < 50_000, "seed {seed} drew {} bytes", draws.get());
    }
}

#[test]
fn samples_come_in_both_packings() {
    let pair = (msb::<u8>(3), lsb::<u16>(13), be::<u16>());
    for (seed, packing) in (0..20).zip(PACKINGS.into_iter().cycle()) {
        let (value, bytes) = pair.sample_bytes(&mut Rng::new(seed), packing).unwrap();
        assert_eq!(pair.decide_all(Cursor::new(&bytes, packing)), Ok(value));
    }
}
