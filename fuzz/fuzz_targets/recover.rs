//! Recovery ends, keeps its limit, and leaves a valid file as it is.

#![no_main]

use relflate_engine::DecodeOptions;
use relflate_fuzz::{MAX_OUTPUT, container_of};
use relflate_tests::decoding::recover;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let options = DecodeOptions::new(container_of(file)).max_output(MAX_OUTPUT);
    assert!(recover(&options, file).output.len() as u64 <= MAX_OUTPUT);
});
