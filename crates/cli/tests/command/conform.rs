//! `conform`, with shell scripts as the programs on trial.
#![cfg(unix)]

use std::path::Path;
use std::time::Duration;

use serde_json::Value;

use crate::support::{Folder, RELFLATE, Run};

/// Runs `conform` on a script, in which `$0` is the command.
fn conform(folder: &Folder, args: &str, script: &str) -> Run {
    let mut command = folder.command(&format!("conform {args} --save saved -- sh -c"));
    command.args([script, RELFLATE]).output().unwrap().into()
}

fn report(folder: &Folder, args: &str, script: &str, status: i32) -> Value {
    serde_json::from_slice(&conform(folder, &format!("{args} --json"), script).fails(status, &[]))
        .unwrap()
}

/// Whether the process whose id is in this file ends soon.
fn ends(folder: &Folder, file: &str) -> bool {
    let is_alive =
        format!("kill -0 $(cat {file}) && ! grep -q 'State:.Z' /proc/$(cat {file})/status");
    (0..500).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        folder.shell(&is_alive).status != 0
    })
}

#[test]
fn our_own_commands_pass_through_pipes_and_through_files() {
    let folder = Folder::with(&[("mine.txt", b"a file of my own")]);
    for (role, script) in [
        ("encoder", "exec \"$0\" compress"),
        ("encoder", "exec \"$0\" compress {in} -o {out}"),
        ("decoder", "exec \"$0\" decompress {in} -o {out}"),
    ] {
        let report = report(
            &folder,
            &format!("{role} --format gzip --cases 6 --corpus . --deny-hazards"),
            script,
            0,
        );
        assert_eq!((&report["passed"], &report["skipped"]), (&true.into(), &0.into()));
        assert_eq!(report["cases"] == 7, role == "encoder");
        assert_eq!(report["usage"]["ratio"].is_f64(), role == "encoder");
    }
    assert_eq!(folder.names(), ["mine.txt"]);
}

#[test]
fn a_failure_is_shrunk_saved_and_reproduced_by_the_printed_line() {
    let (folder, script) = (Folder::with(&[]), "head -c 300 | \"$0\" compress");
    let args = "encoder --format gzip --cases 10 --junit junit.xml";
    let failure = &report(&folder, args, script, 1)["failures"][0];
    let saved = |key: &str| folder.read(failure[key].as_str().unwrap());
    assert_eq!((&failure["kind"], saved("input")), (&"wrong-output".into(), vec![b'a'; 301]));
    assert_eq!(folder.pipe("assemble", &saved("listing")).ok(), saved("output"));

    let path = format!("PATH='{}':$PATH", Path::new(RELFLATE).parent().unwrap().display());
    folder
        .shell(&format!("{path}; {}", failure["reproduce"].as_str().unwrap()))
        .fails(1, &["offset 300"]);
    let junit = String::from_utf8(folder.read("junit.xml")).unwrap();
    assert!(junit.contains("tests=\"10\"") && junit.contains("<failure type=\"wrong-output\""));
    assert!(junit.contains("&#34;a&#34;") && !junit.contains("&&"));

    let text = String::from_utf8(conform(&folder, args, script).fails(1, &[])).unwrap();
    assert!(
        text.contains("to 301 bytes")
            && text.contains("To reproduce it")
            && text.contains(".2.bin"),
        "{text}"
    );
}

#[test]
fn each_way_to_misbehave_is_a_reported_failure() {
    for (script, kind) in [
        ("echo broken >&2; exit 3", "input-refused"),
        (": {out}", "input-refused"),
        ("kill -SEGV $$", "crash"),
        ("yes", "endless-output"),
        ("yes > {out}", "endless-output"),
        ("cat", "invalid-stream"),
    ] {
        let report = report(&Folder::with(&[]), "encoder --format gzip --cases 2", script, 1);
        assert_eq!(report["failures"][0]["kind"], kind, "{script}");
    }
}

#[test]
fn a_hang_is_ended_with_all_that_it_started() {
    let folder = Folder::with(&[]);
    let report =
        report(&folder, "encoder --format raw --timeout 1", "sleep 1000 & echo $! > pid; wait", 1);
    assert_eq!((&report["failures"][0]["kind"], &report["cases"]), (&"hang".into(), &1.into()));
    assert!(ends(&folder, "pid"));
}

#[test]
fn a_signal_ends_the_program_on_trial_too() {
    use std::os::unix::process::ExitStatusExt;
    let folder = Folder::with(&[]);
    let mut command = folder.command("conform decoder --format raw --timeout 1000 -- sh -c");
    let status = command.arg("echo $$ > pid; kill $PPID; exec sleep 1000").status().unwrap();
    assert_eq!(status.signal(), Some(15));
    assert!(ends(&folder, "pid"));
}

#[test]
fn a_decoder_that_takes_everything_fails_for_each_reason() {
    let report = report(
        &Folder::with(&[]),
        "decoder --format zlib --cases 0",
        "\"$0\" -d --format zlib; true",
        1,
    );
    let failures = report["failures"].as_array().unwrap();
    assert!(failures.iter().all(|failure| failure["kind"] == "invalid-accepted"));
    assert!(failures.iter().any(|failure| failure["reason"] == "adler32-mismatch"));
}

#[test]
fn mistakes_in_the_arguments_are_usage_errors() {
    let folder = Folder::with(&[]);
    folder.run("conform encoder --format gzip -- ./absent").fails(2, &["cannot run ./absent"]);
    folder.run("conform encoder -- cat").fails(2, &["--format"]);
    folder.run("conform encoder --format gzip --timeout 0 -- cat").fails(2, &["above 0"]);
    folder.run("conform encoder --format gzip --corpus absent -- cat").fails(2, &["absent"]);
    folder.run("conform encoder --format gzip --corpus . -- cat").fails(2, &["no files"]);
}
