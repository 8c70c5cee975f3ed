use nom::branch::alt;
use nom::bytes::streaming::{tag, take, take_while};
use nom::combinator::{all_consuming, recognize, value};
use nom::error::context;
use nom::multi::{length_data, many0};
use nom::number::{complete, streaming};
use nom::{Err, Finish, IResult, Needed, Parser};
use relflate_spec::laws::{self, LawKit};
use relflate_spec::nom::{Error, from_bits_parser, from_bytes_parser, parser};
use relflate_spec::reason::{OUT_OF_RANGE, REJECTED_BY_PARSER, TRUNCATED};
use relflate_spec::{Writer, prelude::*};

use crate::support::fault;

const ORDERS: [BitOrder; 2] = [BitOrder::LsbFirst, BitOrder::MsbFirst];

/// The bits that a string of `0` and `1` spells, in stream order.
fn bits(digits: &str, packing: BitOrder) -> Writer {
    let mut out = Writer::new(packing);
    digits.bytes().for_each(|digit| out.write_bits((digit == b'1').into(), 1, packing));
    out
}

#[test]
fn the_combinators_of_nom_run_on_bits_in_both_orders() {
    let (long, short) = (bits("110", BitOrder::LsbFirst), bits("10", BitOrder::MsbFirst));
    for packing in ORDERS {
        let input = bits("1101011000011110", packing);
        let word = alt((value('a', tag(long.cursor())), value('b', tag(short.cursor()))));
        let rest = recognize((take_while(|bit: bool| !bit), take(2_u8)));
        let result: IResult<_, _> = (many0(word), rest, parser(msb::<u8>(3))).parse(input.cursor());
        let (left, (words, seen, number)) = result.unwrap();
        assert_eq!((words, number, left.remaining()), (vec!['a', 'b', 'a'], 0b110, 0));
        assert_eq!(seen, bits("00011", BitOrder::LsbFirst).cursor());
    }
}

#[test]
fn incomplete_counts_bits_on_a_cursor_and_bytes_on_a_slice() {
    let on_bits: IResult<_, u32> = parser(lsb(20)).parse(Cursor::from(&[0]));
    assert_eq!(on_bits, Err(Err::Incomplete(Needed::new(12))));
    let on_bytes: IResult<_, u32> = parser(lsb(20)).parse(&[0][..]);
    assert_eq!(on_bytes, Err(Err::Incomplete(Needed::new(2))));
    let taken: IResult<_, _> = take(11_u8).parse(Cursor::from(&[0]));
    assert!(taken.unwrap_err().is_incomplete());

    let complete: IResult<_, u32, Error<_>> = parser(lsb(20)).parse_complete(&[0][..]);
    assert_eq!(fault(complete.finish().map_err(|error| error.locate(&[0]))).0, TRUNCATED);
}

#[test]
fn a_slice_may_be_packed_either_way_and_is_left_at_a_byte_boundary() {
    for (packing, number) in ORDERS.into_iter().zip([0b100, 0b110]) {
        let result: IResult<_, u8> = parser(msb(3)).packed(packing).parse(&[0b1100_0001, 9][..]);
        assert_eq!(result, Ok((&[9][..], number)));
    }
}

#[test]
fn a_violation_keeps_its_place_and_gains_the_context_of_nom() {
    let one = lsb::<u8>(4).exactly(1, OUT_OF_RANGE).named("one");
    let input = Cursor::from(&[0x11, 0x21]);
    let result: IResult<_, _, Error<_>> = context("four", parser(count(4, one))).parse(input);
    let violation = result.finish().unwrap_err().locate(input);
    assert!(violation.to_string().contains("at byte 1, bit 4, in four > one"), "{violation}");

    let result: IResult<_, _, Error<_>> = all_consuming(parser(one)).parse(input);
    assert_eq!(
        fault(result.finish().map_err(|error| error.locate(input))),
        (REJECTED_BY_PARSER, 4)
    );
}

fn write_u16(value: &u16, out: &mut Writer) -> Result<(), Violation> {
    be().write(value, out)
}

#[test]
fn a_true_claim_passes_the_law_kit() {
    let text = from_bytes_parser(
        |input| length_data(streaming::u8).map(<[u8]>::to_vec).parse(input),
        |text: &Vec<u8>, out| sized(byte(), bytes(text.len())).write(text, out),
    );
    let tagged = from_bytes_parser(
        |input| streaming::be_u16(tag("id")(input)?.0),
        |value, out| magic(b"id", OUT_OF_RANGE).then(be()).write(value, out),
    );
    let unary = from_bits_parser(
        |input| {
            let (input, ones) = take_while(|bit| bit)(input)?;
            Ok((take(1_u8)(input)?.0, ones.remaining()))
        },
        |&ones: &u64, out| (0..=ones).try_for_each(|index| bit().write(&(index < ones), out)),
    );
    assert_eq!(fault((bit(), tagged).decide_all(&[0, 0, 0, 0, 0])), (REJECTED_BY_PARSER, 1));
    let tagged = tagged.sampled_by(|rng| rng.next_u64() as u16);
    let record = (unary.claim_lawful(), text.claim_lawful(), tagged.claim_lawful()).boxed();
    for packing in ORDERS {
        assert!(LawKit::new().samples(48).packing(packing).check(&record).unwrap().encodings > 30);
    }
}

#[test]
fn a_false_claim_is_refuted() {
    let impatient = from_bytes_parser(|input| complete::be_u16(input), write_u16);
    assert!(laws::check(&impatient.claim_lawful()).is_err());
    let swapped = from_bytes_parser(|input| streaming::le_u16(input), write_u16);
    assert!(laws::check(&swapped.claim_lawful()).is_err());
    let greedy = from_bytes_parser(
        |input| many0(complete::u8).parse(input),
        |all: &Vec<u8>, out| bytes(all.len()).write(all, out),
    );
    assert!(laws::check(&greedy.claim_lawful()).is_err());
}
