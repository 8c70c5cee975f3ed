//! The streaming encoder of miniz_oxide 0.4 and later, which flate2 calls.

mod plan;

use miniz_oxide::deflate::{core::CompressorOxide, stream::deflate};
use miniz_oxide::{DataFormat, MZError, MZFlush, MZStatus, StreamResult};

/// Calls `step` until it has taken all of `piece` and has no more to write.
fn pump(
    mut piece: &[u8],
    output: &mut Vec<u8>,
    mut room: impl FnMut() -> usize,
    mut step: impl FnMut(&[u8], &mut [u8]) -> StreamResult,
) -> Result<bool, String> {
    loop {
        let mut buffer = vec![0; room()];
        let result = step(piece, &mut buffer);
        output.extend(&buffer[..result.bytes_written]);
        piece = &piece[result.bytes_consumed..];
        match result.status {
            Ok(MZStatus::StreamEnd) => return Ok(true),
            Ok(_) if !piece.is_empty() || result.bytes_written == buffer.len() => {}
            Ok(_) | Err(MZError::Buf) => return Ok(false),
            Err(error) => return Err(plan::message(error)),
        }
    }
}

fn encode(input: &[u8]) -> plan::Outcome {
    let mut state = Box::<CompressorOxide>::default();
    state.set_format_and_level(DataFormat::Zlib, plan::level());
    let (mut output, mut room) = (Vec::new(), plan::reads());
    for (piece, flush) in plan::pieces(input) {
        let flush = [MZFlush::None, MZFlush::Partial, MZFlush::Sync, MZFlush::Full][flush];
        // With less room than this, a flush marker may be repeated for ever.
        pump(piece, &mut output, || room().max(7), |i, o| deflate(&mut state, i, o, flush))?;
    }
    while !pump(&[], &mut output, &mut room, |i, o| deflate(&mut state, i, o, MZFlush::Finish))? {}
    Ok(output)
}

fn main() {
    plan::run(|_, input| encode(input))
}
