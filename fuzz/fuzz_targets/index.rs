//! No index makes a reader panic or hang, and one of ours that is damaged makes it hand out no wrong byte.

#![no_main]

use std::io::{Cursor, Read, Seek, SeekFrom};

use relflate_engine::index::{Decoder, Decoding, Index};
use relflate_engine::{Container, Threads, decompress};
use relflate_formats::{xz, zstd};

const FILE: &[u8] = include_bytes!("../../spec/index/sample.gz");

/// Where the sample's head ends, with its CRC, and how long a point is with its own.
const HEAD_END: usize = 104;
const POINT_BYTES: usize = 49;

/// Mends the CRCs of an index, so that its numbers are reached.
fn resealed(mut index: Vec<u8>) -> Vec<u8> {
    let points = (0..6).map(|number| (number as u64, HEAD_END + number * POINT_BYTES, POINT_BYTES));
    for (number, start, len) in points.chain([(0, 10, HEAD_END - 10)]) {
        if let Some((fields, crc)) =
            index.get_mut(start..start + len).and_then(<[u8]>::split_last_chunk_mut)
        {
            *crc = relflate_spec::container::Digest::of(
                Container::Gzip,
                &[&number.to_le_bytes()[..], fields].concat(),
            )
            .checksum()
            .to_le_bytes();
        }
    }
    index
}

/// `plain` is what every byte that is read has to be, if that is promised.
fn exercise(file: &[u8], decoding: Decoding, index: Index, plain: Option<&[u8]>) {
    _ = (index.verify(), index.piece(3000..5000));
    let Ok(mut decoder) = Decoder::with_index(Cursor::new(file), decoding, index) else { return };
    for to in
        [SeekFrom::Start(7000), SeekFrom::Start(2500), SeekFrom::End(-900), SeekFrom::Start(0)]
    {
        let (start, mut bytes) = (decoder.seek(to), Vec::new());
        _ = (&mut decoder).take(3000).read_to_end(&mut bytes);
        assert!(
            plain
                .zip(start.ok())
                .is_none_or(|(plain, start)| plain[start as usize..].starts_with(&bytes))
        );
    }
    _ = (decoder.seek_line(400), decoder.line_count());
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let plain = decompress(FILE, Container::Gzip).unwrap();
    for (bytes, is_honest) in [(input.to_vec(), true), (resealed(input.to_vec()), false)] {
        let Ok(index) = Index::open(bytes) else { continue };
        if let Some(mut decoder) =
            index.parallel_decoder(FILE, Container::Gzip, Threads::from(2).with_chunks_of(1))
        {
            let mut all = Vec::new();
            decoder.read_to_end(&mut all).unwrap();
            assert!(all == plain);
        }
        let promised = (is_honest && index.is_checked()).then_some(&plain[..]);
        exercise(FILE, Container::Gzip.into(), index, promised);
    }
    let settings = relflate_engine::format::Settings::default()
        .with_max_output(1 << 18)
        .with_max_window(1 << 20);
    for format in [xz::format(), zstd::format()] {
        if let Some(index) = Index::in_file(&input, &format).unwrap() {
            exercise(input, (&format, &settings).into(), index, None);
        }
    }
});
