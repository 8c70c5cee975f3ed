//! A mistake in a rule is reported at its own line, and in words that name the cure.

use std::process::Command;

/// Each line that ends in a comment must get an error that holds the comment's words, and no other.
const RULES: &str = r#"
use relflate_spec::notation::*;
pub struct Pair { a: u8, b: u8 }
relation! {
    pub fn dropped() -> u8 {
        first: byte(); // is not kept
        second: byte();
        => second
    }
    pub fn no_relation() -> u8 {
        first: byte();
        _ <- (); // lawful relation
        => first
    }
    pub fn misspelt() -> Pair {
        a: byte();
        b: lsb::<u8>(c); // cannot find value `c`
        => Pair { a, b }
    }
    pub fn wrong_type() -> Pair {
        a: byte();
        b: le::<u16>(); // mismatched types
        => Pair { a, b } // mismatched types
    }
    pub fn not_closed() -> (Vec<u8>, u8) {
        all: rest_bytes(); // lawful relation
        last: byte();
        => (all, last)
    }
    pub fn computed() -> u8 {
        n: byte();
        => n + 1 // compute this in a `let`
    }
    pub fn no_condition() -> u8 {
        n: byte();
        require n + 1 else relflate_spec::reason::OUT_OF_RANGE; // mismatched types
        => n
    }
}
"#;

#[test]
fn each_error_points_at_the_line_with_the_mistake() {
    // Beside the other build products, so that the dependencies are compiled only once.
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("mistakes");
    let spec = relflate_tests::root().join("crates/spec");
    let manifest = format!(
        "[package]\nname = 'mistakes'\nedition = '2024'\n[lib]\npath = 'lib.rs'\n[workspace]\n[dependencies]\nrelflate-spec.path = {spec:?}"
    );
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    std::fs::write(folder.join("lib.rs"), RULES).unwrap();
    std::fs::copy(relflate_tests::root().join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    let mut check = Command::new(env!("CARGO"));
    check
        .args(["check", "--offline", "--message-format=short", "--target-dir=target"])
        .current_dir(&folder);
    let report = String::from_utf8(check.output().unwrap().stderr).unwrap();

    for (index, line) in RULES.lines().enumerate() {
        let place = format!("lib.rs:{}:", index + 1);
        let errors = Vec::from_iter(
            report.lines().filter(|error| error.starts_with(&place) && error.contains("error")),
        );
        match line.split_once(" // ") {
            Some((_, words)) => {
                assert!(errors.iter().any(|error| error.contains(words)), "{line}\n{report}")
            }
            None => assert!(errors.is_empty(), "{line}\n{report}"),
        }
    }
}
