//! `check` and `explain` on ZIP and PNG files.

use relflate_engine::spec::Rng;
use relflate_engine::{Container, Level, compress};
use relflate_tests::data;
use serde_json::{Value, json};

use crate::archives::{STYLES, Style, chunk, crc32, png, split, zip, zip_among, zlib};
use crate::support::{Folder, lines};

/// From a pipe. The file itself has to get the same status.
#[track_caller]
fn check(file: &[u8], status: i32) -> Vec<Value> {
    let folder = Folder::with(&[("file", file)]);
    folder.run("check --json file").fails(status, &[]);
    lines(&folder.pipe("check --json", file).fails(status, &[]))
}

fn column(reports: &[Value], key: &str) -> Value {
    reports.iter().map(|report| report[key].clone()).collect()
}

fn find(file: &[u8], part: &[u8]) -> usize {
    file.windows(part.len()).position(|window| window == part).unwrap()
}

#[test]
fn each_entry_of_a_zip_file_gets_its_verdict_in_every_style() {
    let plain = data::mixed(1, 200_000);
    let inner = zip(&[(b"inner", 0, 8, b"nested")], Style::Descriptor(true, 4));
    for style in STYLES {
        let file = zip(
            &[
                (b"folder/", 0, 0, b""),
                (b"a.txt", 0, 8, &plain),
                (b"caf\x82.zip", 0, 0, &inner),
                (b"secret", 1, 8, b"hidden"),
                (b"b.ppmd", 0, 98, b"other"),
                ("\u{e9}mpty".as_bytes(), 1 << 11, 8, b""),
            ],
            style,
        );
        let reports = check(&file, 0);
        assert_eq!(
            column(&reports, "entry"),
            json!(["a.txt", "caf\u{e9}.zip", "secret", "b.ppmd", "\u{e9}mpty"]),
            "{style:?}"
        );
        assert_eq!(column(&reports, "valid"), json!([true, true, null, null, true]));
        assert_eq!(
            column(&reports, "skipped"),
            json!([null, null, "encrypted", "method 98 (PPMd)", null])
        );
        let stream = compress(&plain, Container::Raw, Level::DEFAULT).unwrap();
        assert_eq!(reports[0]["offset"], find(&file, &stream));

        let folder = Folder::with(&[
            ("z", &file),
            ("plain", &plain),
            ("program", &[b"#!PK\x03\x04\xff", &file[..]].concat()),
        ]);
        folder.run("check z --entry a.txt --expect plain").ok();
        folder.run("check z --entry secret --expect plain").fails(1, &[]);
        folder.run("check z --entry c").fails(2, &["no entry c", "a.txt"]);
        folder.run("check program --format zip").ok();
        assert!(
            folder.pipe("assemble", &folder.run("explain z --entry a.txt").ok()).ok() == stream
        );
        let views = lines(&folder.run("explain z --json").fails(0, &["skipped: encrypted"]));
        assert_eq!(column(&views, "entry"), json!(["a.txt", "\u{e9}mpty"]));
        assert_eq!(folder.names(), ["plain", "program", "z"]);
    }
}

#[test]
fn each_declared_size_and_crc_is_checked_and_later_entries_are_still_judged() {
    let plain = data::mixed(2, 3000);
    for (style, method) in [(Style::Plain, 8), (Style::Plain, 0), (Style::Descriptor(true, 4), 8)] {
        let file = zip(&[(b"a", 0, method, &plain), (b"b", 0, 8, b"next")], style);
        let places =
            (0..file.len()).filter(|&at| file[at..].starts_with(&crc32(&plain).to_le_bytes()));
        let places = Vec::from_iter(places);
        assert_eq!(places.len(), 2);
        for (at, reason) in places.iter().flat_map(|at| {
            [
                (*at, "crc32-mismatch"),
                (at + 4, "compressed-size-mismatch"),
                (at + 8, "content-size-mismatch"),
            ]
        }) {
            if method == 0 && at == places[0] + 4 {
                continue;
            }
            let mut file = file.clone();
            file[at] += 1;
            let reports = check(&file, 1);
            let faults = Vec::from_iter(reports.iter().filter(|report| report["valid"] == false));
            assert_eq!(
                (&faults[0]["entry"], &faults[0]["reason"]),
                (&json!("a"), &json!(reason)),
                "{style:?} {at}"
            );
            Folder::with(&[]).pipe("explain --summary", &file).fails(1, &[reason]);
        }
        let mut broken = file.clone();
        broken[31] |= 6;
        assert_eq!(column(&check(&broken, 1), "valid"), json!([false, true]), "{style:?}");
    }
}

