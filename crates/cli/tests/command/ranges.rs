//! `index`, `--bytes` and `--lines`.

use std::time::SystemTime;

use relflate_engine::Container;
use relflate_tests::data;

use crate::support::Folder;

fn numbered(lines: std::ops::RangeInclusive<u32>) -> Vec<u8> {
    lines
        .flat_map(|number| {
            format!("line {number}: {}\n", number.wrapping_mul(2_654_435_761)).into_bytes()
        })
        .collect()
}

/// It has `a.gz`, of 30,000 lines, and its index.
fn indexed() -> (Folder, Vec<u8>) {
    let plain = numbered(1..=30_000);
    let folder = Folder::with(&[("a.gz", &data::in_blocks(&plain, Container::Gzip, 20_000))]);
    folder.run("index a.gz --spacing 40K").ok();
    (folder, plain)
}

#[test]
fn a_range_is_the_same_with_an_index_without_and_from_a_pipe() {
    let (folder, plain) = indexed();
    let (file, len) = (folder.read("a.gz"), plain.len());
    std::fs::write(folder.path("b.gz"), &file).unwrap();
    for (range, expected) in [
        ("--bytes 300000:300010", plain[300_000..300_010].to_vec()),
        ("--bytes :1K", plain[..1024].to_vec()),
        ("--bytes 5:5", vec![]),
        ("--bytes 1G:", vec![]),
        ("--bytes :", plain.clone()),
        ("--bytes -300000:", plain[len - 300_000..].to_vec()),
        ("--bytes=-1G:7", plain[..7].to_vec()),
        ("--lines 20000:20002", numbered(20_000..=20_002)),
        ("--lines :1", numbered(1..=1)),
        ("--lines 30000:99999", numbered(30_000..=30_000)),
        ("--lines 30001:", vec![]),
        ("--lines=-10:", numbered(29_991..=30_000)),
        ("--lines -20000:10002", numbered(10_001..=10_002)),
        ("--lines=-99999:", plain.clone()),
    ] {
        for input in ["a.gz", "b.gz", "-", "b.gz --index a.gz.rfi"] {
            assert!(
                folder.pipe(&format!("decompress {input} {range}"), &file).ok() == expected,
                "{input} {range}"
            );
        }
    }
    let open_line = folder.pipe("compress", b"one\ntwo\nthree").ok();
    assert_eq!(folder.pipe("-d --lines=-2:", &open_line).ok(), b"two\nthree");
    folder.run("-d a.gz --lines 2:2 --rm -o two").fails(0, &["never removes"]);
    assert_eq!(folder.names(), ["a.gz", "a.gz.rfi", "b.gz", "two"]);
    assert_eq!(
        folder.run("-d a.gz --bytes 9000: --max-output 5").fails(1, &["output-limit"]),
        plain[9000..9005]
    );
}

#[test]
fn a_bad_range_is_a_usage_error() {
    let folder = Folder::with(&[]);
    for (range, word) in [
        ("--bytes 5", "A:B"),
        ("--bytes 9:5", "before"),
        ("--lines 0:5", "from 1"),
        ("--lines 1:-1", "negative"),
        ("--lines x:", "number"),
        ("--bytes 1: --lines 1:", "cannot"),
    ] {
        folder.run(&format!("decompress a.gz {range}")).fails(2, &[word]);
    }
}

#[test]
fn an_unfit_index_is_an_error_if_it_was_named_and_else_a_warning() {
    let (folder, plain) = indexed();
    let (index, other) =
        (folder.read("a.gz.rfi"), data::in_blocks(&numbered(2..=40_000), Container::Gzip, 20_000));
    let foreign = folder.pipe("index -o -", &other).ok();
    let mut damaged = index.clone();
    damaged[index.len() / 2] ^= 1;
    for (index, word) in [
        (&foreign[..], "another file"),
        (&damaged, "damaged"),
        (&index[..99], "damaged"),
        (b"", "no index"),
    ] {
        std::fs::write(folder.path("a.gz.rfi"), index).unwrap();
        assert_eq!(
            folder.run("-d a.gz --lines 20000:20000").fails(0, &["a.gz.rfi: not used", word]),
            numbered(20_000..=20_000)
        );
        for part in ["--lines 20000:20000", "-c"] {
            assert_eq!(
                folder.run(&format!("-d a.gz --index a.gz.rfi {part}")).fails(1, &[word]),
                b""
            );
        }
        assert!(folder.run("-dc a.gz").ok() == plain);
        folder.run("index a.gz").fails(2, &["exists already"]);
    }
    folder.run("-d a.gz --bytes 1: --index missing").fails(2, &["missing"]);
    folder.pipe("-d --bytes 1: --index a.gz.rfi", &other).fails(2, &["regular file"]);
}

#[test]
fn a_change_that_keeps_the_files_time_is_met_on_the_way() {
    let (folder, plain) = indexed();
    let (path, mut file) = (folder.path("a.gz"), folder.read("a.gz"));
    let time: SystemTime = path.metadata().unwrap().modified().unwrap();
    let middle = file.len() / 2;
    file[middle] ^= 0x10;
    std::fs::write(&path, &file).unwrap();
    folder.run("-d a.gz --bytes :9 --index a.gz.rfi").fails(1, &["has changed"]);
    std::fs::File::options().write(true).open(&path).unwrap().set_modified(time).unwrap();
    let written =
        folder.run("-d a.gz --bytes 5: --index a.gz.rfi").fails(1, &["does not decode to"]);
    assert!(written.len() > 100_000 && plain[5..].starts_with(&written));
    let without = folder.pipe("-d --bytes 5:", &file).fails(1, &[]);
    assert!(folder.run("-d a.gz --bytes 5:").fails(1, &["not used"]) == without);
}

