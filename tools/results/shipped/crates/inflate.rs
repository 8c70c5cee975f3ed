mod plan;

fn stream(input: &[u8]) -> plan::Outcome {
    let mut decoder = inflate::InflateStream::from_zlib();
    let mut output = Vec::new();
    for (mut piece, _) in plan::pieces(input) {
        loop {
            let (used, made) = decoder.update(piece)?;
            output.extend(made);
            piece = &piece[used..];
            if piece.is_empty() && made.is_empty() {
                break;
            }
        }
    }
    Ok(output)
}

fn main() {
    plan::run(|mode, input| match mode {
        "decode-raw" => Ok(inflate::inflate_bytes(input)?),
        "decode-zlib" => Ok(inflate::inflate_bytes_zlib(input)?),
        "decode-stream" => stream(input),
        _ => Err("unknown mode".into()),
    })
}
