//! A check on threads gives the report of one.

use std::io::Cursor;

use relflate_conform::{Checker, Container, Extent, FileFormat, Report};
use relflate_spec::{Relation, Rng};
use relflate_tests::data::{self, in_blocks};
use relflate_tests::decoding::guessers;
use relflate_tests::vectors;

#[track_caller]
fn agreed(checker: &Checker, file: &[u8], original: &[u8], round: usize) -> Report {
    let expected = checker.compare(file, original).unwrap();
    let threads = guessers(2 + round % 2, 900 + 211 * (round % 16)).always_guessing(round % 5 < 3);
    let report =
        checker.check_in_parallel(Cursor::new(file.to_vec()), Some(&mut { original }), threads);
    assert_eq!(report.unwrap(), expected);
    expected
}

#[test]
fn faults_and_mismatches_have_the_same_places_and_origins() {
    let (mut rng, plain) = (Rng::new(1), data::text(1, 100_000));
    let checker = Checker::new(FileFormat::new(Container::Gzip));
    let valid = [
        in_blocks(&plain[..70_000], Container::Gzip, 2000),
        in_blocks(&plain[70_000..], Container::Gzip, 900),
    ]
    .concat();
    for round in 0..60 {
        let (mut file, mut original) = (valid.clone(), plain.clone());
        match round % 4 {
            0 => file[rng.below(valid.len())] ^= 4,
            1 => original[rng.below(plain.len())] ^= 1,
            2 => original.truncate(rng.below(plain.len())),
            _ => {
                file[valid.len() - 1 - rng.below(8)] ^= 1;
                original.push(0);
            }
        }
        let report = agreed(&checker, &file, &original, round);
        assert!(report.mismatch.is_some() || report.fault.is_some());
    }
}

#[test]
fn hazards_are_counted_and_numbered_alike() {
    let format = FileFormat::new(Container::Gzip);
    let sample =
        |seed| format.member().sample(&mut Rng::new(seed).with_size(300)).unwrap().1.into_vec();
    let file = Vec::from_iter((0..200).flat_map(sample));
    let plain = format.decompress(&file).unwrap();
    for round in [0, 1, 2, 15] {
        assert!(agreed(&Checker::new(format.clone()), &file, &plain, round).hazards.total() > 30);
    }
}

#[test]
fn vectors_and_streams_that_end_early_get_the_same_report() {
    for (round, vector) in vectors::own().iter().enumerate() {
        agreed(&Checker::new(FileFormat::new(vector.container)), &vector.bytes, b"a", round);
    }
    let (plain, raw) = (data::text(2, 50_000), Checker::new(FileFormat::new(Container::Raw)));
    let file = [in_blocks(&plain, Container::Raw, 1000), vec![9; 5000]].concat();
    let report = agreed(&raw.clone().extent(Extent::default().embedded(true)), &file, &plain, 1);
    assert_eq!(report.input_len as usize, file.len() - 5000);

    use std::io::Write;
    let mut encoder =
        relflate_engine::write::DeflateEncoder::new(Vec::new(), relflate_engine::Level::DEFAULT);
    plain
        .chunks(1000)
        .for_each(|piece| encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap());
    assert!(
        agreed(&raw.extent(Extent::default().unfinished(true)), encoder.get_ref(), &plain, 2)
            .stops_at_flush
    );
}
