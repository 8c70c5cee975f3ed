//! What every format gets from its rules: one decoder, behind slices and `std::io`.

use std::io::{BufRead, BufReader, Read};

use relflate_engine::format::Settings;
use relflate_engine::{Format, Status};
use relflate_formats::snappy;
use relflate_spec::format::*;
use relflate_spec::laws::LawKit;
use relflate_spec::reason::{OUTPUT_LIMIT, TRUNCATED, WINDOW_TOO_LARGE};
use relflate_tests::flaky::{self, Flaky};
use relflate_tests::{data, formats};

use crate::support::{drain, fault, with_a_bit_flipped};

#[test]
fn every_format_keeps_the_drivers_law() {
    for format in formats::all() {
        for profile in [Profile::Compat, Profile::Strict] {
            let rules = format.rules(&Settings::default().with_profile(profile)).unwrap();
            let coverage = LawKit::new().samples(20).check_format(&rules);
            let coverage = coverage.unwrap_or_else(|it| panic!("{}: {it}", format.name()));
            assert!(coverage.decisions > 200, "{}: {coverage:?}", format.name());
        }
    }
}

/// It counts how often it is read, so its two readings differ.
#[test]
fn the_kit_refuses_rules_whose_output_depends_on_the_cutting() {
    use std::sync::atomic::{AtomicU8, Ordering};
    static READINGS: AtomicU8 = AtomicU8::new(0);
    relation! {
        yield fn counted() -> u8 {
            count: byte();
            let value = READINGS.fetch_add(1, Ordering::Relaxed);
            yield run(value, count.into());
            => count
        }
    }
    let rules = WholeFile::new(many(counted()), BitOrder::LsbFirst);
    assert!(LawKit::new().samples(20).check_format(&rules.into()).is_err());
}

type Outcome = Result<Vec<u8>, (Reason, u64)>;

fn outcome(result: Result<Vec<u8>, Violation>) -> Outcome {
    result.map_err(|violation| (violation.reason(), violation.bit()))
}

fn of_io(result: std::io::Result<Vec<u8>>) -> Outcome {
    outcome(result.map_err(|error| error.downcast().unwrap()))
}

fn pushed(format: &Format, settings: &Settings, file: &[u8]) -> Result<Vec<u8>, Violation> {
    let (mut decoder, mut output) = (format.decoder(settings)?, Vec::new());
    let mut room = [0; 7];
    for mut piece in file.chunks(3) {
        while !piece.is_empty() {
            let progress = decoder.decode(piece, &mut room)?;
            output.extend(&room[..progress.produced]);
            piece = &piece[progress.consumed..];
        }
    }
    while decoder.finish()? == Status::HasOutput {
        let progress = decoder.decode(&[], &mut room)?;
        output.extend(&room[..progress.produced]);
    }
    Ok(output)
}

/// The streams stall at random, with `WouldBlock` among their errors.
#[track_caller]
fn assert_every_way_agrees(format: &Format, file: &[u8], seed: u64) {
    let (settings, name) = (Settings::default().with_max_output(1 << 20), format.name());
    let decoder = || format.decoder(&settings).unwrap();
    let resolved = format.rules(&settings).unwrap().resolve(file);
    let expected = outcome(resolved.tree.map(|()| resolved.output));

    assert!(outcome(format.decompress(file, &settings)) == expected, "{name} {seed}");
    assert!(outcome(pushed(format, &settings, file)) == expected, "{name} {seed}");
    let read = flaky::read_all(decoder().reading(Flaky::new(seed, file)));
    assert!(of_io(read) == expected, "{name} {seed}");
    let buffered = decoder().reading_buffered(BufReader::new(Flaky::new(seed, file)));
    assert!(of_io(flaky::read_all(buffered)) == expected, "{name} {seed}");

    let mut writer = decoder().writing(Flaky::new(seed, Vec::new()));
    let written =
        flaky::write_all(&mut writer, file).and_then(|()| flaky::retry(|| writer.try_finish()));
    assert!(of_io(written.map(|()| writer.into_inner().inner)) == expected, "{name} {seed}");
}

#[test]
fn slices_pieces_readers_and_writers_agree_on_good_and_bad_files() {
    let mut rng = Rng::new(1);
    for format in formats::all() {
        for (seed, sample) in (0..).zip(formats::samples(&format, 8)) {
            let file = &sample.file;
            assert!(format.decompress(file, &Settings::default()).unwrap() == sample.output);
            assert_every_way_agrees(&format, file, seed);
            assert_every_way_agrees(&format, &file[..rng.below(file.len())], seed);
            assert_every_way_agrees(&format, &with_a_bit_flipped(file, &mut rng), seed);
            assert_every_way_agrees(&format, &[file, &b"junk"[..]].concat(), seed);
        }
    }
}

#[test]
fn a_slice_takes_just_its_size_and_no_less() {
    for format in formats::all() {
        for Sample { file, output, .. } in formats::samples(&format, 4) {
            let (mut room, settings) = (vec![0; output.len()], Settings::default());
            assert_eq!(format.decompress_into(&file, &mut room, &settings), Ok(output.len()));
            assert!(room == output);
            assert_eq!(
                fault(format.decompress_into(&file, &mut room[1..], &settings)).0,
                OUTPUT_LIMIT
            );
        }
    }
}

#[test]
fn a_clone_goes_on_from_the_same_point() {
    let plain = data::text(1, 200_000);
    let file = formats::framed_snappy(&plain);
    let (mut decoder, mut room) =
        (snappy::framed().decoder(&Settings::default()).unwrap(), [0; 999]);
    let progress = decoder.decode(&file[..file.len() / 2], &mut room).unwrap();
    for decoder in [decoder.clone(), decoder] {
        assert!(
            drain(decoder.reading(&file[progress.consumed..])).unwrap()
                == plain[progress.produced..]
        );
    }
}

#[test]
fn a_reader_that_knows_the_length_still_learns_of_a_bad_checksum() {
    let plain = data::text(2, 1000);
    let mut file = formats::framed_snappy(&plain);
    file[14] ^= 1;
    let mut reader = snappy::framed().decoder(&Settings::default()).unwrap().reading(&file[..]);
    assert!(reader.read_exact(&mut [0; 1000]).is_err());
}

#[test]
fn output_comes_before_a_long_literal_has_all_arrived() {
    let start = [&[0x80, 0x80, 0x80, 0x80, 4, 0xfc, 0xff, 0xff, 0xff, 0x3f][..], b"early"].concat();
    let mut reader =
        snappy::raw().decoder(&Settings::default()).unwrap().reading_buffered(&start[..]);
    assert_eq!(reader.fill_buf().unwrap(), b"early");
    reader.consume(5);
    assert_eq!(fault(drain(reader)), (TRUNCATED, 8 * start.len() as u64));
}

#[test]
fn a_match_from_beyond_the_limit_on_the_window_is_refused() {
    let half = data::noise(3, 5000);
    let file = formats::raw_snappy(&half.repeat(2));
    let decode =
        |window| snappy::raw().decompress(&file, &Settings::default().with_max_window(window));
    assert!(decode(5000).unwrap() == half.repeat(2));
    assert_eq!(fault(decode(4999)).0, WINDOW_TOO_LARGE);
}
