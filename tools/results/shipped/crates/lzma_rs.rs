mod plan;

fn main() {
    plan::run(|mode, mut input| {
        let mut output = Vec::new();
        let outcome = match mode {
            "decode-lzma" => lzma_rs::lzma_decompress(&mut input, &mut output),
            "decode-xz" => lzma_rs::xz_decompress(&mut input, &mut output),
            _ => return Err("unknown mode".into()),
        };
        outcome.map_err(plan::message)?;
        Ok(output)
    })
}
