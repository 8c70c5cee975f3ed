//! Verdict, output, violation id and bit offset of whole files.

use std::collections::BTreeMap;

use relflate_engine::{Container, Level, Profile};
use relflate_spec::container::FileFormat;
use relflate_spec::{BitOrder, Relation, Rng};
use relflate_tests::oracle::{Oracle, octets};
use relflate_tests::vectors::{self, CONTAINERS, PROFILES};
use relflate_tests::{data, decoding, peers};

#[derive(Clone, Copy)]
struct Setting<'a> {
    container: Container,
    profile: Profile,
    dictionary: Option<&'a [u8]>,
}

impl Setting<'_> {
    fn format(self) -> FileFormat {
        let format = FileFormat::new(self.container).profile(self.profile);
        self.dictionary.into_iter().fold(format, FileFormat::dictionary)
    }
}

/// Counts the verdicts on which all agreed.
struct Comparison {
    oracle: Oracle,
    verdicts: BTreeMap<&'static str, u64>,
}

impl Comparison {
    fn new() -> Self {
        Self { oracle: Oracle::start(), verdicts: BTreeMap::new() }
    }

    /// Every backend of the engine, at once and in pieces, and the relation itself.
    #[track_caller]
    fn compare(&mut self, setting: Setting<'_>, file: &[u8]) {
        let dictionary = setting.dictionary.map_or("-".to_owned(), octets);
        let question = format!(
            "file {} {} {dictionary} {}",
            setting.container.name(),
            setting.profile.name(),
            octets(file)
        );
        let (verdict, ours) = match decoding::agreed(&setting.format(), file, &[7 + file.len() / 5])
        {
            Ok(output) => ("valid", format!("output {}", octets(&output))),
            Err(fault) => {
                (fault.reason().id(), format!("violation {} {}", fault.reason().id(), fault.bit()))
            }
        };
        let models = self.oracle.ask(&question);
        assert!(ours == models, "{question:.2000}\n Rust: {ours:.200}\nmodel: {models:.200}");
        *self.verdicts.entry(verdict).or_default() += 1;
    }

    /// The file, and `copies` of it that are cut, extended, or have bits flipped.
    fn compare_around(&mut self, setting: Setting<'_>, file: &[u8], copies: usize, rng: &mut Rng) {
        self.compare(setting, file);
        for _ in 0..copies {
            let mut copy = file.to_vec();
            match rng.below(10) {
                _ if file.is_empty() => return,
                0 => copy.truncate(rng.below(file.len())),
                1 => copy.extend([&[0, 0][..], &[0, 1], &[31], &[31, 139], file][rng.below(5)]),
                kind => {
                    for _ in 0..1 + kind / 8 {
                        // Headers have the most rules.
                        let span = if kind < 5 { file.len().min(16) } else { file.len() };
                        copy[rng.below(span)] ^= 1 << rng.below(8);
                    }
                }
            }
            if setting.container == Container::Zlib && rng.one_in(2) {
                mend_header_check(&mut copy);
            }
            self.compare(setting, &copy);
        }
    }
}

/// Any flip in a zlib header breaks FCHECK, which would hide the rules that come after it.
fn mend_header_check(file: &mut [u8]) {
    if let [cmf, flg, ..] = file {
        *flg &= 0xe0;
        *flg |= ((31 - u16::from_be_bytes([*cmf, *flg]) % 31) % 31) as u8;
    }
}

