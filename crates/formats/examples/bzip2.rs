//! Decodes bzip2 from standard input to standard output, a block at a time.
//!
//! ```sh
//! cargo run --release -p relflate-formats --example bzip2 -- --max-output 1G < file.bz2 > file
//! ```

mod filter;

use relflate_formats::bzip2;

fn main() -> std::process::ExitCode {
    // As in `bzip2 -d`, trailing garbage is only worth a warning.
    filter::main("bzip2", 0, |input, limit| bzip2::Decoder::new(input).max_output(limit))
}

#[test]
fn the_status_tells_who_is_at_fault() {
    use relflate_spec::{Relation, Rng};

    let draw = |seed| bzip2::syntax().sample(&mut Rng::new(seed))?.0.to_bytes().ok();
    let has_output = |file: &Vec<u8>| bzip2::decompress(file, 0).is_err();
    let file = (0..).filter_map(draw).find(has_output).unwrap();
    filter::assert_statuses(&file, |input, limit| bzip2::Decoder::new(input).max_output(limit));
}
