use std::io::{ErrorKind, Write};

use flate2::{Decompress, FlushDecompress};
use relflate_engine::{Container, Decoder, EncodeError, Flush, GzipHeader, Level, read, write};
use relflate_spec::Rng;
use relflate_spec::container::FileFormat;
use relflate_tests::flaky::{Flaky, read_all, retry, write_all};
use relflate_tests::{data, decoding, shapes};

use crate::support::{CHUNK, assert_encodes, feed, options};

#[test]
fn a_sync_flush_makes_the_message_decodable_and_keeps_the_history() {
    for level in [0, 1, 2, 6, 12] {
        let (mut encoder, mut decoder) =
            (options(Container::Zlib, level).encoder(), Decoder::new(Container::Zlib));
        let message = data::noise(1, 500);
        for round in 0..3 {
            let (bytes, mut output) = (feed(&mut encoder, &message, 7, Flush::Sync), Vec::new());
            assert!(bytes.ends_with(&[0, 0, 0xff, 0xff]));
            assert_eq!(bytes.len() < 50, round > 0 && level > 0);
            decoding::feed(&mut decoder, &bytes, &mut [0; 999], &mut output).unwrap();
            assert_eq!(output, message);
            assert_eq!(feed(&mut encoder, &[], 7, Flush::Sync), []);
        }
    }
}

#[test]
fn a_long_stream_of_flushed_pieces_keeps_its_history() {
    let plain = data::noise(1, 20_000).repeat(2 * CHUNK / 20_000);
    for (level, piece) in [(1, 700), (4, 1000), (6, 5000), (6, 150_000), (9, 70_000), (10, 3000)] {
        let mut encoder = options(Container::Zlib, level).verify(true).encoder();
        let mut file = Vec::from_iter(
            plain.chunks(piece).flat_map(|piece| feed(&mut encoder, piece, 9999, Flush::Sync)),
        );
        file.extend(feed(&mut encoder, &[], 9999, Flush::Finish));
        assert_encodes(&plain, &file, Container::Zlib);
        assert!(
            file.len() < 50_000 + 12 * plain.len() / piece,
            "level {level}: {} bytes",
            file.len()
        );
    }
}

#[test]
fn what_an_encoder_has_seen_before_does_not_change_its_output() {
    for level in [1, 2, 5, 6, 9] {
        let (options, mut rng) = (options(Container::Raw, level), Rng::new(level.into()));
        let mut used = options.encoder();
        for (name, plain) in shapes::all(3, 80_000) {
            let plain =
                &plain[..if rng.one_in(3) { plain.len() } else { rng.up_to(80_000) as usize }];
            assert!(used.compress(plain) == options.compress(plain), "{name} at level {level}");
        }
    }
}

#[test]
fn decoding_can_start_at_a_full_flush() {
    let message = data::text(1, 9000);
    for (level, before) in [(1, Flush::None), (3, Flush::Sync), (6, Flush::None), (10, Flush::Sync)]
    {
        let mut encoder = options(Container::Raw, level).dictionary(&message).encoder();
        feed(&mut encoder, &message, 999, before);
        feed(&mut encoder, &[], 999, Flush::Full);
        assert_encodes(&message, &feed(&mut encoder, &message, 999, Flush::Finish), Container::Raw);
    }
}

#[test]
fn threads_and_write_sizes_do_not_change_the_output() {
    let plain = data::mixed(5, 7 * CHUNK + 1234);
    let run = |threads, write: usize| {
        let mut encoder = options(Container::Gzip, 1).verify(true).threads(threads).encoder();
        let mut file = Vec::new();
        let (first, second) = plain.split_at(CHUNK * 11 / 2);
        for (half, flush) in [(first, Flush::Sync), (second, Flush::Finish)] {
            half.chunks(write)
                .for_each(|piece| file.extend(feed(&mut encoder, piece, 9999, Flush::None)));
            file.extend(feed(&mut encoder, &[], 9999, flush));
        }
        file
    };
    let file = run(1, usize::MAX);
    assert_encodes(&plain, &file, Container::Gzip);
    assert!(run(2, 70_001) == file && run(5, CHUNK) == file);
}

#[test]
fn a_chunk_is_primed_with_the_window_before_it() {
    let plain = data::noise(1, 30_000).repeat(3 * CHUNK / 30_000);
    for level in [1, 3, 6] {
        let mut encoder = options(Container::Raw, level).threads(2).encoder();
        // A reset in mid-stream must leave nothing behind.
        feed(&mut encoder, &plain, 9999, Flush::None);
        let file = encoder.compress(&plain).unwrap();
        assert_encodes(&plain, &file, Container::Raw);
        assert!(file.len() < 85_000, "level {level}: {} bytes", file.len());
    }
}

