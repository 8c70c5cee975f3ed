//! What the command does for every format in its table.

use relflate_tests::{data, formats, peers};

use crate::archives::{Style, stored_zstd, zip};
use crate::support::{Folder, lines};

#[test]
fn every_format_is_decompressed_checked_and_explained() {
    for format in formats::all() {
        let sample = formats::samples(&format, 1).remove(0);
        let (folder, name) = (Folder::with(&[("file", &sample.file)]), format.name());
        assert!(folder.run(&format!("decompress -c --format {name} file")).ok() == sample.output);
        let report =
            lines(&folder.run(&format!("check --json --format {name} file")).ok()).remove(0);
        assert_eq!((&report["valid"], &report["format"]), (&true.into(), &name.into()));
        for view in ["", "--summary", "--json", "--html -"] {
            assert!(!folder.run(&format!("explain {view} --format {name} file")).ok().is_empty());
        }
        let listing = folder.run(&format!("explain --format {name} file")).ok();
        folder.pipe("assemble", &listing).fails(1, &["for reading"]);
    }
}

#[test]
fn files_are_known_by_their_start_and_lose_their_suffix() {
    let plain = data::text(1, 100_000);
    let marks = b"mozLz40\0\x02\0\0\0\x20{}";
    let folder = Folder::with(&[("a.sz", &formats::framed_snappy(&plain)), ("b.jsonlz4", marks)]);
    folder.run("decompress a.sz b.jsonlz4").ok();
    assert!(folder.read("a") == plain && folder.read("b.json") == b"{}");
}

#[test]
fn a_stream_is_decompressed_from_an_offset() {
    let file = [&b"seven b"[..], &stored_zstd(b"inside")].concat();
    let folder = Folder::with(&[("blob", &file)]);
    assert_eq!(folder.run("decompress --offset 7 blob").ok(), b"inside");
    assert_eq!(folder.pipe("decompress --offset 7", &file).ok(), b"inside");
    folder.run("decompress --offset 7 blob -o out").ok();
    assert_eq!(folder.names(), ["blob", "out"]);
}

#[test]
fn an_entry_is_decompressed_and_its_name_makes_no_path() {
    let entries: [(&[u8], _, _, &[u8]); 3] =
        [(b"../a", 0, 8, b"first"), (b"b", 0, 93, b"second"), (b"c", 0, 0, b"third")];
    let folder = Folder::with(&[("x.zip", &zip(&entries, Style::Plain))]);
    for (name, plain) in [("../a", "first"), ("b", "second"), ("c", "third")] {
        assert_eq!(folder.run(&format!("decompress --entry {name} x.zip")).ok(), plain.as_bytes());
    }
    assert!(folder.run("decompress --entry d x.zip").fails(2, &["no entry d"]).is_empty());
    assert_eq!(folder.names(), ["x.zip"]);
}

#[test]
fn an_entry_without_a_checksum_of_its_own_is_held_to_the_archives() {
    let mut archive = zip(&[(b"b", 0, 93, b"second")], Style::Plain);
    let folder = Folder::with(&[]);
    folder.pipe("check", &archive).ok();
    let at = archive.windows(6).position(|bytes| bytes == b"second").unwrap();
    archive[at] ^= 1;
    assert_eq!(folder.pipe("check", &archive).status, 1);
    assert_eq!(folder.pipe("decompress --entry b", &archive).status, 1);
}

#[test]
#[ignore = "needs zip"]
fn a_damaged_bzip2_entry_fails_the_check() {
    let plain = data::text(1, 50_000);
    let mut archive = peers::filter("zip -q -Z bzip2 - -", &plain);
    let folder = Folder::with(&[]);
    assert!(folder.pipe("decompress --entry -", &archive).ok() == plain);
    folder.pipe("check", &archive).ok();
    archive[2000] ^= 1;
    assert_eq!(folder.pipe("check", &archive).status, 1);
}

