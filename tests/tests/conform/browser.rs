//! The page, as Chromium shows it.

use std::process::Command;

use relflate_conform::{Container, Explainer, FileFormat, View};
use relflate_engine::{Level, compress};
use relflate_formats::{snappy, zstd};
use relflate_tests::{data, formats, peers};
use serde_json::Value;

use crate::rules::{BANANA, BROKEN_HEADER, shown};

/// Points at the first match, and writes down what a reader then sees.
const PROBE: &str = r##"<script>
const all = selector => [...document.querySelectorAll(selector)];
const isSeen = element => element.getBoundingClientRect().width > 0;
all("#text [data-t^=m]")[0]?.dispatchEvent(new Event("pointerover", { bubbles: true }));
const seen = {
  status: document.getElementById("status")?.innerText,
  sources: all("#text .source").map(element => element.textContent).join(""),
  shades: new Set(all("#text [data-t]").map(element => getComputedStyle(element).backgroundColor)).size,
  cells: all("#map *").filter(isSeen).length,
  broken: all("#broken").filter(isSeen).map(element => element.innerText).join(""),
  overflows: document.documentElement.scrollWidth > innerWidth,
};
document.body.textContent = "SEEN" + encodeURIComponent(JSON.stringify(seen)).replace(/%/g, " ") + "SEEN";
</script>"##;

fn seen_in_chromium(page: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.html");
    std::fs::write(&path, format!("{page}{PROBE}")).unwrap();
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        "--dump-dom",
    ]);
    chromium.arg(format!("--user-data-dir={}", folder.path().display())).arg(path);
    let dom = String::from_utf8(peers::run(&mut chromium, b"").stdout).unwrap();
    let mut escaped = dom.split("SEEN").nth(1).expect("the probe has run").split(' ');
    let mut json = escaped.next().unwrap().as_bytes().to_vec();
    for part in escaped {
        json.push(u8::from_str_radix(&part[..2], 16).unwrap());
        json.extend(part[2..].bytes());
    }
    serde_json::from_slice(&json).unwrap()
}

#[test]
#[ignore = "needs chromium"]
fn pointing_at_a_match_shows_its_fields_and_its_source() {
    let seen = seen_in_chromium(&shown(&snappy::raw(), View::Html, BANANA, 99));
    let status = seen["status"].as_str().unwrap();
    assert!(status.starts_with("match 7 2: 16 bits") && status.contains("offset 2"), "{seen}");
    assert_eq!(seen["sources"], "ban");
}

#[test]
#[ignore = "needs chromium"]
fn parts_are_mapped_and_output_is_shaded_in_any_format() {
    let plain = data::text(1, 200_000);
    let mut deflate = Vec::new();
    let gzip = compress(&plain, Container::Gzip, Level::DEFAULT).unwrap();
    Explainer::new(FileFormat::new(Container::Gzip)).html(&gzip[..], &mut deflate).unwrap();
    let snappy = shown(&snappy::framed(), View::Html, &formats::framed_snappy(&plain), 1 << 16);
    for page in [String::from_utf8(deflate).unwrap(), snappy] {
        let seen = seen_in_chromium(&page);
        assert!(seen["shades"].as_u64() > Some(3) && seen["cells"].as_u64() > Some(0), "{seen}");
        assert!(
            seen["status"].as_str().unwrap().starts_with("match") && seen["overflows"] == false,
            "{seen}"
        );
    }
}

#[test]
#[ignore = "needs chromium"]
fn a_broken_header_is_shown_with_its_fields() {
    let seen = seen_in_chromium(&shown(&zstd::format(), View::Html, BROKEN_HEADER, 99));
    assert!(seen["broken"].as_str().unwrap().contains("magic"), "{seen}");
}
