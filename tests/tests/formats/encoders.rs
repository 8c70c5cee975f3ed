//! The encoders of Zstandard, LZ4 and Snappy.

use std::io::{Read, Write};

use relflate_conform::{Checker, Profile, trial::Trial};
use relflate_engine::format::{EncodeOptions, Settings};
use relflate_engine::{EncodeError, Flush, Format, Level};
use relflate_formats::{lz4, snappy, zstd};
use relflate_spec::Rng;
use relflate_tests::{data, shapes};

use crate::support::{plain_files, tool_decodes};

fn formats() -> [Format; 4] {
    [zstd::format(), lz4::format(), snappy::framed(), snappy::raw()]
}

fn options(format: &Format, level: u8) -> EncodeOptions {
    format.encode_options().unwrap().level(Level::new(level).unwrap())
}

/// Short and long inputs at levels of every method. The check is off, so that the test is the judge.
fn files(format: &Format) -> impl Iterator<Item = (Vec<u8>, Vec<u8>)> {
    let shapes = shapes::all(1, 40_000)
        .map(|(_, plain)| plain)
        .chain((0..40).map(|len| data::text(2, len * len)));
    let long = plain_files().into_iter().flat_map(|plain| [(plain.clone(), 1), (plain, 3)]);
    shapes.zip((0..=12).cycle()).chain(long).map(|(plain, level)| {
        let file = options(format, level).verify(false).compress(&plain).unwrap();
        (plain, file)
    })
}

#[test]
fn every_output_is_strict_and_has_no_hazard() {
    for format in formats() {
        let strict = Settings::default().with_profile(Profile::Strict);
        let checker = Checker::of(&format, &strict).unwrap();
        for (plain, file) in files(&format) {
            assert!(format.decompress(&file, &strict).unwrap() == plain, "{}", format.name());
            assert!(
                plain.len() > 50_000 || checker.check(&file[..]).unwrap().hazards.kept().is_empty()
            );
            assert!(file.len() <= plain.len() + plain.len() / 60 + 24, "{}", format.name());
        }
    }
}

#[test]
fn snap_reads_all_that_is_written() {
    for (plain, file) in files(&snappy::raw()) {
        assert!(snap::raw::Decoder::new().decompress_vec(&file).unwrap() == plain);
    }
    for (plain, file) in files(&snappy::framed()) {
        let mut back = Vec::new();
        snap::read::FrameDecoder::new(&file[..]).read_to_end(&mut back).unwrap();
        assert!(back == plain);
    }
}

#[test]
#[ignore = "needs zstd and lz4"]
fn the_real_tools_read_all_that_is_written() {
    for format in [zstd::format(), lz4::format()] {
        for (plain, file) in files(&format) {
            assert!(tool_decodes(format.name(), &file) == Some(plain), "{}", format.name());
        }
    }
}

#[test]
fn each_passes_its_own_trial() {
    for format in formats() {
        let trial =
            Trial::of((&format).into()).profile(Profile::Strict).deny_hazards(true).cases(40);
        trial
            .encoder(|plain| format.compress(plain).map_err(|error| error.to_string()))
            .assert_passed();
    }
}

#[test]
fn higher_levels_pack_text_better() {
    let plain = data::text(3, 150_000);
    for format in formats() {
        let sizes =
            [0, 1, 6, 12].map(|level| options(&format, level).compress(&plain).unwrap().len());
        assert!(sizes.is_sorted_by(|lower, higher| lower > higher), "{} {sizes:?}", format.name());
    }
}

#[test]
fn the_output_depends_neither_on_the_threads_nor_on_the_pieces() {
    let plain = data::mixed(4, 4_500_000);
    for (format, is_rsyncable) in
        formats().into_iter().flat_map(|format| [(format.clone(), false), (format, true)])
    {
        let options = options(&format, 1).rsyncable(is_rsyncable);
        assert!(
            options.compress(&plain).unwrap()
                == options.clone().threads(3).compress(&plain).unwrap()
        );
        let [one, other] = [(1, 1 << 30), (2, 70_001)].map(|(threads, piece)| {
            let mut writer = options.clone().threads(threads).encoder().writing(Vec::new());
            plain.chunks(piece).for_each(|piece| writer.write_all(piece).unwrap());
            writer.finish().unwrap()
        });
        assert!(one == other && format.decompress(&one, &Settings::default()).unwrap() == plain);
    }
}

#[test]
fn all_that_precedes_a_flush_can_be_decoded() {
    let plain = data::mixed(5, 600_000);
    for (seed, format) in (0..18).zip(formats()[..3].iter().cycle()) {
        let (mut rng, mut rest) = (Rng::new(seed), &plain[..]);
        let mut writer =
            options(format, rng.below(7) as u8).threads(rng.below(3)).encoder().writing(Vec::new());
        let (mut reader, mut seen) =
            (format.decoder(&Settings::default()).unwrap().writing(Vec::new()), 0);
        for _ in 0..12 {
            let most = data::one_of(&mut rng, &[2, 300, 150_000]).min(rest.len());
            writer.write_all(rest.split_off(..rng.below(most)).unwrap()).unwrap();
            writer
                .flush_with(data::one_of(&mut rng, &[Flush::Sync, Flush::Partial, Flush::Full]))
                .unwrap();
            reader.write_all(&writer.get_ref()[seen..]).unwrap();
            reader.flush().unwrap();
            seen = writer.get_ref().len();
            assert!(*reader.get_ref() == plain[..plain.len() - rest.len()], "seed {seed}");
        }
        reader.write_all(&writer.finish().unwrap()[seen..]).unwrap();
        assert!(reader.finish().unwrap() == plain[..plain.len() - rest.len()], "seed {seed}");
    }
}

#[test]
fn an_encoder_can_be_cloned_reset_and_given_too_little_room() {
    let plain = data::text(6, 50_000);
    for format in formats() {
        let (mut encoder, mut room) = (options(&format, 4).encoder(), vec![0; 50_000]);
        let file = encoder.compress(&plain).unwrap();
        assert_eq!(encoder.encode(b"a", &mut room, Flush::None), Err(EncodeError::Finished));
        assert_eq!(
            encoder.compress_into(&plain, &mut room[..9]),
            Err(EncodeError::OutputTooSmall(9))
        );
        encoder.reset();
        assert_eq!(encoder.encode(&plain[..999], &mut room, Flush::None).unwrap().produced, 0);
        for mut encoder in [encoder.clone(), encoder] {
            let len = encoder.encode(&plain[999..], &mut room, Flush::Finish).unwrap().produced;
            assert!(room[..len] == file && encoder.total_in() == 50_000, "{}", format.name());
        }
    }
}
