//! Drives zlib's C interface, which the including file imports as `z`.

use crate::{plan, z};
use std::ffi::{c_int, CStr};
use std::mem::{size_of, MaybeUninit};

const SIZE: c_int = size_of::<z::z_stream>() as c_int;

/// Calls `step` until it has taken all of `piece` and has no more to write.
unsafe fn pump(
    stream: *mut z::z_stream,
    piece: &[u8],
    output: &mut Vec<u8>,
    mut room: impl FnMut() -> usize,
    step: impl Fn() -> c_int,
) -> Result<bool, String> {
    (*stream).next_in = piece.as_ptr() as _;
    (*stream).avail_in = piece.len() as _;
    loop {
        let mut buffer = vec![0; room()];
        (*stream).next_out = buffer.as_mut_ptr();
        (*stream).avail_out = buffer.len() as _;
        let status = step();
        output.extend(&buffer[..buffer.len() - (*stream).avail_out as usize]);
        match status {
            z::Z_STREAM_END => return Ok(true),
            z::Z_OK | z::Z_BUF_ERROR if (*stream).avail_out == 0 => {}
            z::Z_OK if (*stream).avail_in != 0 => {}
            z::Z_OK | z::Z_BUF_ERROR => return Ok(false),
            _ if (*stream).msg.is_null() => return Err(format!("status {status}")),
            _ => return Err(CStr::from_ptr((*stream).msg).to_string_lossy().into()),
        }
    }
}

unsafe fn encode(
    stream: *mut z::z_stream,
    input: &[u8],
    memory: usize,
    strategy: usize,
    finish_with_last: bool,
) -> plan::Outcome {
    let (level, version) = (plan::level().into(), z::zlibVersion());
    if z::deflateInit2_(stream, level, z::Z_DEFLATED, 15, memory as _, strategy as _, version, SIZE)
        != z::Z_OK
    {
        return Err("deflateInit2 failed".into());
    }
    let (mut output, mut room) = (Vec::new(), plan::reads());
    let mut pieces: Vec<_> = plan::pieces(input).collect();
    let (last, _) = pieces.pop_if(|_| finish_with_last).unwrap_or_default();
    for (piece, flush) in pieces {
        // With less room than this, zlib may repeat a flush marker for ever.
        let least = if flush == 0 { 1 } else { 7 };
        pump(stream, piece, &mut output, || room().max(least), || z::deflate(stream, flush as _))?;
    }
    let finish = || z::deflate(stream, z::Z_FINISH);
    let mut ended = pump(stream, last, &mut output, &mut room, finish)?;
    while !ended {
        ended = pump(stream, &[], &mut output, &mut room, finish)?;
    }
    Ok(output)
}

unsafe fn decode(stream: *mut z::z_stream, input: &[u8]) -> plan::Outcome {
    if z::inflateInit2_(stream, 15, z::zlibVersion(), SIZE) != z::Z_OK {
        return Err("inflateInit2 failed".into());
    }
    let (mut output, mut room) = (Vec::new(), plan::reads());
    for (piece, _) in plan::pieces(input) {
        if pump(stream, piece, &mut output, &mut room, || z::inflate(stream, z::Z_NO_FLUSH))? {
            return Ok(output);
        }
    }
    Err("the stream is unfinished".into())
}

pub fn main() {
    // Null allocators ask for the default ones, but a Rust `z_stream` may not hold them.
    let mut stream = MaybeUninit::<z::z_stream>::zeroed();
    let stream = stream.as_mut_ptr();
    plan::run(|mode, input| unsafe {
        stream.write_bytes(0, 1);
        let outcome = match mode {
            "encode" => encode(stream, input, 8, 0, false),
            "encode-tuned" => encode(stream, input, plan::memory_level(), plan::strategy(), false),
            // As in zlib's example zpipe.c, the last piece comes with Z_FINISH.
            "encode-zpipe" => encode(stream, input, plan::memory_level(), plan::strategy(), true),
            "decode" => decode(stream, input),
            _ => return Err("unknown mode".into()),
        };
        let _ = if mode == "decode" { z::inflateEnd(stream) } else { z::deflateEnd(stream) };
        outcome
    })
}
