//! `conform --serve`, with shell scripts as the programs on trial.
#![cfg(unix)]

use std::path::Path;

use serde_json::Value;

use crate::support::{Folder, RELFLATE, Run};

/// Tries a server that notes each start, and runs `step` with each case in the file `in`.
fn serve(folder: &Folder, args: &str, step: &str) -> Run {
    let script = format!(
        "echo >> starts; while read -r length plan; do head -c $length > in; {step}; \
         echo ok $(wc -c < out); cat out; done"
    );
    let mut command =
        folder.command(&format!("conform {args} --serve --json --save saved -- sh -c"));
    command.args([&script, RELFLATE]).output().unwrap().into()
}

fn report(folder: &Folder, args: &str, step: &str, status: i32) -> Value {
    serde_json::from_slice(&serve(folder, args, step).fails(status, &[])).unwrap()
}

const COMPRESS: &str = "\"$0\" compress < in > out";

#[test]
fn one_start_answers_all_cases_and_each_has_its_plan() {
    let folder = Folder::with(&[]);
    let step = format!("echo \"$plan\" >> plans; {COMPRESS}");
    assert_eq!(report(&folder, "encoder --format gzip --cases 12", &step, 0)["cases"], 12);
    assert_eq!(folder.read("starts"), b"\n");
    let plans = String::from_utf8(folder.read("plans")).unwrap();
    assert_eq!(plans.lines().filter(|plan| plan.contains(" RELFLATE_WRITES=")).count(), 12);
}

#[test]
fn a_server_that_dies_is_started_again_and_its_case_is_reproduced() {
    let folder = Folder::with(&[]);
    let step = format!("[ $length -gt 300 ] && kill -SEGV $$; {COMPRESS}");
    let report = report(&folder, "encoder --format gzip --cases 10", &step, 1);
    let failure = &report["failures"][0];
    assert_eq!((&failure["kind"], &failure["input_bytes"]), (&"crash".into(), &301.into()));
    assert_eq!((&report["cases"], &report["skipped"]), (&10.into(), &0.into()));

    let path = format!("PATH='{}':$PATH", Path::new(RELFLATE).parent().unwrap().display());
    folder.shell(&format!("{path}; {}", failure["reproduce"].as_str().unwrap())).fails(1, &[]);
}

#[test]
fn each_way_to_misbehave_is_a_reported_failure() {
    for (step, kind) in [
        ("printf 'error 2\\nno'; continue", "input-refused"),
        ("sleep 100", "hang"),
        ("echo ok 999999999999; yes", "endless-output"),
        ("cp in out", "invalid-stream"),
    ] {
        let args = "encoder --format gzip --cases 2 --timeout 1";
        assert_eq!(
            report(&Folder::with(&[]), args, step, 1)["failures"][0]["kind"],
            kind,
            "{step}"
        );
    }
}

#[test]
fn a_program_that_does_not_serve_is_told_how_to() {
    serve(&Folder::with(&[]), "encoder --format gzip", "echo hello; exit")
        .fails(2, &["`ok LENGTH`"]);
}

#[test]
fn a_mistake_in_the_framing_ends_the_trial_and_is_named() {
    for (step, words) in [
        (
            format!("{COMPRESS}; echo ok $(wc -c < out); cat out; echo; continue"),
            "\"\\n\" after the bytes",
        ),
        ("echo no such module >&2; exit 3".to_owned(), "no such module"),
    ] {
        serve(&Folder::with(&[]), "encoder --format gzip", &step).fails(2, &[words]);
    }
    let args = "encoder --format gzip --cases 2 --timeout 1";
    let report = report(&Folder::with(&[]), args, "printf 'ok 3\\nab'; continue", 1);
    assert!(report["failures"][0]["message"].as_str().unwrap().contains("announced 3 bytes"));
}

#[test]
fn a_decoders_line_fails_until_the_bug_is_mended() {
    let decode = "\"$0\" decompress --format bzip2 < in > out 2> /dev/null";
    let refuse = "{ printf 'error 2\\nno'; continue; }";
    for (bug, kind) in [
        (refuse.to_owned(), "valid-refused"),
        (decode.to_owned(), "invalid-accepted"),
        (format!("{decode} || {refuse}; echo >> out"), "wrong-output"),
    ] {
        let folder = Folder::with(&[]);
        let step = format!("if [ -e mended ]; then {decode} || {refuse}; else {bug}; fi");
        let report = report(&folder, "decoder --format bzip2 --cases 6 --allow no-such", &step, 1);
        let failure = &report["failures"][0];
        assert_eq!(failure["kind"], kind);
        assert!(
            kind == "valid-refused"
                || report["hint"].as_str().unwrap().contains("no-such had no effect")
        );
        let path = format!("PATH='{}':$PATH", Path::new(RELFLATE).parent().unwrap().display());
        let line = format!("{path}; {}", failure["reproduce"].as_str().unwrap());
        folder.shell(&line).fails(1, &[]);
        folder.shell(&format!("touch mended; {line}")).fails(0, &[]);
    }
}