#[test]
fn no_cut_and_no_lost_header_passes() {
    for style in STYLES {
        let file = zip(&[(b"a", 0, 8, b"one one one"), (b"b", 0, 0, b"two")], style);
        for cut in (4..file.len()).step_by(7) {
            assert!(check(&file[..cut], 1).iter().any(|report| report["valid"] == false));
        }
    }
    let mut file = zip(&[(b"a", 0, 8, b"one"), (b"b", 0, 8, b"two")], Style::Plain);
    let second = 4 + find(&file[4..], b"PK\x03\x04");
    file[second] = b'X';
    assert_eq!(column(&check(&file, 1), "reason"), json!([null, "missing-entry"]));
    assert_eq!(column(&check(&zip(&[], Style::Plain), 0), "format"), json!(["zip"]));
}

#[test]
fn names_stay_text() {
    let file = zip(&[("\x1b[2J\n\u{9b}\u{202e}<b>".as_bytes(), 0, 8, b"a")], Style::Plain);
    let folder = Folder::with(&[("z", &file)]);
    for args in [
        "check z",
        "check z --json",
        "explain z",
        "explain z --summary",
        "explain z --json",
        "explain z --html /dev/stdout",
    ] {
        let text = String::from_utf8(folder.run(args).ok()).unwrap();
        assert!(text.contains("[2J") && !text.contains(['\x1b', '\u{9b}', '\u{202e}']), "{args}");
        assert!(
            !(text.contains("2J\n") || args.contains("html") && text.contains("e}<b>")),
            "{args}"
        );
    }
}

#[test]
fn every_stream_of_a_png_file_is_found() {
    let frame = [[0, 0, 0, 1], [0, 0, 0, 4], [0, 0, 0, 3], [0; 4], [0; 4], [0; 4]].concat();
    let file = png(
        0,
        &[
            chunk("iCCP", &[&b"sRGB\0\0"[..], &zlib(b"profile")].concat()),
            chunk("fcTL", &frame),
            split("IDAT", b"", &zlib(&[0; 20])),
            chunk("fcTL", &frame),
            split("fdAT", &[0; 4], &zlib(&[0; 6])),
            chunk("zTXt", &[&b"Caf\xe9\0\0"[..], &zlib(b"text")].concat()),
            chunk("iTXt", &[&b"Title\0\x01\0en\0T\0"[..], &zlib(b"text")].concat()),
            chunk("iTXt", b"Plain\0\0\0\0\0text"),
        ],
    );
    let reports = check(&file, 0);
    assert_eq!(
        column(&reports, "entry"),
        json!(["iCCP/sRGB", "IDAT", "fdAT/1", "zTXt/Caf\u{e9}", "iTXt/Title"])
    );
    assert_eq!(reports[1]["offset"], find(&file, b"IDAT") + 4);
    let folder = Folder::with(&[("a.png", &file)]);
    folder.run("explain a.png --html page").fails(0, &["another of the 5"]);
    assert!(String::from_utf8(folder.read("page")).unwrap().contains("<h1>a.png: IDAT at byte"));
    folder.run("decompress a.png -c").fails(1, &["PNG image", "`check`"]);
}