#[test]
fn a_preset_dictionary_is_referred_to() {
    let dictionary = data::noise(1, 50_000);
    let plain = &dictionary[20_000..21_000];
    for (container, level) in
        [Container::Raw, Container::Zlib].into_iter().flat_map(|c| [1, 2, 6, 12].map(|l| (c, l)))
    {
        let file =
            options(container, level).verify(true).dictionary(&dictionary).compress(plain).unwrap();
        assert!(
            file.len() < 60
                && FileFormat::new(container).dictionary(&dictionary).encodes(plain, &file)
        );

        let (mut peer, mut output) =
            (Decompress::new(container == Container::Zlib), Vec::with_capacity(2000));
        if container == Container::Zlib {
            let wanted =
                peer.decompress_vec(&file, &mut output, FlushDecompress::None).unwrap_err();
            assert!(wanted.needs_dictionary().is_some());
        }
        peer.set_dictionary(&dictionary).unwrap();
        peer.decompress_vec(
            &file[peer.total_in() as usize..],
            &mut output,
            FlushDecompress::Finish,
        )
        .unwrap();
        assert_eq!(output, plain);
    }
    assert_eq!(
        options(Container::Gzip, 6).dictionary(b"x").compress(b""),
        Err(EncodeError::DictionaryInGzip)
    );
}

#[test]
fn the_gzip_header_is_written_as_given_or_refused() {
    let mut header = GzipHeader::default();
    (header.name, header.mtime, header.has_crc) = (Some(b"a.txt".to_vec()), 77, true);
    header.extra = Some(b"AB\x01\0x".to_vec());
    let with = |header: &GzipHeader| options(Container::Gzip, 6).gzip_header(header.clone());
    let file = with(&header).compress(b"data").unwrap();
    assert_encodes(b"data", &file, Container::Gzip);
    let peer = flate2::read::GzDecoder::new(&file[..]).header().cloned().unwrap();
    assert_eq!(
        (peer.filename(), peer.mtime(), peer.extra()),
        (header.name.as_deref(), 77, header.extra.as_deref())
    );
    assert_eq!(with(&header).bound(0), 23 + 6 + 2 + 7);

    for (name, extra) in
        [(b"a\0b", b"AB\0\0".to_vec()), (b"abc", b"AB".to_vec()), (b"abc", vec![0; 65_536])]
    {
        (header.name, header.extra) = (Some(name.to_vec()), Some(extra));
        assert!(matches!(with(&header).compress(b""), Err(EncodeError::Header(_))));
    }
}

#[test]
fn input_after_the_end_is_an_error() {
    let mut encoder = options(Container::Raw, 6).encoder();
    feed(&mut encoder, b"a", 99, Flush::Finish);
    assert_eq!(feed(&mut encoder, b"", 99, Flush::Finish), []);
    assert_eq!(encoder.encode(b"a", &mut [0; 99], Flush::Finish), Err(EncodeError::Finished));
}

#[test]
fn short_reads_and_writes_and_passing_errors_lose_nothing() {
    let plain = data::mixed(2, CHUNK + 90_000);
    let file = read_all(read::GzEncoder::new(Flaky::new(1, &plain[..]), Level::FASTEST)).unwrap();
    assert_encodes(&plain, &file, Container::Gzip);

    let mut encoder = write::ZlibEncoder::new(Flaky::new(2, Vec::new()), Level::FASTEST);
    for piece in plain.chunks(400_000) {
        write_all(&mut encoder, piece).unwrap();
        retry(|| encoder.flush()).unwrap();
    }
    retry(|| encoder.try_finish()).unwrap();
    assert_encodes(&plain, &encoder.get_ref().inner, Container::Zlib);
}

#[test]
fn an_error_at_finish_is_returned_even_through_a_buffer() {
    let mut room = [0; 20];
    let mut encoder = write::GzEncoder::new(std::io::BufWriter::new(&mut room[..]), Level::DEFAULT);
    encoder.write_all(b"more than fits").unwrap();
    assert_eq!(encoder.finish().unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn encoders_and_decoders_can_be_shared_between_threads() {
    fn is_send_and_sync<T: Send + Sync>(_: &T) {}
    is_send_and_sync(&write::GzEncoder::new(Vec::new(), Level::DEFAULT));
    let decoder = Decoder::new(Container::Raw);
    is_send_and_sync(&decoder);
    let mut encoder = options(Container::Raw, 6).encoder();
    let file = std::thread::spawn(move || encoder.compress(b"abc")).join().unwrap().unwrap();
    assert_eq!(
        std::thread::spawn(move || { decoder }.decompress(&file)).join().unwrap().unwrap(),
        b"abc"
    );
}

#[test]
fn an_empty_dictionary_is_none() {
    assert_encodes(
        b"a",
        &options(Container::Zlib, 6).dictionary(b"").compress(b"a").unwrap(),
        Container::Zlib,
    );
}

#[test]
fn a_small_stack_is_enough() {
    let round_trips = || {
        let plain = data::text(1, 50_000);
        [1, 2, 6, 10].into_iter().all(|level| {
            let file = options(Container::Gzip, level).verify(true).compress(&plain).unwrap();
            relflate_engine::decompress(&file, Container::Gzip).unwrap() == plain
        })
    };
    assert!(
        std::thread::Builder::new()
            .stack_size(128 << 10)
            .spawn(round_trips)
            .unwrap()
            .join()
            .unwrap()
    );
}