#[test]
#[ignore = "needs the oracle and ../shared"]
fn the_model_agrees_on_all_vectors() {
    let (mut comparison, mut rng) = (Comparison::new(), Rng::new(0));
    let settings = [
        (Profile::Strict, None),
        (Profile::Compat, None),
        (Profile::Strict, Some(&b"two figs"[..])),
    ];
    for vector in vectors::own().into_iter().chain(vectors::public()) {
        for (profile, dictionary) in settings {
            let copies = if vector.bytes.len() < 1000 { 2 } else { 0 };
            comparison.compare_around(
                Setting { container: vector.container, profile, dictionary },
                &vector.bytes,
                copies,
                &mut rng,
            );
        }
    }
    let gzip = Setting { container: Container::Gzip, profile: Profile::Compat, dictionary: None };
    for len in [1 << 20, (1 << 20) + 1] {
        comparison.compare(
            gzip,
            &[&b"\x1f\x8b\x08\x08\0\0\0\0\0\0"[..], &vec![b'n'; len], &[0, 3, 0], &[0; 8]].concat(),
        );
    }
    let listed =
        std::fs::read_to_string(relflate_tests::root().join("spec/violations.md")).unwrap();
    let ids = listed.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let missed = Vec::from_iter(ids.filter(|id| !comparison.verdicts.contains_key(id)));
    assert!(missed.is_empty(), "never met: {missed:?}");
}

#[test]
#[ignore = "needs the oracle, ../shared and other encoders"]
fn the_model_agrees_on_real_encoders_output() {
    let (mut comparison, mut rng) = (Comparison::new(), Rng::new(0));
    let setting = |container| Setting { container, profile: Profile::Strict, dictionary: None };
    let corpus = relflate_tests::corpus("canterbury").into_iter().map(|(_, bytes)| bytes);
    for plain in
        corpus.filter(|bytes| bytes.len() < 160_000).chain([data::mixed(1, 200_000), vec![]])
    {
        let copies = if plain.len() < 12_000 { 10 } else { 0 };
        for encoder in ["gzip -9 -c {}", "igzip -1 -c", "libdeflate-gzip -12", "zopfli --i1 -c {}"]
        {
            comparison.compare_around(
                setting(Container::Gzip),
                &peers::filter(encoder, &plain),
                copies,
                &mut rng,
            );
        }
        comparison.compare_around(
            setting(Container::Zlib),
            &peers::flate2_compress(&plain, Container::Zlib, 1),
            copies,
            &mut rng,
        );
        let own = relflate_engine::compress(&plain, Container::Raw, Level::DEFAULT).unwrap();
        comparison.compare_around(setting(Container::Raw), &own, copies, &mut rng);
    }
    assert!(comparison.verdicts["valid"] > 50);
}

/// `RELFLATE_CASES` sets how many, and `RELFLATE_SEED` which.
#[test]
#[ignore = "needs the oracle"]
fn the_model_agrees_on_generated_cut_and_flipped_streams() {
    const CASES_PER_SAMPLE: u64 = 10;
    let setting = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let (cases, mut seeds) =
        (setting("RELFLATE_CASES", 20_000), Rng::new(setting("RELFLATE_SEED", 0)));
    let mut comparison = Comparison::new();
    for index in 0..cases / CASES_PER_SAMPLE {
        let size = if index % 100 == 0 { 1000 } else { [10, 40, 120][seeds.below(3)] };
        let mut rng = Rng::new(seeds.next_u64()).with_size(size);
        let dictionary = data::noise(index, rng.below(300));
        let dictionary = rng.one_in(4).then_some(&dictionary[..]);
        let setting = Setting {
            container: CONTAINERS[rng.below(3)],
            profile: PROFILES[rng.below(2)],
            dictionary,
        };
        let drawn = Setting { profile: Profile::Compat, ..setting }
            .format()
            .member()
            .sample_bytes(&mut rng, BitOrder::LsbFirst);
        comparison.compare_around(
            setting,
            &drawn.unwrap().1,
            CASES_PER_SAMPLE as usize - 1,
            &mut rng,
        );
    }
    println!("{:#?}", comparison.verdicts);
    assert!(
        comparison.verdicts.len() >= 25
            && comparison.verdicts["valid"] > cases / 10
            && comparison.verdicts.contains_key("bad-window-size"),
        "{:?}",
        comparison.verdicts
    );
}
