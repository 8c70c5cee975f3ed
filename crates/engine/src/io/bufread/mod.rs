//! Adapters that read from a [`BufRead`], and take no byte past a stream's end.

mod decoder;
mod encoder;

use std::io::{self, BufRead, Read};

pub use decoder::Decoder;
pub use encoder::Encoder;
use relflate_spec::deflate::Deflate;

use super::preset;

/// Decodes one raw Deflate stream.
pub type DeflateDecoder<R> = Decoder<R, Deflate, preset::Raw>;
/// Decodes one zlib stream.
pub type ZlibDecoder<R> = Decoder<R, Deflate, preset::Zlib>;
/// Decodes the first member of a gzip file. For whole files, use [`MultiGzDecoder`].
pub type GzDecoder<R> = Decoder<R, Deflate, preset::Gz>;
/// Decodes all members of a gzip file, BGZF included.
pub type MultiGzDecoder<R> = Decoder<R, Deflate, preset::MultiGz>;

/// Encodes a raw Deflate stream.
pub type DeflateEncoder<R> = Encoder<R, preset::Raw>;
/// Encodes a zlib stream.
pub type ZlibEncoder<R> = Encoder<R, preset::Zlib>;
/// Encodes a gzip file of one member.
pub type GzEncoder<R> = Encoder<R, preset::Gz>;

pub(crate) fn read_buffered(source: &mut impl BufRead, buffer: &mut [u8]) -> io::Result<usize> {
    if buffer.is_empty() {
        return Ok(0);
    }
    let count = source.fill_buf()?.read(buffer)?;
    source.consume(count);
    Ok(count)
}
