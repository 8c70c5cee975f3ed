//! The indexes of other programs. The command's tests try them with those programs.

use std::io::Cursor;

use relflate_engine::Container;
use relflate_engine::index::{Decoder, Foreign, Index, IndexError};
use relflate_formats::{xz, zstd};
use relflate_spec::Rng;
use relflate_tests::formats;

use crate::support::*;

fn exported(kind: Foreign, file: &[u8]) -> std::io::Result<Vec<u8>> {
    let (index, mut bytes) =
        (Index::open(stored_index(file, Container::Gzip, 20_000))?, Vec::new());
    kind.write(&index, &file, &mut bytes).map(|()| bytes)
}

#[test]
fn what_is_written_is_read_back_and_damage_to_it_is_survived() {
    let plain = lines(1, 300_000);
    for (kind, file) in [
        (Foreign::Gzidx, gzip(&plain, 130_000, 7000)),
        (Foreign::Gztool, gzip(&plain, 130_000, 7000)),
        (Foreign::Gzi, bgzf(&plain)),
    ] {
        let open = |bytes: Vec<u8>| {
            Decoder::with_index(Cursor::new(&file), Container::Gzip, Index::open(bytes)?)
        };
        let (bytes, mut rng) = (exported(kind, &file).unwrap(), Rng::new(1));
        let mut decoder = open(bytes.clone()).unwrap();
        assert_seeks_like(&mut decoder, &plain, 1, 60);
        let index = decoder.index().unwrap();
        assert!(
            index.entry_points() >= 5
                && !index.is_checked()
                && index.has_lines() == (kind == Foreign::Gztool)
        );
        assert!(index.write(Vec::new()).is_err());
        let all = Vec::from_iter(plain.split_inclusive(|&byte| byte == b'\n'));
        assert_eq!(decoder.line_count().unwrap(), all.len() as u64);
        assert_eq!(decoder.seek_line(2000).unwrap(), all[..2000].concat().len() as u64);
        let refused = (0..100).filter(|_| {
            let mut damaged = bytes.clone();
            damaged[rng.below(bytes.len().min(300))] ^= 1 << rng.below(8);
            open(damaged).and_then(|mut decoder| read(&mut decoder, 0, u64::MAX)).is_err()
        });
        assert!(refused.count() > 30, "{kind:?}");
    }
    let error = exported(Foreign::Gzi, &gzip(&plain, 9000, 9000)).unwrap_err();
    assert_eq!(IndexError::of(&error), Some(&IndexError::Unsuited("a BGZF file")));
}

#[test]
fn zstandards_seek_table_is_used_unless_it_is_of_a_part() {
    let (format, plain, mut file, mut entries) =
        (zstd::format(), lines(2, 100_000), Vec::new(), Vec::new());
    for part in plain.chunks(9000) {
        let frame = format.compress(part).unwrap();
        entries.extend([frame.len() as u32, part.len() as u32]);
        file.extend(frame);
    }
    assert!(Index::in_file(&file, &format).unwrap().is_none());
    let words = [&[0x184d_2a5e, 12 * 8 + 9], &entries[..], &[12]].concat();
    file.extend(words.into_iter().flat_map(u32::to_le_bytes).chain(*b"\0\xb1\xea\x92\x8f"));
    let index = Index::in_file(&file, &format).unwrap().unwrap();
    assert_eq!((index.entry_points(), index.output_len()), (12, Some(100_000)));
    assert_seeks_like(
        &mut Decoder::with_index(Cursor::new(&file), &format, index).unwrap(),
        &plain,
        1,
        60,
    );
    assert!(Index::in_file(&file.repeat(2), &format).unwrap().is_none());
}

#[test]
fn the_index_of_xz_is_used_across_streams() {
    let (format, mut file, mut plain) = (xz::format(), Vec::new(), Vec::new());
    for sample in formats::samples(&format, 30) {
        file.extend(sample.file);
        plain.extend(sample.output);
    }
    let index = Index::in_file(&file, &format).unwrap().unwrap();
    assert!(index.entry_points() > 3 && index.output_len() == Some(plain.len() as u64));
    assert_seeks_like(
        &mut Decoder::with_index(Cursor::new(&file), &format, index).unwrap(),
        &plain,
        1,
        60,
    );
    assert!(Index::in_file(&&file[..file.len() - 1], &format).unwrap().is_none());
}
