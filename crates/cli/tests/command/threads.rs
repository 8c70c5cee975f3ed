use relflate_engine::Container;
use relflate_tests::data::{self, in_blocks};

use crate::support::Folder;

#[test]
fn any_number_of_threads_says_and_writes_the_same() {
    let plain = [data::text(1, 300_000), data::noise(1, 200_000)].concat().repeat(16);
    let (valid, plain) = (in_blocks(&plain, Container::Gzip, 100_000).repeat(3), plain.repeat(3));
    assert!(valid.len() > 10 << 20, "a smaller file gets one thread");
    let (mut bad, garbage) = (valid.clone(), [&valid[..], &[1; 900_000]].concat());
    bad[valid.len() * 4 / 5..][..70_000].fill(0xfd);
    let folder =
        Folder::with(&[("a.gz", &valid), ("bad.gz", &bad), ("more.gz", &garbage), ("a", &plain)]);
    assert!(folder.pipe("-d --threads 3", &valid).ok() == plain);
    for job in [
        "-dc a.gz bad.gz",
        "-dc --max-output 7M a.gz",
        "-l more.gz",
        "check -v --json --expect a a.gz bad.gz",
    ] {
        let [one, three] = [1, 3].map(|count| folder.run(&format!("{job} --threads {count}")));
        assert_eq!((one.status, &one.stderr), (three.status, &three.stderr));
        assert!(one.status == 1 && one.stdout == three.stdout, "{job}");
    }
    folder.run("-df --rm --threads 2 a.gz").ok();
    assert!(folder.read("a") == plain && !folder.path("a.gz").exists());
    folder.run("-d --threads 0 bad.gz").fails(2, &["1 or more"]);
}

#[test]
#[ignore = "needs GNU time and bzip2"]
#[cfg(unix)]
fn a_bomb_takes_at_most_sixteen_mebibytes_for_each_thread() {
    let mixed = [data::text(1, 3 << 20), vec![0; 60 << 20], data::mixed(2, 2 << 20)].concat();
    let file = relflate_tests::peers::flate2_compress(&mixed, Container::Gzip, 6).repeat(8);
    let blocks = relflate_tests::peers::filter("bzip2", &mixed).repeat(2);
    let empty = relflate_tests::peers::flate2_compress(&[], Container::Gzip, 6);
    let folder = Folder::with(&[("a.gz", &file), ("a.bz2", &blocks), ("empty.gz", &empty)]);
    let peak_kib = |name: &str, threads: usize| -> usize {
        let script =
            format!("cat {name} | /usr/bin/time -f %M \"$0\" -d --threads {threads} >/dev/null");
        let run = folder.shell(&script);
        assert_eq!(run.status, 0);
        run.stderr.trim().parse().unwrap()
    };
    // The limit is that of a release build, which starts in 4 MiB. A test build has more code.
    let more_code = peak_kib("empty.gz", 1).saturating_sub(4 << 10);
    for (name, threads) in [("a.gz", 2), ("a.gz", 5), ("a.bz2", 1), ("a.bz2", 2), ("a.bz2", 5)] {
        let kib = peak_kib(name, threads) - more_code;
        assert!(kib < threads << 14, "{kib} KiB for {name} on {threads} threads");
    }
}
