mod plan;

use libflate::{gzip, non_blocking, zlib};
use std::io::{Read, Write};

fn whole(mut decoder: impl Read) -> plan::Outcome {
    let mut output = Vec::new();
    decoder.read_to_end(&mut output)?;
    Ok(output)
}

fn main() {
    plan::run(|mode, input| match mode {
        "encode" => {
            let mut encoder = gzip::Encoder::new(Vec::new())?;
            encoder.write_all(input)?;
            Ok(encoder.finish().into_result()?)
        }
        "decode-gzip" => whole(gzip::MultiDecoder::new(input)?),
        "decode-zlib" => whole(zlib::Decoder::new(input)?),
        "decode-non-blocking" => plan::read_all(non_blocking::zlib::Decoder::new(input)),
        _ => Err("unknown mode".into()),
    })
}
