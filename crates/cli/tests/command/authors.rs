//! What helps the author of an encoder to find a mistake.

use crate::support::Folder;

const PLAIN: &[u8] = b"one two three, one two three";

fn gzipped() -> Vec<u8> {
    Folder::with(&[]).pipe("compress", PLAIN).ok()
}

#[test]
fn explain_marks_the_first_byte_that_differs_from_the_original() {
    let folder =
        Folder::with(&[("a.gz", &gzipped()), ("a", PLAIN), ("b", b"one two three, one too")]);
    folder.run("explain a.gz --expect a").ok();
    let listing = folder.run("explain a.gz --expect b").fails(1, &["offset 20"]);
    let marked = String::from_utf8(listing.clone()).unwrap();
    let lines = Vec::from_iter(marked.lines());
    let at = lines.iter().position(|line| line.contains("offset 20")).expect(&marked);
    assert!(lines[at - 1..=at].iter().any(|line| line.contains("match")), "{marked}");
    assert_eq!(folder.pipe("assemble", &listing).ok(), gzipped());

    folder.run("explain a.gz --expect b --html page.html").fails(1, &["offset 20"]);
    assert!(String::from_utf8(folder.read("page.html")).unwrap().contains("offset 20"));
}

#[test]
fn a_checksum_in_the_wrong_byte_order_gets_a_hint() {
    let mut file = gzipped();
    let crc = file.len() - 8;
    file[crc..][..4].reverse();
    Folder::with(&[]).pipe("check -", &file).fails(1, &["crc32-mismatch", "wrong order"]);
    file[crc] ^= 1;
    assert!(!Folder::with(&[]).pipe("check -", &file).stderr.contains("wrong order"));
}

#[test]
fn codewords_in_the_wrong_bit_order_get_a_hint() {
    // A last fixed block, whose literals go least significant bit first like its header.
    let bits = PLAIN.iter().map(|&byte| u16::from(byte + 0x30) << 3).chain([0]);
    let mut carry = 0b011;
    let file = Vec::from_iter(
        bits.map(|bits| bits as u8 | std::mem::replace(&mut carry, (bits >> 8) as u8)),
    );
    let folder = Folder::with(&[("a", PLAIN)]);
    folder.pipe("check - --format raw", &file).fails(1, &["bits reversed"]);

    let sound = folder.pipe("compress --format raw", PLAIN).ok();
    let cut = folder.pipe("check - --format raw", &sound[..9]);
    assert!(cut.status == 1 && !cut.stderr.contains("bits reversed"));
}
