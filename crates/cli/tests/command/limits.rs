//! The command where memory, threads or rights are short.

use relflate_engine::{Container, Level, compress};
use relflate_tests::data;

use crate::support::Folder;

/// Root is exempt from these limits. The copy is there because our own folder may be closed.
const AS_ANOTHER_USER: &str =
    "cp $0 tool; chmod a+rwX . *; as='setpriv --reuid=54321 --regid=54321 --clear-groups'";

#[test]
fn little_address_space_means_fewer_threads() {
    let text = data::noise(1, 12 << 20);
    let folder = Folder::with(&[("a", &text)]);
    folder.shell("ulimit -v 204800; $0 -1 -p8 a && $0 -d -p8 -o b a.gz").ok();
    assert!(folder.read("b") == text);
}

#[test]
fn a_lack_of_memory_is_told_and_leaves_no_file() {
    // A window of 128 MiB, and runs that fill it.
    let file = [&b"\x28\xb5\x2f\xfd\0\x88"[..], &b"\x02\0\x10a".repeat(1100), b"\x01\0\0"].concat();
    let folder = Folder::with(&[("a.zst", &file)]);
    folder.shell("ulimit -v 102400; $0 -d a.zst").fails(2, &["out of memory"]);
    assert_eq!(folder.names(), ["a.zst"]);
}

#[test]
fn the_file_behind_standard_input_is_not_overwritten() {
    let file = compress(b"old", Container::Gzip, Level::DEFAULT).unwrap();
    let folder = Folder::with(&[("a", b"new"), ("a.gz", &file)]);
    folder.shell("$0 compress -f a - < a.gz").fails(2, &["a.gz is the input"]);
    assert_eq!(folder.read("a.gz"), file);
}

#[test]
#[ignore = "needs root, setpriv and prlimit"]
fn it_works_without_a_second_thread() {
    let folder = Folder::with(&[("a", b"text")]);
    let run = |count: u32, args: &str| {
        folder.shell(&format!("{AS_ANOTHER_USER}; $as prlimit --nproc={count} ./tool {args}"))
    };
    run(1, "compress a").ok();
    run(1, "decompress -o b a.gz").ok();
    assert_eq!(folder.read("b"), b"text");
    for count in 1..5 {
        let run =
            run(count, &format!("conform encoder --format gzip --cases 3 --save s{count} -- cat"));
        assert!(run.status <= 2 && !run.stderr.contains("panicked"), "{}", run.stderr);
    }
}

#[test]
#[ignore = "needs root and setpriv"]
fn it_writes_below_a_folder_that_it_may_not_search() {
    let folder = Folder::with(&[]);
    let script =
        format!("chmod 700 .; mkdir b; cd b; echo text > a; {AS_ANOTHER_USER}; $as ./tool -k a");
    folder.shell(&script).ok();
    assert_eq!(folder.run("-dc b/a.gz").ok(), b"text\n");
}
