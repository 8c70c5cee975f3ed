//! Trials of encoders, sound and faulty.

use std::convert::Infallible;

use relflate_conform::Container::{self, Gzip, Raw, Zlib};
use relflate_conform::Profile;
use relflate_conform::trial::{Feature, FindingKind, Trial, Verdict};
use relflate_engine::{Level, compress};
use relflate_tests::peers;

use crate::first_stage;
use crate::toy::{self, Slip};

fn try_toy(trial: &Trial, container: Container, slip: Slip) -> Verdict {
    trial.encoder(|data| Ok::<_, Infallible>(toy::encode(data, container, slip)))
}

/// The first failure must have this reason, or else kind, and be shrunk to at most this size.
#[track_caller]
fn assert_caught(cases: &[(Slip, Container, &str, usize)]) {
    for &(slip, container, expected, most_bytes) in cases {
        let verdict = try_toy(&first_stage(container), container, slip);
        let (_, failure) = verdict.failures().next().unwrap_or_else(|| panic!("{slip:?} passed"));
        assert_eq!(failure.reason.unwrap_or(failure.kind.id()), expected, "{slip:?}: {verdict}");
        let evidence = failure.evidence.as_ref().unwrap();
        assert!(evidence.input.len() <= most_bytes, "{slip:?}: {verdict}");
        if let Some(output) = &evidence.output {
            assert!(*output == toy::encode(&evidence.input, container, slip), "{slip:?}");
        }
    }
}

#[test]
fn mistakes_in_blocks_are_caught_with_their_reason_and_shrunk() {
    assert_caught(&[
        (Slip::Length258As284, Raw, "length-284-extra-31", 259),
        (Slip::WrongNlen, Raw, "stored-length-mismatch", 0),
        (Slip::DistanceOffByOne, Raw, "distance-too-far", 4),
        (Slip::WindowOf32769, Raw, "reserved-distance-symbol", 32_772),
        (Slip::ExtraBitsMirrored, Gzip, "wrong-output", 30),
        (Slip::LengthsClampedTo15, Raw, "oversubscribed-litlen-code", 11_000),
        (Slip::NoFinalBlock, Raw, "truncated", 0),
        (Slip::NoBlockForEmptyInput, Raw, "truncated", 0),
        (Slip::PanicOnLongRun, Raw, "crash", 259),
    ]);
}

#[test]
fn mistakes_around_the_blocks_are_caught_with_their_reason_and_shrunk() {
    assert_caught(&[
        (Slip::LastByteNotFlushed, Raw, "truncated", 0),
        (Slip::LastInputByteDropped, Gzip, "wrong-output", 1),
        (Slip::ExtraZeroByte, Raw, "trailing-zeros", 0),
        (Slip::DeclaredWindowTooSmall, Zlib, "window-exceeded", 33_000),
        (Slip::CrcNotInverted, Gzip, "crc32-mismatch", 0),
        (Slip::AdlerLittleEndian, Zlib, "adler32-mismatch", 0),
        (Slip::SizeOf16Bits, Gzip, "isize-mismatch", 65_536),
    ]);
}

#[test]
fn a_stored_block_that_is_one_byte_too_long_is_found_at_that_size() {
    let verdict = try_toy(&first_stage(Raw), Raw, Slip::StoredBlockOf65536);
    let (_, failure) = verdict.failures().next().unwrap();
    assert_eq!(failure.evidence.as_ref().unwrap().input.len(), 65_536);
}

#[test]
fn a_sound_encoder_passes_and_its_features_are_told() {
    let verdict = try_toy(&Trial::new(Gzip), Gzip, Slip::None);
    verdict.assert_passed();
    assert_eq!(verdict.cases.len(), Trial::DEFAULT_CASES);
    let usage = verdict.usage.unwrap();
    let used: Vec<_> =
        usage.features().filter(|&feature| usage.uses(feature)).map(Feature::id).collect();
    assert_eq!(
        used,
        ["fixed", "matches", "overlapping-match", "length-3", "length-258", "distance-32768"]
    );
    assert_eq!(
        usage.input_len,
        verdict.cases.iter().map(|case| case.input_len as u64).sum::<u64>()
    );

    let flate2 = first_stage(Zlib)
        .encoder(|data| Ok::<_, Infallible>(peers::flate2_compress(data, Zlib, 6)));
    flate2.assert_passed();
    assert!(flate2.usage.unwrap().ratio() > usage.ratio());
}

#[test]
fn our_own_encoder_passes_with_hazards_denied() {
    let trial = first_stage(Gzip).deny_hazards(true);
    trial.encoder(|data| compress(data, Gzip, Level::DEFAULT)).assert_passed();
}

#[test]
fn the_profile_and_denied_hazards_decide_what_fails() {
    let trial = Trial::new(Raw).cases(20);
    assert!(!try_toy(&trial, Raw, Slip::Length258As284).passed());
    try_toy(&trial.clone().profile(Profile::Compat), Raw, Slip::Length258As284).assert_passed();

    let warned = try_toy(&trial, Raw, Slip::EmptyDistanceCode);
    warned.assert_passed();
    assert_eq!(warned.findings().next().unwrap().1.reason, Some("empty-distance-code"));
    assert!(!try_toy(&trial.deny_hazards(true), Raw, Slip::EmptyDistanceCode).passed());
}

#[test]
fn a_file_of_the_corpus_is_shrunk_to_the_bytes_that_matter() {
    let file = [&[7; 3000][..], b"poison", &[9; 500]].concat();
    let verdict = Trial::new(Raw).cases(0).corpus_file("mine", file).encoder(|data| {
        let is_poisoned = data.windows(6).any(|six| six == b"poison");
        if is_poisoned { Err("no\x1b[2J") } else { Ok(toy::encode(data, Raw, Slip::None)) }
    });
    let (case, failure) = verdict.failures().next().unwrap();
    assert_eq!((case.name.as_str(), failure.kind), ("mine", FindingKind::InputRefused));
    assert_eq!(failure.evidence.as_ref().unwrap().input, b"poison");
    assert_eq!(failure.message, "no\\u{1b}[2J");
}

#[test]
fn the_seed_fixes_the_inputs() {
    let inputs = |seed| {
        let mut inputs = Vec::new();
        let verdict = Trial::new(Raw).seed(seed).cases(8).encoder(|data| {
            inputs.push(data.to_vec());
            Ok::<_, Infallible>(toy::encode(data, Raw, Slip::None))
        });
        assert_eq!(verdict.cases.len(), 8);
        inputs
    };
    assert!(inputs(1) == inputs(1) && inputs(1) != inputs(2));
}

#[test]
fn a_fault_that_comes_and_goes_with_the_size_is_still_shrunk() {
    let file = [b"<", &[0; 33_000][..], b">"].concat();
    let verdict = Trial::new(Raw).cases(0).corpus_file("mine", file).encoder(|data| {
        let is_hit =
            data.starts_with(b"<") && data.ends_with(b">") && data.len() % 258 == 33_002 % 258;
        if is_hit { Err("hit") } else { Ok(toy::encode(data, Raw, Slip::None)) }
    });
    let input = &verdict.failures().next().unwrap().1.evidence.as_ref().unwrap().input;
    assert_eq!(*input, [b"<", &[b'a'; 33_000 % 258][..], b">"].concat());
}
