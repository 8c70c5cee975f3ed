//! Windows, partial flushes, changes of level and dictionary, and clones.

use std::io::Write;

use flate2::{Decompress, FlushDecompress};
use relflate_engine::{Container, Decoder, DictionaryError, Flush, Level, WindowSize, write};
use relflate_spec::Rng;
use relflate_spec::block::{Data, Token};
use relflate_tests::{data, decoding};

use crate::support::{CHUNK, assert_encodes, feed, options};

#[test]
fn no_match_reaches_beyond_the_window_and_some_use_it() {
    for (bits, level) in (8..=15).flat_map(|bits| [1, 2, 4, 6, 9, 10].map(|level| (bits, level))) {
        let window = WindowSize::from_bits(bits).unwrap();
        let size = window.bytes() as usize;
        let plain = [
            data::noise(1, size).repeat(3),
            data::noise(2, size + 1).repeat(3),
            data::mixed(3, 50_000),
        ]
        .concat();
        let file = options(Container::Zlib, level).window(window).compress(&plain).unwrap();
        let blocks = assert_encodes(&plain, &file, Container::Zlib);
        let distances = blocks.iter().flat_map(|block| match &block.data {
            Data::Tokens(tokens) => &tokens[..],
            Data::Raw(_) => &[],
        });
        let farthest = distances.filter_map(|token| match token {
            Token::Match { distance, .. } => Some(distance.value),
            _ => None,
        });
        assert_eq!(
            (file[0] >> 4, farthest.max()),
            (bits - 8, Some(window.bytes())),
            "level {level}"
        );
    }
}

#[test]
fn any_series_of_flushes_and_levels_is_decodable_at_each_flush() {
    for seed in 0..40 {
        let mut rng = Rng::new(seed);
        let plain = data::mixed(seed, if seed % 8 == 0 { 3 * CHUNK } else { 20_000 });
        let mut encoder = options(Container::Zlib, 1).verify(seed % 2 == 0).threads(2).encoder();
        let (mut peer, mut output) = (Decompress::new(true), Vec::with_capacity(plain.len() + 1));
        let (mut file, mut at) = (Vec::new(), 0);
        while at < plain.len() {
            let len = if at == 0 && seed % 16 == 0 {
                CHUNK
            } else {
                rng.up_to(plain.len() as u64 / 2) as usize
            };
            let end = plain.len().min(at + len);
            let flush = [Flush::None, Flush::Partial, Flush::Partial, Flush::Sync, Flush::Full]
                [rng.below(5)];
            file.extend(feed(&mut encoder, &plain[at..end], 9999, flush));
            peer.decompress_vec(
                &file[peer.total_in() as usize..],
                &mut output,
                FlushDecompress::Sync,
            )
            .unwrap();
            assert!(
                flush == Flush::None || output == plain[..end],
                "seed {seed}, {flush:?} at {end}"
            );
            if rng.one_in(3) {
                encoder
                    .set_level(
                        Level::new(rng.below(if seed % 8 == 0 { 7 } else { 11 }) as u8).unwrap(),
                    )
                    .unwrap();
            }
            at = end;
        }
        file.extend(feed(&mut encoder, &[], 9999, Flush::Finish));
        assert_encodes(&plain, &file, Container::Zlib);
    }
}

#[test]
fn a_partial_flush_is_shorter_than_a_sync_flush() {
    let size = |flush| {
        let mut encoder = options(Container::Raw, 6).encoder();
        (0..100).map(|_| feed(&mut encoder, b"ananas", 99, flush).len()).sum::<usize>()
    };
    assert!(size(Flush::Partial) + 300 < size(Flush::Sync));
}

#[test]
fn a_new_level_takes_effect_and_still_sees_the_history() {
    let (message, mut encoder) = (data::text(1, 20_000), options(Container::Raw, 0).encoder());
    let mut file = feed(&mut encoder, &message, 9999, Flush::None);
    encoder.set_level(Level::DEFAULT).unwrap();
    file.extend(feed(&mut encoder, &message, 9999, Flush::Finish));
    assert!((20_000..21_000).contains(&file.len()), "{}", file.len());
    assert_encodes(&message.repeat(2), &file, Container::Raw);
}

#[test]
fn a_raw_stream_takes_a_dictionary_at_each_flush() {
    let (mut encoder, mut decoder) =
        (options(Container::Raw, 6).verify(true).encoder(), Decoder::new(Container::Raw));
    for seed in 0..9 {
        let (dictionary, mut output) = (data::noise(seed, 9000 * seed as usize + 500), Vec::new());
        let message = &dictionary[dictionary.len() - 500..];
        encoder.set_dictionary(&dictionary).unwrap();
        decoder.set_dictionary(&dictionary).unwrap();
        let bytes = feed(&mut encoder, message, 99, Flush::Sync);
        decoding::feed(&mut decoder, &bytes, &mut [0; 99], &mut output).unwrap();
        assert!(bytes.len() < 30 && output == message);
    }
    feed(&mut encoder, b"a", 99, Flush::None);
    assert_eq!(encoder.set_dictionary(b"a"), Err(DictionaryError::TooLate));
}

#[test]
fn a_clone_goes_on_from_the_same_point_while_threads_are_at_work() {
    let plain = data::mixed(1, 6 * CHUNK);
    let (first, rest) = plain.split_at(3 * CHUNK + 99);
    let mut encoder =
        write::Encoder::with_options(Vec::new(), options(Container::Gzip, 1).threads(2));
    encoder.write_all(first).unwrap();
    let expected = options(Container::Gzip, 1).compress(&plain).unwrap();
    for mut encoder in [encoder.clone(), encoder] {
        encoder.write_all(rest).unwrap();
        assert!(encoder.finish().unwrap() == expected);
    }
}

#[test]
fn auto_finish_ends_the_stream_on_drop_but_not_in_a_panic() {
    let mut file = Vec::new();
    write::GzEncoder::new(&mut file, Level::DEFAULT).auto_finish().write_all(b"ananas").unwrap();
    assert_encodes(b"ananas", &file, Container::Gzip);

    file.clear();
    let cut_short = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        let mut encoder = write::GzEncoder::new(&mut file, Level::DEFAULT).auto_finish();
        encoder.write_all(b"ananas").and_then(|()| encoder.flush()).unwrap();
        std::panic::resume_unwind(Box::new(()));
    }));
    assert!(cut_short.is_err());
    assert_eq!(
        relflate_engine::decompress(&file, Container::Gzip).unwrap_err().reason().id(),
        "truncated"
    );
}

#[test]
fn only_a_flush_ends_with_the_marker() {
    for level in [0, 1, 6] {
        let mut encoder = options(Container::Raw, level).encoder();
        let output = feed(&mut encoder, &data::text(1, CHUNK + 1), 9999, Flush::None);
        assert!(output.len() > 9999 && !output.ends_with(&[0, 0, 0xff, 0xff]));
    }
}
