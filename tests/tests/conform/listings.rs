//! `explain` and `assemble` undo each other.

use std::io::BufReader;

use relflate_conform::spec::{Relation, Rng};
use relflate_conform::{Container, Explainer, FileFormat};
use relflate_tests::vectors::{self, CONTAINERS, PROFILES};
use relflate_tests::{data, peers};

use crate::{assemble, explain, raw};

#[track_caller]
fn assert_round_trip(format: FileFormat, file: &[u8], name: &str) {
    let listing = explain(format, file);
    assert!(listing.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\n')), "{name}");
    assert!(assemble(&listing) == file, "{name}");
}

#[test]
fn every_vector_valid_or_not_assembles_from_its_explanation() {
    for vector in vectors::own() {
        for profile in PROFILES {
            let format = FileFormat::new(vector.container).profile(profile);
            let marks = explain(format.clone(), &vector.bytes).matches("! FAULT").count();
            assert_eq!(marks, usize::from(!vector.is_valid(profile)), "{}", vector.name);
            assert_round_trip(format, &vector.bytes, &vector.name);
        }
    }
}

/// These listings also stand for the ones that users have stored.
#[test]
fn every_small_vector_has_a_listing_that_assembles_to_it() {
    for vector in vectors::own().iter().filter(|vector| vector.bytes.len() < 2048) {
        let listing = std::fs::read(vector.path.with_added_extension("txt")).unwrap();
        assert!(assemble(listing) == vector.bytes, "{}", vector.name);
    }
}

#[test]
fn samples_of_the_relation_round_trip_whole_and_damaged() {
    let mut rng = Rng::new(5).with_size(300);
    for round in 0..400 {
        let format = FileFormat::new(CONTAINERS[round % 3]);
        let format = if round % 5 == 0 { format.dictionary(b"a \"dictionary\"\0") } else { format };
        let mut file = format.member().sample(&mut rng).unwrap().1.into_vec();
        assert_round_trip(format.clone(), &file, &format!("sample {round}"));
        let at = rng.up_to(file.len() as u64 - 1) as usize;
        assert_round_trip(format.clone(), &file[..at], &format!("cut {round}"));
        file[at] ^= 1 << rng.below(8);
        assert_round_trip(format, &file, &format!("flipped {round}"));
    }
}

#[test]
fn input_that_trickles_in_is_listed_without_loss() {
    for vector in vectors::own().iter().filter(|vector| vector.bytes.len() < 2048) {
        let (explainer, mut listing) =
            (Explainer::new(FileFormat::new(vector.container)), Vec::new());
        explainer.listing(BufReader::with_capacity(1, &vector.bytes[..]), &mut listing).unwrap();
        assert!(assemble(listing) == vector.bytes, "{}", vector.name);
    }
}

#[test]
fn long_members_and_long_tails_round_trip() {
    let member = peers::flate2_compress(&data::mixed(1, 400_000), Container::Gzip, 6);
    for tail in
        [member.clone(), vec![0; 100_000], [vec![0; 50_000], data::noise(1, 50_000)].concat()]
    {
        assert_round_trip(
            FileFormat::new(Container::Gzip),
            &[&member[..], &tail].concat(),
            "a tail",
        );
    }
}

#[test]
fn an_edited_listing_gets_fresh_checksums() {
    let format = FileFormat::new(Container::Gzip);
    let listing = explain(format.clone(), &vectors::named("gzip-basic.gz"));
    let output = format.decompress(&assemble(listing.replace(" more", " apple"))).unwrap();
    assert!(output.ends_with(b"one fig apple\n"));
}

#[test]
fn a_broken_header_is_listed_field_by_field() {
    let listing = explain(raw(), &vectors::named("raw-oversubscribed-distance.deflate"));
    for words in
        ["bit 3: hlit 1", "code 18 2", "bit 84: zeros 138", "bit 108: lens 1", "! FAULT at bit 71"]
    {
        assert!(listing.contains(words), "no `{words}` in {listing}");
    }
}

#[test]
#[ignore = "needs gzip, pigz, zopfli, libdeflate-gzip, igzip, 7z and ../shared"]
fn the_output_of_real_encoders_round_trips() {
    let commands = [
        "gzip -1",
        "gzip -9 -c {}",
        "pigz -b 32 -i",
        "zopfli --i1 -c {}",
        "libdeflate-gzip -12",
        "igzip -0 -c",
        "igzip -3 -c",
        "7z a -tgzip -mx7 -an -si -so",
    ];
    for (name, data) in relflate_tests::corpus("canterbury") {
        for command in commands {
            let file = peers::filter(command, &data);
            assert_round_trip(
                FileFormat::new(Container::Gzip),
                &file,
                &format!("{command} {name}"),
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_vectors_of_other_projects_round_trip() {
    for vector in vectors::public() {
        assert_round_trip(FileFormat::new(vector.container), &vector.bytes, &vector.name);
    }
}
