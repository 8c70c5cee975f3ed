//! No text breaks the assembler, and the listing of any bytes assembles to those bytes.

#![no_main]

use relflate_conform::{Assembler, Explainer, FileFormat};
use relflate_fuzz::container_of;

fn assert_listing_is_lossless(file: &[u8]) {
    let explainer = Explainer::new(FileFormat::new(container_of(file)));
    let (mut listing, mut again) = (Vec::new(), Vec::new());
    explainer.listing(file, &mut listing).unwrap();
    Assembler::new().assemble(&listing[..], &mut again).unwrap();
    assert!(again == file);
}

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    // A writer with an end stops a short listing of a huge file.
    let mut file = [0; 2000];
    let mut room = &mut file[..];
    let assembled = Assembler::new().assemble(text, &mut room).map(|_| 2000 - room.len());
    assert_listing_is_lossless(assembled.map_or(&text[..text.len().min(500)], |len| &file[..len]));
});
