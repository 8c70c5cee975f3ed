//! What must hold on every machine, whatever its byte order and word size. `.ci/cross` runs this
//! under emulation, so it is kept small.

use relflate_engine::{EncodeOptions, Level, Strategy};
use relflate_formats::{bzip2, lz4};
use relflate_spec::container::FileFormat;
use relflate_spec::prelude::*;
use relflate_tests::decoding::agreed;
use relflate_tests::peers::{flate2_compress, flate2_decompress};
use relflate_tests::vectors::{CONTAINERS, PROFILES, sha256};
use relflate_tests::{data, vectors};

#[test]
fn every_vector_gets_its_verdict_output_and_reason() {
    for (vector, profile) in vectors::own().iter().flat_map(|v| PROFILES.map(|p| (v, p))) {
        let format = FileFormat::new(vector.container).profile(profile);
        let verdict = agreed(&format, &vector.bytes, &[61]);
        let found = verdict.map(|output| sha256(&output)).map_err(|fault| fault.reason().id());
        let expected = match vector.is_valid(profile) {
            true => Ok(vector.sha256.clone().unwrap()),
            false => Err(vector.reason.as_deref().unwrap()),
        };
        assert_eq!(found, expected, "{}", vector.name);
    }
}

#[test]
fn every_level_and_strategy_comes_back_through_another_decoder() {
    let strategies =
        [Strategy::Fixed, Strategy::Huffman, Strategy::Rle, Strategy::Quick].map(|only| (6, only));
    let settings = (0..=12).map(|level| (level, Strategy::Default)).chain(strategies);
    for ((level, strategy), container) in settings.zip(CONTAINERS.into_iter().cycle()) {
        let plain = data::mixed(level.into(), if level == 1 { 2_500_000 } else { 150_000 });
        let options = EncodeOptions::new(container).level(Level::new(level).unwrap());
        let file = options.strategy(strategy).threads(2).compress(&plain).unwrap();
        assert!(flate2_decompress(&file, container).unwrap() == plain, "{level}, {strategy:?}");
    }
}

#[test]
fn another_encoders_files_are_decoded() {
    for (level, container) in [1, 6, 9].into_iter().zip(CONTAINERS) {
        let plain = data::mixed(level.into(), 300_000);
        let file = flate2_compress(&plain, container, level);
        assert!(agreed(&FileFormat::new(container), &file, &[5000]).unwrap() == plain);
    }
}

#[test]
fn samples_of_the_other_formats_come_back() {
    for seed in 0..10 {
        let (stream, _) = bzip2::syntax().sample(&mut Rng::new(seed)).unwrap();
        let decoded = bzip2::decompress(&stream.to_bytes().unwrap(), u64::MAX);
        assert!(decoded.unwrap() == stream.resolve(u64::MAX).unwrap());
        let (frame, _) = lz4::syntax().sample(&mut Rng::new(seed)).unwrap();
        let decoded = lz4::decompress(&frame.to_bytes().unwrap(), u64::MAX);
        assert!(decoded.unwrap() == frame.resolve(b"", u64::MAX).unwrap());
    }
}

#[test]
fn an_encoding_too_long_for_a_bit_string_is_refused_but_can_be_bytes() {
    const LEN: usize = 64 << 20;
    let value = vec![7; LEN];
    let emitted = bytes(LEN).emit(&value).map(|bits| bits.len()).map_err(|fault| fault.reason());
    match usize::BITS {
        32 => assert_eq!(emitted, Err(relflate_spec::reason::OUTPUT_LIMIT)),
        _ => assert_eq!(emitted, Ok(8 * LEN)),
    }
    assert!(bytes(LEN).emit_bytes(&value, BitOrder::LsbFirst).unwrap() == value);
}
