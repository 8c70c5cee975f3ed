//! Holds the pages in `spec/` to the code.

use std::collections::BTreeSet;
use std::fs::{read_dir, read_to_string};

use relflate_spec::backref::BackRef;
use relflate_spec::block::Profile;
use relflate_spec::container::{Container, Digest, FileFormat};
use relflate_spec::deflate::{self, CLEN_ORDER, CLEN_SYMBOLS, DISTANCE_SYMBOLS, LITLEN_SYMBOLS};
use relflate_spec::prelude::*;
use relflate_spec::{BitString, Stop};
use relflate_tests::root;
use relflate_tests::vectors::{self, PROFILES, Vector};

fn page(name: &str) -> String {
    read_to_string(root().join("spec").join(name)).unwrap()
}

/// The rows of the first table after a heading, without the column names and without backticks.
fn table(name: &str, heading: &str) -> Vec<Vec<String>> {
    let text = page(name);
    let (_, section) = text.split_once(&format!("# {heading}\n")).expect(heading);
    let lines = section.lines().skip_while(|line| !line.starts_with('|'));
    let cells = |line: &str| {
        line[1..].split_terminator('|').map(|cell| cell.trim().replace('`', "")).collect()
    };
    let rows: Vec<_> = lines.take_while(|line| line.starts_with('|')).skip(2).map(cells).collect();
    assert!(!rows.is_empty(), "no table follows {heading}");
    rows
}

fn numbers<T: std::str::FromStr<Err: std::fmt::Debug>>(cells: &[impl AsRef<str>]) -> Vec<T> {
    cells.iter().map(|cell| cell.as_ref().parse().unwrap()).collect()
}

/// The lines of the rules, without their comments.
fn rule_lines() -> Vec<String> {
    let text = page("deflate.md") + &page("containers.md");
    let blocks = text.split("```").skip(1).step_by(2);
    let lines = blocks.flat_map(|block| block.lines().skip(1));
    lines.map(|line| line.split("--").next().unwrap().trim_end().to_owned()).collect()
}

fn vector(name: &str) -> Vector {
    static ALL: std::sync::LazyLock<Vec<Vector>> = std::sync::LazyLock::new(vectors::own);
    ALL.iter().find(|vector| vector.name == name).expect(name).clone()
}

fn strict(vector: &Vector) -> FileFormat {
    FileFormat::new(vector.container).profile(Profile::Strict)
}

#[test]
fn the_tables_of_ranges_are_the_codes() {
    let alphabets: [(_, &[Symbol]); 3] = [
        ("Lengths", &LITLEN_SYMBOLS),
        ("Distances", &DISTANCE_SYMBOLS),
        ("Repeats", &CLEN_SYMBOLS),
    ];
    for (heading, symbols) in alphabets {
        let ranges = (0..).zip(symbols).filter(|(_, row)| row.kind() == SymbolKind::Range);
        let coded = ranges
            .map(|(symbol, row)| vec![symbol, row.extra_bits(), row.base(), Symbol::max(*row)]);
        let written = table("deflate.md", heading).into_iter().map(|row| numbers::<u32>(&row));
        assert_eq!(Vec::from_iter(written), Vec::from_iter(coded), "{heading}");
    }
}

#[test]
fn the_order_and_the_fixed_lengths_are_the_codes() {
    assert_eq!(numbers::<usize>(&table("deflate.md", "Order")[0][1..]), CLEN_ORDER);
    let fixed = deflate::fixed_codings();
    for (name, coding) in [("litlen", &fixed.litlen), ("distance", &fixed.distance)] {
        let mut lengths = Vec::new();
        for row in table("deflate.md", &format!("Fixed {name} lengths")) {
            let row = numbers::<usize>(&row);
            assert_eq!(row[0], lengths.len());
            lengths.resize(row[1] + 1, row[2] as u8);
        }
        assert_eq!(lengths, coding.lengths());
    }
}

#[test]
fn the_rule_names_are_those_that_the_vectors_meet() {
    let mut met = BTreeSet::new();
    for vector in vectors::own().iter().filter(|vector| vector.bytes.len() < 1000) {
        let (result, spans) = strict(vector).member().trace(&vector.bytes);
        met.extend(spans.iter().map(|span| span.rule.name()));
        let violation =
            result.err().map(Stop::into).or(strict(vector).decompress(&vector.bytes).err());
        met.extend(violation.iter().flat_map(Violation::path).map(|rule| rule.name()));
    }

    let lines = rule_lines();
    let rules = lines.iter().filter(|line| line.ends_with(" ="));
    let rules = rules.filter_map(|line| line.split([' ', '(']).next());
    let fields = lines.iter().filter_map(|line| {
        let (before, after) = line.split_once(": ")?;
        let is_field =
            ["bits(", "big(", "align", "Text"].iter().any(|kind| after.starts_with(kind));
        before.rsplit(' ').next().filter(|_| is_field)
    });
    let written = rules.chain(fields).filter(|name| name.starts_with(char::is_lowercase));
    assert_eq!(BTreeSet::from_iter(written), met);
}

