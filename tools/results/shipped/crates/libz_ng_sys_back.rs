//! Decodes raw Deflate with `inflateBack`, whose window is also its output buffer.

mod plan;

use libz_ng_sys as z;
use std::ffi::{c_int, c_uint, c_void, CStr};
use std::mem::{size_of, MaybeUninit};

type Pieces<'a> = std::vec::IntoIter<(&'a [u8], usize)>;

unsafe extern "C" fn take(pieces: *mut c_void, next: *mut *const u8) -> c_uint {
    let (piece, _) = (*pieces.cast::<Pieces>()).next().unwrap_or_default();
    *next = piece.as_ptr();
    piece.len() as _
}

unsafe extern "C" fn give(output: *mut c_void, bytes: *mut u8, count: c_uint) -> c_int {
    (*output.cast::<Vec<u8>>()).extend(std::slice::from_raw_parts(bytes, count as _));
    0
}

fn main() {
    plan::run(|_, input| unsafe {
        let mut stream = MaybeUninit::<z::z_stream>::zeroed();
        let (stream, size) = (stream.as_mut_ptr(), size_of::<z::z_stream>() as c_int);
        let (mut window, mut output) = (vec![0; 1 << 15], Vec::<u8>::new());
        if z::inflateBackInit_(stream, 15, window.as_mut_ptr(), z::zlibVersion(), size) != z::Z_OK {
            return Err("inflateBackInit failed".into());
        }
        let mut pieces: Pieces = plan::pieces(input).collect::<Vec<_>>().into_iter();
        let status =
            z::inflateBack(stream, take, (&raw mut pieces).cast(), give, (&raw mut output).cast());
        let outcome = match status {
            z::Z_STREAM_END => Ok(output),
            _ if (*stream).msg.is_null() => Err(format!("status {status}").into()),
            _ => Err(CStr::from_ptr((*stream).msg).to_string_lossy().into()),
        };
        z::inflateBackEnd(stream);
        outcome
    })
}
