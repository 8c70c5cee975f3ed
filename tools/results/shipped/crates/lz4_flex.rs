mod plan;

use lz4_flex::frame::{BlockSize, FrameDecoder, FrameEncoder, FrameInfo};

fn encode(input: &[u8]) -> plan::Outcome {
    let mut info = FrameInfo::new();
    info.block_size = match plan::block_size() {
        None => info.block_size,
        Some(..=0x1_0000) => BlockSize::Max64KB,
        Some(..=0x4_0000) => BlockSize::Max256KB,
        Some(..=0x10_0000) => BlockSize::Max1MB,
        Some(_) => BlockSize::Max4MB,
    };
    let mut encoder = FrameEncoder::with_frame_info(info, Vec::new());
    plan::write_all(&mut encoder, input)?;
    Ok(encoder.finish()?)
}

fn main() {
    plan::run(|mode, input| match mode {
        "encode" => encode(input),
        "decode" => plan::read_all(FrameDecoder::new(plan::source(input))),
        _ => Err("unknown mode".into()),
    })
}
