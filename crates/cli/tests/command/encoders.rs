//! `compress` to other formats, to BGZF, and with `--rsyncable`.

use relflate_engine::{Container, EncodeOptions};
use relflate_tests::data;

use crate::support::Folder;

#[test]
fn each_format_gets_its_suffix_and_comes_back() {
    let plain = data::text(1, 5000);
    let folder = Folder::with(&[("a", &plain)]);
    for format in ["zstd -19", "LZ4", "snappy", "bgzf"] {
        folder.run(&format!("compress a --format {format}")).ok();
    }
    assert_eq!(folder.names(), ["a", "a.gz", "a.lz4", "a.sz", "a.zst"]);
    assert_eq!(folder.run("-dc a.gz a.lz4 a.sz a.zst").ok(), plain.repeat(4));
    assert_eq!(folder.run("-dc --format bgzf a.gz").ok(), plain);
    let raw = folder.pipe("compress --format snappy-raw", &plain).ok();
    assert_eq!(folder.pipe("-d --format snappy-raw", &raw).ok(), plain);
    let joined = folder.run("compress -c a a --format zstd").ok();
    assert_eq!(folder.pipe("-d", &joined).ok(), plain.repeat(2));
}

#[test]
fn what_a_format_cannot_do_is_a_usage_error() {
    let folder = Folder::with(&[("a", b"a")]);
    for (args, word) in [
        ("--format xz", "bgzf"),
        ("--format snappy-raw", "no suffix"),
        ("--format snappy-raw -c a", "cannot be joined"),
        ("--format zstd --strategy quick", "--strategy"),
        ("--format lz4 --window 1K", "--window"),
        ("--format zstd --dict a", "--dict"),
        ("--format bgzf --dict a", "--dict"),
        ("--format snappy -13", "0 to 12"),
    ] {
        folder.run(&format!("compress a {args}")).fails(2, &[word]);
    }
    assert_eq!(folder.names(), ["a"]);
}

#[test]
fn the_outputs_suffix_chooses_bgzf_and_any_other_draws_a_warning() {
    let folder = Folder::with(&[("a", b"banana")]);
    folder.run("compress a -o x.BGZ").ok();
    assert_eq!(folder.read("x.BGZ"), EncodeOptions::bgzf().compress(b"banana").unwrap());
    folder.run("compress a -o x.zst").fails(0, &["suggests zstd", "gets gzip"]);
    folder.run("compress a -o y.bgz --format gzip").fails(0, &["suggests bgzf"]);
    folder.run("compress a -o x.gz --format bgzf").ok();
}

#[test]
fn rsyncable_is_taken_as_gzip_takes_it() {
    let (folder, plain) = (Folder::with(&[]), data::text(2, 400_000));
    let expected = EncodeOptions::new(Container::Gzip).rsyncable(true).compress(&plain).unwrap();
    for args in ["--rsyncable", "--no-name --rsyncable -6", "compress --rsync"] {
        assert!(folder.pipe(args, &plain).ok() == expected, "{args}");
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs tar, zstd and lz4"]
fn tar_packs_and_unpacks_through_it() {
    let folder = Folder::with(&[("a", &data::mixed(3, 300_000))]);
    for format in ["zstd", "lz4"] {
        let ours = format!("-I \"$0 --format {format}\"");
        for (packer, unpacker) in
            [(&ours, &ours), (&ours, &format!("-I {format}")), (&format!("-I {format}"), &ours)]
        {
            let unpacked =
                folder.shell(&format!("tar {packer} -cf t a && tar {unpacker} -xOf t")).ok();
            assert!(unpacked == folder.read("a"), "{packer}, {unpacker}");
        }
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs tabix and samtools"]
fn tabix_and_samtools_index_and_query_bgzf() {
    let table = String::from_iter(
        (0..60_000).map(|row| format!("chr1\t{}\t{}\trow{row}\n", 10 * row, 10 * row + 5)),
    );
    let bases =
        Vec::from_iter(data::noise(4, 600_000).iter().map(|byte| b"ACGT"[usize::from(byte % 4)]));
    let fasta =
        [&b">one\n"[..], &bases.chunks(60).collect::<Vec<_>>().join(&b'\n'), b"\n"].concat();
    let folder = Folder::with(&[("a.bed", table.as_bytes()), ("b.fa", &fasta)]);
    folder.run("compress a.bed b.fa --format bgzf --threads 2").ok();
    let rows = folder
        .shell("bgzip -t a.bed.gz && tabix -p bed a.bed.gz && tabix a.bed.gz chr1:500001-500002");
    assert_eq!(rows.ok(), b"chr1\t500000\t500005\trow50000\n");
    let found = folder.shell("samtools faidx b.fa.gz one:500001-500040 | tail -1").ok();
    assert_eq!(found.trim_ascii(), &bases[500_000..500_040]);
}