#[test]
fn faults_of_a_png_file_are_named_and_placed() {
    let image = |len| split("IDAT", b"", &zlib(&vec![0; len]));
    let reason = |file: Vec<u8>| check(&file, 1).last().unwrap()["reason"].clone();
    check(&png(1, &[image(27)]), 0);
    assert_eq!(reason(png(1, &[image(20)])), "content-size-mismatch");
    assert_eq!(reason(png(0, &[image(20), chunk("IDAT", b"x")])), "trailing-garbage");
    assert_eq!(
        reason(png(0, &[image(20), chunk("tEXt", b"a\0b"), image(20)])),
        "misplaced-image-data"
    );
    assert_eq!(reason(png(0, &[])), "misplaced-image-data");
    let (file, header) = (png(0, &[]), 8..33);
    let late_header = [&file[..8], &image(20), &file[8..]].concat();
    assert_eq!(check(&late_header, 1)[0]["reason"], "misplaced-image-data");
    assert_eq!(reason(png(0, &[image(20), file[header].to_vec()])), "misplaced-image-data");
    assert_eq!(reason(png(0, &[image(20), chunk("zTXt", b"no end")])), "bad-chunk");
    let mut file = png(0, &[image(20)]);
    let crc = find(&file, b"IDAT") + 7;
    file[crc] ^= 1;
    assert_eq!(reason(file), "chunk-crc-mismatch");

    // The second block has the reserved type, in the third chunk.
    let file = png(0, &[split("IDAT", b"", &[0x78, 0x01, 0, 0, 0, 0xff, 0xff, 0x07, 0xee])]);
    let report = &check(&file, 1)[0];
    assert_eq!(
        (&report["bit"], &report["file_bit"]),
        (&json!(57), &json!(8 * find(&file, &[0x07, 0xee]) + 1))
    );
}