#[test]
fn a_log_that_has_grown_is_read_to_its_end_and_its_index_is_extended() {
    let (folder, _) = indexed();
    let (before, more) = (
        folder.read("a.gz.rfi"),
        data::in_blocks(&numbered(30_001..=50_000), Container::Gzip, 20_000),
    );
    std::fs::write(folder.path("a.gz"), [folder.read("a.gz"), more].concat()).unwrap();
    assert_eq!(folder.run("-d a.gz --lines=-1: --index a.gz.rfi").ok(), numbered(50_000..=50_000));
    folder.run("index a.gz").ok();
    folder.run("index a.gz").fails(2, &["exists already"]);
    assert!(folder.read("a.gz.rfi").len() > before.len());
    assert_eq!(folder.run("-d a.gz --lines 29999:40000").ok(), numbered(29_999..=40_000));
}

#[test]
fn compress_writes_an_index_and_says_where_it_has_only_the_start() {
    let plain = numbered(1..=400_000);
    let folder = Folder::with(&[("a", &plain)]);
    folder.run("compress a -1 --index").ok();
    folder.run("compress a -1 --index -o b.bgz").ok();
    folder.run("compress a -1 --index --format zstd").fails(0, &["no entry point but its start"]);
    folder.run("compress a --index -c").fails(2, &["--index"]);
    assert_eq!(
        folder.names(),
        ["a", "a.gz", "a.gz.rfi", "a.zst", "a.zst.rfi", "b.bgz", "b.bgz.gzi"]
    );
    for (file, index) in [("a.gz", "a.gz.rfi"), ("a.zst", "a.zst.rfi"), ("b.bgz", "b.bgz.gzi")] {
        assert_eq!(
            folder.run(&format!("-d {file} --index {index} --bytes 8000000:8000050")).ok(),
            plain[8_000_000..][..50]
        );
    }
    assert!(folder.run("index a.gz -o -").ok() == folder.read("a.gz.rfi"));
}

#[test]
fn a_large_file_is_decoded_along_its_index_and_may_be_removed() {
    let plain = Vec::from_iter(data::noise(1, 15_000_000).into_iter().map(|byte| byte % 64));
    let folder = Folder::with(&[("a", &plain)]);
    folder.run("compress a --strategy quick --no-verify --index --rm").ok();
    folder.run("-d a.gz --threads 2 --rm").ok();
    assert!(folder.names() == ["a", "a.gz.rfi"] && folder.read("a") == plain);
}

#[cfg(unix)]
#[test]
#[ignore = "needs bgzip, gztool, xz, and Python with indexed_gzip, rapidgzip and pyzstd"]
fn other_programs_indexes_are_read_and_they_read_ours() {
    let plain = numbered(1..=300_000);
    let (folder, part) = (Folder::with(&[("a", &plain)]), &plain[5_000_000..5_100_000]);
    let python = |script: &str| folder.shell(&format!("python3 -c \"import sys; {script}\"")).ok();
    let ours = |args: &str| {
        assert!(folder.run(&format!("-d {args} --bytes 5000000:5100000")).ok() == part, "{args}")
    };
    folder.shell("(head -c 5050000 a | gzip; tail -c +5050001 a | gzip) > a.gz; bgzip -ci -I theirs.gzi a > b.gz").ok();

    ours("b.gz --index theirs.gzi");
    folder.run("index b.gz --as gzi").ok();
    assert!(folder.shell("bgzip -b 5000000 -s 100000 b.gz").ok() == part);

    for flag in ["-i", "-x"] {
        folder.shell(&format!("gztool -v0 -f {flag} -s1 -I theirs.gzt a.gz")).ok();
        ours("a.gz --index theirs.gzt");
    }
    assert_eq!(
        folder.run("-d a.gz --index theirs.gzt --lines 250000:250000").ok(),
        numbered(250_000..=250_000)
    );
    folder.run("index a.gz --as gztool --spacing 1M").ok();
    assert!(folder.shell("gztool -v0 -W -b 5000000 a.gz").ok() == plain[5_000_000..]);
    assert_eq!(folder.shell("gztool -v0 -W -L 299999 a.gz").ok(), numbered(299_999..=300_000));

    let open = "import indexed_gzip; file = indexed_gzip.IndexedGzipFile('a.gz', spacing=1 << 20)";
    python(&format!("{open}; file.build_full_index(); file.export_index('theirs.gzidx')"));
    ours("a.gz --index theirs.gzidx");
    folder.run("index a.gz --as gzidx --spacing 1M").ok();
    for open in [open, "import rapidgzip; file = rapidgzip.open('a.gz')"] {
        let read = "file.import_index('a.gz.gzidx'); file.seek(5000000); sys.stdout.buffer.write(file.read()); file.close()";
        assert!(python(&format!("{open}; {read}")) == plain[5_000_000..], "{open}");
    }

    // Their first parts are spoilt, so only their own tables lead to the range.
    folder.shell("xz -0k --block-size=1MiB a").ok();
    python(
        "import pyzstd; file = pyzstd.SeekableZstdFile('a.zst', 'w', max_frame_content_size=1 << 20); file.write(open('a', 'rb').read()); file.close()",
    );
    for name in ["a.xz", "a.zst"] {
        let mut file = folder.read(name);
        file[5000..6000].fill(0xff);
        std::fs::write(folder.path(name), file).unwrap();
        ours(name);
    }
}
