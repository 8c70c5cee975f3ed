//! The command through links with gzip's names, and gzip's spellings under any name.

use relflate_engine::{Container, Level, compress};

use crate::support::Folder;

const LINKS: &str =
    "mkdir -p bin; for n in gzip gunzip zcat; do ln -sf $0 bin/$n; done; PATH=$PWD/bin:$PATH";

fn folder() -> Folder {
    let text = b"one\ntwo\nthree\n";
    let file = compress(text, Container::Gzip, Level::DEFAULT).unwrap();
    Folder::with(&[
        ("plain", text),
        ("a.gz", &file),
        ("junk.gz", &[&file[..], b"junk"].concat()),
        ("zeros.gz", &[&file[..], &[0; 9]].concat()),
        ("cut.gz", &file[..file.len() - 3]),
    ])
}

#[test]
fn an_error_is_1_and_a_warning_2() {
    for (args, own, linked) in [
        ("-dc a.gz", 0, 0),
        ("-dc junk.gz", 1, 2),
        ("-dc cut.gz", 1, 1),
        ("-dc missing.gz", 2, 1),
        ("-dc junk.gz missing.gz", 2, 1),
        ("-d plain", 2, 2),
        ("-z .", 2, 2),
        ("-z a.gz", 2, 0),
        ("-t junk.gz", 1, 2),
        ("-t zeros.gz", 1, 0),
        ("-t cut.gz junk.gz", 1, 1),
        ("--nonsense", 2, 1),
    ] {
        assert_eq!(folder().run(args).status, own, "{args}");
        assert_eq!(folder().shell(&format!("{LINKS}; gzip {args}")).status, linked, "{args}");
    }
}

#[test]
fn a_test_is_silent_and_a_long_list_has_the_method_checksum_and_time() {
    let folder = folder();
    assert_eq!(folder.shell(&format!("{LINKS}; gzip -t a.gz")).ok(), b"");
    let script = format!("{LINKS}; TZ=UTC0 touch -t 200102030405 a.gz; TZ=EET-2 gzip -lv a.gz");
    let table = String::from_utf8(folder.shell(&script).ok()).unwrap();
    let file = folder.read("a.gz");
    let crc = u32::from_le_bytes(file[file.len() - 8..][..4].try_into().unwrap());
    let start = format!(
        "method  crc     date  time           compressed        uncompressed  ratio uncompressed_name\n\
         defla {crc:08x} Feb  3 06:05 {:19} {:19} ",
        file.len(),
        14
    );
    assert!(table.starts_with(&start), "{table}");
}

#[test]
fn the_environment_has_only_the_links_remove_sources() {
    for (command, is_kept) in [
        ("gzip plain", true),
        ("RELFLATE_RM=1 gzip plain", false),
        ("RELFLATE_RM=0 gzip plain", true),
        ("RELFLATE_RM=1 gzip -k plain", true),
        ("RELFLATE_RM=1 gzip -c plain > plain.gz", true),
        ("RELFLATE_RM=1 $0 -z plain", true),
    ] {
        let folder = folder();
        folder.shell(&format!("{LINKS}; {command}")).ok();
        assert_eq!(folder.path("plain").exists(), is_kept, "{command}");
        assert_eq!(folder.run("-dc plain.gz").ok(), b"one\ntwo\nthree\n");
    }
}

#[test]
fn long_flags_may_be_cut_short_where_that_is_unambiguous() {
    let folder = folder();
    folder.run("--be --sync -p 2 --suf=.x plain").ok();
    assert_eq!(folder.run("--dec --std -p2 plain.x").ok(), folder.read("plain"));
    folder.run("--f plain").fails(2, &["--f"]);
}

#[test]
#[ignore = "needs GNU gzip and its scripts"]
fn the_scripts_of_gnu_gzip_answer_as_they_do_with_it() {
    for script in [
        "zgrep two a.gz plain",
        "zgrep four a.gz",
        "zgrep two a.gz missing.gz",
        "zgrep two junk.gz",
        "zegrep -c 'one|two' a.gz cut.gz",
        "zfgrep -n two a.gz",
        "zcmp a.gz plain",
        "zcmp a.gz missing.gz",
        "echo four >> plain; zdiff a.gz plain",
        "zdiff a.gz a.gz",
        "PAGER=cat zmore a.gz",
        "mv a.gz b; zforce b plain; ls b.* plain*",
        "printf '#!/bin/sh\\necho ran' > s; chmod +x s; gzexe s && ./s && gzexe -d s && cat s",
        "zcat a.gz junk.gz",
        "gunzip a.gz; ls a*",
    ] {
        let theirs = folder().shell(&format!("mkdir bin; {script}"));
        let ours = folder().shell(&format!("{LINKS}; export RELFLATE_RM=1; {script}"));
        assert_ne!(theirs.status, 127, "{}", theirs.stderr);
        assert_eq!((ours.status, ours.stdout), (theirs.status, theirs.stdout), "{script}");
    }
}