#[test]
fn damage_never_makes_a_wrapper_panic_or_loop() {
    use relflate_formats::wrapper::Wrapper;
    let archives =
        STYLES.map(|style| zip(&[(b"a", 0, 8, b"one one"), (b"b", 0, 0, b"two")], style));
    let image = png(
        0,
        &[
            split("IDAT", b"", &zlib(&[0; 20])),
            split("fdAT", &[0; 4], b"abcd"),
            chunk("zTXt", b"a\0\0b"),
        ],
    );
    let mut rng = Rng::new(0);
    for round in 0..6000 {
        let mut file = if round % 2 == 0 { image.clone() } else { archives[rng.below(6)].clone() };
        for _ in 0..1 + rng.below(3) {
            let at = rng.below(file.len());
            file[at] = rng.up_to(255) as u8;
        }
        let file = &file[..file.len() - rng.below(2) * rng.below(file.len())];
        let mut wrapper = match round % 4 {
            1 => Wrapper::zip(file),
            3 => Wrapper::seeking_zip(std::io::Cursor::new(file)).unwrap(),
            _ => Wrapper::png(file),
        };
        let entries = std::iter::from_fn(|| wrapper.next_entry().unwrap());
        assert!(entries.take(100).count() < 100);
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs zip, 7z and Python"]
fn archives_of_real_programs_pass() {
    let folder = Folder::with(&[("a", &data::mixed(1, 300_000)), ("b", b"b")]);
    let python = "python3 -c \"import sys, zipfile
with zipfile.ZipFile(sys.stdout.buffer, 'w', 8) as z:
    for n in range(100000): z.writestr(str(n), b'abc')
    with z.open('large', 'w', force_zip64=True) as f: f.write(b'abc')\" | cat > z.zip";
    for (make, formats) in [
        ("zip -q z.zip a b", json!(["raw", "stored"])),
        ("zip -q -fz z.zip a b", json!(["raw", "stored"])),
        (
            "zip -q -fz y.zip a; cat b y.zip > z.zip; cat y.zip z.zip > x; mv x z.zip",
            json!(["raw", "raw"]),
        ),
        ("zip -q - a b | cat > z.zip", json!(["raw", "raw"])),
        ("zip -q - - < a | cat > z.zip", json!(["raw"])),
        ("zip -q -P word z.zip a b", json!(["zip", "zip"])),
        ("7z a -mm=Deflate64 z.zip a > /dev/null", json!(["deflate64"])),
        ("7z a -pword -mem=AES256 z.zip a > /dev/null", json!(["zip"])),
        (python, json!(vec!["raw"; 100_001])),
    ] {
        folder.shell(&format!("rm -f z.zip; {make}")).ok();
        assert!(column(&check(&folder.read("z.zip"), 0), "format") == formats, "{make}");
    }
}

#[test]
fn the_directory_has_to_agree_with_the_entries_and_its_end_with_it() {
    let file = zip(&[(b"a", 0, 8, b"one")], Style::Plain);
    let (central, end) = (find(&file, b"PK\x01\x02"), find(&file, b"PK\x05\x06"));
    for (at, reason) in [
        (9, "header-mismatch"),
        (30, "header-mismatch"),
        (central + 8, "header-mismatch"),
        (central + 10, "header-mismatch"),
        (end + 10, "entry-count-mismatch"),
        (end + 12, "directory-mismatch"),
        (end + 16, "directory-mismatch"),
    ] {
        let mut damaged = file.clone();
        damaged[at] ^= 1;
        assert_eq!(check(&damaged, 1).last().unwrap()["reason"], reason, "{at}");
        // Readers go by the last archive in a file. If its first entry is damaged, its directory
        // fits the archive before it, and only its end does not.
        let reason = if at < central { "directory-mismatch" } else { reason };
        assert_eq!(check(&[&file[..], &damaged].concat(), 1).last().unwrap()["reason"], reason);
    }
    let folder = Folder::with(&[("a.jar", &[b"JM\x01\0", &file[..]].concat()), ("b.txt", b"")]);
    folder.run("check -r .").fails(1, &["a.jar", "try --format zip"]);
}

#[test]
fn a_directory_that_an_update_has_appended_may_list_the_earlier_entries() {
    let file = zip(&[(b"a", 0, 8, b"one")], Style::Plain);
    let mut again = file[find(&file, b"PK\x01\x02")..].to_vec();
    let offset = find(&again, b"PK\x05\x06") + 16;
    again[offset] = file.len() as u8;
    assert_eq!(column(&check(&[file, again].concat(), 0), "entry"), json!(["a"]));
}

#[test]
fn a_directory_that_starts_before_its_entries_is_a_fault() {
    let file = zip(&[(b"a", 0, 8, b"one")], Style::Plain);
    let record = &file[find(&file, b"PK\x01\x02")..find(&file, b"PK\x05\x06")];
    let mut file = [record, &file].concat();
    let count = find(&file, b"PK\x05\x06") + 10;
    file[count] = 2;
    let run = Folder::with(&[]).pipe("check --format zip", &file);
    run.fails(1, &["missing-entry", "directory-mismatch"]);
}

#[test]
fn compat_ignores_unused_bytes_after_an_image_and_after_nothing_else() {
    let stream = [zlib(&[0; 20]), vec![0; 4]].concat();
    let text = chunk("zTXt", &[b"a\0\0", &stream[..]].concat());
    for (chunks, status) in [
        (vec![chunk("IDAT", &stream)], 0),
        (vec![split("IDAT", b"", &stream), split("fdAT", &[0; 4], &stream)], 0),
        (vec![chunk("IDAT", &zlib(&[0; 20])), text], 1),
    ] {
        let folder = Folder::with(&[("a.png", &png(0, &chunks))]);
        folder.run("check a.png --profile compat").fails(status, &[]);
        folder.run("check a.png").fails(1, &["trailing-garbage", "--profile compat"]);
    }
}

/// What programs and signing blocks may hold.
fn false_records() -> Vec<Vec<u8>> {
    let archive = zip(&[(b"false", 0, 8, &data::text(1, 300))], Style::Plain);
    let streamed = zip(&[(b"false", 0, 0, b"text")], Style::Descriptor(true, 4));
    let (central, end) = (find(&archive, b"PK\x01\x02"), find(&archive, b"PK\x05\x06"));
    let records = [
        &b"PK\x03\x04\x0f\x85\x20\x01\0\0"[..],
        &archive[..35],
        &streamed[..35],
        &archive[central..end],
        &archive[end..],
        b"PK\x05\x06\0\0\0\0",
        b"PK\x06\x07\0\0\0\0\0\0\0\0\0\0\0\0\x01\0\0\0",
        b"PK\x07\x08",
    ];
    let code = b"\x48\x8b\x44\x24\x08".repeat(40);
    let among = |record: &[u8]| [b"\x7fELF", record, &code].concat();
    records.into_iter().chain([&records.concat()[..]]).map(among).collect()
}

/// Both from the file and from a pipe, there are just these entries, and they are valid.
#[track_caller]
fn assert_valid(file: &[u8], names: Value, context: &str) {
    let folder = Folder::with(&[("z", file)]);
    for run in
        [folder.run("check z --json --format zip"), folder.pipe("check --json --format zip", file)]
    {
        let reports = lines(&run.stdout);
        assert_eq!(column(&reports, "entry"), names, "{context}");
        assert!(reports.iter().all(|report| report["valid"] == true), "{context}: {reports:?}");
        run.ok();
    }
}

#[test]
fn signatures_outside_the_records_are_not_taken_for_them() {
    let plain = data::text(1, 5000);
    for (index, other) in false_records().iter().enumerate() {
        for (style, methods) in
            STYLES.into_iter().zip([[8, 0], [0, 8]].into_iter().cycle().skip(index))
        {
            let entries = [(&b"a"[..], 0, methods[0], &plain[..]), (b"b", 0, methods[1], b"next")];
            let context = format!("{index}, {style:?}");
            assert_valid(
                &zip_among(&entries, style, [other; 3].map(|it| &it[..])),
                json!(["a", "b"]),
                &context,
            );
            // The offsets do not count this prefix.
            let signed = zip_among(&entries, style, [b"", b"", other]);
            assert_valid(&[&other[..], &signed].concat(), json!(["a", "b"]), &context);
        }
    }
    let marked = [b"PK00", &zip(&[(b"a", 0, 8, b"one")], Style::Plain)[..]].concat();
    assert_eq!(column(&check(&marked, 0), "entry"), json!(["a"]));
}

#[test]
fn data_that_looks_like_its_own_descriptor_is_data() {
    let next = zip(&[(b"false", 0, 0, b"text")], Style::Plain);
    // Noise gets a stored block, whose header has 5 bytes.
    for (method, header_bytes) in [(0, 0), (8, 5)] {
        for (signature, after) in
            [(&b"PK\x07\x08"[..], &next[..]), (b"PK\x07\x08", b""), (b"", &next)]
        {
            let size = (3000_u32 + header_bytes).to_le_bytes();
            let plain = [
                &data::noise(1, 3000),
                signature,
                b"crc!",
                &size,
                &size,
                after,
                &data::noise(2, 60_000),
            ]
            .concat();
            let file = zip(
                &[(b"a", 0, method, &plain), (b"b", 0, 0, &[0; 40])],
                Style::Descriptor(true, 4),
            );
            assert_valid(&file, json!(["a", "b"]), &format!("{method}"));
        }
    }
}

#[test]
fn a_comment_a_digital_signature_and_a_stored_archive_mislead_nobody() {
    let inner = zip(&[(b"inner", 0, 8, b"nested")], Style::Plain);
    let file = zip(&[(b"a", 0, 0, &inner)], Style::Plain);
    let (body, end) = file.split_at(file.len() - 22);
    let commented = [body, &end[..20], &[22, 0], &zip(&[], Style::Plain)].concat();
    assert_valid(&commented, json!(["a"]), "comment");
    for counted in [0, 8] {
        let mut end = end.to_vec();
        end[12] += counted;
        assert_valid(&[body, b"PK\x05\x05\x02\0ab", &end].concat(), json!(["a"]), "signature");
    }
    assert_eq!(check(&body[..body.len() - 9], 1).last().unwrap()["reason"], "truncated");
}

#[test]
fn an_entry_that_a_pipe_leaves_in_doubt_is_skipped_and_not_blamed() {
    let file = zip_among(&[(b"a", 1, 8, b"hidden")], Style::Plain, [b"stub", b"", b"block"]);
    let reports = lines(&Folder::with(&[]).pipe("check --json --format zip", &file).ok());
    assert!(reports[0]["skipped"].as_str().unwrap().contains("in doubt") && reports.len() == 1);
}

#[test]
fn a_damaged_entry_behind_a_prefix_fails_from_a_pipe_too() {
    for (method, style, reason) in [
        (8, Style::Descriptor(false, 4), "reserved-block-type"),
        (8, Style::Plain, "reserved-block-type"),
        (0, Style::Plain, "crc32-mismatch"),
    ] {
        let mut file = zip_among(&[(b"a", 0, method, b"a text")], style, [b"stub", b"", b"block"]);
        file[4 + 31] |= 6;
        let reports =
            lines(&Folder::with(&[]).pipe("check --json --format zip", &file).fails(1, &[]));
        assert_eq!(column(&reports, "reason"), json!([reason]), "{style:?}");
        assert_eq!(reports[0]["file_bit"].as_u64().unwrap() / 8, 4 + 31);
    }
}

#[test]
fn a_cut_archive_is_not_taken_for_the_archive_that_it_stores() {
    let inner = zip(&[(b"inner", 0, 8, b"nested")], Style::Plain);
    for (style, prefix) in STYLES.into_iter().zip([&b""[..], b"stub"].into_iter().cycle()) {
        let file = [prefix, &zip(&[(b"a", 0, 8, b"one"), (b"b", 0, 0, &inner)], style)].concat();
        let end = find(&file, &inner) + inner.len();
        let zeroed = [&file[..end], &vec![0; file.len() - end]].concat();
        for damaged in [&file[..end], &file[..end + 9], &zeroed] {
            Folder::with(&[("z", damaged)]).run("check z --format zip").fails(1, &["truncated"]);
        }
    }
}

#[test]
fn a_whole_archive_before_the_directory_is_no_fault() {
    let inner = zip(&[(b"inner", 0, 8, b"nested")], Style::Plain);
    let reports = check(&zip_among(&[(b"a", 0, 8, b"one")], Style::Plain, [b"", b"", &inner]), 0);
    assert_eq!(reports[0]["entry"], "a");
}

#[test]
fn entries_that_overlap_draw_a_warning_and_are_read_only_so_often() {
    let file = zip(&[(b"a", 0, 8, &data::noise(1, 50_000))], Style::Plain);
    let (central, end) = (find(&file, b"PK\x01\x02"), find(&file, b"PK\x05\x06"));
    let mut summary = file[end..].to_vec();
    summary[10] = 20;
    summary[12..14].copy_from_slice(&(20 * (end - central) as u16).to_le_bytes());
    let folder = Folder::with(&[(
        "z",
        &[&file[..central], &file[central..end].repeat(20), &summary].concat(),
    )]);
    let reports = lines(&folder.run("check z --json").ok());
    let count = |key: &str, value: Value| reports.iter().filter(|it| it[key] == value).count();
    assert_eq!((count("valid", json!(true)), count("valid", json!(null))), (5, 15));
    assert_eq!(count("hazard_counts", json!({ "overlapping-entry": 1 })), 19);
    folder.run("check z").fails(0, &["hazard: it overlaps"]);
    folder.run("check z --deny-hazards").fails(1, &["overlapping-entry"]);
    folder.pipe("check --deny-hazards", &folder.read("z")).fails(1, &["overlapping-entry"]);
}
