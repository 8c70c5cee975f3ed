//! Decodes Zstandard from standard input to standard output, a block at a time.
//!
//! ```sh
//! cargo run --release -p relflate-formats --example zstd -- --max-output 1G < file.zst > file
//! ```

mod filter;

use relflate_formats::zstd;

fn main() -> std::process::ExitCode {
    filter::main("zstd", 1, |input, limit| zstd::Decoder::new(input).max_output(limit))
}

#[test]
fn the_status_tells_who_is_at_fault() {
    use relflate_spec::{Relation, Rng};

    let draw = |seed| zstd::syntax().sample(&mut Rng::new(seed))?.0.to_bytes().ok();
    let has_output = |file: &Vec<u8>| zstd::decompress(file, 0).is_err();
    let file = (0..).filter_map(draw).find(has_output).unwrap();
    filter::assert_statuses(&file, |input, limit| zstd::Decoder::new(input).max_output(limit));
}
