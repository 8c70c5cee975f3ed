//! What a trial makes of a format's rules: coverage, causes, exclusions, hazards and plans.

use std::collections::BTreeSet;
use std::time::Duration;

use relflate_conform::trial::{FindingKind, Flush, Strategy, Trial, Verdict};
use relflate_conform::{Checker, Container};
use relflate_engine::format::{Limit, Settings};
use relflate_engine::{Level, compress};
use relflate_formats::{lz4, snappy, zstd};
use relflate_spec::combinator::leb128;
use relflate_spec::{BitOrder, Relation, Violation};

fn lz4_trial() -> Trial {
    Trial::of((&lz4::format()).into()).cases(300)
}

fn unlz4(file: &[u8]) -> Result<Vec<u8>, String> {
    lz4::decompress(file, u64::MAX).map_err(|fault| fault.to_string())
}

/// It lacks skippable frames and dictionary ids.
fn limited_unlz4(file: &[u8]) -> Result<Vec<u8>, String> {
    let is_lacking = |bytes: &[u8]| match *bytes {
        [0x50..=0x5f, 0x2a, 0x4d, 0x18, _] => true,
        [0x04, 0x22, 0x4d, 0x18, flags] => flags & 1 == 1,
        _ => false,
    };
    if file.windows(5).any(is_lacking) { Err("unsupported".to_owned()) } else { unlz4(file) }
}

fn causes(verdict: &Verdict) -> BTreeSet<String> {
    verdict.failures().filter_map(|(_, failure)| failure.cause.clone()).collect()
}

#[test]
fn failures_are_grouped_by_cause_shrunk_and_then_left_behind() {
    let verdict = lz4_trial().decoder(limited_unlz4);
    let causes = causes(&verdict);
    for word in ["Skippable", "dictionary"] {
        assert!(causes.iter().any(|cause| cause.contains(word)), "{verdict}");
    }
    assert!(verdict.failures().count() < 50 && verdict.valid_passes > 150, "{verdict}");
    for group in verdict.groups().iter().filter(|group| group[0].1.cause.is_some()) {
        let file = &group[0].1.evidence.as_ref().unwrap().input;
        assert!(file.len() < 40 && unlz4(file).is_ok() && limited_unlz4(file).is_err());
    }

    let without = causes.iter().fold(lz4_trial(), |trial, cause| trial.without(cause));
    let verdict = without.without("no-such-rule").decoder(limited_unlz4);
    verdict.assert_passed();
    assert_eq!(verdict.idle_exclusions, ["no-such-rule"]);
}

#[test]
fn a_decoder_gets_every_branch_a_whole_window_and_near_misses() {
    let mut longest = 0;
    let verdict = lz4_trial()
        .cases(600)
        .decoder(|file| unlz4(file).inspect(|output| longest = output.len().max(longest)));
    verdict.assert_passed();
    assert!(longest > 4 << 20 && verdict.coverage.untried_limits().next().is_none());
    assert!(verdict.coverage.rules().count() > 5);
    let violations = BTreeSet::from_iter(verdict.coverage.violations().map(|(id, _)| id));
    for id in ["truncated", "bad-magic", "zero-offset", "distance-too-far", "block-too-large"] {
        assert!(violations.contains(id), "{id}: {violations:?}");
    }
}

#[test]
fn an_encoders_report_tells_what_it_never_used_and_what_was_too_large() {
    let trial = Trial::of((&snappy::raw()).into()).cases(40);
    let verdict = trial.encoder(|data| {
        let mut file = leb128::<u64>().emit_bytes(&(data.len() as u64), BitOrder::LsbFirst)?;
        for literals in data.chunks(60) {
            file.push((literals.len() as u8 - 1) << 2);
            file.extend(literals);
        }
        Ok::<_, Violation>(file)
    });
    verdict.assert_passed();
    let unused = verdict.coverage.branches().filter(|&(_, count)| count == 0);
    assert_eq!((verdict.coverage.branches().count(), unused.count()), (4, 2), "{verdict}");
    assert!(verdict.coverage.untried_limits().eq([(Limit::Literals, 16 << 20)]), "{verdict}");
}

