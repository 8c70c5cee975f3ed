//! xz beyond one good file: its limits, threads, and lzip's trailing data.

use std::io::{Cursor, Read};

use relflate_engine::format::Settings;
use relflate_formats::{lzip, xz};
use relflate_spec::reason::{TRUNCATED, WINDOW_TOO_LARGE};
use relflate_tests::{data, formats, peers};

#[test]
#[ignore = "needs xz"]
fn large_blocks_are_decoded_on_threads() {
    let plain = data::text(1, 1 << 20).repeat(24);
    for options in ["-0 --block-size=3MiB", "-0 --block-size=300KiB --x86 --lzma2=preset=0"] {
        let file = peers::filter(&format!("xz -T2 {options}"), &plain);
        let mut decoder =
            xz::format().parallel_decoder(Cursor::new(file), &Settings::default(), 3).unwrap();
        let mut output = Vec::new();
        decoder.read_to_end(&mut output).unwrap();
        assert!(output == plain && decoder.parts_on_other_threads() > 0, "{options}");
    }
}

#[test]
#[ignore = "needs xz"]
fn the_window_is_the_dictionary_or_else_the_blocks_size() {
    let (plain, settings) = (data::text(1, 50_000), Settings::default().with_max_window(60_000));
    let fault = xz::format().decompress(&peers::filter("xz -T1", &plain), &settings).unwrap_err();
    assert_eq!((fault.reason(), fault.fact("window")), (WINDOW_TOO_LARGE, Some(8 << 20)));
    assert!(xz::format().decompress(&peers::filter("xz -T2", &plain), &settings).unwrap() == plain);
}

#[test]
#[ignore = "needs xz"]
fn a_file_that_is_cut_inside_a_chunk_gives_what_precedes_the_cut() {
    let plain = data::text(1, 100_000);
    let file = peers::filter("xz", &plain);
    let resolved =
        xz::format().rules(&Settings::default()).unwrap().resolve(&file[..file.len() / 2]);
    assert_eq!(resolved.tree.unwrap_err().reason(), TRUNCATED);
    assert!(resolved.output.len() > 30_000 && plain.starts_with(&resolved.output));
}

#[test]
fn lzip_ignores_trailing_data_but_not_a_damaged_member() {
    let (format, settings) = (lzip::format(), Settings::default());
    let sample = formats::samples(&format, 1).remove(0);
    let with = |rest: &[u8]| format.decompress(&[&sample.file, rest].concat(), &settings);
    for rest in [&b"\0\0\0"[..], b"a comment", b"LZIgarbage"] {
        assert_eq!(with(rest).as_ref(), Ok(&sample.output));
    }
    assert_eq!(with(b"LZ").unwrap_err().reason(), TRUNCATED);
    assert_eq!(
        with(&[b"M", &sample.file[1..]].concat()).unwrap_err().reason(),
        lzip::reason::BAD_MAGIC
    );
}
