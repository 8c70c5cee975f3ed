mod plan;

fn main() {
    plan::run(|format, input| {
        let mut decoder = zune_inflate::DeflateDecoder::new(input);
        let output = match format {
            "gzip" => decoder.decode_gzip(),
            "zlib" => decoder.decode_zlib(),
            "raw" => decoder.decode_deflate(),
            _ => return Err("unknown format".into()),
        };
        // The error's own `Debug` would print all of the output so far.
        Ok(output.map_err(|failure| plan::message(failure.error))?)
    })
}
