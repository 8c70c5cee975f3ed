//! Any number of threads gives the output and the error of one.

use std::io::{self, Cursor, Read, Write};
use std::sync::mpsc;
use std::time::Duration;

use relflate_engine::read::ParallelDecoder;
use relflate_engine::{Container, DecodeOptions, EncodeOptions, Level, Strategy, Threads, write};
use relflate_formats::deflate64;
use relflate_spec::container::{Digest, FileFormat};
use relflate_spec::{Relation, Rng};
use relflate_tests::data::{self, in_blocks};
use relflate_tests::decoding::{assert_threads_agree, guessers};
use relflate_tests::flaky::{Flaky, read_all};
use relflate_tests::peers::flate2_compress;
use relflate_tests::shapes;
use relflate_tests::vectors::{self, CONTAINERS, PROFILES, Vector};

fn gzip() -> DecodeOptions {
    DecodeOptions::new(Container::Gzip)
}

fn members(plain: &[u8], size: usize) -> Vec<u8> {
    plain.chunks(size).flat_map(|piece| in_blocks(piece, Container::Gzip, 3000)).collect()
}

/// Returns how many bytes guessers have decoded.
fn assert_agree_on(vectors: Vec<Vector>) -> u64 {
    let mut adopted = 0;
    for (index, vector) in vectors.iter().enumerate() {
        // Twice, for the first chunk is always the caller's.
        let file = vector.bytes.repeat(if vector.container == Container::Gzip { 2 } else { 1 });
        for (profile, chunk) in PROFILES.into_iter().zip([24, 150]) {
            let options = DecodeOptions::new(vector.container).profile(profile);
            adopted += assert_threads_agree(
                &options,
                &file,
                guessers(2 + index % 3, chunk + file.len() / 50),
            );
        }
    }
    adopted
}

#[test]
fn they_agree_on_every_vector() {
    assert!(assert_agree_on(vectors::own()) > 0);
}

#[test]
#[ignore = "needs ../shared"]
fn they_agree_on_the_public_vectors() {
    assert_agree_on(vectors::public());
}

#[test]
fn they_agree_on_samples() {
    let mut adopted = 0;
    for seed in 0..150 {
        let format = match seed % 4 {
            3 => deflate64::file_format(),
            index => FileFormat::new(CONTAINERS[index]).profile(PROFILES[seed / 4 % 2]),
        };
        let (_, bits) = format.member().sample(&mut Rng::new(seed as u64).with_size(3000)).unwrap();
        adopted +=
            assert_threads_agree(&format.into(), &bits.into_vec(), guessers(2, 150 + 3 * seed));
    }
    assert!(adopted > 10_000, "{adopted}");
}

#[test]
fn scouts_decode_most_of_every_shape_and_need_no_checksum_to_be_right() {
    let (mut adopted, mut total) = (0, 0);
    for (index, (_, plain)) in shapes::all(3, 160_000).enumerate() {
        let container = CONTAINERS[index % 3];
        let file = in_blocks(&plain, container, 25_000);
        let threads = guessers(2 + index % 4, 300 + file.len() / 4);
        adopted += assert_threads_agree(&DecodeOptions::new(container), &file, threads);
        total += file.len() as u64;
    }
    assert!(2 * adopted > total, "{adopted} of {total}");
}

#[test]
fn they_agree_however_the_work_falls() {
    let plain = [data::text(1, 600_000), data::mixed(2, 600_000)].concat();
    let files = [in_blocks(&plain, Container::Gzip, 5000), members(&plain, 50_000)];
    let mut adopted = 0;
    for (round, file) in (0..24).zip(files.iter().cycle()) {
        let threads = Threads::from(1 + round % 5).with_chunks_of(2000 + 700 * round);
        adopted += assert_threads_agree(&gzip(), file, threads);
    }
    assert!(adopted > 0);
}

