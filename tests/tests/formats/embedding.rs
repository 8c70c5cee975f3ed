use std::cell::Cell;
use std::fmt::Debug;
use std::process::Command;

use relflate_spec::container::FileFormat;
use relflate_spec::laws::LawKit;
use relflate_spec::reason::*;
use relflate_spec::{ReadError, Reader, prelude::*};
use relflate_tests::{root, vectors};

use crate::support::{Drip, fault};

#[track_caller]
fn assert_lawful(relation: impl Lawful<Value: PartialEq + Debug>) {
    for packing in [BitOrder::LsbFirst, BitOrder::MsbFirst] {
        assert!(LawKit::new().packing(packing).size(20).check(&relation).unwrap().encodings > 8);
    }
}

#[test]
fn sized_content_is_lawful() {
    assert_lawful(sized(byte(), bytes_until(0, 9)));
    assert_lawful(sized(lsb::<u8>(3), (until(bit(), |&bit| bit), padding())));
    assert_lawful(sized(leb128::<u32>(), fill(byte(), lsb::<u8>(4))));
    assert_lawful(fill(lsb::<u8>(5), leb128::<u16>()));
    let count_up = |total: &mut u32, &number: &u8| {
        *total += u32::from(number);
        Ok(())
    };
    assert_lawful(fill_with(
        byte(),
        0,
        |total| lsb(1 + total % 8),
        count_up,
        |total| total % 2 == 0,
    ));
}

#[test]
fn constants_variants_and_varints_are_lawful() {
    assert_lawful(
        magic(b"a", OUT_OF_RANGE).then(bit()).followed_by(bit().exactly(true, OUT_OF_RANGE)),
    );
    assert_lawful(byte().variant(|n| u32::from(n) + 3, |n| n.checked_sub(3)?.try_into().ok()));
    assert_lawful((byte(), byte()).mended_by(|(_, data)| Some((!data, data))));
    assert_lawful(leb128::<u8>());
    assert_lawful(leb128::<u64>());
}

#[test]
fn a_fault_in_sized_content_lies_at_its_bit_whatever_the_alignment() {
    let one = || lsb::<u8>(4).exactly(1, OUT_OF_RANGE);
    assert_eq!(fault(fill(lsb::<u8>(4), one()).decide_all(&[0x11, 0x02])), (OUT_OF_RANGE, 8));
    assert_eq!(fault(sized(lsb::<u8>(4), one()).decide_all(&[0x11, 0x02])), (SIZE_MISMATCH, 8));
    assert_eq!(fault(sized(byte(), le::<u16>()).decide_all(&[1, 0, 0])), (SIZE_MISMATCH, 16));
    assert_eq!(fault(fill(byte(), unit(())).decide_all(&[1, 0])), (NO_PROGRESS, 8));
    assert_eq!(fault(fill(le::<u64>(), bit()).decide_all(&[0xff; 9])), (TRUNCATED, 72));
    assert_eq!(fault(sized(byte(), bytes(256)).emit(&vec![0; 256])).0, NO_ENCODING);
    assert_eq!(fault(sized(byte(), bit()).emit(&true)).0, NO_ENCODING);
}

#[test]
fn a_varint_has_one_spelling_and_fits_its_type() {
    let max = [&[0xff; 9][..], &[1]].concat();
    assert_eq!(leb128::<u64>().decide_all(&max), Ok(u64::MAX));
    assert_eq!(fault(leb128::<u64>().decide_all(&[0xff; 10])), (OUT_OF_RANGE, 0));
    assert_eq!(fault(leb128::<u32>().decide_all(&[0x80; 5])), (OUT_OF_RANGE, 0));
    assert_eq!(fault(leb128::<u32>().decide_all(&[0x81, 0])), (OVERLONG_NUMBER, 0));
}

#[test]
fn a_reader_gives_what_decide_gives_on_every_vector() {
    for vector in vectors::own() {
        let member = FileFormat::new(vector.container).member();
        let whole = member.decide(&vector.bytes).finish();
        let whole = whole.map(|(value, rest)| (value, rest.position()));
        for piece in [1, 100] {
            let mut reader = Reader::new(Drip::new(&vector.bytes, piece), BitOrder::LsbFirst);
            let pulled = match reader.read(&member) {
                Ok(value) => Ok((value, reader.position())),
                Err(ReadError::Violation(violation)) => Err(violation),
                Err(other) => panic!("{other}"),
            };
            assert!(pulled == whole, "{} in pieces of {piece}", vector.name);
        }
    }
}

#[test]
fn a_reader_reads_a_field_only_a_few_times_however_small_the_pieces() {
    let reads = Cell::new(0);
    let field = byte().guard(|_| ensure(reads.replace(reads.get() + 1) < 30_000, || NO_PROGRESS));
    let rows = count(2, (bit(), count(5000, &field).named("row")).map(|row| row, Clone::clone));
    let mut reader = Reader::new(Drip::stalling(&[0; 10_001]), BitOrder::LsbFirst);
    assert_eq!(reader.read(&rows).unwrap().len(), 2);
    assert!(matches!(reader.read(&byte()), Err(ReadError::Io(_))));
}

#[test]
fn a_reader_skips_and_peeks_off_a_byte_boundary() {
    let mut reader = Reader::new(Drip::new(&[0x10, 0x32, 0x54, 0x76], 1), BitOrder::LsbFirst);
    assert_eq!(reader.read(&lsb::<u8>(4)).unwrap(), 0);
    reader.skip_bytes(2).unwrap();
    assert_eq!((reader.peek(&byte()).unwrap(), reader.read(&byte()).unwrap()), (0x65, 0x65));
    assert!(reader.is_at_end().unwrap() && reader.skip_bytes(1).is_err());
}

#[test]
fn the_combinators_depend_on_no_command_line_crate_and_no_c() {
    let tree = "tree --offline -p relflate-spec -e normal,build --prefix none".split(' ');
    let output = Command::new(env!("CARGO")).args(tree).current_dir(root()).output().unwrap();
    let listing = String::from_utf8(output.stdout).unwrap();
    let names: Vec<_> = listing.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(names.contains(&"bitvec"), "{}", String::from_utf8_lossy(&output.stderr));
    for name in names {
        assert!(
            !["cc", "clap", "indicatif", "libc"].contains(&name) && !name.ends_with("-sys"),
            "{name}"
        );
    }
}
