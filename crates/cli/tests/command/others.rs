//! Zstandard, bzip2 and LZ4.

use relflate_engine::spec::{BitOrder, Relation, Rng};
use relflate_formats::{bzip2, lz4, zstd};
use serde_json::Value;

use crate::support::{Folder, RELFLATE};

const SKIPPABLE: &[u8] = b"\x53\x2a\x4d\x18\x02\0\0\0hi";

/// Each format's name and suffix, a file, and its output.
fn files() -> [(&'static str, &'static str, Vec<u8>, Vec<u8>); 3] {
    fn first<V>(
        relation: impl Relation<Value = V>,
        packing: BitOrder,
        decompress: fn(&[u8], u64) -> Result<Vec<u8>, relflate_engine::spec::Violation>,
    ) -> (Vec<u8>, Vec<u8>) {
        let file = |seed| relation.sample_bytes(&mut Rng::new(seed), packing).unwrap().1;
        let pairs = (0..).map(file).map(|file| (decompress(&file, u64::MAX).unwrap(), file));
        pairs.map(|(plain, file)| (file, plain)).find(|(_, plain)| plain.len() > 100).unwrap()
    }
    [
        ("zstd", "zst", first(zstd::syntax(), BitOrder::LsbFirst, zstd::decompress)),
        ("bzip2", "bz2", first(bzip2::syntax(), BitOrder::MsbFirst, bzip2::decompress)),
        ("lz4", "lz4", first(lz4::syntax(), BitOrder::LsbFirst, lz4::decompress)),
    ]
    .map(|(name, suffix, (file, plain))| (name, suffix, file, plain))
}

#[test]
fn each_is_known_by_its_first_bytes_and_loses_its_suffix() {
    for (name, suffix, file, plain) in files() {
        let folder = Folder::with(&[(&format!("a.{suffix}"), &file), ("wrong.gz", &file)]);
        folder.run(&format!("-d a.{suffix} wrong.gz")).ok();
        assert!(folder.read("a") == plain && folder.read("wrong") == plain);
        for args in ["-d", "-dcf", &format!("decompress --format {name}")] {
            assert!(folder.pipe(args, &file.repeat(2)).ok() == plain.repeat(2), "{name} {args}");
        }
        let table = String::from_utf8(folder.pipe("-lq", &file).ok()).unwrap();
        assert_eq!(table.split_whitespace().nth(1), Some(&plain.len().to_string()[..]));
        if name != "bzip2" {
            assert!(folder.pipe("-d", &[SKIPPABLE, SKIPPABLE, &file].concat()).ok() == plain);
        }
        folder.run(&format!("compress a.{suffix}")).ok();
    }
    assert_eq!(
        Folder::with(&[]).pipe("-dcf", b"BZh9 is how it starts").ok(),
        b"BZh9 is how it starts"
    );
}

#[test]
fn a_fault_leaves_no_file_and_garbage_after_the_data_does() {
    for (_, suffix, file, plain) in files() {
        let (cut, long) = (format!("cut.{suffix}"), format!("long.{suffix}"));
        let folder = Folder::with(&[
            (&cut, &file[..file.len() - 1]),
            (&long, &[&file[..], b"junk"].concat()),
        ]);
        folder.run(&format!("-d --rm {cut}")).fails(1, &["truncated", "hint: "]);
        folder.run(&format!("-d --rm {long}")).fails(1, &["trailing-garbage", "was kept"]);
        assert_eq!(folder.names(), [&cut, "long", &long]);
        assert!(folder.read("long") == plain);
        folder.pipe("-d --max-output 100", &file).fails(1, &["output-limit", "--max-output"]);
        assert!(folder.pipe("explain", &file).ok().starts_with(b"for-reading"));
    }
}

#[test]
fn check_gives_the_same_keys_and_compares_with_an_original() {
    for (name, _, file, mut plain) in files() {
        plain[50] ^= 1;
        let folder = Folder::with(&[("other", &plain)]);
        let verdict = folder.pipe("check", &file).fails(0, &[]);
        // A sample may have a hazard.
        assert!(verdict.starts_with(format!("standard input: valid {name} (strict)").as_bytes()));
        let json = |args, file| {
            serde_json::from_slice::<Value>(&folder.pipe(args, file).fails(1, &[])).unwrap()
        };
        let compared = json("check --json --expect other", &file[..]);
        assert_eq!(
            (&compared["valid"], &compared["mismatch"]["offset"], &compared["output_bytes"]),
            (&true.into(), &50.into(), &plain.len().into())
        );
        let cut = json("check --json", &file[..11]);
        assert_eq!(
            (&cut["format"], &cut["reason"], &cut["bit"]),
            (&name.into(), &"truncated".into(), &88.into())
        );
    }
}

#[test]
fn a_large_window_and_a_dictionary_are_asked_for() {
    let folder = Folder::with(&[("dict", b"\x37\xa4\x30\xec\x01\0\0\0\0")]);
    let wide = b"\x28\xb5\x2f\xfd\x00\x90\x09\x00\x00a";
    folder.pipe("-d", wide).fails(1, &["window-too-large", "--max-window 256M"]);
    assert_eq!(folder.pipe("-d --max-window 256M", wide).ok(), b"a");
    folder.pipe("check", b"\x28\xb5\x2f\xfd\x01\x00\x07").fails(1, &["--dict", "id is 7"]);
    folder.pipe("-d --dict dict", wide).fails(1, &["the dictionary: "]);
}

#[test]
fn a_decoder_of_each_can_be_put_on_trial() {
    let folder = Folder::with(&[]);
    for (name, ..) in files() {
        folder
            .run(&format!(
                "conform decoder --format {name} --profile strict --cases 12 -- {RELFLATE} -d"
            ))
            .ok();
        let report = folder.run(&format!("conform decoder --format {name} --cases 6 --save saved -- {RELFLATE} -d --format gzip")).fails(1, &[]);
        assert!(String::from_utf8(report).unwrap().contains("valid-refused"));
    }
}

#[test]
fn the_end_of_an_lz4_block_is_held_to_the_rules_only_under_strict() {
    // A literal, a match of this length, and so many literals.
    for (length, literals, reason) in [
        (18, 0, Some("too-few-final-literals")),
        (18, 4, Some("too-few-final-literals")),
        (6, 5, Some("last-match-too-late")),
        (7, 5, None),
        (4, 8, None),
    ] {
        let plain = vec![b'a'; usize::from(1 + length + literals)];
        let block =
            [&[0x10 + length - 4, b'a', 1, 0, literals << 4], &plain[..literals.into()]].concat();
        let sized = [&(block.len() as u32).to_le_bytes()[..], &block].concat();
        let frame = [b"\x04\x22\x4d\x18\x60\x40\x82", &sized[..], &[0; 4]].concat();
        for file in [frame, [b"\x02\x21\x4c\x18", &sized.repeat(2)[..]].concat()] {
            let folder = Folder::with(&[("a.lz4", &file)]);
            folder.run("check a.lz4").fails(reason.is_some().into(), reason.as_slice());
            folder.run("check a.lz4 --profile compat").ok();
            assert!(folder.run("-dc a.lz4").ok().starts_with(&plain));
            #[cfg(unix)]
            for (profile, reason) in [("strict", reason), ("compat", None)] {
                let args = format!(
                    "conform encoder --format lz4 --cases 1 --json --profile {profile} -- cat a.lz4"
                );
                let report = String::from_utf8(folder.run(&args).fails(1, &[])).unwrap();
                assert_eq!(report.contains("invalid-stream"), reason.is_some(), "{report}");
            }
        }
    }
}