#[test]
#[ignore = "needs time"]
#[cfg(unix)]
fn nothing_is_allocated_for_a_size_that_is_only_announced() {
    let files: [(&str, &[u8]); 4] = [
        ("snappy-raw", b"\x80\x80\x80\x80\x04"),
        ("mozlz4", b"mozLz40\0\0\0\0\x40\x10"),
        ("lz4-hadoop", b"\x40\0\0\0\x07\0\0\0\x10"),
        ("zstd", b"\x28\xb5\x2f\xfd\xa0\0\0\0\x07\x08\0\0a"),
    ];
    for (format, file) in files {
        let program = env!("CARGO_BIN_EXE_relflate");
        let script = format!(
            "/usr/bin/time -q -f %M -o peak {program} decompress -c --format {format} file"
        );
        let folder = Folder::with(&[("file", file)]);
        assert_eq!(folder.shell(&script).status, 1, "{format}");
        let kibibytes: u64 =
            String::from_utf8(folder.read("peak")).unwrap().trim().parse().unwrap();
        assert!(kibibytes < 32 << 10, "{format}: {kibibytes}");
    }
}

#[test]
#[ignore = "needs xz, lzip, brotli and compress"]
fn xz_and_its_like_are_known_by_signature_or_suffix_and_walked_on_request() {
    let plain = data::text(1, 50_000);
    let all = [
        ("xz", "a.xz", "xz"),
        ("xz -Flzma", "a.lzma", "lzma"),
        ("lzip", "a.lz", "lzip"),
        ("brotli", "a.br", "brotli"),
        ("compress -c", "a.Z", "compress"),
    ];
    for (tool, name, format) in all {
        let file = peers::filter(tool, &plain);
        let folder = Folder::with(&[(name, &file)]);
        assert!(format == "brotli" || folder.pipe("-d", &file).ok() == plain, "{tool}");
        for command in ["check", "explain", "explain --summary", "explain --json"] {
            assert!(!folder.run(&format!("{command} {name}")).ok().is_empty());
        }
        assert_eq!(folder.pipe(&format!("-d --format {format}"), &file[..2]).status, 1);
        folder.run("decompress -r .");
        assert_eq!(folder.names(), [name]);
        folder.run(&format!("decompress -r --format {format} .")).ok();
        assert!(folder.read("a") == plain, "{tool}");
    }
}

#[test]
#[ignore = "needs xz"]
fn recovery_goes_on_at_the_next_block_of_xz() {
    let plain = data::text(1, 400_000);
    let mut file = peers::filter("xz -T1 -Ccrc32 --block-size=100000", &plain);
    let middle = file.len() * 3 / 8;
    file[middle] ^= 0x55;
    let run = Folder::with(&[]).pipe("decompress --recover", &file);
    assert_eq!(run.status, 1);
    assert!(run.stdout.starts_with(&plain[..100_000]) && run.stdout.ends_with(&plain[200_000..]));
}

#[test]
#[ignore = "needs 7z"]
fn zips_lzma_and_xz_entries_are_checked() {
    let plain = data::text(1, 50_000);
    for method in ["LZMA", "LZMA:eos=off", "XZ"] {
        let folder = Folder::with(&[("a", &plain)]);
        let mut seven_zip = std::process::Command::new("7z");
        seven_zip
            .args(["a", "-tzip", &format!("-mm={method}"), "a.zip", "a"])
            .current_dir(folder.path(""));
        assert!(seven_zip.output().unwrap().status.success());
        let mut archive = folder.read("a.zip");
        assert!(folder.pipe("decompress --entry a", &archive).ok() == plain, "{method}");
        assert!(
            String::from_utf8(folder.run("check a.zip").ok().to_vec())
                .unwrap()
                .contains("1 passed")
        );
        archive[2000] ^= 1;
        assert_eq!(folder.pipe("check", &archive).status, 1, "{method}");
    }
}
