//! liblz4's frames.

#![allow(unsafe_code)]

use lz4_sys::{
    BlockChecksum, BlockMode, BlockSize, ContentChecksum, FrameType, LZ4FDecompressOptions,
    LZ4FDecompressionContext, LZ4FFrameInfo, LZ4FPreferences,
};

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

/// Writes one frame as the `lz4` command does: independent blocks of up to 4 MiB, and a checksum of the content.
pub fn compress(level: u8, input: &[u8], output: &mut [u8]) -> Option<usize> {
    unsafe extern "C" {
        fn LZ4F_compressFrame(
            output: *mut u8,
            room: usize,
            input: *const u8,
            len: usize,
            preferences: *const LZ4FPreferences,
        ) -> usize;
    }
    let frame_info = LZ4FFrameInfo {
        block_size_id: BlockSize::Max4MB,
        block_mode: BlockMode::Independent,
        content_checksum_flag: ContentChecksum::ChecksumEnabled,
        frame_type: FrameType::Frame,
        content_size: 0,
        dict_id: 0,
        block_checksum_flag: BlockChecksum::NoBlockChecksum,
    };
    let preferences = LZ4FPreferences {
        frame_info,
        compression_level: level.into(),
        auto_flush: 0,
        favor_dec_speed: 0,
        reserved: [0; 3],
    };
    // SAFETY: each pointer comes with the length of its slice. An error is a huge number.
    let len = unsafe {
        LZ4F_compressFrame(
            output.as_mut_ptr(),
            output.len(),
            input.as_ptr(),
            input.len(),
            &preferences,
        )
    };
    (len <= output.len()).then_some(len)
}
