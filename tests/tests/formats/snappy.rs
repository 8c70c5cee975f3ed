//! Snappy, beside the `snap` crate.

use std::io::Read;

use relflate_engine::format::Settings;
use relflate_formats::snappy::{framed, raw};
use relflate_spec::Rng;
use relflate_tests::data;
use relflate_tests::formats::{framed_snappy, raw_snappy, samples};

use crate::support::{fault, plain_files, with_a_bit_flipped};

fn snap_reads_raw(file: &[u8]) -> Option<Vec<u8>> {
    // It allocates what is announced.
    (snap::raw::decompress_len(file).ok()? < 1 << 24).then_some(())?;
    snap::raw::Decoder::new().decompress_vec(file).ok()
}

fn snap_reads_framed(file: &[u8]) -> Option<Vec<u8>> {
    let mut output = Vec::new();
    snap::read::FrameDecoder::new(file).read_to_end(&mut output).ok().map(|_| output)
}

#[test]
fn what_snap_writes_is_decoded_and_emitted_again() {
    let settings = Settings::default();
    for plain in plain_files() {
        for (format, file) in [(raw(), raw_snappy(&plain)), (framed(), framed_snappy(&plain))] {
            assert!(format.decompress(&file, &settings).unwrap() == plain);
            assert!(format.rules(&settings).unwrap().emit_again(&file).unwrap() == file);
        }
    }
}

#[test]
fn snap_reads_what_the_sampler_draws() {
    for sample in samples(&raw(), 100) {
        assert!(snap_reads_raw(&sample.file) == Some(sample.output), "{:02x?}", sample.file);
    }
    for sample in samples(&framed(), 40) {
        assert!(snap_reads_framed(&sample.file) == Some(sample.output), "{:02x?}", sample.file);
    }
}

#[test]
fn damaged_files_get_snaps_verdict() {
    let (settings, mut rng, mut refused) = (Settings::default(), Rng::new(1), 0);
    let plain = data::mixed(1, 3000);
    let (bare, in_frames) = (raw_snappy(&plain), framed_snappy(&plain));
    for _ in 0..3000 {
        let file = with_a_bit_flipped(&bare, &mut rng);
        let ours = raw().decompress(&file, &settings).ok();
        refused += usize::from(ours.is_none());
        assert!(ours == snap_reads_raw(&file), "{file:02x?}");
        let file = with_a_bit_flipped(&in_frames, &mut rng);
        assert!(
            framed().decompress(&file, &settings).ok() == snap_reads_framed(&file),
            "{file:02x?}"
        );
    }
    assert!((100..2900).contains(&refused), "{refused}");
}

#[test]
fn faults_are_named_and_placed() {
    let of = |file: &[u8]| {
        let (reason, bit) = fault(raw().decompress(file, &Settings::default()));
        (reason.id(), bit)
    };
    assert_eq!(of(b"\x80\x80\x80\x80\x04"), ("content-size-mismatch", 40));
    assert_eq!(of(b"\x05\x00a\x01\x02").0, "distance-too-far");
    assert_eq!(of(b"\x04\x00a\x01\x01").0, "content-size-mismatch");
    assert_eq!(of(b"\xff\xff\xff\xff\x10").0, "out-of-range");
    assert_eq!(of(b"\x03\x08ab"), ("truncated", 32));
}
