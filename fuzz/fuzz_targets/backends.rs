//! The fast decoders against the reference decoders, at once and in pieces.

#![no_main]

use relflate_fuzz::{assert_backends_agree, container_of};
use relflate_spec::container::FileFormat;

libfuzzer_sys::fuzz_target!(|file: &[u8]| assert_backends_agree(
    FileFormat::new(container_of(file)),
    file
));
