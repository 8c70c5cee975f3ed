//! Ways in which a run could lose data without a word.

use std::fs;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use relflate_tests::data;

use crate::support::{Folder, RELFLATE, Run};

fn kill(folder: &Folder, signal: &str, child: &Child) {
    folder.shell(&format!("kill -s {signal} {}", child.id())).ok();
}

fn wait_for_temporary(folder: &Folder, child: &mut Child) {
    while !folder.names().iter().any(|name| name.starts_with(".relflate-")) {
        assert!(child.try_wait().unwrap().is_none(), "the run is over already");
    }
}

#[test]
fn rm_keeps_a_source_that_was_replaced_or_changed_during_the_run() {
    for change in [
        "echo new > other; mv other big",
        "echo more >> big",
        "touch -r big old; printf x 1<> big; touch -r old big",
    ] {
        let folder = Folder::with(&[("big", &data::text(1, 400_000))]);
        let mut child =
            folder.command("compress -12 --rm big").stderr(Stdio::piped()).spawn().unwrap();
        wait_for_temporary(&folder, &mut child);
        folder
            .shell(&format!("kill -s STOP {0}; sleep 0.02; {change}; kill -s CONT {0}", child.id()))
            .ok();
        Run::from(child.wait_with_output().unwrap()).fails(0, &["big: kept", "changed"]);
        assert!(folder.path("big").exists() && folder.run("check big.gz").status == 0, "{change}");
    }
}

#[test]
fn an_archive_or_a_named_output_that_is_cut_short_is_an_error() {
    let folder = Folder::with(&[("big", &data::noise(1, 3 << 20))]);
    folder.shell("$0 compress big; $0 explain big.gz > listing; mkfifo fifo").ok();
    let piped = |args| {
        format!("{{ $0 {args}; echo $? > status; }} | head -c 100 > /dev/null; exit $(cat status)")
    };
    for args in ["compress -c big big", "assemble listing"] {
        folder.shell(&piped(args)).fails(2, &["standard output", "cut short"]);
    }
    for args in ["compress big", "decompress big.gz"] {
        folder
            .shell(&format!("head -c 100 fifo > /dev/null & $0 {args} -o fifo"))
            .fails(2, &["fifo", "cut short"]);
    }
    for args in ["decompress -c big.gz", "decompress big.gz -o /dev/stdout", "explain big.gz"] {
        folder.shell(&piped(args)).ok();
    }
}

fn compressing_a_pipe(folder: &Folder, first: &str) -> Child {
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &format!("{first}; exec $0 compress -o out"), RELFLATE])
        .current_dir(folder.path(""));
    let mut child = shell.stdin(Stdio::piped()).spawn().unwrap();
    wait_for_temporary(folder, &mut child);
    child
}

#[test]
fn a_signal_that_the_parent_ignores_stays_ignored() {
    let folder = Folder::with(&[]);
    let mut child = compressing_a_pipe(&folder, "trap '' HUP INT QUIT TERM");
    for signal in ["HUP", "INT", "QUIT", "TERM"] {
        kill(&folder, signal, &child);
    }
    child.stdin.take().unwrap().write_all(&vec![0; 3 << 20]).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.run("-dc out").ok().len(), 3 << 20);
}

#[test]
fn every_signal_that_ends_it_removes_the_temporary_file() {
    for signal in ["XCPU", "ALRM", "USR1", "USR2", "VTALRM"] {
        let folder = Folder::with(&[]);
        let mut child = compressing_a_pipe(&folder, "ulimit -c 0");
        let _open = child.stdin.take();
        kill(&folder, signal, &child);
        assert!(child.wait().unwrap().signal().is_some());
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 0, "{signal}");
    }
}
