use relflate_engine::Container;
use relflate_tests::peers::flate2_compress;
use relflate_tests::{data, vectors};

use crate::support::Folder;

fn gzip(plain: &[u8]) -> Vec<u8> {
    flate2_compress(plain, Container::Gzip, 6)
}

#[test]
fn the_suffix_gives_the_outputs_name() {
    let named = vectors::named("gzip-name-comment.gz");
    let zlib = flate2_compress(b"z", Container::Zlib, 6);
    let raw = flate2_compress(b"r", Container::Raw, 6);
    let folder = Folder::with(&[
        ("a.txt.GZ", &named),
        ("b.tgz", &named),
        ("c.zz", &zlib),
        ("d.Zlib", &zlib),
        ("e.deflate", &raw),
    ]);
    folder.run("decompress a.txt.GZ b.tgz c.zz d.Zlib e.deflate --rm").ok();
    assert_eq!(folder.names(), ["a.txt", "b.tar", "c", "d", "e"]);
    assert_eq!(folder.read("e"), b"r");
    folder.run("decompress a.txt").fails(2, &["a.txt", "-c or -o"]);
}

#[test]
fn nothing_is_overwritten_without_force_and_the_input_never() {
    let folder = Folder::with(&[("a.gz", &gzip(b"new")), ("a", b"old")]);
    folder.run("-d a.gz").fails(2, &["exists", "-f"]);
    assert_eq!(folder.read("a"), b"old");
    folder.run("-df a.gz").ok();
    assert_eq!(folder.read("a"), b"new");
    std::fs::hard_link(folder.path("a.gz"), folder.path("link")).unwrap();
    for output in ["a.gz", "./a.gz", "link"] {
        folder.run(&format!("-df a.gz --rm -o {output}")).fails(2, &["is the input"]);
    }
    assert_eq!(folder.read("a.gz"), gzip(b"new"));
}

#[test]
fn no_output_replaces_another_input_or_an_earlier_output() {
    let zlib = flate2_compress(b"second", Container::Zlib, 6);
    let folder = Folder::with(&[
        ("f", b"one"),
        ("f.gz", b"precious"),
        ("k.gz", &gzip(b"first")),
        ("k.zz", &zlib),
    ]);
    folder.run("compress -f f f.gz").fails(2, &["f.gz is the input"]);
    folder.run("compress -f --format raw --dict f.gz f -o f.gz").fails(2, &["f.gz is the input"]);
    assert_eq!(folder.read("f.gz"), b"precious");
    folder.run("-df --rm k.gz k.zz").fails(2, &["k is the output of an earlier file"]);
    assert_eq!((folder.read("k"), folder.read("k.zz")), (b"first".to_vec(), zlib));
}

#[test]
fn arguments_that_would_write_something_unwanted_are_refused() {
    let folder = Folder::with(&[("a", b"a"), ("b", b"b")]);
    assert_eq!(folder.run("compress -c --format zlib a b").fails(2, &["only gzip"]), b"");
    folder.run("-f check a").fails(2, &["unexpected argument"]);
    folder.run("compress a -o missing/a.gz").fails(2, &["cannot create a file in missing"]);
    folder.run("conform encoder --format gzip --junit a -- cat").fails(2, &["no JUnit report"]);
    folder.run("conform encoder --format gzip --cases 0 -- cat").fails(2, &["tries nothing"]);
    assert_eq!(
        (folder.names(), folder.read("a")),
        (vec!["a".to_owned(), "b".to_owned()], b"a".to_vec())
    );
}

#[test]
fn a_fault_leaves_no_file_and_stops_no_other() {
    let cut = gzip(&data::text(1, 900_000))[..200_000].to_vec();
    let folder = Folder::with(&[("a.gz", &cut), ("a", b"old"), ("b.gz", &gzip(b"b"))]);
    folder.run("-df --rm a.gz b.gz").fails(1, &["a.gz", "truncated"]);
    assert_eq!(folder.names(), ["a", "a.gz", "b"]);
    assert_eq!(folder.read("a"), b"old");
    folder.run("-dc missing.gz . a.gz").fails(2, &["missing.gz", "directory", "truncated"]);
    folder.run("-d a.gz a.gz -o x").fails(2, &["one input"]);
}

#[test]
fn trailing_garbage_keeps_the_output_and_the_source() {
    let folder =
        Folder::with(&[("a.gz", &[gzip(b"one"), gzip(b"two"), b"junk".to_vec()].concat())]);
    folder.run("-d --rm a.gz").fails(1, &["trailing-garbage", "kept"]);
    assert_eq!(folder.names(), ["a", "a.gz"]);
    assert_eq!(folder.read("a"), b"onetwo");
}

#[test]
fn the_source_is_kept_when_the_output_is_no_file() {
    let folder = Folder::with(&[("a.gz", &gzip(b"a"))]);
    assert_eq!(folder.run("-dc --rm a.gz").fails(0, &["kept"]), b"a");
    assert_eq!(folder.names(), ["a.gz"]);
}