#[test]
fn the_violation_ids_are_the_codes() {
    let defined_in = |file: &str| -> BTreeSet<String> {
        let source = read_to_string(root().join("crates/spec/src").join(file)).unwrap();
        source
            .split("Reason::new(")
            .skip(1)
            .map(|rest| rest.split('"').nth(1).unwrap().into())
            .collect()
    };
    let listed: BTreeSet<_> =
        table("violations.md", "Ids").into_iter().map(|row| row[0].clone()).collect();

    // The general library also has reasons that these formats never give.
    let mut in_code = &defined_in("deflate/reason.rs") | &defined_in("container/reason.rs");
    in_code.extend(&defined_in("reason.rs") & &listed);
    in_code.extend(vectors::own().into_iter().filter_map(|vector| vector.reason));
    assert_eq!(listed, in_code);

    let lines = rule_lines();
    let required = lines.iter().filter_map(|line| Some(line.split_once(" else ")?.1.to_owned()));
    assert_eq!(listed, required.chain(["truncated".into()]).collect());
}

#[test]
fn each_example_breaks_the_rule_of_its_row() {
    for row in table("violations.md", "Ids").iter().filter(|row| !row[3].is_empty()) {
        let vector = vector(&row[3]);
        let violation = strict(&vector).decompress(&vector.bytes).unwrap_err();
        assert_eq!(violation.reason().id(), row[0]);
        assert!(
            ["any", violation.path().last().unwrap().name()].contains(&&*row[1]),
            "{violation}"
        );
    }
}

#[test]
fn each_reading_has_the_verdicts_of_the_code_and_of_zlib_rs() {
    let word = |is_valid| if is_valid { "ok" } else { "reject" };
    for row in [table("readings.md", "Deflate"), table("readings.md", "Containers")].concat() {
        let Vector { container, bytes, name, .. } = vector(&row[2]);
        let ours = PROFILES
            .map(|p| word(FileFormat::new(container).profile(p).decompress(&bytes).is_ok()));
        assert_eq!(ours, row[3..5], "{name}");

        let mut inflate = match container {
            Container::Gzip => flate2::Decompress::new_gzip(15),
            _ => flate2::Decompress::new(container == Container::Zlib),
        };
        let mut output = Vec::with_capacity(1 << 20);
        let status = inflate.decompress_vec(&bytes, &mut output, flate2::FlushDecompress::Finish);
        let theirs = match status {
            Ok(flate2::Status::StreamEnd) if inflate.total_in() < bytes.len() as u64 => "stops",
            _ => word(matches!(status, Ok(flate2::Status::StreamEnd))),
        };
        assert_eq!(theirs, row[5], "{name}");
    }
}

#[test]
fn the_worked_examples_come_out() {
    for row in table("codings.md", "Construction") {
        let coding =
            Coding::from_lengths(numbers::<u8>(&Vec::from_iter(row[0].split(' ')))).unwrap();
        let shown = |symbol| coding.codeword(symbol).map_or("ε".into(), |bits| bits.to_string());
        assert_eq!(Vec::from_iter((0..coding.lengths().len()).map(shown)).join(" "), row[1]);
    }
    for row in table("backrefs.md", "Back-references") {
        let mut output = Vec::new();
        for piece in row[0].split(['⟨', '⟩']) {
            let Some((length, distance)) = piece.split_once(',') else {
                output.extend(piece.bytes());
                continue;
            };
            let pair = numbers(&[length, distance]);
            BackRef { length: pair[0], distance: pair[1] }.resolve(&mut output).unwrap();
        }
        assert_eq!(output, row[1].as_bytes());
    }
    for row in table("containers.md", "Checksums") {
        let sum =
            |container| format!("0x{:08X}", Digest::of(container, row[0].as_bytes()).checksum());
        assert_eq!([Container::Zlib, Container::Gzip].map(sum), row[1..]);
    }
    let digits = String::from_iter(table("deflate.md", "An example").iter().map(|row| &*row[0]));
    let file = BitString::from_iter(digits.chars().map(|digit| digit == '1')).into_vec();
    assert_eq!(file, [0x4b, 0x04, 0x02, 0x00]);
    assert!(deflate::encodes(b"aaaa", &file, Profile::Strict));
}

#[test]
fn the_tests_that_the_table_of_theorems_names_exist() {
    let folders = ["crates/spec/tests/library", "tests/tests/theory"];
    let files = folders.iter().flat_map(|folder| read_dir(root().join(folder)).unwrap());
    let sources =
        String::from_iter(files.map(|file| read_to_string(file.unwrap().path()).unwrap()));
    for row in table("paper.md", "Definitions and theorems") {
        for name in row[3].split([' ', ',']).filter(|word| word.contains('_')) {
            assert!(sources.contains(&format!("#[test]\nfn {name}()")), "{name}");
        }
    }
}
