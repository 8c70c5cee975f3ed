//! A whole command line for a format of your own.
//!
//! ```sh
//! printf 'RUNS\2a\1h' | cargo run -p relflate --example unrun -- decompress
//! printf 'RUNS\2a\1h' | cargo run -p relflate --example unrun -- explain
//! ```

use relflate_engine::Format;
use relflate_spec::format::*;

const MAGIC: &[u8] = b"RUNS";

relation! {
    yield fn file() -> Vec<(u8, u8)> {
        magic: magic(MAGIC, Reason::new("bad-magic", "this is no file of runs"));
        pairs: yield many(pair());
        => pairs
    }

    yield fn pair() -> (u8, u8) {
        count: byte();
        value: byte();
        yield run(value, count.into());
        => (count, value)
    }
}

fn main() -> std::process::ExitCode {
    let runs = Format::new("runs", BitOrder::LsbFirst, |_| file()).signature(MAGIC).suffix(".runs");
    relflate::Program::new("unrun").format(runs).run()
}
