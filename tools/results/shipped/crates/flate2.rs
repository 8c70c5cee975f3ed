mod plan;

use std::io::Write;

fn main() {
    plan::run(|_, input| {
        let mut decoder = flate2::write::MultiGzDecoder::new(Vec::new());
        for (piece, _) in plan::pieces(input) {
            decoder.write_all(piece)?;
        }
        Ok(decoder.finish()?)
    })
}
