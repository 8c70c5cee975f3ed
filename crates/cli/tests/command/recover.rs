use relflate_engine::Container;
use relflate_tests::data::{self, in_blocks};

use crate::support::Folder;

fn sample() -> (Vec<u8>, Vec<u8>) {
    let plain = data::text(1, 100_000);
    (in_blocks(&plain, Container::Gzip, 10_000), plain)
}

#[test]
fn the_output_and_the_source_are_kept_and_the_losses_are_told() {
    let (mut file, plain) = sample();
    file[10_000..16_000].fill(0);
    let folder = Folder::with(&[("a.gz", &file)]);
    let words =
        ["a.gz: lost ", "no checksum vouches for bytes 0 to", "damaged in 1 place", "written as ?"];
    folder.run("decompress --recover --rm a.gz").fails(1, &words);
    let output = folder.read("a");
    assert!(output.starts_with(&plain[..20_000]) && output.contains(&b'?'));
    assert_eq!(folder.names(), ["a", "a.gz"]);
    assert!(folder.pipe("-dq --recover", &file).fails(1, &["damaged in 1 place"]) == output);
}

#[test]
fn a_sound_file_succeeds_and_is_not_removed_either() {
    let (file, plain) = sample();
    let folder = Folder::with(&[("a.gz", &file)]);
    folder.run("-d --recover --rm a.gz").fails(0, &["never removes"]);
    assert!(folder.read("a") == plain && folder.read("a.gz") == file);
    for container in [Container::Raw, Container::Zlib] {
        assert!(folder.pipe("-d --recover", &in_blocks(&plain, container, 9000)).ok() == plain);
    }
}

#[test]
fn a_tail_of_zeros_and_a_missing_dictionary_are_pointed_out() {
    let (file, plain) = sample();
    let folder = Folder::with(&[("words", &plain[..1000])]);
    let padded = folder.pipe("-d --recover", &[&file[..], &[0; 5000]].concat());
    assert!(padded.fails(0, &["the last 5000 bytes are zeros"]) == plain);
    let file = folder.pipe("compress --format zlib --dict words", &plain).ok();
    folder.pipe("-d --recover", &file).fails(1, &["give --dict"]);
}

#[test]
fn a_file_without_a_start_is_taken_for_gzip() {
    let (file, plain) = sample();
    let output = Folder::with(&[]).pipe("-d --recover", &[&file[777..], &file].concat());
    let output = output.fails(1, &["lost bytes 0 to", "of which 90000 are unchecked"]);
    assert!(output.len() == 190_000 && output.ends_with(&plain));
}

#[test]
fn nothing_recovered_and_a_limit_leave_no_file() {
    let folder = Folder::with(&[("a.gz", &data::noise(1, 50_000)), ("b.gz", &sample().0[9..])]);
    folder.run("-d --recover a.gz").fails(1, &["nothing could be recovered as gzip", "--format"]);
    folder.run("-d --recover --max-output 5K b.gz").fails(1, &["output-limit"]);
    assert_eq!(folder.names(), ["a.gz", "b.gz"]);
}

#[test]
fn a_format_that_cannot_be_entered_keeps_what_precedes_the_damage() {
    let file = relflate_tests::formats::framed_snappy(b"hi");
    let folder = Folder::with(&[("a.sz", &[&file[..], &file[..13]].concat())]);
    folder.run("-d --recover a.sz").fails(1, &["snappy cannot be recovered past a fault"]);
    assert_eq!(folder.read("a"), b"hi");
}