#[test]
fn members_go_to_threads_whether_they_are_short_or_long() {
    let plain = data::text(1, 400_000);
    for size in [100, 5000, 40_000] {
        let file = members(&plain[..plain.len().min(300 * size)], size);
        let adopted = assert_threads_agree(&gzip(), &file, guessers(3, 4000));
        assert!(
            10 * adopted > 7 * file.len() as u64,
            "{adopted} of {} in members of {size}",
            file.len()
        );
        assert_threads_agree(&gzip().single_member(true), &file, guessers(3, 1000));
    }
}

#[test]
fn they_agree_on_damaged_and_cut_streams_and_at_any_limit() {
    let (mut rng, plain) = (Rng::new(1), data::text(1, 90_000));
    let mut files =
        Vec::from(CONTAINERS.map(|container| (container, in_blocks(&plain, container, 2500))));
    files.push((Container::Gzip, members(&plain, 7000)));
    for (container, valid) in files {
        for round in 0..40 {
            let (mut file, at) = (valid.clone(), rng.below(valid.len()));
            let mut options = DecodeOptions::new(container).profile(PROFILES[round % 2]);
            match round % 5 {
                0 => file.truncate(at),
                1 => options = options.max_output(rng.below(plain.len()) as u64),
                2 => drop(file.drain(at..valid.len().min(at + 1 + rng.below(3000)))),
                3 => file
                    .extend(vec![0; rng.below(3000)].into_iter().chain((round > 20).then_some(1))),
                _ => file[at] ^= 1 << rng.below(8),
            }
            assert_threads_agree(&options, &file, guessers(2 + round % 2, 1000 + rng.below(4000)));
        }
    }
}

#[test]
fn a_stored_block_that_passes_the_limit_is_refused_whole_though_a_scout_began_it() {
    let pieces = [data::text(1, 6000), data::noise(2, 6000)].concat().repeat(3);
    let mut files =
        Vec::from(CONTAINERS.map(|container| (container, in_blocks(&pieces, container, 3000))));
    files.push((Container::Gzip, members(&pieces, 4000)));
    for (container, file) in files {
        let mut adopted = 0;
        for limit in (0..pieces.len()).step_by(700) {
            let options = DecodeOptions::new(container).max_output(limit as u64);
            adopted += assert_threads_agree(&options, &file, guessers(2, 500 + limit % 900));
        }
        assert!(adopted > 0);
    }
}

#[test]
fn a_match_that_reaches_before_the_start_is_refused_though_a_scout_took_it() {
    let plain = data::text(1, 30_000);
    let mut encoder = write::Encoder::with_options(Vec::new(), EncodeOptions::new(Container::Raw));
    let mut starts = Vec::new();
    for piece in [&plain, &data::text(2, 3000), &plain] {
        starts.push(encoder.get_ref().len());
        piece
            .chunks(1000)
            .for_each(|part| encoder.write_all(part).and_then(|()| encoder.flush()).unwrap());
    }
    let rest = &encoder.finish().unwrap()[starts[2]..];
    let start = flate2_compress(&data::noise(1, 2000), Container::Raw, 0);
    // The stored block is no longer the last.
    let file = [&[0][..], &start[1..], rest].concat();
    let options = DecodeOptions::new(Container::Raw);
    assert_eq!(options.decompress(&file).unwrap_err().reason().id(), "distance-too-far");
    (300..900)
        .step_by(50)
        .for_each(|chunk| _ = assert_threads_agree(&options, &file, guessers(2, chunk)));
}

#[test]
fn the_blocks_and_members_of_a_stored_gzip_file_are_false_starts() {
    let plain = data::text(1, 300_000);
    for inner in [in_blocks(&plain, Container::Gzip, 3000), members(&plain, 4000)] {
        let file = [members(b"first", 2), flate2_compress(&inner, Container::Gzip, 0)].concat();
        assert_eq!(assert_threads_agree(&gzip(), &file, guessers(3, 3000)), 0);
    }
}

#[test]
fn a_scout_stops_when_its_buffer_is_full() {
    let plain = [data::text(1, 500), vec![7; 20_000]].concat().repeat(200);
    let file = in_blocks(&plain, Container::Zlib, 300_000);
    let adopted =
        assert_threads_agree(&DecodeOptions::new(Container::Zlib), &file, guessers(2, 500));
    assert!((1..file.len() as u64 / 2).contains(&adopted), "{adopted} of {}", file.len());
}

