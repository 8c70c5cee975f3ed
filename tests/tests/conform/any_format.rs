//! Trials for a format that is not Deflate.

use relflate_conform::Profile;
use relflate_conform::trial::{FindingKind, Format, Trial, Verdict};
use relflate_spec::notation::*;
use relflate_spec::reason::TRUNCATED;

fn expanded(runs: &[(u8, u8)]) -> Vec<u8> {
    runs.iter().flat_map(|&(count, byte)| vec![byte; count.into()]).collect()
}

fn runs() -> Format {
    Format::new(rest_of((byte(), byte())), BitOrder::LsbFirst, |runs| Ok(expanded(runs)))
}

/// It ignores a last count without its byte, and takes counts modulo `mask + 1`.
fn lenient(file: &[u8], mask: u8) -> Result<Vec<u8>, String> {
    Ok(expanded(&Vec::from_iter(file.chunks_exact(2).map(|run| (run[0] & mask, run[1])))))
}

fn kinds(verdict: &Verdict) -> Vec<FindingKind> {
    verdict
        .groups()
        .iter()
        .filter(|group| group[0].1.is_failure)
        .map(|group| group[0].1.kind)
        .collect()
}

#[test]
fn a_decoder_is_judged_on_samples_and_on_damaged_ones() {
    let trial = Trial::of(runs());
    trial
        .decoder(
            |file| if file.len() % 2 == 0 { lenient(file, 255) } else { Err("cut".to_owned()) },
        )
        .assert_passed();
    assert_eq!(kinds(&trial.decoder(|file| lenient(file, 255))), [FindingKind::InvalidAccepted]);
    assert!(kinds(&trial.decoder(|file| lenient(file, 127))).contains(&FindingKind::WrongOutput));
    assert_eq!(kinds(&trial.decoder(|_| Err("no"))), [FindingKind::ValidRefused]);
}

#[test]
fn a_tolerated_rule_fails_only_a_strict_trial() {
    let trial = Trial::of(runs().tolerating(&[TRUNCATED]));
    let verdict = trial.decoder(|file| lenient(file, 255));
    assert!(verdict.passed() && verdict.findings().count() > 0);
    assert!(!trial.profile(Profile::Strict).decoder(|file| lenient(file, 255)).passed());
}

#[test]
fn an_encoder_is_judged_by_what_its_output_stands_for() {
    let encode = |data: &[u8], count: fn(usize) -> u8| {
        Ok::<_, String>(
            data.chunk_by(PartialEq::eq)
                .flat_map(|run| run.chunks(256))
                .flat_map(|run| [count(run.len() - 1), run[0], 1, run[0]])
                .collect(),
        )
    };
    let trial = Trial::of(runs()).cases(30);
    trial.encoder(|data| encode(data, |len| len as u8)).assert_passed();
    assert_eq!(
        kinds(&trial.encoder(|data| encode(data, |len| len as u8 & 127))),
        [FindingKind::WrongOutput]
    );
}

#[test]
fn the_size_of_the_samples_can_be_raised() {
    let longest = |format| {
        Trial::of(format).decoder(|_| Err("no")).cases.iter().map(|case| case.input_len).max()
    };
    assert!(longest(runs()) < Some(21_000) && longest(runs().size(100_000)) > Some(90_000));
}

#[test]
fn a_format_without_samples_does_not_pass() {
    let empty = Format::new(byte(), BitOrder::LsbFirst, |_| Err(TRUNCATED.into()));
    assert_eq!(kinds(&Trial::of(empty).decoder(|_| Err("no"))), [FindingKind::NoSample]);
}
