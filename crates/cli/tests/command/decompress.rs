use std::io::{Read, Write};
use std::process::{Command, Stdio};

use relflate_engine::Container;
use relflate_tests::peers::flate2_compress;
use relflate_tests::vectors::{self, PROFILES, sha256};
use relflate_tests::{data, root};

use crate::support::{Folder, RELFLATE};

#[test]
fn the_readmes_sample_decodes() {
    let sample = std::fs::read(root().join("samples/ananas.txt.gz")).unwrap();
    assert!(
        Folder::with(&[]).pipe("decompress", &sample).ok().starts_with(b"ananas_banana_batata\n")
    );
}

#[test]
fn every_vector_gets_its_status_output_and_reason() {
    let folder = Folder::with(&[]);
    for (vector, profile) in vectors::own().iter().flat_map(|v| PROFILES.map(|p| (v, p))) {
        let reference = if vector.bytes.len() % 2 == 0 { "--reference" } else { "" };
        let args = format!(
            "-d --format {} --profile {} {reference}",
            vector.container.name(),
            profile.name()
        );
        let run = folder.pipe(&args, &vector.bytes);
        if vector.is_valid(profile) {
            assert_eq!(Some(sha256(&run.ok())), vector.sha256, "{}", vector.name);
        } else {
            run.fails(
                1,
                &["standard input", vector.reason.as_ref().unwrap(), "at byte", "RFC 195"],
            );
        }
    }
}

#[test]
fn the_format_is_told_from_the_content() {
    let (folder, plain) = (Folder::with(&[]), data::text(1, 500));
    for container in vectors::CONTAINERS {
        assert_eq!(folder.pipe("-dc -", &flate2_compress(&plain, container, 6)).ok(), plain);
    }
}

#[test]
fn a_likely_mistake_gets_a_hint() {
    let text = data::text(1, 5000);
    for (args, input, hint) in [
        ("-d", b"PK\x03\x04\x14\0\0\0".to_vec(), "ZIP"),
        ("-d", b"\xfd7zXZ\0\0\x04".to_vec(), "xz"),
        ("-d", b"\x28\xb5\x2f\xfd\x04\x58".to_vec(), "zstd"),
        ("-d", b"BZh91AY&SY".to_vec(), "bzip2"),
        ("-d", text.clone(), "plain text"),
        ("-d", "x = 1\n".into(), "plain text"),
        ("-d --format gzip", "Grüße\n".into(), "plain text"),
        ("-d --format raw", flate2_compress(&text, Container::Zlib, 6), "--format zlib"),
        ("-d --format zlib", flate2_compress(&text, Container::Raw, 6), "--format raw"),
        ("-d --format zlib", flate2_compress(&text, Container::Gzip, 6), "--format gzip"),
        ("-d", vectors::named("raw-deflate64-distance.deflate"), "may be Deflate64"),
        ("-d", vectors::named("raw-deflate64-length.deflate"), "looks like Deflate64"),
        ("-d", vectors::named("zlib-dictionary.zlib"), "0e370324"),
        ("-d --profile strict", vectors::named("gzip-trailing-zeros.gz"), "--profile compat"),
    ] {
        Folder::with(&[]).pipe(args, &input).fails(1, &["hint: ", hint]);
    }
}

#[test]
fn deflate64_is_decoded_on_request_and_not_suggested_in_vain() {
    let (folder, stream) = (Folder::with(&[]), vectors::named("raw-deflate64-length.deflate"));
    for args in ["-d --format deflate64", "-d --format deflate64 --reference --profile strict"] {
        assert_eq!(folder.pipe(args, &stream).ok().len(), 1001);
    }
    folder.pipe("check - --format raw", &stream).fails(1, &[]);
    assert_eq!(folder.pipe("check - --format deflate64", &stream).status, 0);
    let listing = folder.pipe("explain - --format deflate64", &stream).ok();
    assert!(String::from_utf8(listing).unwrap().contains("1000"));
    let run = folder.pipe("-d", &vectors::named("raw-match-first.deflate"));
    assert!(!run.stderr.contains("Deflate64"), "{}", run.stderr);
    run.fails(1, &["--dict"]);
}

#[test]
fn a_dictionary_is_read_from_its_file() {
    let folder =
        Folder::with(&[("figs", b"two figs"), ("a.zz", &vectors::named("zlib-dictionary.zlib"))]);
    assert_eq!(folder.run("-dc a.zz --dict figs").ok(), b"two figs!");
    folder.run("-dc a.zz --dict a.zz").fails(1, &["dictionary-mismatch"]);
    folder.run("-dc a.zz --dict missing").fails(2, &["missing"]);
}

#[test]
fn the_output_limit_stops_a_bomb_and_leaves_no_file() {
    let folder = Folder::with(&[("a.gz", &flate2_compress(&vec![0; 2 << 20], Container::Gzip, 9))]);
    folder.run("-d a.gz --max-output 2047K").fails(1, &["output-limit", "2096128"]);
    assert_eq!(folder.names(), ["a.gz"]);
    assert_eq!(folder.run("-dc a.gz --max-output 2m").ok().len(), 2 << 20);
    for size in ["K", "1.5M", "3T", "99999999999G"] {
        folder.run(&format!("-d a.gz --max-output {size}")).fails(2, &["size"]);
    }
}

#[test]
fn standard_output_gets_all_that_comes_before_a_fault() {
    let plain = data::noise(1, 600_000);
    let file = flate2_compress(&plain, Container::Gzip, 0);
    let output = Folder::with(&[]).pipe("-d", &file[..file.len() - 9]).fails(1, &["truncated"]);
    assert!(output == plain[..plain.len() - 1]);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = Folder::with(&[("a.gz", &flate2_compress(&vec![0; 9 << 20], Container::Gzip, 1))]);
    let mut child = folder
        .command("-dc a.gz a.gz")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    crate::support::Run::from(child.wait_with_output().unwrap()).ok();
}

#[test]
#[ignore = "needs GNU time"]
fn five_gibibytes_of_output_take_little_memory() {
    // One member: the same flushed piece over and over, so that ISIZE wraps.
    const PIECES: u32 = 320;
    let zeros = vec![0; 16 << 20];
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(&zeros).and_then(|()| encoder.flush()).unwrap();
    let (mut piece_crc, mut crc) = (flate2::Crc::new(), flate2::Crc::new());
    piece_crc.update(&zeros);
    (0..PIECES).for_each(|_| crc.combine(&piece_crc));
    let size = u64::from(PIECES) << 24;
    let header = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3];
    let body = encoder.get_ref().repeat(PIECES as usize);
    let file =
        [&header[..], &body, &[3, 0], &crc.sum().to_le_bytes(), &(size as u32).to_le_bytes()]
            .concat();

    let folder = Folder::with(&[("big.gz", &file)]);
    let mut timed = Command::new("/usr/bin/time");
    timed.args(["-f", "%M", RELFLATE, "-dc"]).arg(folder.path("big.gz"));
    let mut child = timed.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(std::io::copy(child.stdout.as_mut().unwrap(), &mut std::io::sink()).unwrap(), size);
    let run = crate::support::Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.status, 0, "{}", run.stderr);
    assert!(run.stderr.trim().parse::<u32>().unwrap() < 16 << 10, "{} KiB resident", run.stderr);
}
