use std::io::{BufRead, ErrorKind, Read};

use relflate_formats::bzip2::reason::*;
use relflate_formats::bzip2::{Block, ByteMap, Decoder, Lengths, Step, Stream, decompress, syntax};
use relflate_spec::reason::{FIELD_TOO_LONG, OUTPUT_LIMIT, TRAILING_GARBAGE, TRUNCATED};
use relflate_spec::{laws::LawKit, prelude::*};
use relflate_tests::{data, peers};

use crate::support::*;

/// From `bzip2 -9`.
const BANANA: &[u8] = b"\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xef\xb6\xec\x01\x00\x00\x01\x81\
    \x00\x30\x01\x20\x00\x30\xcc\x0c\x7a\x88\x5e\x2e\xe4\x8a\x70\xa1\x21\xdf\
    \x6d\xd8\x02";

fn tree(file: &[u8]) -> Stream {
    syntax().decide_all(Cursor::new(file, BitOrder::MsbFirst)).unwrap()
}

fn samples(count: u64) -> impl Iterator<Item = (Stream, Vec<u8>)> {
    (0..count).map(|seed| {
        let (stream, _) = syntax().sample(&mut Rng::new(seed).with_size(3000)).unwrap();
        let file = stream.to_bytes().unwrap();
        (stream, file)
    })
}

fn banana_with(change: impl FnOnce(&mut Block)) -> Result<Vec<u8>, Violation> {
    let mut stream = tree(BANANA);
    change(&mut stream.blocks[0]);
    stream.to_bytes()
}

/// A stream of one block that is a single run of `len` times `byte`, with the CRCs that suit it.
fn run_of(byte: u8, mut len: usize, level: u8, is_randomised: bool) -> Vec<u8> {
    let mut symbols = Vec::new();
    while len > 0 {
        symbols.push((len as u16).wrapping_sub(1) % 2);
        len = (len - 1) / 2;
    }
    symbols.push(2);
    let mut used = ByteMap::default();
    used.0[usize::from(byte / 16)] = Some(0x8000 >> (byte % 16));
    let codings = vec![Lengths::new(&[1, 2, 2]); 2];
    let block =
        Block { crc: 0, is_randomised, origin: 0, used, selectors: vec![0], codings, symbols };
    let mut stream = Stream { level, blocks: vec![block], crc: 0, padding: 0 };
    stream.crc = stream.resolve(u64::MAX).unwrap_err().fact("expected").unwrap_or(0) as u32;
    stream.blocks[0].crc = stream.crc;
    stream.to_bytes().unwrap()
}

/// Files that no encoder writes, but that bzip2 takes.
fn oddities() -> Vec<Vec<u8>> {
    let changes: [fn(&mut Block); 5] = [
        |block| block.selectors.resize(32_767, 1),
        |block| block.codings[0] = Lengths::new(&[1; 5]),
        |block| block.codings.fill(Lengths::new(&[20; 5])),
        |block| block.used.0[0] = Some(0),
        |block| drop(block.codings[0].steps.splice(..0, [Step::Up, Step::Down].repeat(5000))),
    ];
    changes.map(|change| banana_with(change).unwrap()).into()
}

#[test]
fn the_laws_hold() {
    let checker = LawKit::new().packing(BitOrder::MsbFirst).samples(32).size(400);
    assert!(checker.check_with(&syntax(), &[tree(BANANA)]).unwrap().encodings > 20);
}

#[test]
fn samples_are_decoded_to_their_meaning_in_pieces_of_any_size() {
    let (mut switching, mut randomised) = (0, 0);
    for (stream, file) in samples(60) {
        let plain = stream.resolve(u64::MAX).unwrap();
        assert_eq!(tree(&file), stream);
        assert!(decompress(&file, u64::MAX).unwrap() == plain);
        assert!(drain(Decoder::new(Drip::new(&file, 1))).unwrap() == plain);
        switching += stream.blocks.iter().filter(|block| block.symbols.len() > 100).count();
        randomised += stream.blocks.iter().filter(|block| block.is_randomised).count();
    }
    assert!(switching > 10 && randomised > 10, "{switching} long, {randomised} randomised");
}

#[test]
fn damage_gets_the_same_located_verdict_in_pieces_as_at_once() {
    let mut rng = Rng::new(1);
    for (_, file) in samples(12) {
        assert_cuts_and_limits_are_noticed(decompress, &file);
        for _ in 0..30 {
            let damaged = with_a_bit_flipped(&file, &mut rng);
            let whole = decompress(&damaged, 1 << 22);
            assert!(whole == drain(Decoder::new(Drip::new(&damaged, 3)).max_output(1 << 22)));
            assert!(whole.err().is_none_or(|fault| fault.bit() <= 8 * file.len() as u64));
        }
    }
}

