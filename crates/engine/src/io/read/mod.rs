//! Adapters that read from a [`Read`](std::io::Read). They buffer it, so they may read past a
//! stream's end; those in [`bufread`](crate::bufread) do not.

mod buffered;
mod decoder;
mod encoder;
mod parallel;

#[doc(hidden)] // For relflate-flate2; no part of the stable interface.
pub use buffered::Buffered;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use parallel::ParallelDecoder;
#[cfg(feature = "format")]
pub(crate) use parallel::led_by;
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
