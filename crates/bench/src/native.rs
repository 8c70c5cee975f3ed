//! liblzma and libbrotli, from slice to slice.

#![allow(unsafe_code)]

/// Decodes one xz stream, and checks it.
pub fn xz(input: &[u8], output: &mut [u8]) -> Option<usize> {
    let (mut limit, mut read, mut written) = (u64::MAX, 0, 0);
    // SAFETY: each pointer comes with the length of its slice, and a null allocator is the default one.
    let status = unsafe {
        liblzma_sys::lzma_stream_buffer_decode(
            &mut limit,
            0,
            std::ptr::null(),
            input.as_ptr(),
            &mut read,
            input.len(),
            output.as_mut_ptr(),
            &mut written,
            output.len(),
        )
    };
    (status == liblzma_sys::LZMA_OK).then_some(written)
}

pub fn brotli(input: &[u8], output: &mut [u8]) -> Option<usize> {
    let mut len = output.len();
    // SAFETY: each pointer comes with the length of its slice.
    let status = unsafe {
        brotlic_sys::BrotliDecoderDecompress(
            input.len(),
            input.as_ptr(),
            &mut len,
            output.as_mut_ptr(),
        )
    };
    (status == brotlic_sys::BrotliDecoderResult_BROTLI_DECODER_RESULT_SUCCESS).then_some(len)
}
