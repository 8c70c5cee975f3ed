//! gzip's command line.

use relflate_engine::Container;
use relflate_tests::peers::flate2_compress;
use relflate_tests::{data, vectors};

use crate::support::Folder;

fn gzip(plain: &[u8]) -> Vec<u8> {
    flate2_compress(plain, Container::Gzip, 6)
}

#[test]
fn the_options_that_made_a_file_extract_it_with_d_anywhere() {
    let (folder, plain) =
        (Folder::with(&[("d", b"dictionary"), ("check", b"")]), data::text(1, 3000));
    for options in [
        "-12",
        "-0",
        "-9cnk",
        "-c9",
        "--best",
        "--fast -1 -1",
        "-z -3",
        "--level 4",
        "--level=4 --threads 2",
        "--strategy rle --no-verify",
        "--window 1K -N",
        "--format zlib --dict d",
        "--format=raw --dict check",
        "-S .d9 -q",
        "-S.d9 -ff",
        "-o -",
        "-o- --rm",
        "--to-stdout --no-name --silent",
    ] {
        let file = folder.pipe(options, &plain).ok();
        for args in [
            format!("{options} -d"),
            format!("--uncompress {options}"),
            format!("compress {options} -dd"),
        ] {
            assert!(folder.pipe(&args, &file).ok() == plain, "{args}");
        }
    }
    assert_eq!(folder.pipe("--best", &plain).ok(), folder.pipe("-9", &plain).ok());
    assert_eq!(folder.pipe("--fast", &plain).ok(), folder.pipe("-1", &plain).ok());
    for args in ["--test", "-9tf", "-dt", "-t -d -k"] {
        assert!(folder.pipe(args, &gzip(b"a")).ok().ends_with(b"valid gzip (strict)\n"), "{args}");
    }
    folder.run("-dx").fails(2, &["unexpected argument '-x'"]);
}

#[test]
fn a_window_is_a_power_of_two_that_the_header_declares() {
    let (folder, plain) = (Folder::with(&[]), data::text(1, 9000));
    let file = folder.pipe("compress --format zlib --window 512", &plain).ok();
    assert!(file[0] == 0x18 && folder.pipe("-d --profile strict", &file).ok() == plain);
    for size in ["128", "1000", "64K", "x"] {
        folder
            .run(&format!("compress --window {size}"))
            .fails(2, &["power of two from 256 to 32K"]);
    }
}

#[test]
fn name_stores_the_name_and_time_and_restores_only_the_time() {
    let folder = Folder::with(&[("a", b"content")]);
    let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000_000);
    std::fs::File::options()
        .write(true)
        .open(folder.path("a"))
        .unwrap()
        .set_modified(time)
        .unwrap();
    let file = folder.run("-Nc a").ok();
    let header = flate2::read::GzDecoder::new(&file[..]).header().cloned().unwrap();
    assert_eq!((header.filename(), header.mtime()), (Some(&b"a"[..]), 1_000_000_000));
    assert_eq!(folder.run("-Nnc a").ok(), folder.run("-c a").ok());

    std::fs::write(folder.path("b.gz"), file).unwrap();
    for (args, is_restored) in [("-d b.gz", false), ("-dfN b.gz", true)] {
        folder.run(args).ok();
        assert_eq!(folder.path("b").metadata().unwrap().modified().unwrap() == time, is_restored);
    }
}

#[test]
fn list_gives_sizes_found_by_decoding() {
    let two = [gzip(&[0; 1000]), gzip(&[1; 3000])].concat();
    let folder = Folder::with(&[("a.tgz", &two), ("b.gz", &gzip(b"")), ("c.gz", &two[..15])]);
    let table =
        String::from_utf8(folder.run("-l a.tgz c.gz b.gz").fails(1, &["c.gz", "truncated"]))
            .unwrap();
    let rows =
        Vec::from_iter(table.lines().map(|row| Vec::from_iter(row.split_whitespace()).join(" ")));
    let saved = |size: usize| format!("{size} 4000 {:.1}%", 100.0 - size as f64 / 40.0);
    assert_eq!(
        rows,
        [
            "compressed uncompressed ratio uncompressed_name".to_owned(),
            saved(two.len()) + " a.tar",
            "20 0 0.0% b".to_owned(),
            saved(two.len() + 20) + " (totals)",
        ]
    );
    assert_eq!(folder.run("-lq a.tgz b.gz").ok().iter().filter(|&&byte| byte == b'\n').count(), 2);
    assert_eq!(folder.names().len(), 3);
}

