//! Threads against one thread, with tiny chunks. The file's length chooses the settings.

#![no_main]

use relflate_engine::DecodeOptions;
use relflate_fuzz::{MAX_OUTPUT, container_of};
use relflate_tests::decoding::{assert_threads_agree, guessers};
use relflate_tests::vectors::PROFILES;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let choice = file.len();
    // A limit near the output's size may fall into any kind of block.
    let limit = if choice % 5 < 3 { MAX_OUTPUT } else { (choice * (1 + choice % 13) / 4) as u64 };
    let options =
        DecodeOptions::new(container_of(file)).profile(PROFILES[choice % 2]).max_output(limit);
    let threads = guessers(2 + choice % 3 / 2, 60 + choice / 16 + choice % 7 * 40);
    assert_threads_agree(&options, file, threads.always_guessing(choice % 11 > 2));
});
