mod plan;

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError::SkipFrame};
use ruzstd::decoding::StreamingDecoder;
use ruzstd::encoding::{compress_to_vec, CompressionLevel};

/// A decoder reads one frame, and its documentation leaves the loop to the caller.
fn decode(mut input: &[u8]) -> plan::Outcome {
    let mut output = Vec::new();
    loop {
        match StreamingDecoder::new(&mut input) {
            Ok(mut frame) => {
                output.extend(plan::read_all(&mut frame)?);
                let stated = frame.decoder.get_checksum_from_data();
                if stated.is_some() && stated != frame.decoder.get_calculated_checksum() {
                    return Err("wrong checksum".into());
                }
            }
            Err(FrameDecoderError::ReadFrameHeaderError(SkipFrame { length, .. })) => {
                input = input.get(length as usize..).ok_or("a skippable frame is cut short")?;
            }
            Err(error) => return Err(error.into()),
        }
        if input.is_empty() {
            return Ok(output);
        }
    }
}

fn main() {
    plan::run(|mode, input| match mode {
        // The other levels that compress are not implemented.
        "encode" => Ok(compress_to_vec(plan::source(input), CompressionLevel::Fastest)),
        "decode" => decode(input),
        _ => Err("unknown mode".into()),
    })
}
