//! `--offset`, `--hex` and `--unfinished`, and the hints at them.

use relflate_engine::{Container, Level, compress};
use relflate_tests::{data, vectors};

use crate::support::{Folder, lines};

/// The examples of RFC 7692 7.2.3, which all stand for "Hello".
const MESSAGES: [&str; 5] = [
    "f2 48 cd c9 c9 07 00",
    "f2 48 cd c9 c9 07 00 00 00 ff ff",
    "00 05 00 fa ff 48 65 6c 6c 6f 00",
    "f3 48 cd c9 c9 07 00 00",
    "f2 48 05 00 00 00 ff ff ca c9 c9 07 00",
];

#[test]
fn a_websocket_message_is_valid_only_as_unfinished_and_its_listing_is_lossless() {
    let folder = Folder::with(&[("hello", b"Hello")]);
    for message in MESSAGES {
        let run =
            |args: &str| folder.pipe(&format!("{args} --hex --format raw"), message.as_bytes());
        assert!(run("check --unfinished --expect hello").ok().ends_with(b"it stops at a flush\n"));
        run("check")
            .fails(1, &[if message.starts_with("f3") { "compat" } else { "try --unfinished" }]);
        let bytes =
            Vec::from_iter(message.split(' ').map(|pair| u8::from_str_radix(pair, 16).unwrap()));
        assert_eq!(folder.pipe("assemble", &run("explain --unfinished").ok()).stdout, bytes);
        assert_eq!(lines(&run("explain --unfinished --json").ok())[0]["valid"], true);
    }
}

#[test]
fn a_stream_that_is_cut_elsewhere_is_still_truncated() {
    let folder = Folder::with(&[]);
    for cut in [
        "",
        "f2",
        "f2 48 cd c9 c9 07",
        "f2 48 cd c9 c9 07 00 00 00",
        "00 05 00 fa ff 48 65 6c 6c 6f",
    ] {
        let run = folder.pipe("check --unfinished --hex --format raw", cut.as_bytes());
        assert!(!run.stderr.contains("--unfinished"));
        run.fails(1, &["truncated"]);
    }
}

#[test]
fn a_stream_at_an_offset_is_judged_alone_and_its_end_is_told() {
    let plain = data::mixed(3, 300_000);
    for container in vectors::CONTAINERS {
        let stream = compress(&plain, container, Level::DEFAULT).unwrap();
        let file = [&[7; 200_000][..], &stream, &stream, b"more"].concat();
        let folder = Folder::with(&[("a.gz", &file), ("plain", &plain)]);
        let report =
            &lines(&folder.run("check a.gz --offset 0x30d40 --json --expect plain").ok())[0];
        assert_eq!(
            (&report["offset"], &report["end"]),
            (&200_000.into(), &(200_000 + stream.len()).into())
        );
        assert_eq!((&report["format"], &report["members"]), (&container.name().into(), &1.into()));
        let listing = folder.pipe("explain --offset 200000", &file).fails(0, &["ends before byte"]);
        assert!(folder.pipe("assemble", &listing).ok() == stream);
        folder.run("check a.gz --offset 1G").fails(1, &["so none at offset"]);
    }
}

#[test]
fn a_fault_at_an_offset_has_its_place_in_the_stream_and_in_the_file() {
    let file = [&b"12345"[..], &vectors::named("raw-distance-one-too-far.deflate")].concat();
    let folder = Folder::with(&[("a", &file)]);
    folder.run("check a --offset 5").fails(1, &["at byte 3, bit 3", "byte 8 of the file"]);
    let report = &lines(&folder.run("check a --offset 5 --json").fails(1, &[]))[0];
    assert_eq!((&report["bit"], &report["file_bit"]), (&27.into(), &67.into()));
}

#[test]
fn the_likely_cure_is_hinted_at() {
    let stream = compress(&data::mixed(1, 50_000), Container::Zlib, Level::DEFAULT).unwrap();
    let text: String = stream.iter().map(|byte| format!("0x{byte:02x}, ")).collect();
    let pdf = [&b"%PDF-1.4\n<< /Filter /FlateDecode >>\nstream\n"[..], &stream].concat();
    let folder =
        Folder::with(&[("text", text.as_bytes()), ("pdf", &pdf), ("twice", &stream.repeat(2))]);
    for command in ["check", "explain --summary"] {
        folder.run(&format!("{command} text")).fails(1, &["try --hex"]);
        folder.run(&format!("{command} text --hex")).ok();
        folder.run(&format!("{command} pdf")).fails(1, &["try --offset 43"]);
        folder.run(&format!("{command} twice")).fails(1, &["--offset 0"]);
    }
    folder.run("check pdf --hex").fails(1, &["not text"]);
    folder.run("check twice --entry a").fails(2, &["--entry is for ZIP and PNG"]);
}
