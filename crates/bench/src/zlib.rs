//! Makes the streams to decode with zlib itself, for they are what most files hold.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::mem::MaybeUninit;

#[derive(Clone, Copy)]
pub enum Setting {
    Level(c_int),
    HuffmanOnly,
}

pub fn compress(data: &[u8], setting: Setting) -> Vec<u8> {
    let (level, strategy) = match setting {
        Setting::Level(level) => (level, libz_sys::Z_DEFAULT_STRATEGY),
        Setting::HuffmanOnly => (6, libz_sys::Z_HUFFMAN_ONLY),
    };
    let mut output = vec![0; data.len() + data.len() / 8 + 128];
    // `z_stream` declares its allocators as never null, so it stays behind a raw pointer.
    let mut stream = MaybeUninit::<libz_sys::z_stream>::zeroed();
    let stream = stream.as_mut_ptr();
    let size = size_of::<libz_sys::z_stream>() as c_int;
    // SAFETY: zlib takes a zeroed stream, stays within the two buffers whose sizes it is given, and
    // does not write to the input. Both outlive the stream, which is ended here.
    let (status, len) = unsafe {
        let version = libz_sys::zlibVersion();
        let status = libz_sys::deflateInit2_(stream, level, 8, 15, 8, strategy, version, size);
        assert_eq!(status, libz_sys::Z_OK);
        (*stream).next_in = data.as_ptr().cast_mut();
        (*stream).avail_in = data.len().try_into().expect("a file is below 4 GiB");
        (*stream).next_out = output.as_mut_ptr();
        (*stream).avail_out = output.len().try_into().expect("a file is below 4 GiB");
        let status = libz_sys::deflate(stream, libz_sys::Z_FINISH);
        let len = (*stream).total_out;
        libz_sys::deflateEnd(stream);
        (status, len)
    };
    assert_eq!(status, libz_sys::Z_STREAM_END);
    output.truncate(len as usize);
    output
}
