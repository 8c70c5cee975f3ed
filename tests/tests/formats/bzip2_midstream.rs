//! bzip2 entered in the middle: on threads, and after damage.

use std::io::{self, Cursor, Read};

use relflate_engine::{Finding, Threads};
use relflate_formats::bzip2::{Decoder, ParallelDecoder, Recovery, Stream, decompress, syntax};
use relflate_spec::prelude::*;
use relflate_tests::decoding::guessers;
use relflate_tests::{data, peers};

use crate::support::with_a_bit_flipped;

fn samples(count: u64) -> Vec<Stream> {
    (0..count).map(|seed| syntax().sample(&mut Rng::new(seed).with_size(300)).unwrap().0).collect()
}

fn joined(streams: &[Stream]) -> Vec<u8> {
    streams.iter().flat_map(|stream| stream.to_bytes().unwrap()).collect()
}

/// Returns how many blocks other threads decoded.
#[track_caller]
fn assert_threads_agree(file: &[u8], limit: u64, threads: Threads) -> u64 {
    let drain = |decoder: &mut dyn Read| {
        let mut output = Vec::new();
        let ended = decoder
            .read_to_end(&mut output)
            .map_err(|error| error.downcast::<Violation>().unwrap());
        (ended, output)
    };
    let mut decoder = ParallelDecoder::new(Cursor::new(file.to_vec()), threads).max_output(limit);
    let (ours, expected) = (drain(&mut decoder), drain(&mut Decoder::new(file).max_output(limit)));
    assert_eq!(ours.0, expected.0);
    assert!(ours.1 == expected.1);
    decoder.blocks_on_other_threads()
}

/// The output, and the lost ranges.
fn recover(file: &[u8]) -> (Vec<u8>, Vec<std::ops::Range<u64>>) {
    let (mut recovery, mut output, mut losses) =
        (Recovery::new(file, u64::MAX), Vec::new(), Vec::new());
    while let Some(finding) = recovery.next_finding().unwrap() {
        match finding {
            Finding::Data(bytes) => output.extend_from_slice(bytes),
            Finding::Loss(loss) => losses.push(loss.input),
            other => panic!("{other:?}"),
        }
    }
    (output, losses)
}

#[test]
fn threads_agree_on_samples_on_damage_and_at_any_limit() {
    let (mut rng, file) = (Rng::new(1), joined(&samples(25)));
    let len = decompress(&file, u64::MAX).unwrap().len();
    assert!(assert_threads_agree(&file, u64::MAX, guessers(3, 1500)) > 10);
    for round in 0..30 {
        let threads = guessers(2 + round % 3, 20 + rng.below(3000)).always_guessing(round % 4 > 0);
        match round % 3 {
            0 => assert_threads_agree(&with_a_bit_flipped(&file, &mut rng), u64::MAX, threads),
            1 => assert_threads_agree(&file[..rng.below(file.len())], u64::MAX, threads),
            _ => assert_threads_agree(&file, rng.below(len) as u64, threads),
        };
    }
}

#[test]
fn recovery_loses_only_the_damaged_block() {
    let (mut rng, streams) = (Rng::new(2), samples(12));
    let blocks = Vec::from_iter(streams.iter().flat_map(|stream| &stream.blocks).map(|block| {
        let alone = Stream { level: 9, blocks: vec![block.clone()], crc: block.crc, padding: 0 };
        alone.resolve(u64::MAX).unwrap()
    }));
    let (file, mut lost) = (joined(&streams), 0);
    assert_eq!(recover(&file), (blocks.concat(), Vec::new()));
    for _ in 0..40 {
        let damaged = with_a_bit_flipped(&file, &mut rng);
        let (output, losses) = recover(&damaged);
        let without = |index: usize| {
            [&blocks[..index], blocks.get(index + 1..).unwrap_or_default()].concat().concat()
        };
        assert!((0..=blocks.len()).any(|index| output == without(index)));
        assert_eq!(losses.len(), usize::from(decompress(&damaged, u64::MAX).is_err()));
        lost += losses.len();
    }
    assert!(lost > 20);
    let noise = data::noise(1, 100_000);
    assert_eq!(recover(&noise), (Vec::new(), Vec::from_iter(Some(0..100_000))));
    assert!(recover(&[&noise[..], &file[2..]].concat()).0 == blocks.concat());
}

