use relflate_engine::{Container, EncodeOptions, Level, Strategy};
use relflate_tests::data;
use relflate_tests::peers::{filter, flate2_decompress};

use crate::support::Folder;

#[test]
fn each_format_gets_its_suffix_and_comes_back() {
    let plain = data::text(1, 5000);
    let folder = Folder::with(&[("a.txt", &plain)]);
    folder.run("compress a.txt").ok();
    folder.run("compress a.txt --format zlib").ok();
    folder.run("-z a.txt --format raw --rm").ok();
    assert_eq!(folder.names(), ["a.txt.deflate", "a.txt.gz", "a.txt.zlib"]);
    assert_eq!(flate2_decompress(&folder.read("a.txt.zlib"), Container::Zlib).unwrap(), plain);
    assert_eq!(folder.run("-dc a.txt.deflate a.txt.gz a.txt.zlib").ok(), plain.repeat(3));
    folder.run("compress a.txt.gz").fails(2, &["compressed already"]);
    folder.run("compress -f a.txt.gz").ok();
}

#[test]
fn the_flags_choose_level_and_strategy() {
    let (folder, plain) = (Folder::with(&[]), data::text(2, 30_000));
    for (args, level, strategy) in [
        ("", 6, Strategy::Default),
        ("compress -1", 1, Strategy::Default),
        ("-9c", 9, Strategy::Default),
        ("-zc12", 12, Strategy::Default),
        ("compress -1 -3 --no-verify", 3, Strategy::Default),
        ("compress --level 0", 0, Strategy::Default),
        ("compress --strategy quick", 6, Strategy::Quick),
        ("compress --strategy fixed", 6, Strategy::Fixed),
        ("compress --strategy huffman", 6, Strategy::Huffman),
        ("compress --strategy rle -o -", 6, Strategy::Rle),
    ] {
        let options = EncodeOptions::new(Container::Gzip).level(Level::new(level).unwrap());
        assert!(
            folder.pipe(args, &plain).ok() == options.strategy(strategy).compress(&plain).unwrap(),
            "{args}"
        );
    }
    for args in ["compress -13", "compress --level 13", "compress --level x"] {
        folder.run(args).fails(2, &["0 to 12"]);
    }
    folder.run("compress --threads 0").fails(2, &["--threads"]);
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let folder = Folder::with(&[("a", &data::mixed(3, 3_500_000))]);
    let one = folder.run("compress -c a --threads 1").ok();
    assert!(folder.run("compress -c a --threads 3").ok() == one);
    assert!(folder.pipe("compress", &folder.read("a")).ok() == one);
}

#[test]
fn a_dictionary_serves_zlib_but_not_gzip() {
    let folder = Folder::with(&[("dict", &data::noise(1, 3000))]);
    let file = folder.run("compress -c dict --format zlib --dict dict").ok();
    assert!(file.len() < 100);
    assert_eq!(folder.pipe("-d --dict dict", &file).ok(), folder.read("dict"));
    folder.run("compress dict --dict dict").fails(2, &["gzip cannot"]);
    assert_eq!(folder.names(), ["dict"]);
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_source_and_no_output() {
    let folder = Folder::with(&[("a", &data::noise(1, 300_000))]);
    folder.shell("ulimit -f 100; $0 compress --rm a").fails(2, &["a.gz: File too large"]);
    assert_eq!(folder.names(), ["a"]);
}

#[test]
#[ignore = "needs GNU gzip"]
fn gnu_gzip_decodes_every_level() {
    let (folder, plain) = (Folder::with(&[]), data::mixed(4, 1_200_000));
    for level in 0..=12 {
        let file = folder.pipe(&format!("compress --level {level}"), &plain).ok();
        assert!(filter("gzip -dc", &file) == plain, "level {level}");
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs GNU tar"]
fn tar_can_use_it_both_ways() {
    let script = "tar -I \"$0 -9\" -cf a.tgz a && rm a && tar -I \"$0 -9\" -xf a.tgz && tar -I $0 -c a | tar -xzO";
    assert_eq!(Folder::with(&[("a", b"content")]).shell(script).ok(), b"content");
}

#[cfg(unix)]
#[test]
#[ignore = "needs script(1)"]
fn a_terminal_gets_compressed_data_only_by_force() {
    let folder = Folder::with(&[("a", b"content")]);
    let refused = folder.shell("script -qec \"$0 compress -c a\" /dev/null").fails(2, &[]);
    assert!(String::from_utf8(refused).unwrap().contains("terminal without -f"));
    assert!(
        folder.shell("script -qec \"$0 compress -cf a\" /dev/null").ok().starts_with(&[0x1f, 0x8b])
    );
}

#[cfg(unix)]
#[test]
#[ignore = "needs GNU time"]
fn two_threads_take_little_memory_up_to_level_9() {
    let folder =
        Folder::with(&[("a", &[data::noise(1, 15 << 20), data::mixed(2, 15 << 20)].concat())]);
    for args in ["-1", "-3", "-9", "-9 --strategy fixed"] {
        let run = folder.shell(&format!("/usr/bin/time -f %M $0 compress -f --threads 2 {args} a"));
        assert!(run.stderr.trim().parse::<u32>().unwrap() < 32 << 10, "{args}: {} KiB", run.stderr);
    }
}