#[cfg(unix)]
mod unix {
    use std::fs;
    use std::io::Write;
    use std::os::unix::{fs::PermissionsExt, process::ExitStatusExt};
    use std::process::Stdio;
    use std::time::{Duration, SystemTime};

    use super::*;

    #[test]
    fn the_output_has_the_sources_mode_and_time() {
        let folder = Folder::with(&[("a.gz", &gzip(b"a"))]);
        let time = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
        fs::File::open(folder.path("a.gz")).unwrap().set_modified(time).unwrap();
        fs::set_permissions(folder.path("a.gz"), fs::Permissions::from_mode(0o4640)).unwrap();
        folder.run("-d a.gz").ok();
        let made = fs::metadata(folder.path("a")).unwrap();
        assert_eq!((made.permissions().mode() & 0o7777, made.modified().unwrap()), (0o640, time));
    }

    #[test]
    fn a_redirection_cannot_overwrite_the_input() {
        let folder = Folder::with(&[("a.gz", &gzip(b"a"))]);
        folder.shell("$0 -dc a.gz >> a.gz").fails(2, &["is the input"]);
        folder.shell("$0 -df -o a.gz < a.gz").fails(2, &["is the input"]);
        assert_eq!(folder.read("a.gz"), gzip(b"a"));
    }

    #[test]
    fn a_replaced_file_keeps_its_mode_and_a_link_its_place() {
        let folder = Folder::with(&[("a.gz", &gzip(b"a")), ("log", b"old "), ("private", b"")]);
        folder.shell("chmod 600 private; $0 -df -o private < a.gz").ok();
        assert_eq!(
            fs::metadata(folder.path("private")).unwrap().permissions().mode() & 0o777,
            0o600
        );
        assert_eq!(
            folder.shell("ln -s target link; $0 -d a.gz -o link; test -L link && cat target").ok(),
            b"a"
        );
        assert_eq!(folder.shell("$0 -df a.gz -o /dev/stdout >> log; cat log").ok(), b"old a");
        folder.shell("$0 -c log private >> private").fails(2, &["is the input"]);
        assert_eq!(folder.read("private"), b"a");
    }

    #[test]
    #[ignore = "needs root"]
    fn the_output_has_the_sources_owner() {
        let script = "chown 65534:1234 a && $0 compress a && stat -c %u:%g a.gz";
        assert_eq!(Folder::with(&[("a", b"a")]).shell(script).ok(), b"65534:1234\n");
    }

    #[test]
    fn a_pipe_is_written_to_and_not_replaced() {
        let folder = Folder::with(&[("a.gz", &gzip(b"a"))]);
        assert_eq!(folder.shell("mkfifo p; $0 -d a.gz -o p & cat p; wait; test -p p").ok(), b"a");
    }

    #[test]
    fn a_full_disk_leaves_the_source_and_no_output() {
        let folder = Folder::with(&[("a.gz", &gzip(&data::text(1, 900_000)))]);
        folder.shell("ulimit -f 100; $0 -d --rm a.gz").fails(2, &["a: File too large"]);
        assert_eq!(folder.names(), ["a.gz"]);
    }

    #[test]
    fn a_signal_leaves_no_output() {
        for (signal, number) in [("INT", 2), ("TERM", 15), ("KILL", 9)] {
            let folder = Folder::with(&[]);
            let mut command = folder.command("-d -o out");
            // Tests that run in the background inherit an ignored SIGINT, which the command respects.
            #[allow(unsafe_code)]
            // SAFETY: `signal` is async-signal-safe, and the closure does nothing else.
            unsafe {
                std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                    libc::signal(libc::SIGINT, libc::SIG_DFL);
                    Ok(())
                });
            }
            let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
            // The pipe holds less than this, so the child is at work once it is written.
            let mut stdin = child.stdin.take().unwrap();
            stdin.write_all(&gzip(&data::noise(1, 2 << 20))[..1 << 20]).unwrap();
            assert_eq!(folder.names().len(), 1);
            folder.shell(&format!("kill -{signal} {}", child.id())).ok();
            assert_eq!(child.wait().unwrap().signal(), Some(number));
            let is_left_by_kill =
                |name: &String| signal == "KILL" && name.starts_with(".relflate-");
            assert!(folder.names().iter().all(is_left_by_kill));
        }
    }

    #[test]
    fn a_name_cannot_steer_the_terminal() {
        let folder = Folder::with(&[("\x1b[2J\n.gz", b"junk")]);
        let run = folder.run("-d \x1b[2J\n.gz");
        assert!(!run.stderr.contains('\x1b'));
        run.fails(1, &["\\u{1b}[2J\\n.gz"]);
    }

    #[test]
    #[ignore = "needs GNU tar and gzip"]
    fn tar_can_use_it() {
        let folder = Folder::with(&[("a", b"content")]);
        let script = "tar czf a.tgz a && rm a && tar -I $0 -xf a.tgz && cat a";
        assert_eq!(folder.shell(script).ok(), b"content");
    }
}
