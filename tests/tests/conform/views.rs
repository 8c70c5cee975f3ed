//! The summary, the JSON and the web page.

use relflate_conform::{Container, Explainer, FileFormat};
use relflate_tests::{data, peers, vectors};
use serde_json::{Value, json};

use crate::{assemble, raw};

fn json_of(format: FileFormat, file: &[u8]) -> Value {
    let mut text = Vec::new();
    Explainer::new(format).json(file, &mut text).unwrap();
    assert!(text.is_ascii());
    serde_json::from_slice(&text).unwrap()
}

fn page_of(explainer: &Explainer, file: &[u8]) -> String {
    let mut page = Vec::new();
    explainer.html(file, &mut page).unwrap();
    String::from_utf8(page).unwrap()
}

#[test]
fn the_summary_counts_the_bits_lost_against_an_optimal_coding() {
    let row = |name: &str| {
        let mut table = Vec::new();
        Explainer::new(raw()).summary(&vectors::named(name)[..], &mut table).unwrap();
        let table = String::from_utf8(table).unwrap();
        table.lines().nth(1).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
    };
    // The paper codes the same tokens both ways, and its dynamic codings are optimal.
    assert_eq!(row("raw-paper-dynamic.deflate"), "0 dynamic 0 153 40 6 4 20 9.650 0");
    assert_eq!(row("raw-paper-static.deflate"), "0 fixed 0 3 105 6 4 20 5.400 65");
}

#[test]
fn the_json_of_every_vector_is_whole_and_has_its_verdict() {
    for vector in vectors::own() {
        let format = FileFormat::new(vector.container).profile(relflate_conform::Profile::Strict);
        assert_eq!(
            json_of(format, &vector.bytes)["reason"],
            json!(vector.reason),
            "{}",
            vector.name
        );
    }
}

#[test]
fn the_json_has_headers_and_tokens() {
    let file = assemble("gzip; name 0x9b 'x'; last; fixed; literal 'a'; match 3 1");
    let member = &json_of(FileFormat::new(Container::Gzip), &file)["members"][0];
    assert_eq!(member["header"]["name"], "\u{9b}x");
    let tokens = json!([
        { "bit": 107, "literal": 97 }, { "bit": 115, "length": 3, "distance": 1 }, { "bit": 127, "end": true },
    ]);
    assert_eq!(member["blocks"][0]["tokens"], tokens);
}

#[test]
fn markup_in_the_file_or_its_name_stays_text() {
    let explainer = Explainer::new(raw()).title("</title><img src=x>");
    let page =
        page_of(&explainer, &assemble("last; stored; data '<script>alert(1)</script>&\\x1b'"));
    assert!(page.contains("&lt;script&gt;alert(1)&lt;/script&gt;&amp;<i>1b</i>"));
    assert_eq!(page.matches("<script").count(), 1);
    assert!(!page.contains("<img") && !page.contains("http:") && !page.contains("https:"));
}

#[test]
fn the_page_of_a_large_file_shows_a_stated_part() {
    let file = peers::flate2_compress(&data::text(1, 1_000_000), Container::Raw, 6);
    let page = page_of(&Explainer::new(raw()).page_start(500_000), &file);
    assert!(page.contains("Showing bytes 500000 to 565535 of 1000000"));
    assert!(page.len() < 2 << 20, "{}", page.len());
    assert!(
        page_of(&Explainer::new(raw()).page_start(u64::MAX), &file).contains("Nothing from offset")
    );
}

#[test]
fn the_page_stays_small_however_many_blocks_there_are() {
    let page = page_of(&Explainer::new(raw()), &vectors::named("raw-many-empty-dynamic.deflate"));
    assert!(page.contains("Each cell is 8 blocks") && page.contains("32 of the 4001 blocks"));
    assert!(page.len() < 300 << 10, "{}", page.len());
}

#[test]
fn the_page_of_a_broken_file_shows_the_fault() {
    let page = page_of(&Explainer::new(raw()), &vectors::named("raw-distance-one-too-far.deflate"));
    assert!(page.contains("distance-too-far") && page.contains("All 3 bytes"));
}

#[test]
fn the_page_shows_utf_8_as_text_but_nothing_that_is_invisible() {
    let text = "caf\u{e9} e\u{301} \u{2014} \u{20ac} \u{1f980}\u{202e}\u{200b}";
    let file =
        relflate_engine::compress(text.as_bytes(), Container::Raw, relflate_engine::Level::STORED);
    let page = page_of(&Explainer::new(raw()), &file.unwrap());
    assert!(page.contains(
        "caf\u{e9} e\u{301} \u{2014} \u{20ac} \u{1f980}<i>e2</i><i>80</i><i>ae</i><i>e2</i>"
    ));
}
