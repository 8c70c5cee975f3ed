//! Whatever is wrong with an index or its file, no wrong byte is handed out.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::time::{Duration, SystemTime};

use relflate_engine::index::{Decoder, Index, IndexError, IndexOptions, SharedFile};
use relflate_engine::{Container, DecodeError};
use relflate_spec::Rng;

use crate::support::*;

fn open(file: &[u8], index: &[u8]) -> io::Result<Decoder<Cursor<Vec<u8>>>> {
    Decoder::with_index(Cursor::new(file.to_vec()), Container::Gzip, Index::open(index.to_vec())?)
}

fn refusal<T>(result: io::Result<T>) -> IndexError {
    IndexError::of(&result.err().expect("this should fail")).expect("it is of the index").clone()
}

/// Says whether anything was refused.
#[track_caller]
fn is_refused(file: &[u8], index: &[u8], plain: &[u8]) -> bool {
    let Ok(mut decoder) = open(file, index) else { return true };
    let mut is_refused = false;
    for start in (0..plain.len()).step_by(5000).rev() {
        match read(&mut decoder, start as u64, 5000) {
            Ok(bytes) => assert!(bytes == plain[start..plain.len().min(start + 5000)]),
            Err(error) => is_refused |= IndexError::of(&error).is_some(),
        }
    }
    let line = decoder.seek_line(300).ok();
    assert!(line.is_none_or(|at| plain[..at as usize].ends_with(b"\n")
        && plain[..at as usize].split(|&byte| byte == b'\n').count() == 301));
    is_refused
}

#[test]
fn a_damaged_or_cut_index_gives_no_wrong_byte() {
    let plain = lines(1, 60_000);
    let file = gzip(&plain, 25_000, 3000);
    let (index, mut rng, mut refused) =
        (stored_index(&file, Container::Gzip, 6000), Rng::new(1), 0);
    assert!(!is_refused(&file, &index, &plain));
    let places = Vec::from_iter((0..index.len()).filter(|&at| at < 900 || at % 20 == 0));
    for &at in &places {
        let mut damaged = index.clone();
        damaged[at] ^= 1 << rng.below(8);
        refused += usize::from(is_refused(&file, &damaged, &plain));
        assert!(Index::open(damaged).and_then(|index| index.verify()).is_err(), "byte {at}");
        assert!(matches!(
            refusal(open(&file, &index[..at])),
            IndexError::Damaged(_) | IndexError::NotAnIndex
        ));
    }
    assert!(10 * refused > 9 * places.len());
}

#[test]
fn a_changed_file_gives_no_wrong_byte() {
    let plain = lines(2, 100_000);
    let file = gzip(&plain, 40_000, 3000);
    let (index, mut rng) = (stored_index(&file, Container::Gzip, 6000), Rng::new(2));
    let changed = (0..200).filter(|_| {
        let mut changed = file.clone();
        changed[rng.below(file.len())] ^= 1 << rng.below(8);
        is_refused(&changed, &index, &plain)
    });
    assert!(changed.count() > 190);
    assert_eq!(refusal(open(&file[..file.len() - 1], &index)), IndexError::OtherFile);
    assert_eq!(
        refusal(open(&gzip(&lines(3, 200_000), 40_000, 3000), &index)),
        IndexError::OtherFile
    );
    let as_zlib = Decoder::with_index(
        Cursor::new(&file),
        Container::Zlib,
        Index::open(index.clone()).unwrap(),
    );
    assert_eq!(refusal(as_zlib), IndexError::OtherFormat("gzip".to_owned()));
    assert_eq!(
        refusal(open(&file, &[&index[..8], &[2], &index[9..]].concat())),
        IndexError::UnknownVersion(2)
    );
    assert_eq!(refusal(open(&file, &file)), IndexError::NotAnIndex);
}

#[test]
fn a_file_with_another_time_is_compared_whole() {
    let (folder, mut file) = (tempfile::tempdir().unwrap(), gzip(&lines(4, 100_000), 40_000, 3000));
    let (path, mut index) =
        (folder.path().join("a"), Index::open(stored_index(&file, Container::Gzip, 6000)).unwrap());
    index.set_modified(SystemTime::now() - Duration::from_secs(99));
    let share = |file: &[u8]| {
        std::fs::write(&path, file).unwrap();
        SharedFile::new(File::open(&path).unwrap(), Container::Gzip, index.clone())
    };
    share(&file).unwrap();
    file[10_000] ^= 1;
    assert_eq!(refusal(share(&file)), IndexError::OtherFile);
}

#[test]
fn a_fault_in_the_file_is_that_of_any_decoder() {
    let plain = lines(5, 100_000);
    let mut file = gzip(&plain, usize::MAX, 3000);
    let cut = IndexOptions::new(Container::Gzip).build(Cursor::new(file[..9999].to_vec()));
    assert_eq!(cut.unwrap_err().kind(), ErrorKind::UnexpectedEof);
    let checksum = file.len() - 8;
    file[checksum] ^= 1;
    let mut decoder = IndexOptions::new(Container::Gzip).spacing(5000).decoder(Cursor::new(&file));
    let error = decoder.read_exact(&mut vec![0; plain.len()]).unwrap_err();
    assert_eq!(
        error.downcast::<DecodeError>().unwrap(),
        relflate_engine::decompress(&file, Container::Gzip).unwrap_err()
    );
    assert!(
        read(&mut decoder, 50_000, 100).unwrap() == plain[50_000..][..100]
            && decoder.index().is_err()
    );
}

#[test]
fn the_stored_sample_of_version_1_opens() {
    let (file, index) = (
        include_bytes!("../../../spec/index/sample.gz"),
        include_bytes!("../../../spec/index/sample.gz.rfi"),
    );
    let (plain, mut decoder) =
        (relflate_engine::decompress(file, Container::Gzip).unwrap(), open(file, index).unwrap());
    assert_seeks_like(&mut decoder, &plain, 1, 100);
    assert_eq!((decoder.index().unwrap().entry_points(), decoder.line_count().unwrap()), (6, 600));
}
