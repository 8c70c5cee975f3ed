//! Relations that break a law, and the kit catching each.

use std::cell::Cell;

use relflate_spec::laws::{self, Counterexample, Law, LawKit};
use relflate_spec::prelude::*;
use relflate_spec::{BitString, Stop, Writer};

use crate::support::{REFUSED, bit_strings, bits, lists};

/// Writes and draws as a relation does, but reads in a way of its own.
struct Reads<R: Decide>(R, fn(&mut Cursor<'_>) -> Result<R::Value, Stop>);

impl<R: Decide> Decide for Reads<R> {
    type Value = R::Value;

    fn read(&self, input: &mut Cursor<'_>) -> Result<R::Value, Stop> {
        self.1(input)
    }
}

impl<R: Relation> Relation for Reads<R> {
    fn write(&self, value: &R::Value, out: &mut Writer) -> Result<(), Violation> {
        self.0.write(value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<R::Value> {
        self.0.draw(rng, out)
    }
}

/// Ordered choice among bit strings: the value is the index of the first that fits.
struct FirstOf(&'static [&'static str]);

impl Decide for FirstOf {
    type Value = usize;

    fn read(&self, input: &mut Cursor<'_>) -> Result<usize, Stop> {
        for (index, digits) in self.0.iter().enumerate() {
            let mut rest = *input;
            if bits(digits).iter().all(|digit| bit().read(&mut rest) == Ok(*digit)) {
                *input = rest;
                return Ok(index);
            }
        }
        Err(input.wanting(1).into())
    }
}

impl Relation for FirstOf {
    fn write(&self, &index: &usize, out: &mut Writer) -> Result<(), Violation> {
        bits(self.0.get(index).ok_or(REFUSED)?)
            .iter()
            .try_for_each(|digit| bit().write(&digit, out))
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<usize> {
        let index = rng.below(self.0.len());
        self.write(&index, out).ok().map(|()| index)
    }
}

/// As many ones as there are.
struct Greedy;

impl Decide for Greedy {
    type Value = u8;

    fn read(&self, input: &mut Cursor<'_>) -> Result<u8, Stop> {
        let mut ones = 0;
        while ones < u8::MAX && bit().read(&mut { *input }) == Ok(true) {
            (*input, ones) = (input.skipped(1), ones + 1);
        }
        Ok(ones)
    }
}

impl Relation for Greedy {
    fn write(&self, &ones: &u8, out: &mut Writer) -> Result<(), Violation> {
        (0..ones).try_for_each(|_| bit().write(&true, out))
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<u8> {
        let ones = rng.below(4) as u8;
        self.write(&ones, out).ok().map(|()| ones)
    }
}

#[track_caller]
fn assert_caught<T: std::fmt::Debug>(result: Result<T, Counterexample>, law: Law, digits: &str) {
    let found = result.unwrap_err();
    assert_eq!((found.law(), found.bits()), (law, &*bits(digits)), "{found}");
}

#[test]
fn greedy_repetition_can_be_extended() {
    assert_caught(laws::check(&Greedy), Law::Inextensibility, "1");
}

#[test]
fn overlapping_choice_is_not_strongly_unique() {
    assert_caught(laws::check(&FirstOf(&["01", "1", "0"])), Law::Inextensibility, "01");
    assert_caught(laws::check(&FirstOf(&["1", "01", "01"])), Law::LeftUniqueness, "01");
    laws::check(&FirstOf(&["1", "01", "00"])).unwrap();
}

#[test]
fn uniqueness_is_judged_without_decide() {
    let mute = Reads(Greedy, |input| Err(input.wanting(1).into()));
    assert_eq!(laws::check(&mute).unwrap_err().law(), Law::Inextensibility);
}

#[test]
fn a_wrong_inverse_is_caught() {
    assert_caught(laws::check(&lsb::<u8>(2).map(|n| n, |n| n ^ 1)), Law::Completeness, "00");
    assert_caught(laws::check(&lsb::<u8>(2).map(|n| n / 2, |n| n * 2)), Law::Soundness, "10");
    // A length that is announced in two ways, and recovered in one.
    let padded = lsb::<u8>(2).announces(|&n| bytes((n % 2).into()), |data| Some(data.len() as u8));
    assert_caught(laws::check(&padded), Law::Soundness, "01");
}

#[test]
fn a_counterexample_tells_the_law_the_bits_and_the_seed() {
    let found = laws::check(&lsb::<u8>(4).map(|n| n / 2, |half| half * 2)).unwrap_err();
    let report = "\
decide finds a value that does not emit the bits consumed (Soundness)
  bits: 1000
  4 bits give 0, which emits 0000
  seed 0, packed LSB-first, starting at bit 0";
    assert_eq!(found.to_string(), report);
}

#[test]
fn an_inverse_that_takes_too_much_is_caught_by_arbitrary_values_and_shrunk() {
    let truncating = byte().map(u32::from, |&wide| wide as u8);
    laws::check(&truncating).unwrap();
    let found = LawKit::new().check_arbitrary(&truncating).unwrap_err();
    assert_eq!(found.law(), Law::Completeness);
    assert!(found.to_string().contains("8 bits encode 256;"), "{found}");
}

#[test]
fn a_decoder_that_peeks_ahead_is_caught() {
    let waits =
        Reads(bit(), |input| (bit(), bit()).read(&mut { *input }).and_then(|_| bit().read(input)));
    assert_caught(laws::check(&waits), Law::Completeness, "0");

    let swayed = Reads(bit(), |input| {
        Ok(bit().read(input)? ^ (lsb::<u64>(40).read(&mut { *input }) == Ok((1 << 40) - 1)))
    });
    assert_caught(laws::check(&swayed), Law::Completeness, &format!("0{}", "1".repeat(40)));
}

#[test]
fn a_decoder_that_takes_the_end_of_the_input_for_an_answer_is_caught() {
    let impatient = Reads(lsb::<u8>(3), |input| {
        lsb(3).read(input).map_err(|_| Violation::from(REFUSED).into())
    });
    assert_caught(laws::check(&impatient), Law::Patience, "");

    let fickle = Reads(bit().exactly(false, REFUSED), |input| match bit().read(input)? {
        false => Ok(()),
        true => Err(REFUSED.with("left", input.remaining()).into()),
    });
    assert_caught(laws::check(&fickle), Law::Stability, "10");
}

#[test]
fn a_decoder_that_asks_for_too_much_is_caught() {
    let hungry = Reads(bit(), |input| bit().read(input).map_err(|_| input.wanting(8).into()));
    assert_caught(laws::check(&hungry), Law::NeededBits, "");
}

#[test]
fn a_decoder_that_assumes_alignment_or_a_packing_is_caught() {
    let aligned =
        Reads(byte(), |input| byte().read(input).map(|n| n ^ (input.position() % 8) as u8));
    LawKit::new().unaligned(false).check(&aligned).unwrap();
    assert_eq!(laws::check(&aligned).unwrap_err().start(), 1);

    let lsb_only = Reads(byte(), |input| lsb(8).read(input));
    laws::check(&lsb_only).unwrap();
    assert!(LawKit::new().packing(BitOrder::MsbFirst).check(&lsb_only).is_err());
}

#[test]
fn a_fault_deep_in_a_long_input_is_shrunk_and_found_again_by_its_seed() {
    let lax = Reads((bytes(20), byte().exactly(0, REFUSED)), |input| {
        Ok((bytes(20).read(input)?, byte().read(input).map(drop)?))
    });
    let found = LawKit::new().seed(77).check(&lax).unwrap_err();
    assert_eq!(
        (found.law(), found.bits().len(), found.bits().count_ones()),
        (Law::Soundness, 168, 1)
    );
    assert!(found.to_string().ends_with("seed 77, packed LSB-first, starting at bit 0"), "{found}");
    assert_eq!(LawKit::new().seed(found.seed()).check(&lax), Err(found));
}

#[test]
fn a_panic_is_a_counterexample() {
    let found = laws::check(&lsb::<u8>(2).map(|n| 6 / n, |n| 6 / n)).unwrap_err();
    assert_eq!(found.law(), Law::Totality);
    assert!(found.to_string().contains("divide by zero"), "{found}");
}

#[test]
fn a_relation_without_values_does_not_pass_unnoticed() {
    assert_caught(laws::check(&le::<u64>().guard(|_| Err(REFUSED.into()))), Law::Inhabited, "");
}

#[test]
fn a_sampler_that_leaves_the_relation_is_caught() {
    struct Forgetful;
    impl Decide for Forgetful {
        type Value = bool;

        fn read(&self, input: &mut Cursor<'_>) -> Result<bool, Stop> {
            bit().read(input)
        }
    }
    impl Relation for Forgetful {
        fn write(&self, value: &bool, out: &mut Writer) -> Result<(), Violation> {
            bit().write(value, out)
        }

        fn draw(&self, _: &mut Rng, _: &mut Writer) -> Option<bool> {
            Some(true)
        }
    }
    assert_caught(laws::check(&Forgetful), Law::Sampling, "");
}

#[test]
fn a_bind_whose_function_has_a_memory_breaks_the_monad_laws() {
    let calls = Cell::new(0);
    let moody = |_: &bool| lsb::<u8>(calls.replace(calls.get() + 1) % 3);
    let found = LawKit::new().check_monad(&bit(), moody, |_| bit()).unwrap_err();
    assert_eq!(found.law(), Law::LeftIdentity);
}

#[test]
fn strong_uniqueness_is_left_uniqueness_and_inextensibility() {
    let pairs: Vec<(bool, BitString)> =
        bit_strings(2).into_iter().flat_map(|bits| [(false, bits.clone()), (true, bits)]).collect();
    let mut seen = [[false; 2]; 2];
    for chosen in lists(&[false, true], pairs.len()) {
        let relation: Vec<_> = pairs
            .iter()
            .zip(chosen)
            .filter(|(_, kept)| *kept)
            .map(|(pair, _)| pair.clone())
            .collect();
        let (left, closed) = (laws::is_left_unique(&relation), laws::is_inextensible(&relation));
        assert_eq!(laws::is_strongly_unique(&relation), left && closed, "{relation:?}");
        seen[usize::from(left)][usize::from(closed)] = true;
    }
    assert_eq!(seen, [[true; 2]; 2]);
}

#[test]
fn a_report_on_long_bits_says_where_they_part() {
    let forgetful = (bytes(40), bit(), bytes(1))
        .map(|(a, _, b)| (a, b), |(a, b)| (a.clone(), false, b.clone()));
    let report = laws::check(&forgetful).unwrap_err().to_string();
    assert!(
        report.contains("they part after 320 bits: 100000000 is emitted as 000000000"),
        "{report}"
    );
}
