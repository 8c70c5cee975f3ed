mod plan;

use lzma_rust2::{LzipOptions, LzipReader, LzipWriter};

fn encode(input: &[u8]) -> plan::Outcome {
    let mut options = LzipOptions::with_preset(plan::native_level().unwrap_or(6) as u32);
    if let Some(size) = plan::window_size() {
        options.lzma_options.dict_size = (size as u32).max(lzma_rust2::DICT_SIZE_MIN);
    }
    options.set_member_size(plan::block_size().and_then(|size| (size as u64).try_into().ok()));
    let mut encoder = LzipWriter::new(Vec::new(), options);
    plan::write_all(&mut encoder, input)?;
    Ok(encoder.finish()?)
}

fn main() {
    plan::run(|mode, input| match mode {
        "encode" => encode(input),
        "decode" => plan::read_all(LzipReader::new(plan::source(input))),
        _ => Err("unknown mode".into()),
    })
}
