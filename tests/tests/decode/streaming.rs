use flate2::{Compress, Compression, FlushCompress};
use relflate_engine::{Container, DecodeOptions, Decoder, GzipHeader, Part, Status};
use relflate_spec::container::reason::{DICTIONARY_MISMATCH, DICTIONARY_REQUIRED};
use relflate_spec::container::{FileFormat, Header};
use relflate_spec::reason::{DISTANCE_TOO_FAR, FIELD_TOO_LONG, OUTPUT_LIMIT};
use relflate_spec::{BitOrder, Decide, Decision, Relation};
use relflate_tests::data;
use relflate_tests::decoding::{agreed, feed};
use relflate_tests::peers::flate2_compress;
use relflate_tests::vectors::{self, CONTAINERS};

fn deflate(encoder: &mut Compress, plain: &[u8], flush: FlushCompress) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(2 * plain.len() + 100);
    encoder.compress_vec(plain, &mut bytes, flush).unwrap();
    bytes
}

#[test]
fn each_flushed_message_is_handed_out_whole() {
    for (piece, flush) in [(1, FlushCompress::Sync), (usize::MAX, FlushCompress::Partial)] {
        let mut encoder = Compress::new(Compression::default(), true);
        let mut decoder = Decoder::new(Container::Zlib);
        for seed in 0..60 {
            let (message, mut output) =
                (data::text(seed, 1 + (seed * seed * 3) as usize), Vec::new());
            for piece in deflate(&mut encoder, &message, flush).chunks(piece) {
                assert_eq!(feed(&mut decoder, piece, &mut [0; 100], &mut output), Ok(piece.len()));
            }
            assert_eq!(output, message);
        }
    }
}

#[test]
fn a_single_member_consumes_exactly_its_bytes() {
    for (container, len) in
        CONTAINERS.into_iter().flat_map(|c| [0, 5, 3000, 700_000].map(|len| (c, len)))
    {
        let plain = data::mixed(7, len);
        let stream = flate2_compress(&plain, container, 6);
        let file = [&stream[..], &[0x1f, 0x8b, 8], &data::noise(1, 200)].concat();
        let mut decoder = DecodeOptions::new(container).single_member(true).decoder();
        for piece in [1, 3, 61, 100_000] {
            decoder.reset();
            let mut output = Vec::new();
            let feed_one = |piece| feed(&mut decoder, piece, &mut [0; 999], &mut output).unwrap();
            assert_eq!(file.chunks(piece).map(feed_one).sum::<usize>(), stream.len());
            assert_eq!(decoder.decode(&[1], &mut [0]).unwrap().status, Status::Done);
            assert_eq!(
                (decoder.total_in(), decoder.total_out()),
                (stream.len() as u64, len as u64)
            );
            assert!(output == plain);
        }
        assert!(decoder.decompress(&file).unwrap() == plain);
        assert_eq!(decoder.total_in(), stream.len() as u64);
    }
}

#[test]
fn a_clone_goes_on_from_the_same_point() {
    let plain = data::text(3, 200_000);
    let file = flate2_compress(&plain, Container::Gzip, 6);
    let (mut decoder, mut start) = (Decoder::new(Container::Gzip), Vec::new());
    let (first, second) = file.split_at(file.len() / 2);
    feed(&mut decoder, first, &mut [0; 4096], &mut start).unwrap();
    for mut decoder in [decoder.clone(), decoder] {
        let mut output = start.clone();
        feed(&mut decoder, second, &mut [0; 4096], &mut output).unwrap();
        assert_eq!(decoder.finish(), Ok(()));
        assert!(output == plain);
    }
}

#[test]
fn a_reused_decoder_remembers_nothing() {
    for container in CONTAINERS {
        let options = DecodeOptions::new(container).profile(relflate_engine::Profile::Strict);
        let mut decoder = options.decoder();
        let vectors: Vec<_> =
            vectors::own().into_iter().filter(|v| v.container == container).collect();
        for vector in vectors.iter().chain(vectors.iter().rev()) {
            assert!(
                decoder.decompress(&vector.bytes) == options.decompress(&vector.bytes),
                "{}",
                vector.name
            );
        }
    }
}

#[test]
fn a_slice_that_is_too_short_is_an_error() {
    let file = flate2_compress(&data::text(1, 1000), Container::Zlib, 6);
    let error = Decoder::new(Container::Zlib).decompress_into(&file, &mut [0; 999]).unwrap_err();
    assert_eq!((error.reason(), error.violation().fact("limit")), (OUTPUT_LIMIT, Some(999)));
}

#[test]
fn a_preset_dictionary_is_history_but_not_output() {
    let dictionary = data::text(9, 50_000);
    let plain = dictionary[20_000..].repeat(12);
    for (container, without) in
        [(Container::Raw, DISTANCE_TOO_FAR), (Container::Zlib, DICTIONARY_REQUIRED)]
    {
        let mut encoder = Compress::new(Compression::default(), container == Container::Zlib);
        encoder.set_dictionary(&dictionary).unwrap();
        let file = deflate(&mut encoder, &plain, FlushCompress::Finish);
        let format = FileFormat::new(container);
        assert_eq!(agreed(&format, &file, &[1]).unwrap_err().reason(), without);
        assert!(agreed(&format.dictionary(&dictionary), &file, &[1, 500]).unwrap() == plain);
    }
    let figs = vectors::named("zlib-dictionary.zlib");
    let with =
        |dictionary| agreed(&FileFormat::new(Container::Zlib).dictionary(dictionary), &figs, &[1]);
    assert_eq!(with(b"two figs").unwrap(), b"two figs!");
    assert_eq!(with(b"two pigs").unwrap_err().reason(), DICTIONARY_MISMATCH);
}

