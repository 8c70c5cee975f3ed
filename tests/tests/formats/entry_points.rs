//! Threads and recovery, which a format gets by naming its entry points.

use std::io::{Cursor, Read};

use relflate_engine::format::{EntryPoints, Settings};
use relflate_engine::{Finding, Format};
use relflate_formats::{lz4, zstd};
use relflate_spec::format::*;
use relflate_tests::decoding::guessers;
use relflate_tests::{data, peers};

use crate::support::with_a_bit_flipped;

const MARKER: &[u8] = b"PAGE";

relation! {
    yield fn page(_key: ()) -> Vec<u8> {
        marker: magic(MARKER, Reason::new("bad-magic", "no page starts here"));
        size: le::<u16>() = bytes.len();
        sum: le::<u32>() = checksum_of(bytes, Sum(0));
        bytes: yield literals(size.into()).withheld();
        => bytes
    }
}

#[derive(Clone)]
struct Sum(u32);

impl std::hash::Hasher for Sum {
    fn write(&mut self, bytes: &[u8]) {
        self.0 =
            bytes.iter().fold(self.0, |sum, &byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
    }

    fn finish(&self) -> u64 {
        self.0.into()
    }
}

/// A user's format.
fn pages() -> Format {
    Format::new("pages", BitOrder::LsbFirst, |_| many(entry_point((), page)))
        .entry_points(EntryPoints::at_bytes(MARKER, |_, _| many(entry_point((), page))))
}

fn as_page(plain: &[u8]) -> Vec<u8> {
    WholeFile::new(page(()), BitOrder::LsbFirst).emit_bytes(&plain.to_vec()).unwrap()
}

/// All that comes before any fault, and that fault.
fn read(decoder: &mut impl Read) -> (Vec<u8>, Option<String>) {
    let mut output = Vec::new();
    let fault = decoder.read_to_end(&mut output).err().map(|error| error.to_string());
    (output, fault)
}

#[track_caller]
fn assert_threads_and_recovery(format: &Format, pack: impl Fn(&[u8]) -> Vec<u8>) {
    let mut plains = Vec::from_iter((0..60).map(|seed| data::text(seed, 20_000)));
    // A part that is stored inside another must not be taken for the next.
    plains[7] = [data::noise(1, 9000), pack(&data::noise(2, 2000)), data::noise(3, 9000)].concat();
    let parts = Vec::from_iter(plains.iter().map(|plain| pack(plain)));
    let (file, settings, mut rng) = (parts.concat(), Settings::default(), Rng::new(1));

    let damaged = Vec::from_iter((0..6).map(|_| with_a_bit_flipped(&file, &mut rng)));
    let mut adopted = 0;
    for file in
        [&file[..], &file[..file.len() - 9]].into_iter().chain(damaged.iter().map(Vec::as_slice))
    {
        let alone = read(&mut format.decoder(&settings).unwrap().reading(file));
        let input = Cursor::new(file.to_vec());
        let mut decoder = format.parallel_decoder(input, &settings, guessers(3, 30_000)).unwrap();
        assert!(read(&mut decoder) == alone);
        adopted += decoder.parts_on_other_threads();
    }
    assert!(adopted > 0);

    let mut broken = parts.clone();
    broken[30][..4].fill(0);
    let broken = broken.concat();
    let mut recovery = format.recovery(&broken[..], &settings).unwrap();
    let (mut output, mut losses) = (Vec::<u8>::new(), Vec::new());
    while let Some(finding) = recovery.next_finding().unwrap() {
        match finding {
            Finding::Data(bytes) => output.extend(bytes),
            Finding::Loss(loss) => losses.push((loss.input, loss.output_offset)),
            _ => {}
        }
    }
    let byte = |part: usize| parts[..part].concat().len() as u64;
    assert_eq!(losses, [(byte(30)..byte(31), plains[..30].concat().len() as u64)]);
    plains.remove(30);
    assert!(output == plains.concat());
}

#[test]
fn a_users_format_gets_threads_and_recovery() {
    assert_threads_and_recovery(&pages(), as_page);
}

#[test]
#[ignore = "needs zstd"]
fn so_does_a_file_of_zstandard_frames() {
    assert_threads_and_recovery(&zstd::format(), |plain| peers::filter("zstd -c", plain));
}

#[test]
#[ignore = "needs lz4"]
fn so_does_a_file_of_lz4_frames() {
    assert_threads_and_recovery(&lz4::format(), |plain| peers::filter("lz4 -c", plain));
}

#[test]
fn input_whose_output_was_kept_is_not_said_to_be_skipped() {
    // Raw Snappy that announces five bytes, and has a match from too far back after three.
    let file = b"\x05\x08abc\x01\x09";
    let mut recovery =
        relflate_formats::snappy::raw().recovery(&file[..], &Settings::default()).unwrap();
    let mut losses = Vec::new();
    while let Some(finding) = recovery.next_finding().unwrap() {
        if let Finding::Loss(loss) = finding {
            losses.push((loss.output_offset, loss.is_skipped));
        }
    }
    assert_eq!(losses, [(3, false)]);
}
