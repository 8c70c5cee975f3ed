//! `check`, `explain` and `assemble`.

use relflate_engine::Profile;
use relflate_tests::vectors;
use serde_json::json;
#[cfg(unix)]
use {
    relflate_engine::Container,
    relflate_tests::{data, peers},
};

use crate::support::{Folder, lines};

#[test]
fn the_json_has_the_reason_and_hazard_of_every_vector() {
    let all = vectors::own();
    for container in vectors::CONTAINERS {
        let chosen: Vec<_> = all.iter().filter(|vector| vector.container == container).collect();
        for (profile, flag) in [(Profile::Strict, ""), (Profile::Compat, "--profile compat")] {
            let folder = Folder::with(&[]);
            let mut command =
                folder.command(&format!("check --json --format {} {flag}", container.name()));
            let output = command.args(chosen.iter().map(|vector| &vector.path)).output().unwrap();
            assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b""[..]));
            let reports = lines(&output.stdout);
            assert_eq!(reports.len(), chosen.len());
            for (vector, report) in chosen.iter().zip(reports) {
                let is_valid = vector.is_valid(profile);
                assert_eq!(report["file"], vector.path.to_str().unwrap());
                assert_eq!(
                    (&report["format"], &report["profile"]),
                    (&json!(container.name()), &json!(profile.name()))
                );
                assert_eq!(report["valid"], is_valid, "{report}");
                assert_eq!(
                    report["reason"],
                    json!(vector.reason.as_ref().filter(|_| !is_valid)),
                    "{report}"
                );
                assert_eq!(report["bit"].is_null(), is_valid, "{report}");
                let hazards = report["hazards"].as_array().unwrap();
                assert!(
                    vector
                        .hazard
                        .iter()
                        .all(|id| hazards.iter().any(|hazard| hazard["id"] == **id)),
                    "{report}"
                );
            }
        }
    }
}

#[test]
fn a_fault_is_told_with_its_place_rule_section_and_hint() {
    let folder = Folder::with(&[
        ("a", &vectors::named("raw-length-258-by-284.deflate")),
        ("b", b"PK\x03\x04"),
    ]);
    let words = [
        "a: ",
        "byte 1, bit 3",
        "token > litlen",
        "RFC 1951 3.2.5",
        "block 0",
        "--profile compat",
        "ZIP",
    ];
    let stdout = folder.run("-t a b").fails(1, &words);
    assert!(stdout.starts_with(b"a: invalid raw (strict): length-284-extra-31\nb: invalid"));
    assert_eq!(folder.run("check a --profile compat").ok(), b"a: valid raw (compat)\n");
}

#[test]
fn a_missing_file_does_not_stop_the_rest() {
    let folder = Folder::with(&[("a.gz", &vectors::named("gzip-basic.gz"))]);
    let reports = lines(&folder.run("check --json gone a.gz").fails(2, &["gone"]));
    assert_eq!((&reports[0]["valid"], &reports[1]["valid"]), (&json!(false), &json!(true)));
    folder.run("check a.gz --expect gone").fails(2, &["gone"]);
}

#[test]
fn a_hazard_fails_only_if_denied() {
    let folder = Folder::with(&[("a", &vectors::named("raw-incomplete-litlen.deflate"))]);
    folder.run("check a").fails(0, &["incomplete-code", "Kraft sum 7/8"]);
    folder.run("check a --deny-hazards").fails(1, &["incomplete-code"]);
}

#[test]
fn expect_names_the_first_wrong_byte_and_its_token() {
    let file = vectors::named("raw-paper-static.deflate");
    let folder =
        Folder::with(&[("right", b"ananas_banana_batata"), ("wrong", b"ananas_bandna_batata")]);
    folder.pipe("check --expect right", &file).ok();
    folder.pipe("check --expect wrong", &file).fails(1, &["offset 10", "match 5 8"]);
    let report = &lines(&folder.pipe("check --expect wrong --json", &file).fails(1, &[]))[0];
    assert_eq!((&report["passed"], &report["mismatch"]["offset"]), (&json!(false), &json!(10)));
    assert_eq!(report["mismatch"]["token"]["distance"], 8);
}