#[test]
fn recovery_keeps_every_intact_stream_among_many_damages() {
    let (mut rng, streams) = (Rng::new(3), samples(30));
    let decoded_len = |file: &[u8]| {
        let mut output = Vec::new();
        _ = Decoder::new(file).read_to_end(&mut output);
        output.len()
    };
    for _ in 0..60 {
        let (mut file, mut intact, mut latest) = (Vec::new(), Vec::new(), Vec::new());
        for stream in &streams {
            let bytes = stream.to_bytes().unwrap();
            latest = match rng.below(4) {
                0 => with_a_bit_flipped(&bytes, &mut rng),
                1 => bytes[..rng.below(bytes.len())].to_vec(),
                _ => {
                    // A sample's output may not depend on its last symbols. Then a cut block can take
                    // the start of this stream for those, and pass its CRC.
                    let is_run_over = !latest.is_empty()
                        && decompress(&latest, u64::MAX).is_err()
                        && decoded_len(&[&latest[..], &bytes].concat()) > decoded_len(&latest);
                    intact.extend((!is_run_over).then(|| stream.resolve(u64::MAX).unwrap()));
                    bytes
                }
            };
            file.extend(&latest);
        }
        assert_eq!(data::first_missing(&recover(&file).0, &intact), None);
    }
}

#[test]
fn false_blocks_take_linear_work_and_hide_no_good_one() {
    let good = samples(9).into_iter().find(|stream| stream.blocks.len() > 1).unwrap();
    let (plain, good) = (good.resolve(u64::MAX).unwrap(), good.to_bytes().unwrap());
    // It stands for 44 MB, and has a wrong CRC.
    let bomb = b"1AY&SY....\x01\x51\x02\xc0\0\xe0\0\0\x08\x20\0\x30\xcc\x05\x29\xa6\x90\x10\x93\x61\x40\x42\x4f";
    // A header with 18,002 selectors and a rare end symbol. It reads what follows as its symbols.
    let lengths = format!("00001 0 {} 0", "100".repeat(12));
    let fields = format!("{:016b} {:016b} 010 {:015b}", 1, 0xeeee, 18_002);
    let digits = ["0".repeat(57), fields, "0".repeat(18_002), lengths.repeat(2)].concat();
    let digits = Vec::from_iter(digits.bytes().filter(|&digit| digit != b' '));
    let pack = |eight: &[u8]| (0..).zip(eight).map(|(at, digit)| (digit & 1) << (7 - at)).sum();
    let endless = Vec::from_iter(b"1AY&SY".iter().copied().chain(digits.chunks(8).map(pack)));
    let mixed = [&good[..], &endless].concat();
    for (unit, count) in [(&bomb[..], 500), (&endless, 200), (&mixed, 200)] {
        let file = [&unit.repeat(count)[..], &good].concat();
        let (mut recovery, mut output) = (Recovery::new(&file[..], u64::MAX), Vec::new());
        while let Some(finding) = recovery.next_finding().unwrap() {
            if let Finding::Data(bytes) = finding {
                output.extend_from_slice(bytes);
            }
        }
        assert!(output == plain.repeat(if unit == mixed { count + 1 } else { 1 }));
        assert!(recovery.work() < (4 << 20) + 8 * file.len() as u64, "{}", recovery.work());
    }
}

#[test]
fn garbage_after_a_stream_is_all_that_is_lost() {
    let file = joined(&samples(3));
    let (_, losses) = recover(&[&file[..], b"garbage"].concat());
    assert_eq!(losses, Vec::from_iter(Some(file.len() as u64..file.len() as u64 + 7)));
}

#[test]
fn a_failing_reader_is_not_taken_for_damage() {
    struct Hiccup(bool);
    impl Read for Hiccup {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            if std::mem::take(&mut self.0) { Err(io::ErrorKind::WouldBlock.into()) } else { Ok(0) }
        }
    }
    let file = joined(&samples(6));
    let (start, rest) = file.split_at(file.len() / 2);
    let mut recovery = Recovery::new(start.chain(Hiccup(true)).chain(rest), u64::MAX);
    while let Ok(finding) = recovery.next_finding() {
        assert!(matches!(finding, Some(Finding::Data(_))));
    }
    assert_eq!(recovery.next_finding().unwrap_err().kind(), io::ErrorKind::WouldBlock);
}

#[test]
#[ignore = "needs bzip2"]
fn real_blocks_go_to_threads_unless_they_exceed_their_level_or_a_buffer() {
    let plain = [data::mixed(1, 900_000), vec![0; 12 << 20], data::text(2, 900_000)].concat();
    assert!(
        assert_threads_agree(&peers::filter("bzip2 -1", &plain), u64::MAX, guessers(3, 60_000)) > 8
    );
    let mut file = peers::filter("bzip2 -2", &data::text(3, 500_000));
    file[3] = b'1';
    let file = [peers::filter("bzip2 -1", &data::noise(1, 90_000)), file].concat();
    assert!(decompress(&file, u64::MAX).is_err());
    assert_threads_agree(&file, u64::MAX, guessers(2, 60_000));
}
