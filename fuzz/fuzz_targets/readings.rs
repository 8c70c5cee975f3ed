//! In every format, the decoder and the reading with a tree agree, on invalid input too.

#![no_main]

use std::sync::LazyLock;

use relflate_fuzz::MAX_OUTPUT;
use relflate_spec::format::{FileRules, Settings};
use relflate_spec::laws::LawKit;

static RULES: LazyLock<Vec<FileRules>> = LazyLock::new(|| {
    let settings = Settings::default().with_max_output(MAX_OUTPUT);
    relflate_tests::formats::all().iter().map(|format| format.rules(&settings).unwrap()).collect()
});

// Most formats refuse another's file at its first bytes, so all of them are tried.
libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    for rules in RULES.iter() {
        LawKit::new().check_file(rules, file).unwrap_or_else(|fault| panic!("{fault}"));
    }
});
