//! `Cursor` and `Writer` against a list of booleans.

use relflate_spec::BitOrder::{self, LsbFirst, MsbFirst};
use relflate_spec::bitvec::prelude::{BitVec, Msb0};
use relflate_spec::{BitString, Cursor, Rng, Stop, Violation, Writer};

use crate::support::{PACKINGS, bits};

fn digits(value: u64, width: u32, order: BitOrder) -> Vec<bool> {
    let place = |index| if order == LsbFirst { index } else { width - 1 - index };
    (0..width).map(|index| value >> place(index) & 1 == 1).collect()
}

fn packed(digits: &[bool], packing: BitOrder) -> Vec<u8> {
    let weight = |index| if packing == LsbFirst { 1_u8 << index } else { 0x80_u8 >> index };
    let byte = |eight: &[bool]| (0..eight.len()).filter(|&index| eight[index]).map(weight).sum();
    digits.chunks(8).map(byte).collect()
}

fn orders() -> impl Iterator<Item = (BitOrder, BitOrder)> {
    PACKINGS.into_iter().flat_map(|packing| PACKINGS.map(|order| (packing, order)))
}

#[test]
fn numbers_of_every_width_are_written_and_read_at_every_alignment() {
    let mut rng = Rng::new(0);
    for (packing, order) in orders() {
        for (start, width) in (0..8).flat_map(|start| (0..=64).map(move |width| (start, width))) {
            // Near the end of the input and far from it, bits are fetched in different ways.
            for (value, after) in [(u64::MAX, 0), (rng.next_u64(), 3), (rng.next_u64(), 64)] {
                let fields = [(rng.next_u64(), start), (value, width), (rng.next_u64(), after)];
                let mut out = Writer::new(packing);
                fields.iter().for_each(|&(value, width)| out.write_bits(value, width, order));
                let model = fields.map(|(value, width)| digits(value, width, order)).concat();
                assert_eq!(out.as_bytes(), packed(&model, packing));

                let mut input = out.cursor().skipped(start.into());
                let low_bits = (u128::from(value) % (1 << width)) as u64;
                assert_eq!(input.read_bits(width, order), Ok(low_bits));
                assert_eq!(input.position(), (start + width).into());
                assert_eq!(input.remaining(), after.into());
                assert_eq!(out.into_bits(), BitString::from_iter(model));
            }
        }
    }
}

#[test]
fn a_number_that_is_cut_short_asks_for_exactly_the_missing_bits() {
    for (packing, order) in orders() {
        for (width, present) in (1..=64).flat_map(|width| (0..width).map(move |n| (width, n))) {
            let mut input = Cursor::new(&[0xff; 20], packing).skipped(5).limited(present.into());
            let Err(Stop::Incomplete(want)) = input.read_bits(width, order) else {
                panic!("{present} bits were enough for {width}");
            };
            assert_eq!(want.needed_bits(), (width - present).into());
            assert_eq!(Violation::from(want).bit(), (5 + present).into());
        }
    }
}

#[test]
fn bytes_are_written_and_read_at_every_alignment() {
    for (packing, start) in PACKINGS.into_iter().flat_map(|p| (0..8).map(move |start| (p, start))) {
        let (mut whole, mut single) = (Writer::new(packing), Writer::new(packing));
        whole.write_bits(u64::MAX, start, packing);
        single.write_bits(u64::MAX, start, packing);
        whole.write_bytes(b"figs");
        b"figs".iter().for_each(|&byte| single.write_bits(byte.into(), 8, packing));
        assert_eq!(whole, single);

        let input = whole.cursor().skipped(start.into());
        assert_eq!(input.aligned_bytes(), (start == 0).then_some(&b"figs"[..]));
        assert_eq!(&*{ input }.read_bytes(4).unwrap(), b"figs");
        assert!(matches!({ input }.read_bytes(5), Err(Stop::Incomplete(_))));
    }
}

#[test]
fn a_truncated_writer_is_one_that_never_wrote_the_rest() {
    for (packing, kept) in PACKINGS.into_iter().flat_map(|p| (0..=24).map(move |kept| (p, kept))) {
        let (mut long, mut short) = (Writer::new(packing), Writer::new(packing));
        long.write_bits(u64::MAX, 20, packing);
        long.truncate(kept.into());
        short.write_bits(u64::MAX, kept.min(20), packing);
        assert_eq!(long, short);
    }
}

#[test]
fn a_cursor_is_renumbered_and_never_moves_past_its_end() {
    let mut input = Cursor::from(&[0xa5, 0x0f]).skipped(4).starting_at(1);
    assert_eq!(input.read_bits(8, LsbFirst), Ok(0xfa));
    assert_eq!((input.position(), input.limited(u64::MAX).remaining()), (9, 4));
    assert_eq!((input.skipped(u64::MAX).position(), input.skipped(5).remaining()), (13, 0));
}

#[test]
fn a_bit_vector_that_starts_inside_a_byte_is_read_from_its_first_bit() {
    let lsb = bits("000 1101 0011 1")[3..11].to_bitvec();
    let msb = BitVec::<u8, Msb0>::from_iter(bits("000 1101 0011 1"))[3..11].to_bitvec();
    for mut input in [Cursor::from(&lsb), Cursor::from(&msb)] {
        assert_eq!((input.position(), input.remaining()), (0, 8));
        assert_eq!(input.read_bits(8, MsbFirst), Ok(0b1101_0011));
    }
}
