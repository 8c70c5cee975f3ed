//! liblz4's decoder of frames.

#![allow(unsafe_code)]

use lz4_sys::{LZ4FDecompressOptions, LZ4FDecompressionContext};

pub struct Context(LZ4FDecompressionContext);

impl Context {
    pub fn new() -> Self {
        let mut context = LZ4FDecompressionContext(std::ptr::null_mut());
        // SAFETY: it only writes the pointer that it is given.
        let code = unsafe {
            lz4_sys::LZ4F_createDecompressionContext(&mut context, lz4_sys::LZ4F_VERSION)
        };
        assert_eq!(code, 0, "liblz4 has no memory");
        Self(context)
    }

    /// Decodes one frame.
    pub fn decompress(&mut self, input: &[u8], output: &mut [u8]) -> Option<usize> {
        let (mut read, mut written) = (input.len(), output.len());
        let options = LZ4FDecompressOptions { stable_dst: 1, reserved: [0; 3] };
        // SAFETY: the context is live, and each size is that of its buffer.
        let wanted = unsafe {
            lz4_sys::LZ4F_decompress(
                self.0,
                output.as_mut_ptr(),
                &mut written,
                input.as_ptr(),
                &mut read,
                &options,
            )
        };
        (wanted == 0).then_some(written)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: the context is live, and is not used again.
        unsafe { lz4_sys::LZ4F_freeDecompressionContext(self.0) };
    }
}