#[test]
fn each_fault_is_named_at_its_field() {
    let end = 8 * BANANA.len() as u64;
    for (flipped, reason, bit) in [
        (9, BAD_MAGIC, 8),
        (25, BAD_MAGIC, 24),
        (40, BAD_MARKER, 32),
        (90, BLOCK_CRC_MISMATCH, 80),
        (120, BAD_ORIGIN, 113),
        (170, BAD_CODING_COUNT, 169),
        (186, TOO_FEW_SELECTORS, 172),
    ] {
        let mut file = BANANA.to_vec();
        file[flipped / 8] ^= 0x80 >> (flipped % 8);
        assert_eq!(fault(decompress(&file, 99)), (reason, bit), "bit {flipped}");
    }
    let wrong_crc = Stream { crc: 1, ..tree(BANANA) }.to_bytes().unwrap();
    let (reason, bit) = fault(decompress(&wrong_crc, 99));
    assert!(reason == STREAM_CRC_MISMATCH && (end - 39..=end - 32).contains(&bit));
    assert_eq!(fault(decompress(&run_of(0, 4, 1, false), 99)).0, RUN_WITHOUT_COUNT);
    assert_eq!(fault(decompress(&run_of(0, 100_001, 1, false), 99)).0, BLOCK_TOO_LARGE);
    assert_eq!(fault(decompress(&run_of(0, 1 << 40, 9, false), 99)).0, BLOCK_TOO_LARGE);
}

#[test]
fn a_tree_outside_the_format_is_not_emitted() {
    let refusal = |change: fn(&mut Block)| fault(banana_with(change)).0;
    assert_eq!(refusal(|block| block.used = ByteMap([Some(0); 16])), NO_BYTES_USED);
    assert_eq!(refusal(|block| block.selectors[0] = 2), BAD_SELECTOR);
    assert_eq!(refusal(|block| block.codings.clear()), BAD_CODING_COUNT);
    assert_eq!(refusal(|block| block.codings[0] = Lengths::new(&[20, 21])), BAD_CODE_LENGTH);
    assert_eq!(refusal(|block| drop(block.symbols.splice(..0, [2; 50]))), TOO_FEW_SELECTORS);
    let endless =
        |block: &mut Block| block.codings[0].steps = [Step::Up, Step::Down].repeat(1 << 20);
    assert_eq!(refusal(endless), FIELD_TOO_LONG);
}

#[test]
fn odd_but_valid_files_are_taken() {
    for file in oddities() {
        assert_eq!(drain(Decoder::new(Drip::new(&file, 1))).unwrap(), b"banana");
    }
}

#[test]
fn the_limit_stops_a_bomb_and_counts_over_all_streams() {
    assert_eq!(fault(decompress(&run_of(255, 900_000, 9, false), 1000)), (OUTPUT_LIMIT, 32));
    assert_eq!(decompress(&BANANA.repeat(2), 12).unwrap(), b"bananabanana");
    assert_eq!(fault(decompress(&BANANA.repeat(2), 11)).0, OUTPUT_LIMIT);
}

#[test]
fn garbage_is_reported_after_the_output_and_again_when_asked() {
    let file = [BANANA, b"\n"].concat();
    let (mut decoder, mut output) = (Decoder::new(&file[..]), Vec::new());
    assert_eq!(decoder.read_to_end(&mut output).unwrap_err().kind(), ErrorKind::InvalidData);
    assert_eq!(output, b"banana");
    assert_eq!(fault(drain(decoder)), (TRAILING_GARBAGE, 8 * BANANA.len() as u64));
    assert_eq!(fault(decompress(&[BANANA, b"BZ"].concat(), 99)).0, TRUNCATED);
}

#[test]
fn a_block_is_handed_out_without_waiting_for_what_follows() {
    let mut decoder = Decoder::new(Drip::stalling(&BANANA[..BANANA.len() - 10]));
    assert_eq!(decoder.fill_buf().unwrap(), b"banana");
    decoder.consume(6);
    assert_eq!(decoder.fill_buf().unwrap_err().kind(), ErrorKind::TimedOut);
}

#[test]
#[ignore = "needs bzip2"]
fn real_files_are_decoded_and_emitted_again() {
    let text = data::text(5, 950_000);
    let by_level = (1..=9).map(|level| (level, text[..level * 100_000 + 5000].to_vec()));
    let (mut joined, mut all) = (Vec::new(), Vec::new());
    for (level, plain) in by_level.chain((1..).zip(plain_files())) {
        let file = peers::filter(&format!("bzip2 -{level}"), &plain);
        assert!(decompress(&file, u64::MAX).unwrap() == plain, "level {level}");
        assert!(tree(&file).to_bytes().unwrap() == file, "level {level}");
        joined.extend(file);
        all.extend(plain);
    }
    assert!(drain(Decoder::new(Drip::new(&joined, 7))).unwrap() == all);
}

#[test]
#[ignore = "needs 7z"]
fn files_of_7_zip_are_decoded_and_emitted_again() {
    let plain = data::mixed(4, 400_000);
    let file = peers::filter("7z a -tbzip2 -mx=7 -si -so unused", &plain);
    assert!(decompress(&file, u64::MAX).unwrap() == plain);
    assert!(tree(&file).to_bytes().unwrap() == file);
}

#[test]
#[ignore = "needs bzip2"]
fn bzip2_agrees_on_samples_oddities_and_damage() {
    let agree =
        |file: &[u8]| assert!(decompress(file, u64::MAX).ok() == tool_decodes("bzip2", file));
    let runs = [(4, false), (5, false), (100_000, false), (100_001, false)];
    runs.into_iter().for_each(|(len, is_randomised)| agree(&run_of(0, len, 1, is_randomised)));
    // This goes round the whole table of a randomised block.
    let long =
        (400_000..).map(|len| run_of(0, len, 5, true)).find(|file| decompress(file, !0).is_ok());
    agree(&long.unwrap());
    oddities().iter().for_each(|file| agree(file));

    let mut rng = Rng::new(2);
    for (_, file) in samples(150) {
        agree(&file);
        (0..4).for_each(|_| agree(&with_a_bit_flipped(&file, &mut rng)));
    }
}
