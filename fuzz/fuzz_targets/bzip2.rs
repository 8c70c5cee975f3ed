//! The streaming decoder and the tree agree, and the tree emits the bytes that it came from.

#![no_main]

use relflate_formats::bzip2;
use relflate_fuzz::MAX_OUTPUT;
use relflate_spec::prelude::*;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let streamed = bzip2::decompress(file, MAX_OUTPUT);
    let Ok((stream, rest)) = bzip2::syntax().decide(Cursor::new(file, BitOrder::MsbFirst)).finish()
    else {
        return assert!(streamed.is_err());
    };
    let own = &file[..(rest.position() / 8) as usize];
    assert!(stream.to_bytes().unwrap() == own);
    assert!(stream.resolve(MAX_OUTPUT).ok() == bzip2::decompress(own, MAX_OUTPUT).ok());
});