#[test]
fn small_files_and_those_without_entries_stay_on_one_thread() {
    let plain = data::text(1, 5 << 20);
    let fixed =
        EncodeOptions::new(Container::Gzip).level(Level::new(1).unwrap()).strategy(Strategy::Fixed);
    for file in [
        in_blocks(&plain[..1 << 20], Container::Gzip, 10_000),
        flate2_compress(&plain, Container::Gzip, 0),
        fixed.verify(false).compress(&plain).unwrap(),
    ] {
        struct Home(Cursor<Vec<u8>>, std::thread::ThreadId);
        impl Read for Home {
            fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
                assert_eq!(std::thread::current().id(), self.1);
                self.0.read(buffer)
            }
        }
        let input = Home(Cursor::new(file), std::thread::current().id());
        assert!(plain.starts_with(&read_all(ParallelDecoder::new(input, gzip(), 4)).unwrap()));
    }
}

#[test]
fn short_reads_and_passing_errors_lose_nothing() {
    let plain = data::text(1, 200_000);
    let file = in_blocks(&plain, Container::Gzip, 1000);
    for seed in 0..6 {
        let (input, threads) = (Flaky::new(seed, Cursor::new(file.clone())), guessers(2, 5000));
        let decoder = ParallelDecoder::new(input, gzip(), threads.always_guessing(seed % 2 == 0));
        assert!(read_all(decoder).unwrap() == plain);
    }
}

#[test]
fn flushed_data_comes_out_of_a_pipe_that_stays_open() {
    let (reader, pipe) = io::pipe().unwrap();
    let (lines, (sender, arrivals)) = (data::text(1, 300_000), mpsc::channel());
    let threads = Threads::from(3).with_chunks_of(1500);
    let mut decoder = ParallelDecoder::new(reader, gzip(), threads);
    let sizes = [20, 100_000, 1, 150_000, 300];
    let reading = std::thread::spawn(move || {
        for size in sizes {
            let mut message = vec![0; size];
            decoder.read_exact(&mut message).unwrap();
            sender.send(message).unwrap();
        }
    });
    let mut encoder = write::GzEncoder::new(pipe, Level::DEFAULT);
    for size in sizes {
        for piece in lines[..size].chunks(2000) {
            encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
        }
        assert!(arrivals.recv_timeout(Duration::from_secs(60)).unwrap() == lines[..size]);
    }
    // The decoder is dropped while its reader is blocked.
    reading.join().unwrap();
}

#[test]
fn a_caller_who_knows_the_length_gets_the_checksums_verdict() {
    let plain = data::text(1, 100_000);
    let mut file = flate2_compress(&plain, Container::Gzip, 6).repeat(3);
    *file.last_mut().unwrap() ^= 1;
    let mut decoder = ParallelDecoder::new(Cursor::new(file), gzip(), guessers(2, 60_000));
    assert!(decoder.read_exact(&mut vec![0; 3 * plain.len()]).is_err());
    assert!(decoder.total_in_on_other_threads() > 0);
}

#[test]
#[should_panic = "the reader's own"]
fn a_panic_of_the_reader_reaches_the_caller() {
    struct Panics;
    impl Read for Panics {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("the reader's own");
        }
    }
    let input = Cursor::new(members(&data::text(1, 20_000), 1000)).chain(Panics);
    drop(read_all(ParallelDecoder::new(input, gzip(), guessers(2, 500))));
}

#[test]
fn digests_can_be_joined() {
    for bytes in [data::noise(1, 200_000), vec![0xff; 200_000], vec![0; 200_000]] {
        for (container, cut) in CONTAINERS
            .into_iter()
            .flat_map(|c| [0, 1, 65_521, 134_479, 200_000].map(|cut| (c, cut)))
        {
            let (mut digest, whole) =
                (Digest::of(container, &bytes[..cut]), Digest::of(container, &bytes));
            digest.append(&Digest::of(container, &bytes[cut..]));
            assert_eq!((digest.checksum(), digest.size()), (whole.checksum(), whole.size()));
        }
    }
}
