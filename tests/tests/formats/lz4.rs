use std::io::{BufRead, ErrorKind, Read};

use relflate_formats::lz4::reason::*;
use relflate_formats::lz4::{self, Block, Decoder, Descriptor, Ending, Frame, Sequence};
use relflate_formats::lz4::{WINDOW, decompress, decompress_block, syntax};
use relflate_spec::backref::{BackRef, Reach};
use relflate_spec::reason::*;
use relflate_spec::{laws::LawKit, prelude::*};
use relflate_tests::{data, peers};

use crate::support::*;

/// From `lz4 -BX --content-size`: `na`, 20 times.
const NANA: &[u8] = b"\x04\x22\x4d\x18\x7c\x40\x28\x00\x00\x00\x00\x00\x00\x00\x4d\x0c\x00\x00\
    \x00\x2f\x6e\x61\x02\x00\x0e\x50\x61\x6e\x61\x6e\x61\x17\x80\xb8\xea\x00\
    \x00\x00\x00\x29\xef\xb4\x07";

const PLAIN: Descriptor = Descriptor {
    independent_blocks: false,
    block_checksums: false,
    content_checksum: false,
    block_size_code: 4,
    content_size: None,
    dictionary_id: None,
};

fn samples(count: u64) -> impl Iterator<Item = (Frame, Vec<u8>)> {
    (0..count).map(|seed| {
        let (frame, bits) = syntax().sample(&mut Rng::new(seed).with_size(2000)).unwrap();
        (frame, bits.into_vec())
    })
}

fn copying(length: u32, distance: u32) -> Block {
    let endings = [Ending::Match(BackRef { length, distance }), Ending::Last { spare: 0 }];
    Block::Compressed(endings.map(|ending| Sequence { literals: vec![], ending }).into())
}

fn frame(descriptor: Descriptor, blocks: Vec<Block>) -> Frame {
    Frame::Data { descriptor, blocks, checksum: None }
}

#[test]
fn the_laws_hold() {
    assert!(LawKit::new().samples(64).size(200).check(&syntax()).unwrap().encodings > 40);
    for size in [1, 2, 9, 40] {
        let block = lz4::sequences(size, Reach::new(WINDOW));
        assert!(LawKit::new().samples(64).check(&block).unwrap().encodings > 20);
    }
}

#[test]
fn samples_are_decoded_to_their_meaning_in_pieces_of_any_size() {
    let (mut joined, mut all, mut matches) = (Vec::new(), Vec::new(), 0);
    for (frame, file) in samples(100) {
        let plain = frame.resolve(b"", u64::MAX).unwrap();
        assert_eq!(syntax().decide_all(&file).unwrap(), frame);
        assert!(decompress(&file, u64::MAX).unwrap() == plain);
        if let Frame::Data { blocks, .. } = &frame {
            let has_match =
                |block: &&Block| matches!(block, Block::Compressed(all) if all.len() > 1);
            matches += blocks.iter().filter(has_match).count();
        }
        joined.extend(file);
        all.extend(plain);
    }
    assert!(matches > 50, "only {matches} blocks have a match");
    assert!(drain(Decoder::new(Drip::new(&joined, 1))).unwrap() == all);
}

