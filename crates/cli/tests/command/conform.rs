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

#[test]
fn the_report_is_the_same_for_any_number_of_jobs() {
    for (role, script) in [
        ("encoder", "head -c 5000 | \"$0\" compress"),
        ("decoder", "\"$0\" -d {in} -c 2> /dev/null | head -c 99"),
    ] {
        let args = |jobs| format!("{role} --format gzip --cases 20 --jobs {jobs}");
        let [one, many] = [1, 5].map(|jobs| report(&Folder::with(&[]), &args(jobs), script, 1));
        assert!(one["failures"].as_array().unwrap().len() > 3);
        assert_eq!(one, many);
    }
}

#[test]
fn a_failure_that_needs_its_plan_is_reproduced_with_it() {
    let (folder, script) =
        (Folder::with(&[]), "[ \"$RELFLATE_LEVEL\" != 1 ] && exec \"$0\" compress");
    let failure = &report(&folder, "encoder --format gzip --cases 30", script, 1)["failures"][0];
    assert_eq!(
        (&failure["plan"]["RELFLATE_LEVEL"], &failure["input_bytes"]),
        (&"1".into(), &0.into())
    );
    assert_eq!(failure["plan"]["RELFLATE_FLUSHES"], "0");
    folder.shell(failure["reproduce"].as_str().unwrap()).fails(1, &[]);
}

#[test]
fn valid_streams_run_before_those_that_hang() {
    let script = "\"$0\" -d --format zlib || sleep 100";
    let report = report(
        &Folder::with(&[]),
        "decoder --format zlib --cases 10 --timeout 2 --jobs 3",
        script,
        1,
    );
    assert_eq!(report["failures"].as_array().unwrap().len(), 3);
    let valid = relflate_tests::vectors::own().into_iter().filter(|vector| {
        vector.container != relflate_engine::Container::Gzip && vector.reason.is_none()
    });
    assert!(report["cases"].as_u64().unwrap() > valid.count() as u64 + 6, "{report}");
}

#[test]
fn standard_error_is_saved_and_its_message_is_shown() {
    let folder = Folder::with(&[]);
    let script = "{ echo 'Error: bad table'; yes '    at frame (a.js:1)' | head -20; } >&2; exit 1";
    let failure = &report(&folder, "encoder --format gzip --cases 2", script, 1)["failures"][0];
    assert!(failure["message"].as_str().unwrap().ends_with("it said: Error: bad table"));
    assert_eq!(
        folder.read(failure["stderr"].as_str().unwrap()).split(|&byte| byte == b'\n').count(),
        22
    );
}

#[test]
fn an_encoder_of_another_format_gets_a_hint() {
    for (given, written) in [("gzip", "zlib"), ("raw", "gzip"), ("zlib", "raw"), ("zstd", "gzip")] {
        let script = format!("exec \"$0\" compress --format {written}");
        let text =
            conform(&Folder::with(&[]), &format!("encoder --format {given} --cases 2"), &script)
                .fails(1, &[]);
        assert!(String::from_utf8(text).unwrap().ends_with(&format!("try --format {written}\n")));
    }
}

#[test]
fn a_rule_can_be_allowed_if_it_is_one() {
    let folder = Folder::with(&[]);
    let script = "\"$0\" -d --format zlib 2> said || grep -q trailing-garbage said";
    report(&folder, "decoder --format zlib --cases 0", script, 1);
    let report = report(
        &folder,
        "decoder --format zlib --cases 0 --allow trailing-garbage --allow truncated",
        script,
        0,
    );
    assert_eq!(report["warnings"][0]["reason"], "trailing-garbage");
    folder
        .run("conform decoder --format zlib --allow trailing -- cat")
        .fails(2, &["trailing-garbage"]);
    folder
        .run("conform encoder --format zlib --allow truncated -- cat")
        .fails(2, &["for a decoder"]);
}

#[test]
#[ignore = "needs Python, Node, a C compiler and zlib"]
fn the_wrappers_in_the_docs_follow_their_plans_and_pass() {
    let (folder, samples) = (Folder::with(&[]), relflate_tests::root().join("samples/wrappers"));
    let samples = samples.display();
    folder.shell(&format!("cc -Wall -Werror -o wrapper '{samples}/wrapper.c' -lz")).ok();
    for command in [
        format!("python3 '{samples}/wrapper.py'"),
        format!("node '{samples}/wrapper.js'"),
        "./wrapper".to_owned(),
    ] {
        for way in ["--cases 100", "--cases 700 --serve"] {
            let args = format!("--format zlib --jobs 2 {way}");
            let encoded =
                report(&folder, &format!("encoder {args}"), &format!("exec {command}"), 0);
            assert!(encoded["usage"]["features"].as_array().unwrap().len() > 10);
            report(
                &folder,
                &format!("decoder {args} --allow trailing-garbage"),
                &format!("exec {command} -d"),
                0,
            );
        }
    }
}
