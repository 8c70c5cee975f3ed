use std::collections::BTreeMap;
use std::io::{BufRead, ErrorKind, Read};

use relflate_formats::zstd::reason::*;
use relflate_formats::zstd::*;
use relflate_spec::reason::*;
use relflate_spec::{laws::LawKit, listing, prelude::*};
use relflate_tests::{data, peers};

use crate::support::*;

/// From `zstd`, with a checksum: `na`, 20 times.
const NANA: &[u8] =
    b"\x28\xb5\x2f\xfd\x04\x58\x45\x00\x00\x10\x6e\x61\x01\x00\x7b\x1c\x16\x99\x5f\x56\x8f";

fn samples(count: u64, dictionary: &Dictionary) -> impl Iterator<Item = (Frame, Vec<u8>)> {
    let syntax = syntax_with_dictionary(dictionary);
    (0..count).map(move |seed| {
        let mut rng = Rng::new(seed).with_size([100, 1000, 5000][seed as usize % 3]);
        syntax.sample_bytes(&mut rng, BitOrder::LsbFirst).unwrap()
    })
}

/// The samples without the hazard `long-zero-count`, which Debian's `zstd` refuses.
fn samples_for_the_tool(
    count: u64,
    dictionary: &Dictionary,
) -> impl Iterator<Item = (Frame, Vec<u8>)> {
    let syntax = syntax_with_dictionary(dictionary);
    samples(count, dictionary).map(move |(mut frame, _)| {
        if let Frame::Data { blocks, .. } = &mut frame {
            for block in blocks {
                if let BlockContent::Compressed(Compressed { sequences, .. }) = &mut block.content
                    && sequences.count.count == 0
                {
                    sequences.count.bytes = 1;
                }
            }
        }
        let file = syntax.emit_bytes(&frame, BitOrder::LsbFirst).unwrap();
        (frame, file)
    })
}

fn none() -> Dictionary {
    Dictionary::default()
}

fn hex(digits: &str) -> Vec<u8> {
    let digits = digits.replace(' ', "");
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}

#[test]
fn the_laws_hold() {
    let survey = LawKit::new().survey(&syntax()).unwrap();
    assert!(survey.matches("sequence") > 300 && survey.matches("weight-states") > 10, "{survey}");
    // Three bytes for the number of sequences would take a sample of 32,512 of them.
    assert!(survey.unreached.len() <= 1, "{survey}");
}

#[test]
fn samples_use_every_mode_and_decode_in_pieces_of_any_size() {
    let (mut joined, mut all, mut seen) = (Vec::new(), Vec::new(), BTreeMap::new());
    for (frame, file) in samples(300, &none()) {
        let plain = frame.resolve(&none(), u64::MAX).unwrap();
        assert_eq!(syntax().decide_all(&file).unwrap(), frame);
        assert!(decompress(&file, u64::MAX).unwrap() == plain);
        let text = format!("{frame:?}");
        for mode in [
            "Skippable",
            "window_descriptor: None",
            "content: Raw",
            "content: Rle",
            "literals: Raw",
            "literals: Rle",
            "tree: None",
            "Direct",
            "FseWeights",
            "One(",
            "Four(",
            "[Predefined",
            "[Rle",
            "[Fse",
            "[Repeat",
            "BelowOne",
            "offset_value: 3,",
        ] {
            *seen.entry(mode).or_insert(0) += usize::from(text.contains(mode));
        }
        joined.extend(file);
        all.extend(plain);
    }
    assert!(seen.values().all(|&count| count >= 10), "{seen:?}");
    assert!(drain(Decoder::new(Drip::new(&joined, 1))).unwrap() == all);
}

#[test]
fn damage_gets_the_same_located_verdict_in_pieces_as_at_once() {
    let mut rng = Rng::new(1);
    for (_, file) in samples(30, &none()) {
        assert_cuts_and_limits_are_noticed(decompress, &file);
        for _ in 0..50 {
            let damaged = with_a_bit_flipped(&file, &mut rng);
            let whole = decompress(&damaged, u64::MAX);
            assert!(whole == drain(Decoder::new(Drip::new(&damaged, 3))));
            assert!(whole.err().is_none_or(|fault| fault.bit() <= 8 * file.len() as u64));
        }
    }
}