#[test]
fn damage_gets_the_same_located_verdict_in_pieces_as_at_once() {
    let mut rng = Rng::new(1);
    for (_, file) in samples(30) {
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
    let end = NANA.len();
    for (at, mask, reason, bit) in [
        (0, 0x01, BAD_MAGIC, 0),
        (4, 0x02, RESERVED_BIT, 33),
        (4, 0x80, BAD_VERSION, 38),
        (5, 0x40, BAD_BLOCK_SIZE, 44),
        (6, 0x01, HEADER_CHECKSUM_MISMATCH, 8 * 14),
        (18, 0x40, BLOCK_TOO_LARGE, 8 * 15),
        (20, 0x01, BLOCK_CHECKSUM_MISMATCH, 8 * (end - 12)),
        (22, 0x02, ZERO_OFFSET, 8 * 22),
        (22, 0x01, DISTANCE_TOO_FAR, 8 * 22),
        (24, 0x01, BLOCK_CHECKSUM_MISMATCH, 8 * (end - 12)),
        (25, 0x20, SIZE_MISMATCH, 8 * (end - 12)),
        (end - 1, 0x01, CONTENT_CHECKSUM_MISMATCH, 8 * (end - 4)),
    ] {
        let mut file = NANA.to_vec();
        file[at] ^= mask;
        assert_eq!(fault(decompress(&file, 99)), (reason, bit as u64), "byte {at}");
    }
    let short = frame(Descriptor { content_size: Some(1), ..PLAIN }, vec![]).to_bytes().unwrap();
    assert_eq!(fault(decompress(&short, 99)), (CONTENT_SIZE_MISMATCH, 8 * 15));
    let garbage = [NANA, b"junk"].concat();
    assert_eq!(fault(decompress(&garbage, 99)), (TRAILING_GARBAGE, 8 * end as u64));
}

#[test]
fn a_few_bytes_after_a_frame_are_garbage_unless_they_start_content() {
    for tail in [&b"\0"[..], b"\n", b"X", b"ab", b"abc", b"\x04\x23"] {
        let expected = (TRAILING_GARBAGE, 8 * NANA.len() as u64);
        assert_eq!(fault(decompress(&[NANA, tail].concat(), 99)), expected, "{tail:?}");
    }
    assert_eq!(fault(decompress(&[NANA, &NANA[..3]].concat(), 99)).0.id(), "truncated");
}

#[test]
fn a_caller_who_knows_the_length_gets_the_checksums_verdict() {
    use std::io::Read;

    let (mut file, mut output) = (NANA.to_vec(), Vec::new());
    *file.last_mut().unwrap() ^= 1;
    let plain = decompress(NANA, 999).unwrap();
    assert!(Decoder::new(NANA).read_exact(&mut plain.clone()).is_ok());
    assert!(Decoder::new(&file[..]).read_exact(&mut plain.clone()).is_err());
    assert!(Decoder::new(&file[..]).read_to_end(&mut output).is_err() && output == plain);
}

#[test]
fn only_linked_blocks_reach_into_earlier_ones() {
    let noise = data::noise(1, 65_535);
    let mut blocks = vec![Block::Stored(noise.clone())];
    blocks.resize(6, copying(65_535, WINDOW));
    let linked = frame(PLAIN, blocks.clone()).to_bytes().unwrap();
    assert!(decompress(&linked, u64::MAX).unwrap() == noise.repeat(6));

    let independent = frame(Descriptor { independent_blocks: true, ..PLAIN }, blocks);
    assert_eq!(fault(independent.to_bytes()).0, DISTANCE_TOO_FAR);
    let too_long = frame(PLAIN, vec![Block::Stored(vec![0]), copying(65_537, 1)]);
    assert_eq!(fault(too_long.to_bytes()).0, BLOCK_TOO_LARGE);
}

#[test]
fn a_dictionary_lies_before_each_frame_and_each_independent_block() {
    let blocks = vec![copying(4, 2), Block::Stored(b"x".to_vec()), copying(4, 2)];
    for (independent_blocks, plain) in [(true, b"ababxabab"), (false, b"ababxbxbx")] {
        let frame = frame(Descriptor { independent_blocks, ..PLAIN }, blocks.clone());
        let file = lz4::syntax_with_dictionary(b"ab").emit(&frame).unwrap().into_vec().repeat(2);
        assert_eq!(frame.resolve(b"ab", 9).unwrap(), plain);
        assert_eq!(drain(Decoder::new(&file[..]).dictionary(b"ab")).unwrap(), plain.repeat(2));
        assert_eq!(fault(decompress(&file, 99)).0, DISTANCE_TOO_FAR);
    }
}

#[test]
fn a_bare_block_must_end_with_literals_and_keep_to_its_limit() {
    assert_eq!(decompress_block(b"\x1fa\x01\x00\xff\x00\x00", 275).unwrap(), [b'a'; 275]);
    assert_eq!(fault(decompress_block(b"\x1fa\x01\x00\xff\x00\x00", 274)).0, OUTPUT_LIMIT);
    assert_eq!(fault(decompress_block(b"\x10a\x01\x00", 99)), (SIZE_MISMATCH, 32));
    assert_eq!(fault(decompress_block(b"", 99)), (SIZE_MISMATCH, 0));
    assert_eq!(fault(decompress_block(b"\xf0\xff\xff\xff\x00", !0)), (SIZE_MISMATCH, 40));
}

#[test]
fn a_skippable_frame_is_passed_over_whatever_its_size() {
    let head = b"\x5f\x2a\x4d\x18\x00\x00\x00\x08";
    let file = head.chain(std::io::repeat(0).take(1 << 27)).chain(NANA);
    assert_eq!(drain(Decoder::new(file)).unwrap(), b"na".repeat(20));
    assert_eq!(fault(decompress(b"\x50\x2a\x4d\x18\xff\xff\xff\xff", 0)), (TRUNCATED, 64));
}

#[test]
fn a_block_is_handed_out_without_waiting_for_what_follows() {
    let mut decoder = Decoder::new(Drip::stalling(&NANA[..NANA.len() - 8]));
    assert_eq!(decoder.fill_buf().unwrap().len(), 40);
    decoder.consume(40);
    assert_eq!(decoder.fill_buf().unwrap_err().kind(), ErrorKind::TimedOut);
}

#[test]
#[ignore = "needs lz4"]
fn real_files_are_decoded_and_emitted_again() {
    let (mut joined, mut all) = (Vec::new(), Vec::new());
    for options in ["-1", "-9 -B4 -BD", "-B5 -BX --content-size", "-B6 --no-frame-crc", "-l"] {
        for plain in plain_files() {
            let file = peers::filter(&format!("lz4 -c {options} {{}}"), &plain);
            assert!(decompress(&file, u64::MAX).unwrap() == plain, "{options}");
            if options != "-l" {
                assert!(syntax().decide_all(&file).unwrap().to_bytes().unwrap() == file);
            }
            joined.extend(file);
            all.extend(plain);
        }
    }
    joined.extend(NANA);
    all.extend(b"na".repeat(20));
    assert!(drain(Decoder::new(Drip::new(&joined, 5))).unwrap() == all);
}

#[test]
#[ignore = "needs lz4"]
fn real_files_with_a_dictionary_are_decoded() {
    let (dictionary, plain) = (data::text(1, 100_000), data::text(2, 300_000));
    let path = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&path, &dictionary).unwrap();
    for blocks in ["-BI", "-BD"] {
        let command = format!("lz4 -c -B4 {blocks} -D {}", path.path().display());
        let file = peers::filter(&command, &plain).repeat(2);
        assert!(drain(Decoder::new(&file[..]).dictionary(&dictionary)).unwrap() == plain.repeat(2));
        assert_eq!(fault(decompress(&file, u64::MAX)).0, DISTANCE_TOO_FAR);
    }
}

#[test]
#[ignore = "needs lz4"]
fn lz4_agrees_on_samples() {
    for (frame, file) in samples(300) {
        assert!(tool_decodes("lz4", &file) == frame.resolve(b"", u64::MAX).ok(), "{frame:?}");
    }
}
