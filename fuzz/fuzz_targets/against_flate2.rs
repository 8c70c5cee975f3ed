//! Under `compat` we take what zlib takes, and it takes what we do unless that has a hazard.

#![no_main]

use flate2::{Decompress, FlushDecompress, Status};
use relflate_conform::{Checker, FileFormat};
use relflate_engine::{Container, DecodeOptions};
use relflate_fuzz::{MAX_OUTPUT, container_of};
use relflate_spec::reason::OUTPUT_LIMIT;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let container = container_of(file);
    let mut peer = match container {
        Container::Gzip => Decompress::new_gzip(15),
        _ => Decompress::new(container == Container::Zlib),
    };
    let mut theirs = Vec::with_capacity(MAX_OUTPUT as usize + 1);
    let status = peer.decompress_vec(file, &mut theirs, FlushDecompress::Finish);
    let is_taken = matches!(status, Ok(Status::StreamEnd));

    let mut decoder =
        DecodeOptions::new(container).single_member(true).max_output(MAX_OUTPUT).decoder();
    match decoder.decompress(file) {
        Ok(ours) if is_taken => assert!(ours == theirs && decoder.total_in() == peer.total_in()),
        Ok(_) => {
            let member = &file[..decoder.total_in() as usize];
            let report = Checker::new(FileFormat::new(container)).check(member).unwrap();
            assert!(report.hazards.total() > 0, "zlib refuses it, and we give no warning");
        }
        Err(error) => assert!(!is_taken || error.reason() == OUTPUT_LIMIT, "{error}"),
    }
});
