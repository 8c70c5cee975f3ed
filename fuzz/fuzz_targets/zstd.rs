//! The streaming decoder and the tree agree, and the tree emits the bytes that it came from.

#![no_main]

use relflate_formats::zstd::{self, Dictionary};
use relflate_fuzz::MAX_OUTPUT;
use relflate_spec::Decide;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    assert!(Dictionary::new(file).map_or(0, |dictionary| dictionary.content().len()) <= file.len());
    assert!(
        zstd::decompress(file, MAX_OUTPUT).map_or(0, |output| output.len() as u64) <= MAX_OUTPUT
    );
    let Ok((frame, rest)) = zstd::syntax().decide(file).finish() else { return };
    let own = &file[..(rest.position() / 8) as usize];
    assert!(frame.to_bytes().unwrap() == own);
    let decoded = zstd::decompress(own, MAX_OUTPUT);
    if decoded.as_ref().err().is_none_or(|fault| fault.reason() != zstd::reason::WINDOW_TOO_LARGE) {
        assert!(frame.resolve(&Dictionary::default(), MAX_OUTPUT).ok() == decoded.ok());
    }
});
