mod plan;

fn main() {
    plan::run(|mode, input| match mode {
        "decode" => plan::read_all(snap::read::FrameDecoder::new(plan::source(input))),
        "decode-raw" => Ok(snap::raw::Decoder::new().decompress_vec(input)?),
        _ => Err("unknown mode".into()),
    })
}