#[test]
fn a_match_reaches_neither_an_earlier_member_nor_an_unused_dictionary() {
    let file =
        [vectors::named("gzip-basic.gz"), vectors::named("gzip-match-before-start.gz")].concat();
    let format = FileFormat::new(Container::Gzip).dictionary(&[0; 1000]);
    assert_eq!(agreed(&format, &file, &[1, 1000]).unwrap_err().reason(), DISTANCE_TOO_FAR);
    let error = DecodeOptions::from(format).decompress(&file).unwrap_err();
    assert_eq!((error.member(), error.block()), (1, Some(1)));
}

fn member_with_texts(name_len: usize) -> Vec<u8> {
    let mut file = vec![0x1f, 0x8b, 8, 0x18, 0, 0, 0, 0, 0, 3];
    for text in [vec![b'n'; name_len], vec![b'c'; GzipHeader::MAX_TEXT_BYTES]] {
        file.extend(text.into_iter().chain([0]));
    }
    [&file[..], &[3, 0], &[0; 8]].concat()
}

#[test]
fn names_and_comments_may_have_one_mebibyte() {
    let format = FileFormat::new(Container::Gzip);
    assert_eq!(agreed(&format, &member_with_texts(1 << 20), &[1]), Ok(vec![]));
    let fault = agreed(&format, &member_with_texts((1 << 20) + 1), &[1]).unwrap_err();
    assert_eq!((fault.reason(), fault.bit()), (FIELD_TOO_LONG, 80));
}

#[test]
fn a_long_header_is_decided_only_a_few_times() {
    let (file, header) = (member_with_texts(1 << 20), FileFormat::new(Container::Gzip).header());
    let (mut have, mut decisions) = (0, 1);
    while let Decision::Incomplete(mut wanted) = header.decide(&file[..have]) {
        have += 1 + file[have..].iter().position(|&byte| wanted.is_relieved_by(&[byte])).unwrap();
        decisions += 1;
        assert!(decisions < 16);
    }
    assert_eq!(have, file.len() - 10);
}

#[test]
fn the_gzip_header_gives_every_field() {
    let mut header = GzipHeader::default();
    (header.is_text, header.has_crc, header.mtime, header.xfl, header.os) = (true, true, 77, 2, 3);
    header.extra = Some(b"BC\x01\0x".to_vec());
    (header.name, header.comment) = (Some(b"a.txt".to_vec()), Some(b"caf\xe9".to_vec()));
    let relation = FileFormat::new(Container::Gzip).header();
    let mut file = relation.emit_bytes(&Header::Gzip(header.clone()), BitOrder::LsbFirst).unwrap();
    file.extend([3, 0].into_iter().chain([0; 8]));

    let peer = flate2::read::GzDecoder::new(&file[..]);
    assert_eq!(peer.header().unwrap().comment(), header.comment.as_deref());
    let mut decoder = Decoder::new(Container::Gzip);
    assert_eq!(decoder.decompress(&file), Ok(vec![]));
    assert_eq!(decoder.gzip_header(), Some(&header));
    assert_eq!(header.subfields().unwrap()[0].id, *b"BC");
}

#[test]
fn the_reference_backends_events_tile_the_file() {
    let file = [0, 1, 9]
        .map(|level| flate2_compress(&data::text(1, 3000), Container::Gzip, level))
        .concat();
    let options = DecodeOptions::new(Container::Gzip).backend(relflate_engine::Backend::Reference);
    let (mut decoder, mut bit, mut output) = (options.decoder(), 0, 0);
    for piece in file.chunks(7) {
        let progress = decoder.decode_observed(piece, &mut [0; 9000], |event| {
            assert_eq!((event.bits.start, event.output_offset), (bit, output));
            bit = event.bits.end;
            output += match event.part {
                Part::Raw(bytes) => bytes.len() as u64,
                Part::Token(token) => token.output_len().into(),
                _ => 0,
            };
        });
        assert_eq!(progress.unwrap().consumed, piece.len());
    }
    assert_eq!((bit, output), (8 * file.len() as u64, 9000));
}

#[test]
fn a_switch_to_the_reference_backend_ends_with_a_reset() {
    let (file, mut decoder) =
        (flate2_compress(b"abc", Container::Raw, 6), Decoder::new(Container::Raw));
    decoder.switch_to_reference();
    for expected in [4, 0] {
        let mut tokens = 0;
        let count = |event: relflate_engine::Event<_>| {
            tokens += usize::from(matches!(event.part, Part::Token(_)))
        };
        assert_eq!(decoder.decode_observed(&file, &mut [0; 9], count).unwrap().produced, 3);
        assert_eq!(tokens, expected);
        decoder.reset();
    }
}
