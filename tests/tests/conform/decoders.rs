//! Trials of decoders, sound and faulty.

use relflate_conform::trial::{FindingKind, Trial, Verdict};
use relflate_conform::{Checker, Container, FileFormat, Profile};
use relflate_engine::{DecodeOptions, decompress};
use relflate_tests::vectors::{self, CONTAINERS, PROFILES};

use crate::raw;

fn kinds(verdict: &Verdict) -> Vec<(FindingKind, Option<&'static str>)> {
    verdict.groups().iter().map(|group| (group[0].1.kind, group[0].1.reason)).collect()
}

fn quick(container: Container) -> Trial {
    Trial::new(container).cases(12)
}

#[test]
fn our_decoder_passes_under_its_own_profile_or_none() {
    for container in CONTAINERS {
        for profile in PROFILES {
            let options = DecodeOptions::new(container).profile(profile);
            for trial in [quick(container), quick(container).profile(profile)] {
                assert_eq!(kinds(&trial.decoder(|file| options.decompress(file))), []);
            }
        }
    }
}

#[test]
fn every_vector_is_tried_and_so_are_generated_streams_of_both_kinds() {
    for container in CONTAINERS {
        let mut files = Vec::new();
        let verdict = Trial::new(container).cases(30).decoder(|file| {
            files.push(file.to_vec());
            decompress(file, container)
        });
        verdict.assert_passed();
        for vector in vectors::own().iter().filter(|vector| vector.container == container) {
            assert!(files.contains(&vector.bytes), "{}", vector.name);
        }
        let generated = &files[files.len() - 30..];
        let valid = generated.iter().filter(|file| decompress(file, container).is_ok()).count();
        assert!((18..30).contains(&valid), "{valid}");
    }
}

#[test]
fn files_of_the_corpus_are_compressed_unless_they_are_streams() {
    let (stream, mut files) = (vectors::named("zlib-basic.zlib"), Vec::new());
    let trial = Trial::new(Container::Zlib).cases(0);
    let verdict = trial.corpus_file("a", "plain").corpus_file("b", &stream[..]).decoder(|file| {
        files.push(file.to_vec());
        decompress(file, Container::Zlib)
    });
    verdict.assert_passed();
    assert_eq!(files.pop(), Some(stream));
    assert_eq!(decompress(&files.pop().unwrap(), Container::Zlib).unwrap(), b"plain");
}

#[test]
fn a_profile_is_enforced_both_ways() {
    let under = |held_to, follows| {
        let options = DecodeOptions::new(Container::Raw).profile(follows);
        kinds(
            &Trial::new(Container::Raw)
                .cases(0)
                .profile(held_to)
                .decoder(|file| options.decompress(file)),
        )
    };
    let taken = (FindingKind::InvalidAccepted, Some("length-284-extra-31"));
    assert_eq!(under(Profile::Strict, Profile::Compat), [taken]);
    assert_eq!(under(Profile::Compat, Profile::Strict), [(FindingKind::ValidRefused, None)]);
}

#[test]
fn wrong_output_names_the_byte_and_its_token() {
    let verdict = quick(Container::Raw).decoder(|file| {
        let mut output = decompress(file, Container::Raw)?;
        output.iter_mut().skip(32_768).for_each(|byte| *byte ^= 1);
        Ok::<_, relflate_conform::DecodeError>(output)
    });
    assert_eq!(kinds(&verdict), [(FindingKind::WrongOutput, None)]);
    assert!(verdict.failures().all(|(_, failure)| failure.message.contains("at offset 32768")));
    assert!(verdict.failures().any(|(_, failure)| failure.message.contains("written by `match")));
}

#[test]
fn a_checksum_that_is_ignored_is_an_invalid_stream_accepted() {
    let verdict = quick(Container::Gzip).decoder(|file| match decompress(file, Container::Gzip) {
        Err(fault) if fault.reason().id() == "crc32-mismatch" => Ok(Vec::new()),
        other => other,
    });
    assert_eq!(kinds(&verdict), [(FindingKind::InvalidAccepted, Some("crc32-mismatch"))]);
}

#[test]
fn refusing_a_hazard_is_only_a_warning_unless_hazards_are_denied() {
    let picky = |file: &[u8]| match Checker::new(raw()).check(file).unwrap().hazards.total() {
        0 => raw().decompress(file).map_err(|fault| fault.to_string()),
        _ => Err("a hazard".to_owned()),
    };
    let verdict = quick(Container::Raw).decoder(picky);
    verdict.assert_passed();
    assert_eq!(kinds(&verdict).len(), 3);
    assert!(kinds(&verdict).iter().all(|&(kind, _)| kind == FindingKind::HazardRefused));
    assert!(!quick(Container::Raw).deny_hazards(true).decoder(picky).passed());
}

#[test]
fn a_panic_is_a_crash_even_on_an_invalid_stream() {
    let format = FileFormat::new(Container::Zlib);
    let verdict =
        quick(Container::Zlib).decoder(|file| Ok::<_, String>(format.decompress(file).unwrap()));
    assert_eq!(kinds(&verdict), [(FindingKind::Crash, None)]);
    assert!(std::panic::catch_unwind(|| verdict.assert_passed()).is_err());
}

#[test]
fn an_allowed_rule_is_only_a_warning() {
    let options = DecodeOptions::new(Container::Zlib).single_member(true);
    let lenient = |trial: Trial| trial.decoder(|file| options.decompress(file));
    assert!(!lenient(quick(Container::Zlib).allow("truncated")).passed());
    let verdict = lenient(quick(Container::Zlib).allow("trailing-garbage"));
    verdict.assert_passed();
    assert_eq!(kinds(&verdict), [(FindingKind::InvalidAccepted, Some("trailing-garbage"))]);
}

#[test]
fn the_report_starts_with_the_gravest_kind_and_fits_a_screen() {
    let verdict = quick(Container::Gzip).decoder(|file| match decompress(file, Container::Gzip) {
        Ok(output) if output.len() > 60_000 => Ok(Vec::new()),
        Ok(output) if output.is_empty() => Err("empty"),
        other => Ok(other.unwrap_or_default()),
    });
    let report = verdict.to_string();
    assert!(verdict.groups().len() > 20 && report.lines().count() < 16, "{report}");
    assert!(
        report.starts_with("FAILED: wrong-output") && report.contains("(crc32-mismatch)"),
        "{report}"
    );
}
