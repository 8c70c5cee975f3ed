use std::io::BufReader;

use relflate_conform::spec::block::Token;
use relflate_conform::{Checker, Container, FileFormat, HazardKind, Hazards};
use relflate_tests::vectors::{self, PROFILES};
use relflate_tests::{data, peers};

use crate::{assemble, raw};

#[test]
fn the_report_does_not_depend_on_how_the_input_is_cut() {
    for vector in vectors::own() {
        for profile in PROFILES {
            let checker = Checker::new(FileFormat::new(vector.container).profile(profile));
            let report = checker.check(&vector.bytes[..]).unwrap();
            assert_eq!(report.fault.is_none(), vector.is_valid(profile), "{}", vector.name);
            let trickled = checker.check(BufReader::with_capacity(1, &vector.bytes[..])).unwrap();
            assert_eq!(report, trickled, "{}", vector.name);
        }
    }
}

#[test]
fn of_the_valid_vectors_zlib_refuses_exactly_those_with_its_hazards() {
    for vector in vectors::own().into_iter().filter(|vector| vector.reason.is_none()) {
        let report =
            Checker::new(FileFormat::new(vector.container)).check(&vector.bytes[..]).unwrap();
        let counts = report.hazards.counts();
        let is_flagged = counts.iter().any(|&(kind, _)| kind != HazardKind::EmptyDistanceCode);
        // flate2 has a limit of its own on the length of a name.
        let is_refused = vector.container == Container::Raw
            && peers::flate2_decompress(&vector.bytes, vector.container).is_err();
        assert_eq!(is_flagged, is_refused, "{}", vector.name);
    }
}

#[test]
fn hazards_are_all_counted_but_only_the_first_of_each_kind_are_kept() {
    let listing = "dynamic; dist 0 0\n".repeat(500) + "last; dynamic; dist 0 2";
    let hazards = Checker::new(raw()).check(&assemble(listing)[..]).unwrap().hazards;
    assert_eq!(
        hazards.counts(),
        [(HazardKind::EmptyDistanceCode, 500), (HazardKind::IncompleteCode, 1)]
    );
    assert_eq!(hazards.kept().len() as u64, Hazards::KEPT_PER_KIND + 1);
    let last = hazards.kept().last().unwrap();
    assert_eq!(last.block, 500);
    assert!(last.to_string().contains("distance code is incomplete (Kraft sum 1/4)"), "{last}");
}

#[test]
fn a_mismatch_names_the_token_that_wrote_the_byte() {
    let file = assemble("stored; data 'abc'; last; fixed; literal 'd'; match 4 2");
    let compare =
        |original: &[u8]| Checker::new(raw()).compare(&file[..], original).unwrap().mismatch;
    assert_eq!(compare(b"abcdcdcd"), None);
    for (original, words) in [
        (
            &b"aXcdcdcd"[..],
            "at offset 1 the original has 0x58 \"X\", but the output has 0x62 \"b\"",
        ),
        (b"aXcdcdcd", "a stored byte at byte 6, bit 0, in block 0"),
        (b"abcXcdcd", "`literal \"d\"` at byte 8, bit 3, in block 1"),
        (b"abcdcdXd", "`match 4 2` (from offset 4 on) at byte 9, bit 3, in block 1"),
        (b"abcdc", "at offset 5 the original ends"),
        (b"abcdcdcd\n", "at offset 8 the original has 0x0a, but the output ends"),
    ] {
        let message = compare(original).unwrap().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_bad_checksum_shows_output_to_be_short_only_in_the_last_member() {
    let checker = Checker::new(FileFormat::new(Container::Gzip));
    let member = assemble("gzip; last; fixed; literal 'a'; crc 0");
    let offset =
        |file: &[u8]| checker.compare(file, &b"aa"[..]).unwrap().mismatch.map(|at| at.offset);
    assert_eq!((offset(&member), offset(&member.repeat(2))), (Some(1), None));
}

#[test]
fn the_origin_of_a_mismatch_is_found_deep_inside_a_file() {
    let original = data::mixed(3, 900_000);
    let file = peers::flate2_compress(&original, Container::Raw, 6);
    let stream = &raw().members(&file).unwrap()[0].stream;
    for offset in [0, 70_001, 456_789, 899_999] {
        let mut other = original.clone();
        other[offset] ^= 1;
        let pieces = BufReader::with_capacity(5000, &file[..]);
        let mismatch = Checker::new(raw()).compare(pieces, &other[..]).unwrap().mismatch.unwrap();
        assert_eq!((mismatch.offset, mismatch.found), (offset as u64, Some(original[offset])));

        let origin = mismatch.origin.unwrap();
        let length = u64::from(origin.token.map_or(1, Token::output_len));
        assert!((origin.output_offset..origin.output_offset + length).contains(&mismatch.offset));
        let mut ends = stream.blocks.iter().scan(0, |end, block| {
            *end += block.data.output_len();
            Some(*end)
        });
        assert_eq!(ends.position(|end| end > mismatch.offset), Some(origin.block as usize));
    }
}
