//! Open relations, backward streams, explicit codes and the newer kinds of number.

use relflate_spec::laws::LawKit;
use relflate_spec::notation::*;
use relflate_spec::reason::*;

use crate::support::{PACKINGS, REFUSED};

#[track_caller]
fn assert_lawful(relation: impl Lawful<Value: PartialEq + std::fmt::Debug>) {
    for packing in PACKINGS {
        assert!(LawKit::new().packing(packing).samples(64).check(&relation).unwrap().encodings > 0);
    }
}

#[test]
fn open_relations_are_lawful_once_they_are_closed() {
    assert_lawful(rest_bytes().sized_by(byte()));
    assert_lawful(rest_of((lsb::<u8>(3), msb::<u8>(5), leb128::<u16>())).sized_by(leb128::<u32>()));
    assert_lawful(
        rest_with(
            1,
            |&width| lsb::<u8>(width),
            |width, n| {
                *width = 1 + u32::from(n % 8);
                Ok(())
            },
            |&width| width < 7,
        )
        .sized_by(byte()),
    );
    assert_lawful(
        while_they_fit(
            3,
            |&width| msb::<u16>(width),
            |width, _| {
                *width = 3 + (*width + 1) % 9;
                Ok(())
            },
        )
        .sized_by(byte()),
    );
    assert_lawful(backward((msb::<u8>(3), count(4, msb::<u16>(11)))).sized_by(lsb::<u8>(5)));
    assert_lawful(backward(rest_of(msb::<u8>(3))).sized_by(byte()));
    assert_lawful(rest_of(bytes_until(0, 5)).ended_by(byte(), 0xff));
    assert_lawful(rest_of(byte().bind(|&n| bytes((n % 3).into()))).ended_by(le::<u16>(), 0));
}

#[test]
fn a_backward_stream_locates_its_rules_and_faults_in_the_file() {
    let low = msb::<u8>(8).guard(|&n| ensure(n != 9, || REFUSED)).named("low");
    let stream = backward((msb::<u8>(3).named("high"), low)).sized_by(byte());
    let spans = stream.trace(&[2, 0xfe, 0b1101]).1;
    assert_eq!(Vec::from_iter(spans.into_iter().map(|span| span.bits)), [16..19, 8..16]);
    for (file, reason, bit) in [
        (&[2, 9, 0b1101][..], REFUSED, 15),
        (&[2, 9, 0], MISSING_END_MARK, 16),
        (&[2, 1, 0b1_1101], SIZE_MISMATCH, 8),
        (&[2, 1, 0b101], SIZE_MISMATCH, 8),
        (&[0], MISSING_END_MARK, 8),
    ] {
        let fault = stream.decide_all(file).unwrap_err();
        assert_eq!((fault.reason(), fault.bit()), (reason, bit), "{file:?}");
    }
}

#[test]
fn codes_and_numbers_are_lawful() {
    let long = (1..=32).map(|length| (length as u8, 1, length));
    assert_lawful(count(12, explicit_code(long).unwrap()));
    assert_lawful(count(
        12,
        explicit_code([('a', 0b1, 1), ('b', 0b00, 2), ('c', 0b01, 2)]).unwrap(),
    ));
    assert_lawful((bit(), count(3, explicit_code([((), 0, 0)]).unwrap())));
    let coding = Coding::from_lengths([1, 2, 2]).unwrap();
    assert_lawful(lsb::<u8>(3).bind(|&bits| {
        coded_by_rows(&coding, [Symbol::END, Symbol::range(bits, 5, 4 + (1 << bits))])
    }));
    assert_lawful((
        lsb::<u8>(1).signed(),
        msb::<u64>(64).signed(),
        lsb::<u16>(9).zigzag(),
        le::<u32>().signed(),
        leb128::<u64>().zigzag(),
    ));
    assert_lawful((
        laced(1, 9),
        laced(8, 600),
        lsb::<u8>(6).bind(|&n| bytes_in(b"elsewhere", n.into())),
    ));
}

#[test]
fn codewords_that_are_no_code_are_refused() {
    assert_eq!(explicit_code([(0, 0b10, 1)]).unwrap_err(), CodewordError::TooLong(0));
    assert_eq!(explicit_code([(0, 0, 33)]).unwrap_err(), CodewordError::TooLong(0));
    assert!(matches!(explicit_code([(0, 0, 1), (0, 1, 1)]), Err(CodewordError::SameSymbol(..))));
    assert_eq!(explicit_code([(0, 0b10, 2), (1, 0, 0)]).unwrap_err(), CodewordError::Prefix(1, 0));
    assert_eq!(
        explicit_code([(0, 1, 1)]).unwrap().decide_all(&[0]).unwrap_err().reason(),
        UNASSIGNED_CODE
    );
}
