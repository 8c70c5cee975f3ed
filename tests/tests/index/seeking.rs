//! Reads through an index give the plain data.

use std::io::{Cursor, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use relflate_engine::index::{
    Decoder, Decoding, Index, IndexError, IndexOptions, ReadAt, SharedFile,
};
use relflate_engine::{Container, DecodeOptions, EncodeOptions, Threads};
use relflate_formats::{bzip2, deflate64, lz4, lzip, snappy, xz, zstd};
use relflate_spec::container::FileFormat;
use relflate_spec::{BitOrder, Relation, Rng};
use relflate_tests::{data, formats, vectors};

use crate::support::*;

/// Returns how many entry points the file has.
#[track_caller]
fn assert_served(
    file: &[u8],
    plain: &[u8],
    decoding: impl Into<Decoding>,
    spacing: u64,
    calls: usize,
) -> u64 {
    let decoding = decoding.into();
    let (options, bytes) =
        (IndexOptions::new(&decoding).spacing(spacing), stored_index(file, &decoding, spacing));
    let index = Index::open(bytes.clone()).unwrap();
    index.verify().unwrap();
    assert_eq!(index.output_len(), Some(plain.len() as u64));
    assert_seeks_like(
        &mut Decoder::with_index(Cursor::new(file), &decoding, index.clone()).unwrap(),
        plain,
        spacing,
        calls,
    );

    let mut growing = options.decoder(Cursor::new(file));
    assert_seeks_like(&mut growing, plain, spacing + 1, calls);
    assert_eq!(growing.index().unwrap().entry_points(), index.entry_points());

    let mut indexer = options.indexer().unwrap();
    file.chunks(777).for_each(|piece| indexer.write_all(piece).unwrap());
    assert!(stored(&indexer.finish().unwrap()) == bytes);
    let threaded = options.threads(Threads::from(3).with_chunks_of(4000).always_guessing(true));
    assert!(stored(&threaded.build(Cursor::new(file.to_vec())).unwrap()) == bytes);
    index.entry_points()
}

#[test]
fn every_container_is_served_at_any_spacing() {
    let plain = lines(1, 500_000);
    for (spacing, least) in [(1, 50), (20_000, 15), (4 << 20, 1)] {
        for container in vectors::CONTAINERS {
            let file = data::in_blocks(&plain, container, 7000);
            assert!(assert_served(&file, &plain, container, spacing, 40) >= least);
        }
        for file in [
            gzip(&plain, 50_001, 7000),
            gzip(&plain, 900, 7000),
            [gzip(&plain, 1 << 20, 7000), vec![0; 9]].concat(),
        ] {
            assert!(assert_served(&file, &plain, Container::Gzip, spacing, 40) >= least);
        }
    }
    assert_eq!(assert_served(&bgzf(&plain), &plain, Container::Gzip, 100_000, 40), 4);
}

#[test]
fn every_valid_vector_is_served() {
    let mut count = 0;
    for vector in vectors::own() {
        let options = DecodeOptions::new(vector.container);
        if let Ok(plain) = options.decompress(&vector.bytes) {
            count += assert_served(&vector.bytes, &plain, options, 1, 8);
        }
    }
    assert!(count > 50, "{count}");
}

#[test]
fn samples_of_deflate_and_deflate64_are_served() {
    let mut count = 0;
    for seed in 0..120 {
        let format = [
            FileFormat::new(Container::Gzip),
            FileFormat::new(Container::Raw),
            deflate64::file_format(),
        ][seed % 3]
            .clone();
        let (_, file) =
            format.member().sample_bytes(&mut Rng::new(seed as u64), BitOrder::LsbFirst).unwrap();
        let plain = format.decompress(&file).unwrap();
        count += assert_served(&file, &plain, DecodeOptions::from(format), 1, 8);
    }
    assert!(count > 150, "{count}");
}

#[test]
fn a_dictionary_is_part_of_the_first_windows() {
    let (dictionary, mut plain) = (data::noise(1, 20_000), data::text(2, 3000));
    plain.extend(&dictionary);
    let mut writer = relflate_engine::write::Encoder::with_options(
        Vec::new(),
        EncodeOptions::new(Container::Zlib).dictionary(&dictionary),
    );
    plain
        .chunks(2000)
        .for_each(|piece| writer.write_all(piece).and_then(|()| writer.flush()).unwrap());
    let options = DecodeOptions::new(Container::Zlib).dictionary(&dictionary);
    assert!(assert_served(&writer.finish().unwrap(), &plain, options, 1, 30) > 10);
}

#[test]
fn other_formats_are_served_through_their_entry_points() {
    for format in [zstd::format(), lz4::format(), bzip2::format(), xz::format(), lzip::format()] {
        let samples = formats::samples(&format, 12);
        let file = Vec::from_iter(samples.into_iter().flat_map(|sample| sample.file));
        let plain = format.decompress(&file, &Default::default()).unwrap();
        assert!(assert_served(&file, &plain, &format, 1, 25) > 1, "{}", format.name());
    }
    let (format, plain) = (snappy::framed(), lines(2, 200_000));
    assert_eq!(assert_served(&format.compress(&plain).unwrap(), &plain, &format, 1000, 10), 1);
}

#[test]
fn lines_are_found_and_counted() {
    for plain in [
        lines(3, 200_000),
        b"\n".repeat(9000),
        b"no newline".to_vec(),
        b"one\n".to_vec(),
        Vec::new(),
    ] {
        let file = data::in_blocks(&plain, Container::Gzip, 1500);
        let starts =
            Vec::from_iter((0..plain.len()).filter(|&at| at == 0 || plain[at - 1] == b'\n'));
        let index = Index::open(stored_index(&file, Container::Gzip, 3000)).unwrap();
        let growing = IndexOptions::new(Container::Gzip).spacing(3000).decoder(Cursor::new(&file));
        for mut decoder in
            [growing, Decoder::with_index(Cursor::new(&file), Container::Gzip, index).unwrap()]
        {
            let mut rng = Rng::new(1);
            for line in
                (0..100).map(|_| rng.below(starts.len() + 2)).chain([starts.len(), usize::MAX])
            {
                assert_eq!(
                    decoder.seek_line(line as u64).unwrap(),
                    *starts.get(line).unwrap_or(&plain.len()) as u64
                );
            }
            assert_eq!(decoder.line_count().unwrap(), starts.len() as u64);
        }
    }
}

#[test]
fn splits_are_whole_lines_and_a_piece_of_the_index_serves_each() {
    let plain = lines(4, 600_000);
    let file = gzip(&plain, 250_000, 9000);
    let bytes = stored_index(&file, Container::Gzip, 20_000);
    let shared =
        SharedFile::new(file.clone(), Container::Gzip, Index::open(bytes.clone()).unwrap())
            .unwrap();
    for count in [0, 1, 2, 7, 1000] {
        let (parts, mut joined) = (shared.splits(count).unwrap(), Vec::new());
        assert!((count.clamp(1, 20)..=count.max(1)).contains(&parts.len()), "{count}: {parts:?}");
        for part in parts {
            assert!(!part.is_empty() && (part.start == 0 || joined.ends_with(b"\n")));
            let piece = stored(&shared.index().piece(part.clone()).unwrap());
            assert!(count < 7 || 3 * piece.len() < bytes.len());
            let mut decoder = Decoder::with_index(
                Cursor::new(&file),
                Container::Gzip,
                Index::open(piece).unwrap(),
            )
            .unwrap();
            joined.extend(read(&mut decoder, part.start, part.end - part.start).unwrap());
            assert!(
                read(&mut decoder, part.end, 50_000).unwrap()
                    == plain[part.end as usize..][..50_000.min(plain.len() - joined.len())]
            );
            if part.start > 100_000 {
                assert_eq!(
                    IndexError::of(&read(&mut decoder, 0, 1).unwrap_err()),
                    Some(&IndexError::Uncovered)
                );
            }
        }
        assert!(joined == plain);
    }
}

/// It counts the bytes that are read of it.
struct Counted(Vec<u8>, AtomicU64);

impl ReadAt for Counted {
    fn fill_at(&self, buffer: &mut [u8], offset: u64) -> std::io::Result<usize> {
        self.0
            .fill_at(buffer, offset)
            .inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }

    fn size(&self) -> std::io::Result<u64> {
        self.0.size()
    }
}

#[test]
fn a_read_takes_little_of_the_file_and_of_the_index() {
    let plain = data::text(5, 3_000_000);
    let file = gzip(&plain, usize::MAX, 4000);
    let [index, file] = [stored_index(&file, Container::Gzip, 8000), file]
        .map(|bytes| Arc::new(Counted(bytes, 0.into())));
    let shared =
        SharedFile::new(file.clone(), Container::Gzip, Index::open(index.clone()).unwrap())
            .unwrap();
    let mut bytes = [0; 100];
    shared.read_at(&mut bytes, 2_000_000).unwrap();
    assert_eq!(bytes, plain[2_000_000..][..100]);
    assert!(index.1.load(Ordering::Relaxed) < 10_000 && index.0.len() > 300_000);
    assert!(file.1.load(Ordering::Relaxed) < 80_000);
}

#[test]
fn a_window_holds_only_what_is_copied() {
    let mut plain = data::noise(6, 400_000);
    (1..10).for_each(|block| {
        plain.copy_within(block * 40_000 - 9000..block * 40_000 - 8900, block * 40_000 + 50)
    });
    let file = gzip(&plain, usize::MAX, 40_000);
    assert_eq!(assert_served(&file, &plain, Container::Gzip, 40_000, 20), 10);
    assert!(stored_index(&file, Container::Gzip, 40_000).len() < 4000);
}

#[test]
fn threads_that_take_long_stretches_build_the_same_index() {
    let file = gzip(&data::text(8, 6_000_000), usize::MAX, 50_000);
    let options = IndexOptions::new(Container::Gzip)
        .spacing(100_000)
        .threads(Threads::from(2).always_guessing(true));
    assert!(
        stored(&options.build(Cursor::new(file.clone())).unwrap())
            == stored_index(&file, Container::Gzip, 100_000)
    );
}

#[test]
fn a_file_that_has_grown_by_members_has_its_index_extended() {
    let plain = lines(7, 300_000);
    let zstd = zstd::format();
    type Pack<'a> = &'a dyn Fn(&[u8]) -> Vec<u8>;
    let packers: [(Decoding, Pack); 2] = [
        (Container::Gzip.into(), &|part| data::in_blocks(part, Container::Gzip, 5000)),
        ((&zstd).into(), &|part| zstd.compress(part).unwrap()),
    ];
    for (decoding, pack) in packers {
        let (mut file, mut len) = (pack(b""), 0);
        let mut index = stored_index(&file, &decoding, 16_384);
        for more in [1024, 1, 100_000, 0, 70_000, 128_975] {
            file.extend(pack(&plain[len..len + more]));
            len += more;
            let mut decoder =
                Decoder::with_index(Cursor::new(&file), &decoding, Index::open(index).unwrap())
                    .unwrap();
            assert_seeks_like(&mut decoder, &plain[..len], 1, 10);
            index = stored(decoder.index().unwrap());
            let mut decoder = Decoder::with_index(
                Cursor::new(&file),
                &decoding,
                Index::open(index.clone()).unwrap(),
            )
            .unwrap();
            let mut all = Vec::new();
            decoder.read_to_end(&mut all).unwrap();
            assert!(all == plain[..len]);
            assert_eq!(
                decoder.line_count().unwrap(),
                plain[..len].split_inclusive(|&byte| byte == b'\n').count() as u64
            );
        }
        assert!(Index::open(index).unwrap().entry_points() >= 3);
    }
}
