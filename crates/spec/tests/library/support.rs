//! Small things that several tests need.

use relflate_spec::{BitOrder, BitString, Reason};

pub const PACKINGS: [BitOrder; 2] = [BitOrder::LsbFirst, BitOrder::MsbFirst];

pub const REFUSED: Reason = Reason::new("refused", "the test's own check refuses it");

/// Bits from their digits in stream order. Spaces are skipped.
pub fn bits(digits: &str) -> BitString {
    digits.chars().filter(|digit| !digit.is_whitespace()).map(|digit| digit == '1').collect()
}

/// Every list of exactly `length` of these items.
pub fn lists<T: Clone>(items: &[T], length: usize) -> impl Iterator<Item = Vec<T>> {
    (0..items.len().pow(length as u32)).map(move |number| {
        let digit = |place| number / items.len().pow(place as u32) % items.len();
        (0..length).map(|place| items[digit(place)].clone()).collect()
    })
}

/// Every bit string of up to `length` bits.
pub fn bit_strings(length: usize) -> Vec<BitString> {
    (0..=length)
        .flat_map(|length| lists(&[false, true], length))
        .map(BitString::from_iter)
        .collect()
}

/// Runs the whole law kit.
#[track_caller]
pub fn lawful(relation: impl relflate_spec::Relation<Value: PartialEq + std::fmt::Debug>) {
    relflate_spec::laws::check(&relation).unwrap_or_else(|fault| panic!("{fault}"));
}