#[test]
fn each_fault_is_named_at_its_field() {
    for (at, mask, reason, bit) in [
        (0, 0x01, BAD_MAGIC, 0),
        (4, 0x08, RESERVED_BIT, 35),
        (4, 0x01, DICTIONARY_REQUIRED, 48),
        (5, 0x80, WINDOW_TOO_LARGE, 32),
        (6, 0x02, RESERVED_BLOCK_TYPE, 49),
        (8, 0x80, BLOCK_TOO_LARGE, 51),
        (9, 0x03, NO_PREVIOUS_TABLE, 72),
        (10, 0x01, CONTENT_CHECKSUM_MISMATCH, 8 * 17),
        (13, 0x01, RESERVED_BIT, 8 * 13),
        (13, 0xc0, NO_PREVIOUS_TABLE, 8 * 14),
        (13, 0x40, BAD_SYMBOL, 8 * 14),
        (13, 0x80, ACCURACY_TOO_HIGH, 8 * 14),
        (16, 0x16, MISSING_END_MARK, 8 * 16),
    ] {
        let mut file = NANA.to_vec();
        file[at] ^= mask;
        assert_eq!(fault(decompress(&file, 99)), (reason, bit), "byte {at}");
    }
    let garbage = [NANA, b"junk"].concat();
    assert_eq!(fault(decompress(&garbage, 99)), (TRAILING_GARBAGE, 8 * NANA.len() as u64));
    assert_eq!(fault(decompress(&hex("28b52ffd 2002 090000 61"), 99)), (CONTENT_SIZE_MISMATCH, 48));
}

#[test]
fn the_frames_of_the_errata_are_taken_and_those_that_were_let_through_are_not() {
    for (frame, len) in [
        ("28b52ffd a001 0002 0002 0010 000b 0000 00", 131_073),
        ("28b52ffd 2000 1500 0000 00", 0),
        ("28b52ffd 2027 c500 0080 f3f1 f0ec ebc6 c5c7 f09d 4300 0000 e0e0 0658 0100 603e 52", 39),
    ] {
        assert_eq!(
            decompress(&hex(frame), u64::MAX).map(|output| output.len()),
            Ok(len),
            "{frame}"
        );
    }
    assert_eq!(
        fault(decompress(&hex("28b52ffd 0000 5500 0072 8001 0420 7e1f 02aa 00"), 99)).0,
        SIZE_MISMATCH
    );
    assert_eq!(
        fault(decompress(&hex("28b52ffd 0000 4500 0008 0002 002f 430b ae"), 99)).0,
        ZERO_OFFSET
    );
}

/// A frame with a window of 1 KiB: `before` bytes, and then one match from `distance` back.
fn reaching(before: u32, distance: u32, dictionary: &Dictionary) -> Result<Vec<u8>, Violation> {
    let Frame::Data { header, .. } = syntax().decide_all(NANA).unwrap() else { unreachable!() };
    let (offset_value, count) = (distance + 3, SequenceCount { count: 1, bytes: 1 });
    let sequence =
        Sequence { states: [0; 3], literal_length: 0, offset_value, match_length: 3, distance };
    let modes = [0, offset_value.ilog2() as u8, 0].map(TableMode::Rle);
    let sequences =
        Sequences { count, coded: Some(CodedSequences { modes, list: vec![sequence] }) };
    let literals = Literals::Raw { format: SizeFormat::Short, bytes: vec![] };
    let runs =
        [before / 2, before.div_ceil(2)].map(|count| BlockContent::Rle { count, byte: b'.' });
    let contents =
        runs.into_iter().chain([BlockContent::Compressed(Compressed { literals, sequences })]);
    let blocks = contents
        .zip([false, false, true])
        .map(|(content, is_last)| Block { is_last, content })
        .collect();
    let header = Header { window_descriptor: Some(0), has_checksum: false, ..header };
    let file = syntax_with_dictionary(dictionary)
        .emit_bytes(&Frame::Data { header, blocks, checksum: None }, BitOrder::LsbFirst)?;
    drain(Decoder::new(&file[..]).dictionary(dictionary))
        .map(|output| output[before as usize..].to_vec())
}

#[test]
fn a_dictionary_is_in_reach_until_the_output_is_larger_than_the_window() {
    let dictionary = Dictionary::new(b"abcd").unwrap();
    assert_eq!(reaching(1024, 1028, &dictionary).unwrap(), b"abc");
    assert_eq!(fault(reaching(1024, 1029, &dictionary)).0, DISTANCE_TOO_FAR);
    assert_eq!(reaching(1025, 1024, &dictionary).unwrap(), b"...");
    assert_eq!(fault(reaching(1025, 1025, &dictionary)).0, WINDOW_EXCEEDED);
}

#[test]
fn the_window_limit_can_be_raised_and_costs_no_memory_until_it_is_used() {
    let mut file = NANA.to_vec();
    file[5] = 17 << 3;
    assert!(decompress(&file, 99).is_ok());
    file[5] += 1;
    assert_eq!(decompress(&file, 99).unwrap_err().fact("window"), Some(144 << 20));
    file[5] = 19 << 3;
    assert_eq!(drain(Decoder::new(&file[..]).max_window(u64::MAX)).unwrap(), b"na".repeat(20));
}

#[test]
fn a_caller_who_knows_the_length_gets_the_checksums_verdict() {
    let mut file = NANA.to_vec();
    *file.last_mut().unwrap() ^= 1;
    assert!(Decoder::new(NANA).read_exact(&mut [0; 40]).is_ok());
    assert!(Decoder::new(&file[..]).read_exact(&mut [0; 40]).is_err());
}

