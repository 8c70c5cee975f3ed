//! Adapters that read from a [`Read`]. They buffer it, so they may read past a stream's end; those
//! in [`bufread`](crate::bufread) do not.

use relflate_engine::Footprint;
use relflate_engine::read::Buffered;

crate::adapter::readers!(Read, Buffered<R>);

pub(crate) fn source<R>(reader: R) -> Buffered<R> {
    buffered(reader, Vec::new())
}

fn buffered<R>(reader: R, buffer: Vec<u8>) -> Buffered<R> {
    Buffered::new(reader, buffer, Footprint::Small)
}

impl<R: Read> DeflateDecoder<R> {
    /// Decodes `r`, and never reads more at a time than `buf` is long.
    pub fn new_with_buf(r: R, buf: Vec<u8>) -> Self {
        Self::with(buffered(r, buf), Decompress::new(false))
    }
}

impl<R: Read> ZlibDecoder<R> {
    /// Decodes `r`, and never reads more at a time than `buf` is long.
    pub fn new_with_buf(r: R, buf: Vec<u8>) -> Self {
        Self::new_with_decompress_and_buf(r, buf, Decompress::new(true))
    }

    /// [`new_with_buf`](Self::new_with_buf) with this decoder, whatever its container.
    pub fn new_with_decompress_and_buf(r: R, buf: Vec<u8>, decompression: Decompress) -> Self {
        Self::with(buffered(r, buf), decompression)
    }
}
