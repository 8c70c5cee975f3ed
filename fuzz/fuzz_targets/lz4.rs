//! The streaming decoder and the tree agree, and the tree emits the bytes that it came from.

#![no_main]

use relflate_formats::lz4;
use relflate_fuzz::MAX_OUTPUT;
use relflate_spec::Decide;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    for output in [lz4::decompress_block(file, MAX_OUTPUT), lz4::decompress(file, MAX_OUTPUT)] {
        assert!(output.map_or(0, |output| output.len() as u64) <= MAX_OUTPUT);
    }
    let Ok((frame, rest)) = lz4::syntax().decide(file).finish() else { return };
    let own = &file[..(rest.position() / 8) as usize];
    assert!(frame.to_bytes().unwrap() == own);
    assert!(frame.resolve(b"", MAX_OUTPUT).ok() == lz4::decompress(own, MAX_OUTPUT).ok());
});
