//! Adapters that write their result to a [`Write`](std::io::Write).

mod auto_finish;
mod decoder;
mod encoder;
mod push;

pub use auto_finish::AutoFinish;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub(crate) use push::Push;
use relflate_spec::deflate::Deflate;

use super::preset;

/// Decodes one raw Deflate stream.
pub type DeflateDecoder<W> = Decoder<W, Deflate, preset::Raw>;
/// Decodes one zlib stream.
pub type ZlibDecoder<W> = Decoder<W, Deflate, preset::Zlib>;
/// Decodes the first member of a gzip file. For whole files, use [`MultiGzDecoder`].
pub type GzDecoder<W> = Decoder<W, Deflate, preset::Gz>;
/// Decodes all members of a gzip file, BGZF included.
pub type MultiGzDecoder<W> = Decoder<W, Deflate, preset::MultiGz>;

/// Encodes a raw Deflate stream.
pub type DeflateEncoder<W> = Encoder<W, preset::Raw>;
/// Encodes a zlib stream.
pub type ZlibEncoder<W> = Encoder<W, preset::Zlib>;
/// Encodes a gzip file of one member.
pub type GzEncoder<W> = Encoder<W, preset::Gz>;

/// Writes some of `bytes`, and returns how many.
pub(super) fn write_some(inner: &mut impl std::io::Write, bytes: &[u8]) -> std::io::Result<usize> {
    loop {
        match inner.write(bytes) {
            Ok(0) => return Err(std::io::ErrorKind::WriteZero.into()),
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
            other => return other,
        }
    }
}
