//! Checking and explaining a format from its rules alone.

use std::io::BufReader;

use relflate_conform::{Checker, Explainer, View};
use relflate_engine::Format;
use relflate_engine::format::Settings;
use relflate_formats::{snappy, zstd};
use relflate_tests::formats;
use serde_json::Value;

pub const BANANA: &[u8] = b"\x0a\x08ban\x0d\x02";
/// A Zstandard frame whose header has its reserved bit set.
pub const BROKEN_HEADER: &[u8] = b"\x28\xb5\x2f\xfd\x28\x01\x09\x00\x00a";

pub fn shown(format: &Format, view: View, file: &[u8], piece: usize) -> String {
    let (explainer, mut out) = (Explainer::of(format, &Settings::default()).unwrap(), Vec::new());
    explainer.show(view, BufReader::with_capacity(piece, file), &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn a_listing_has_each_field_and_what_it_makes() {
    let listing = shown(&snappy::raw(), View::Listing, BANANA, 99);
    assert!(listing.contains("for-reading snappy-raw"), "{listing}");
    for words in ["-> literal \"ban\"", "-> match 7 2", "! bit 40, 2 bits"] {
        assert!(listing.contains(words), "no {words} in {listing}");
    }
}

#[test]
fn no_view_depends_on_how_the_input_arrives() {
    for format in formats::all() {
        for sample in formats::samples(&format, 3) {
            for file in [&sample.file[..], &sample.file[..sample.file.len() * 2 / 3]] {
                for view in [View::Listing, View::Summary, View::Json, View::Html] {
                    let whole = shown(&format, view, file, 1 << 20);
                    assert!(shown(&format, view, file, 1) == whole, "{} {view:?}", format.name());
                }
                serde_json::from_str::<Value>(&shown(&format, View::Json, file, 99)).unwrap();
            }
        }
    }
}

#[test]
fn check_agrees_with_the_decoder() {
    let settings = Settings::default();
    for format in formats::all() {
        let checker = Checker::of(&format, &settings).unwrap();
        for sample in formats::samples(&format, 5) {
            let report = checker.check(&sample.file[..]).unwrap();
            assert!(report.fault.is_none());
            assert_eq!(
                (report.input_len, report.output_len),
                (sample.file.len() as u64, sample.output.len() as u64)
            );
            let cut = &sample.file[..sample.file.len() - 1];
            let fault = checker.check(cut).unwrap().fault;
            assert_eq!(
                fault.map(|it| it.violation().clone()),
                format.decompress(cut, &settings).err()
            );
        }
    }
}

#[test]
fn a_broken_header_shows_the_fields_before_its_fault() {
    for view in [View::Listing, View::Json, View::Html] {
        let text = shown(&zstd::format(), view, BROKEN_HEADER, 99);
        assert!(text.contains("reserved-bit") && text.contains("magic"), "{text}");
    }
}

#[test]
fn a_files_text_stays_text() {
    let file = formats::raw_snappy(b"</script><img src=x>\x1b[2J");
    let page = shown(&snappy::raw(), View::Html, &file, 99);
    assert!(!page.contains("<img") && page.matches("</script>").count() == 1);
    assert!(!shown(&snappy::raw(), View::Listing, &file, 99).contains('\x1b'));
}
