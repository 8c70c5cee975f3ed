//! Adapters that read from a [`BufRead`](std::io::BufRead), and take no byte past a stream's end.

mod decoder;

pub use decoder::Decoder;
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
