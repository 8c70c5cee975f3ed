//! The decoder agrees with the tree, and that gives the same file again.

#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    relflate_fuzz::check_readings(&relflate_formats::xz::format(), file);
});
