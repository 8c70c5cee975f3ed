//! Steps after a choice, matches on a few bits, numbers in parts, and repetitions by index.

use relflate_spec::laws::LawKit;
use relflate_spec::notation::*;
use relflate_spec::reason::{BAD_PADDING, NO_PROGRESS, OUT_OF_RANGE, OVERLONG_NUMBER};

use crate::support::lawful;

const BAD: Reason = Reason::new("bad", "it is bad");

fn msb_first(bytes: &[u8]) -> Cursor<'_> {
    Cursor::new(bytes, BitOrder::MsbFirst)
}

relation! {
    fn sized_text() -> (u8, Vec<u8>, Option<u8>) {
        kind: lsb::<u8>(2);
        has_extra <- bit() = extra.is_some();
        match kind {
            0 => { len: lsb::<u16>(5) = text.len(); }
            1 => { len: lsb::<u16>(13) = text.len(); }
            2 => { let len = 1_u16; _ <- lsb::<u8>(5).exactly(0, BAD); }
            3 => fail BAD,
        }
        text: bytes(len.into());
        if has_extra {
            last: byte() = extra?;
            let extra = Some(last);
        } else {
            let extra = None::<u8>;
        }
        => (kind, text, extra)
    }

    fn early() -> Option<u8> {
        is_there <- bit();
        if !is_there { => None }
        value: lsb::<u8>(7);
        => Some(value)
    }

    fn split() -> (u32, u8) {
        high: msb::<u8>(4);
        between: msb::<u8>(4);
        low: be::<u16>();
        let number: u32 = bits!(high: 4, low: 16);
        => (number, between)
    }

    fn width() -> u8 means u32 {
        less <- lsb::<u8>(3);
        => less means u32::from(less) + 1
    }

    fn described() -> (Vec<u8>, Vec<u8>) {
        written, widths <- collected(3, |_| width());
        numbers <- indexed(3, |index| lsb::<u8>(widths[index]));
        => (written, numbers)
    }
}

#[test]
fn steps_go_on_after_a_choice() {
    assert_eq!(sized_text().decide_all(b"\x14ab\x07"), Ok((0, b"ab".to_vec(), Some(7))));
    assert_eq!(sized_text().decide_all(b"\x09\0c"), Ok((1, b"c".to_vec(), None)));
    assert_eq!(sized_text().decide_all(b"\x02d"), Ok((2, b"d".to_vec(), None)));
    assert_eq!(sized_text().decide_all(b"\x03").unwrap_err().reason(), BAD);
    assert_eq!((early().decide_all(&[0]), early().decide_all(&[5])), (Ok(None), Ok(Some(2))));
    lawful(sized_text());
    lawful(early());
}

#[test]
fn a_number_in_parts_has_its_inverse() {
    assert_eq!(split().decide_all(msb_first(&[0xab, 0xcd, 0xef])), Ok((0xa_cdef, 0xb)));
    assert_eq!(split().emit_bytes(&(0x1_0203, 4), BitOrder::MsbFirst).unwrap(), [0x14, 2, 3]);
    assert!(split().emit(&(1 << 20, 0)).is_err());
    lawful(split());
}

#[test]
fn items_depend_on_their_index_and_on_collected_meanings() {
    assert_eq!(
        described().decide_all(&[0b00_001_000, 0b1111_1010]),
        Ok((vec![0, 1, 0], vec![1, 2, 1]))
    );
    lawful(described());
    let many = collected(200, |_| width());
    let written = Vec::from_iter((0..200).map(|index| index % 7));
    assert_eq!(
        many.meaning_of(&written),
        Ok(written.iter().map(|&less| u32::from(less) + 1).collect())
    );
}

#[test]
fn the_bound_on_empty_items_is_the_users() {
    let empty = || count(70_000, unit(()));
    assert_eq!(empty().decide_all(&[]).unwrap_err().reason(), NO_PROGRESS);
    assert_eq!(empty().allowing_empty(70_000).decide_all(&[]).unwrap().len(), 70_000);
    assert_eq!(
        empty().allowing_empty(69_999).decide_all(&[]).unwrap_err().fact("limit"),
        Some(69_999)
    );
    assert!(empty().allowing_empty(9).emit(&vec![(); 70_000]).is_err());
}

#[test]
fn unary_and_rice_codes_are_lawful() {
    for packing in [BitOrder::LsbFirst, BitOrder::MsbFirst] {
        let kit = LawKit::new().packing(packing).samples(60);
        for (stop, max) in [(true, 0), (false, 5), (true, 32), (false, 100)] {
            kit.check(&unary(stop, max)).unwrap();
        }
        for width in [0, 4, 31] {
            kit.check(&rice(width)).unwrap();
        }
        kit.check(&(lsb::<u8>(3), padding_of_ones(), bit(), padding_of_zeros())).unwrap();
    }
    assert_eq!(unary(true, 99).decide_all(msb_first(&[0, 0, 0, 0, 0, 0x20])), Ok(42));
    assert_eq!(
        unary(true, 41).decide_all(msb_first(&[0, 0, 0, 0, 0, 0x20])).unwrap_err().reason(),
        OUT_OF_RANGE
    );
    assert_eq!((bit(), padding_of_ones()).decide_all(&[0x7f]).unwrap_err().reason(), BAD_PADDING);
}

#[test]
fn a_utf8_number_is_spelt_as_every_character_is() {
    for character in
        ['\0', '\x7f', '\u{80}', '\u{7ff}', '\u{800}', '\u{ffff}', '\u{10000}', char::MAX]
    {
        let bytes = character.to_string().into_bytes();
        assert_eq!(utf8_number().decide_all(&bytes), Ok(character.into()));
        assert_eq!(utf8_number().emit_bytes(&character.into(), BitOrder::LsbFirst).unwrap(), bytes);
    }
    assert_eq!(utf8_number().decide_all(b"\xfe\xbf\xbf\xbf\xbf\xbf\xbf"), Ok((1 << 36) - 1));
    assert_eq!(utf8_number().decide_all(b"\xe0\x9f\xbf").unwrap_err().reason(), OVERLONG_NUMBER);
    assert!(utf8_number().emit(&(1 << 36)).is_err());
    lawful(utf8_number());
}
