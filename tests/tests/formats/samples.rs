//! What the samples of each format reach, and what the real tools make of them.

use std::process::Command;

use relflate_engine::Format;
use relflate_engine::format::Settings;
use relflate_formats::{brotli, compress, lzip, lzma, xz};
use relflate_spec::Rng;
use relflate_spec::laws::LawKit;
use relflate_tests::{formats, peers};

#[test]
fn samples_reach_every_rule_and_branch_of_every_format() {
    let (mut unreached, plain, mut sized) = (Vec::new(), Settings::default(), Settings::default());
    sized.output_size = Some(3);
    for format in formats::all() {
        let survey =
            |settings| LawKit::new().survey_format(&format.rules(settings).unwrap()).unreached;
        let mut parts = survey(&plain);
        // Only the settings choose between the two ends of LZMA in ZIP.
        if format.name() == "lzma-zip" {
            let others = survey(&sized);
            parts.retain(|part| others.contains(part));
        }
        unreached.extend(parts.iter().map(|part| format!("{}: {part}", format.name())));
    }
    assert!(unreached.is_empty(), "{}", unreached.join("\n"));
}

#[test]
fn every_seed_gives_a_sample_and_few_are_empty() {
    for format in formats::all() {
        let rules = format.rules(&Settings::default()).unwrap();
        let is_empty = |&seed: &u64| rules.sample(&mut Rng::new(seed)).unwrap().output.is_empty();
        let empty = (0..100).filter(is_empty).count();
        assert!(empty <= 15, "{}: {empty}", format.name());
    }
}

fn assert_tool_agrees(format: &Format, tool: &[&str]) {
    let (rules, mut rng) = (format.rules(&Settings::default()).unwrap(), Rng::new(1));
    for index in 0..1000 {
        let sample = rules.sample(&mut rng).unwrap();
        let run = peers::run(Command::new(tool[0]).args(&tool[1..]), &sample.file);
        let said = String::from_utf8_lossy(&run.stderr);
        assert!(
            run.status.success() && run.stdout == sample.output,
            "{tool:?}, sample {index}: {said}"
        );
    }
}

#[test]
#[ignore = "needs xz 5.6 or later"]
fn xz_agrees_on_samples() {
    assert_tool_agrees(&xz::format(), &["xz", "-dc"]);
    assert_tool_agrees(&lzma::format(), &["xz", "-dc", "--format=lzma"]);
    // lzip itself no longer takes version 0.
    assert_tool_agrees(&lzip::format(), &["xz", "-dc", "--format=lzip"]);
}

#[test]
#[ignore = "needs brotli"]
fn brotli_agrees_on_samples() {
    assert_tool_agrees(&brotli::format(), &["brotli", "-dc"]);
}

#[test]
#[ignore = "needs gzip and compress"]
fn gzip_and_compress_agree_on_samples() {
    assert_tool_agrees(&compress::format(), &["gzip", "-dc"]);
    assert_tool_agrees(&compress::format(), &["compress", "-dc"]);
}