#[test]
fn deflate64_and_dictionaries_are_checked_explained_and_assembled() {
    let folder = Folder::with(&[("dict", b"two figs")]);
    for (name, flags) in [
        ("raw-deflate64-length.deflate", "--format deflate64"),
        ("zlib-dictionary.zlib", "--dict dict"),
    ] {
        let file = vectors::named(name);
        folder.pipe(&format!("check {flags} --deny-hazards"), &file).ok();
        let listing = folder.pipe(&format!("explain {flags}"), &file).ok();
        assert_eq!(folder.pipe("assemble", &listing).ok(), file, "{name}");
    }
    let far = "variant deflate64; last; dynamic; literal 0; match 65538 1; match 3 65536";
    let file = folder.pipe("assemble", far.as_bytes()).ok();
    let verdict = folder.pipe("check --format deflate64 --deny-hazards", &file).ok();
    assert_eq!(verdict, b"standard input: valid deflate64 (strict)\n");
}

#[test]
fn a_broken_file_is_explained_up_to_its_fault_in_every_view() {
    let folder = Folder::with(&[("a.gz", &vectors::named("gzip-bad-crc.gz"))]);
    for view in ["", "--summary", "--json", "--html -"] {
        let stdout = folder.run(&format!("explain a.gz {view}")).fails(1, &["crc32-mismatch"]);
        let text = String::from_utf8(stdout).unwrap();
        assert!(text.contains("fixed") && text.contains("crc32-mismatch"), "{view}");
    }
    folder.run("explain a.gz --summary --json").fails(2, &["cannot be used"]);
}

#[test]
fn no_file_is_lost_or_left_half_written() {
    let folder = Folder::with(&[
        ("good", b"last; fixed"),
        ("bad", b"last; fixed\nmatch 3"),
        ("old", b"old"),
    ]);
    folder.run("assemble bad -o new").fails(1, &["bad: line 2, column 8"]);
    folder.run("assemble good -o old").fails(2, &["exists"]);
    folder.run("assemble good -o good -f").fails(2, &["is the input"]);
    assert_eq!(folder.names(), ["bad", "good", "old"]);
    folder.run("assemble good -o old -f").ok();
    assert_eq!(folder.read("old"), [3, 0]);
    folder.run("explain old --html good").fails(2, &["exists"]);
    folder.run("explain old --html page").ok();
    assert!(folder.read("page").starts_with(b"<!doctype html>"));
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_the_listing_quietly() {
    let file = peers::flate2_compress(&data::text(1, 300_000), Container::Gzip, 6);
    let stdout = Folder::with(&[("a.gz", &file)]).shell("\"$0\" explain a.gz | head -n 1").ok();
    assert!(stdout.starts_with(b"listing 1"));
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs /usr/bin/time"]
fn memory_stays_under_16_mib_however_many_blocks_and_hazards() {
    let folder = Folder::with(&[]);
    // Eight blocks end on a byte boundary, so their bytes can be repeated.
    let eight = "dynamic; dist 0 0; literal 0; end\n".repeat(8) + "stop";
    let mut file = folder.pipe("assemble", eight.as_bytes()).ok().repeat(40_000);
    file.extend([3, 0]);
    file.resize(file.len() + (40 << 20), 0);
    std::fs::write(folder.path("a"), file).unwrap();
    for command in ["check --profile compat", "explain", "explain --summary", "explain --html -"] {
        let run =
            folder.shell(&format!("/usr/bin/time -f %M -o peak \"$0\" {command} a > /dev/null"));
        assert_eq!(run.status, 0, "{}", run.stderr);
        let kib: u64 = String::from_utf8(folder.read("peak")).unwrap().trim().parse().unwrap();
        assert!(kib < 16 << 10, "{command}: {kib} KiB");
    }
}
