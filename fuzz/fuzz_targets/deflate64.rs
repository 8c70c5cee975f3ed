//! The same for Deflate64, whose long lengths and far distances take other paths.

#![no_main]

use relflate_formats::deflate64;
use relflate_fuzz::assert_backends_agree;

libfuzzer_sys::fuzz_target!(|file: &[u8]| assert_backends_agree(deflate64::file_format(), file));