#[test]
fn a_block_is_handed_out_without_waiting_for_the_next() {
    let mut file = NANA[..NANA.len() - 4].to_vec();
    file[6] ^= 1;
    let mut decoder = Decoder::new(Drip::stalling(&file));
    assert_eq!(decoder.fill_buf().unwrap().len(), 40);
    decoder.consume(40);
    assert_eq!(decoder.fill_buf().unwrap_err().kind(), ErrorKind::TimedOut);
}

#[test]
fn a_listing_shows_the_fields_of_the_backward_stream() {
    let listed = listing(&syntax(), NANA).to_string();
    for line in ["block-size = 8", "bytes = \"na\"", "offset-value = 1", "literal-length = 0"] {
        assert!(listed.contains(line), "no `{line}` in\n{listed}");
    }
}

#[track_caller]
fn assert_decoded_and_emitted(file: &[u8], plain: &[u8], dictionary: &Dictionary) {
    assert!(drain(Decoder::new(file).dictionary(dictionary)).unwrap() == plain);
    let syntax = syntax_with_dictionary(dictionary);
    assert!(
        syntax.emit_bytes(&syntax.decide_all(file).unwrap(), BitOrder::LsbFirst).unwrap() == file
    );
}

#[test]
#[ignore = "needs zstd and ../shared"]
fn real_files_are_decoded_and_emitted_again() {
    let corpus = relflate_tests::corpus("canterbury").into_iter().map(|(_, bytes)| bytes);
    let (mut joined, mut all) = (Vec::new(), Vec::<u8>::new());
    for plain in plain_files().into_iter().chain(corpus) {
        for options in [
            "--fast=5",
            "-1 --no-check",
            "-3 {}",
            "-9 --zstd=wlog=10",
            "-19 {}",
            "--ultra -22 {}",
            "--long=27 -5",
            "--target-compressed-block-size=1500",
        ] {
            let file = peers::filter(&format!("zstd -c {options}"), &plain);
            assert_decoded_and_emitted(&file, &plain, &none());
            if plain.len() < 100_000 {
                joined.extend(file);
                all.extend(&plain);
            }
        }
    }
    assert!(drain(Decoder::new(Drip::new(&joined, 5))).unwrap() == all);
    for (name, len) in [
        ("block-128k", 131_068),
        ("empty-block", 0),
        ("rle-first-block", 1 << 20),
        ("zeroSeq_2B", 13),
    ] {
        let file =
            std::fs::read(relflate_tests::shared(&format!("public-zstd/{name}.zst"))).unwrap();
        let plain = decompress(&file, len).unwrap();
        assert_eq!(plain.len() as u64, len);
        assert_decoded_and_emitted(&file, &plain, &none());
    }
}

/// Trains a dictionary, and returns its path.
fn trained(folder: &std::path::Path) -> String {
    let path = folder.join("trained").display().to_string();
    peers::filter(
        &format!("zstd -q --train -B1000 --maxdict=8000 -o {path} {{}}"),
        &data::text(1, 300_000),
    );
    path
}

#[test]
#[ignore = "needs zstd"]
fn real_files_with_a_dictionary_are_decoded() {
    let folder = tempfile::tempdir().unwrap();
    let raw = folder.path().join("raw").display().to_string();
    std::fs::write(&raw, data::text(1, 50_000)).unwrap();
    for (path, missing) in [(trained(folder.path()), DICTIONARY_REQUIRED), (raw, DISTANCE_TOO_FAR)]
    {
        let dictionary = Dictionary::new(&std::fs::read(&path).unwrap()).unwrap();
        for (len, options) in [(200, "-3"), (3000, "-19"), (900_000, "-3 --zstd=wlog=12")] {
            let plain = data::text(2, len);
            let file = peers::filter(&format!("zstd -c {options} -D {path}"), &plain);
            assert_decoded_and_emitted(&file, &plain, &dictionary);
            assert!(
                drain(Decoder::new(&file.repeat(2)[..]).dictionary(&dictionary)).unwrap()
                    == plain.repeat(2)
            );
            assert_eq!(fault(decompress(&file, u64::MAX)).0, missing);
        }
    }
}

#[test]
#[ignore = "needs zstd"]
fn zstd_agrees_on_samples() {
    for (seed, (frame, file)) in samples_for_the_tool(1000, &none()).enumerate() {
        assert!(
            tool_decodes("zstd", &file) == frame.resolve(&none(), u64::MAX).ok(),
            "seed {seed}\n{}",
            listing(&syntax(), &file)
        );
    }
    let folder = tempfile::tempdir().unwrap();
    let path = trained(folder.path());
    let dictionary = Dictionary::new(&std::fs::read(&path).unwrap()).unwrap();
    for (frame, file) in samples_for_the_tool(200, &dictionary) {
        assert!(
            peers::filter(&format!("zstd -dc -D {path}"), &file)
                == frame.resolve(&dictionary, u64::MAX).unwrap()
        );
    }
}
