//! Encodes an LZ4 frame with liblz4's streaming functions.

mod plan;

use lz4_sys::*;
use std::ffi::CStr;
use std::ptr::{null, null_mut};

unsafe fn checked(code: usize) -> Result<usize, String> {
    match LZ4F_isError(code) {
        0 => Ok(code),
        _ => Err(CStr::from_ptr(LZ4F_getErrorName(code)).to_string_lossy().into()),
    }
}

unsafe fn encode(context: LZ4FCompressionContext, input: &[u8]) -> plan::Outcome {
    let mut options: LZ4FPreferences = std::mem::zeroed();
    options.compression_level = plan::native_level().unwrap_or(0) as _;
    options.frame_info.block_size_id = match plan::block_size() {
        None => BlockSize::Default,
        Some(..=0x1_0000) => BlockSize::Max64KB,
        Some(..=0x4_0000) => BlockSize::Max256KB,
        Some(..=0x10_0000) => BlockSize::Max1MB,
        Some(_) => BlockSize::Max4MB,
    };
    let mut buffer = vec![0; LZ4F_compressBound(input.len(), &options)];
    let (to, room, mut output) = (buffer.as_mut_ptr(), buffer.len(), Vec::new());
    let mut keep = |code| checked(code).map(|count| output.extend(&buffer[..count]));
    keep(LZ4F_compressBegin(context, to, room, &options))?;
    for (piece, flush) in plan::pieces(input) {
        keep(LZ4F_compressUpdate(context, to, room, piece.as_ptr(), piece.len(), null()))?;
        if flush != 0 {
            keep(LZ4F_flush(context, to, room, null()))?;
        }
    }
    keep(LZ4F_compressEnd(context, to, room, null()))?;
    Ok(output)
}

fn main() {
    plan::run(|_, input| unsafe {
        let mut context = LZ4FCompressionContext(null_mut());
        checked(LZ4F_createCompressionContext(&mut context, LZ4F_VERSION))?;
        let outcome = encode(context, input);
        LZ4F_freeCompressionContext(context);
        outcome
    })
}