#[test]
fn verbose_gives_a_line_for_each_file_and_quiet_no_warning() {
    let folder = Folder::with(&[("a", &[0; 10_000])]);
    folder.run("-v a").fails(0, &["a:\t 99.", "% -- wrote a.gz"]);
    folder.run("-tv a.gz").fails(0, &["a.gz:\t 99.", "OK"]);
    folder.run("-dcq --rm a.gz").ok();
    folder.run("-dq missing.gz").fails(2, &["missing.gz"]);
}

#[test]
fn another_suffix_is_added_and_taken_off() {
    let folder = Folder::with(&[("a", b"a"), ("b.bgz", &gzip(b"b")), ("c.gz", &gzip(b"c"))]);
    folder.run("-S _z --rm a").ok();
    folder.run("-S _z a_z").fails(2, &["compressed already"]);
    folder.run("-d --rm --suffix=_z a_z b.bgz c").ok();
    assert_eq!(folder.names(), ["a", "b", "c"]);
    folder.run("-S /x a").fails(2, &["a suffix"]);
}

#[test]
fn force_copies_what_is_not_compressed_and_still_decodes_what_is() {
    let (folder, text) = (Folder::with(&[("plain.gz", b"plain")]), data::text(1, 300_000));
    let plain = [
        &b""[..],
        b"a",
        b"x^2 is a square",
        b"80 columns",
        b"\x1f",
        &text,
        &[b'c'; 200_000],
        &[0; 999],
    ];
    for input in
        plain.map(<[u8]>::to_vec).into_iter().chain((0..20).map(|seed| data::noise(seed, 999)))
    {
        assert!(folder.pipe("-dcf", &input).ok() == input, "{:?}", input.first());
    }
    assert_eq!(folder.run("-dcf plain.gz").ok(), b"plain");
    folder.run("-df plain.gz").fails(1, &["bad-magic"]);
    for container in vectors::CONTAINERS {
        let mut file = flate2_compress(&text, container, 6);
        assert!(folder.pipe("-dcf", &file).ok() == text);
        if container != Container::Raw {
            *file.last_mut().unwrap() ^= 1;
            folder.pipe("-dcf", &file).fails(1, &["mismatch"]);
        }
    }
    for vector in vectors::own().iter().filter(|vector| vector.container == Container::Raw) {
        let run = folder.pipe("-dc", &vector.bytes);
        assert!(
            run.status != 0 || folder.pipe("-dcf", &vector.bytes).ok() == run.stdout,
            "{}",
            vector.name
        );
    }
}

#[cfg(unix)]
#[test]
fn recursion_follows_no_link_and_skips_what_is_not_its_job() {
    let folder = Folder::with(&[("outside", b"o")]);
    let list = "find . -type f | sort | xargs";
    let make = "mkdir -p t/u; echo a > t/a; echo b > t/u/b; echo c | $0 > t/c.gz; ln -s .. t/up; ln -s ../outside t/link; mkfifo t/pipe";
    let after = |script: &str| {
        String::from_utf8(folder.shell(&format!("{script} && {list}")).ok()).unwrap()
    };
    assert_eq!(after(&format!("{make}; $0 -r --rm t")), "./outside ./t/a.gz ./t/c.gz ./t/u/b.gz\n");
    assert_eq!(folder.run("-tr t").ok().iter().filter(|&&byte| byte == b'\n').count(), 3);
    assert_eq!(
        after("echo n > t/notes; $0 -dr --rm t"),
        "./outside ./t/a ./t/c ./t/notes ./t/u/b\n"
    );
    folder.run("-r t/up").fails(0, &["follows no links"]);
}

#[cfg(unix)]
#[test]
fn links_named_gunzip_and_zcat_decompress_and_keep_the_source() {
    let folder = Folder::with(&[("check.gz", &gzip(b"a"))]);
    let script = "ln -s $0 gunzip; ln -s $0 zcat; ./zcat check; ./gunzip < check.gz; ./gunzip check.gz; cat check; ./zcat -f check check.gz";
    assert_eq!(folder.shell(script).ok(), b"aaaaa");
}

#[cfg(unix)]
#[test]
#[ignore = "needs GNU tar and gzip"]
fn tar_extracts_with_the_string_that_it_created_with_and_gzip_lists_alike() {
    let folder = Folder::with(&[("a", b"content")]);
    let script = "for o in -12 '--level 3 --window 4K'; do tar -I \"$0 $o\" -cf a.tgz a && tar -I \"$0 $o\" -xOf a.tgz; done";
    assert_eq!(folder.shell(script).ok(), b"contentcontent");
    let columns =
        |program| folder.shell(&format!("{program} -l a.tgz a.tgz | cut -c1-40,47-")).ok();
    assert_eq!(columns("$0"), columns("gzip"));
}
