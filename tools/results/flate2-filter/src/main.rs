//! `flate2-filter [-d]`: gzip from standard input to standard output.

use std::io::{self, stdin, stdout};

use flate2::{Compression, read};

fn main() -> io::Result<()> {
    match std::env::args().any(|arg| arg == "-d") {
        true => io::copy(&mut read::MultiGzDecoder::new(stdin()), &mut stdout()),
        false => {
            io::copy(&mut read::GzEncoder::new(stdin(), Compression::default()), &mut stdout())
        }
    }
    .map(drop)
}