#[test]
fn a_trial_by_the_clock_is_repeated_by_its_number_of_cases() {
    let files_of = |trial: Trial| {
        let mut files = Vec::new();
        let verdict = trial.decoder(|file| {
            files.push(file.to_vec());
            unlz4(file)
        });
        (files, verdict.generated)
    };
    let trial = Trial::of((&lz4::format()).into());
    let (files, generated) = files_of(trial.clone().time(Duration::from_millis(300)));
    assert!(generated > 0 && files_of(trial.cases(generated)).0 == files);
}

#[test]
fn plans_bring_three_extreme_settings_together() {
    let mut seen = BTreeSet::new();
    let trial = crate::first_stage(Container::Raw);
    let verdict = trial.planned_encoder(|data, plan| {
        let flush = plan.pieces(&[0]).next().unwrap().1;
        seen.insert((plan.level, plan.strategy as u8, flush as u8));
        compress(data, Container::Raw, Level::new(0).unwrap())
    });
    verdict.assert_passed();
    for level in [0, 1, 6, 9] {
        for strategy in 0..=Strategy::Fixed as u8 {
            assert!((0..=Flush::Full as u8).all(|flush| seen.contains(&(level, strategy, flush))));
        }
    }
}

#[test]
fn a_hazard_of_another_format_is_reported_and_may_be_refused() {
    let format = zstd::format();
    let checker = Checker::of(&format, &Settings::default()).unwrap();
    let hazard = |file: &[u8]| checker.check(file).ok()?.hazards.kept().first().map(|it| it.id());
    let smallest = b"\x28\xb5\x2f\xfd\x80\x38\x01\0\0\0\x1d\0\0\x08\x61\0";
    assert_eq!(zstd::decompress(smallest, 1).unwrap(), b"a");
    assert_eq!(hazard(smallest), Some("block-larger-than-content"));
    assert_eq!(hazard(b"\x28\xb5\x2f\xfd\0\0\x2d\0\0\x10ab\x80\0"), Some("long-zero-count"));

    let trial = Trial::of((&format).into()).cases(0).corpus_file("smallest", &smallest[..]);
    let verdict = trial.decoder(|_| Err("no"));
    verdict.assert_passed();
    assert_eq!(verdict.findings().next().unwrap().1.kind, FindingKind::HazardRefused);
}

#[test]
fn a_variant_of_deflate_has_a_trial_that_reaches_its_own_rows() {
    use relflate_formats::deflate64;
    let trial = Trial::of((&deflate64::file_format()).into()).cases(150);
    trial.decoder(|file| deflate64::decompress(file, u64::MAX)).assert_passed();
    assert!(!trial.decoder(|file| relflate_engine::decompress(file, Container::Raw)).passed());
    // Symbol 285 means something else there.
    assert!(!trial.encoder(|data| compress(data, Container::Raw, Level::DEFAULT)).passed());
}

#[test]
fn what_only_bzip2_itself_takes_is_a_hazard() {
    let checker = Checker::of(&relflate_formats::bzip2::format(), &Settings::default()).unwrap();
    let plain = *b"BZh91AY&SY\x19\x93\x9b\x6b\0\0\0\x01\0\x20\0\x20\0\x20\xa0\x28\x62\xee\x48\xa7\x0a\x12\x03\x32\x73\x6d\x60";
    for (at, byte, hazard) in [
        (0, b'B', None),
        (25, 0x24, Some("oversubscribed-coding")),
        (36, 0x7f, Some("nonzero-padding")),
    ] {
        let mut file = plain;
        file[at] = byte;
        let report = checker.check(&file[..]).unwrap();
        assert!(report.fault.is_none());
        assert_eq!(report.hazards.kept().first().map(|it| it.id()), hazard);
    }
}
