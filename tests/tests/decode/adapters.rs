use std::io::{BufRead, BufReader, ErrorKind, Read, Write};

use relflate_engine::{Container, DecodeError, DecodeOptions, Footprint, bufread, read, write};
use relflate_tests::flaky::{Flaky, Growing, read_all, retry, write_all};
use relflate_tests::peers::flate2_compress;
use relflate_tests::{data, vectors};

#[test]
fn a_bufread_is_left_at_the_streams_end() {
    let plain = data::mixed(1, 400_000);
    for capacity in [1, 5, 8192, 1 << 20] {
        let parts = vectors::CONTAINERS.map(|container| flate2_compress(&plain, container, 6));
        let file = [&parts.concat()[..], b"rest"].concat();
        let mut input = BufReader::with_capacity(capacity, &file[..]);
        assert!(read_all(bufread::DeflateDecoder::new(&mut input)).unwrap() == plain);
        assert!(read_all(bufread::ZlibDecoder::new(&mut input)).unwrap() == plain);
        assert!(read_all(bufread::GzDecoder::new(&mut input)).unwrap() == plain);
        assert_eq!(read_all(input).unwrap(), b"rest");
    }
}

#[test]
fn the_window_is_large_for_long_pieces_of_input_and_small_for_short_ones() {
    let file = flate2_compress(&vec![b'x'; 20_000_000], Container::Zlib, 1);
    for (capacity, expected_kib) in [(1000, 31..=32), (8192, 127..=128), (1 << 20, 255..=256)] {
        let mut decoder = bufread::ZlibDecoder::new(BufReader::with_capacity(capacity, &file[..]));
        let mut longest = 0;
        while let len @ 1.. = decoder.fill_buf().unwrap().len() {
            // The first ones hold the history's room too.
            longest = if decoder.total_out() < 1 << 20 { 0 } else { longest.max(len) };
            decoder.consume(len);
        }
        assert!(expected_kib.contains(&(longest >> 10)), "{longest} bytes for {capacity}");
    }
}

#[test]
fn a_reader_hands_out_what_it_has_before_it_reads_on() {
    struct Blocks;
    impl Read for Blocks {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            panic!("this read would block")
        }
    }
    let plain = vec![b'x'; 2_000_000];
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(&plain).and_then(|()| encoder.flush()).unwrap();
    let mut output = vec![0; plain.len()];
    read::ZlibDecoder::new(encoder.get_ref().as_slice().chain(Blocks))
        .read_exact(&mut output)
        .unwrap();
    assert!(output == plain);
}

#[test]
fn short_reads_and_writes_and_passing_errors_lose_nothing() {
    let plain = data::mixed(2, 300_000);
    let file = flate2_compress(&plain, Container::Gzip, 6).repeat(2);
    for seed in 0..5 {
        assert!(
            read_all(read::MultiGzDecoder::new(Flaky::new(seed, &file[..]))).unwrap()
                == plain.repeat(2)
        );

        let mut decoder = write::MultiGzDecoder::new(Flaky::new(seed, Vec::new()));
        file.chunks(1 + 20_000 * seed as usize)
            .for_each(|piece| write_all(&mut decoder, piece).unwrap());
        retry(|| decoder.try_finish()).unwrap();
        assert!(decoder.get_ref().inner == plain.repeat(2));
    }
}

#[test]
fn errors_keep_their_kind_and_their_violation() {
    for (name, kind, reason) in [
        ("gzip-cut-in-data.gz", ErrorKind::UnexpectedEof, "truncated"),
        ("gzip-bad-crc.gz", ErrorKind::InvalidData, "crc32-mismatch"),
        ("gzip-trailing-garbage.gz", ErrorKind::InvalidData, "trailing-garbage"),
    ] {
        let file = vectors::named(name);
        let mut reader = read::MultiGzDecoder::new(&file[..]);
        let mut writer = write::MultiGzDecoder::new(Vec::new());
        let written = writer.write_all(&file).and_then(|()| writer.try_finish());
        let errors = [read_all(&mut reader).unwrap_err(), read_all(&mut reader).unwrap_err()];
        for error in errors.into_iter().chain([written.unwrap_err(), writer.finish().unwrap_err()])
        {
            assert_eq!(error.kind(), kind);
            assert_eq!(error.downcast::<DecodeError>().unwrap().reason().id(), reason);
        }
    }
}

#[test]
fn a_full_writer_is_an_error() {
    let (file, mut room) = (flate2_compress(&data::text(1, 1000), Container::Zlib, 6), [0; 999]);
    let mut decoder = write::ZlibDecoder::new(&mut room[..]);
    let result = decoder.write_all(&file).and_then(|()| decoder.try_finish());
    assert_eq!(result.unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn the_header_is_there_before_any_data_is_taken() {
    let file = [vectors::named("gzip-name-comment.gz"), vectors::named("gzip-basic.gz")].concat();
    let mut decoder = read::MultiGzDecoder::new(&file[..]);
    decoder.fill_buf().unwrap();
    let peer = flate2::read::GzDecoder::new(&file[..]);
    assert_eq!(decoder.header().unwrap().name.as_deref(), peer.header().unwrap().filename());
    assert_eq!(decoder.total_out(), 0);
}

#[test]
fn a_reader_goes_on_when_its_file_has_grown() {
    let plain = data::mixed(3, 60_000);
    for container in vectors::CONTAINERS {
        let (file, options) =
            (flate2_compress(&plain, container, 6), DecodeOptions::new(container));
        for piece in [3, 5000] {
            let (source, expected) =
                (Growing::default(), (plain.clone(), file.len().div_ceil(piece)));
            let decoder = read::Decoder::with_options(source.clone(), options.clone());
            assert!(source.follow(decoder, &file, piece) == expected);
            let threads = relflate_tests::decoding::guessers(2, 500);
            let decoder = read::ParallelDecoder::new(source.clone(), options.clone(), threads);
            assert!(source.follow(decoder, &file, piece) == expected);
        }
    }
}

#[test]
fn a_small_footprint_gives_the_same_output() {
    let plain = data::mixed(4, 900_000);
    for level in [0, 1, 6] {
        let file = flate2_compress(&plain, Container::Gzip, level);
        let options = DecodeOptions::new(Container::Gzip).footprint(Footprint::Small);
        let mut decoder = read::Decoder::with_options(&file[..], options);
        assert!(decoder.fill_buf().unwrap().len() <= 64 << 10);
        assert!(read_all(decoder).unwrap() == plain);
    }
}
