//! Adapters that write their result to a [`Write`]. Dropping one ends its stream and loses any
//! error; `finish` returns it.

use std::io::Write;

use crate::adapter::writer;
use crate::gzip::{Gunzip, Gzip, Members};
use crate::{Compress, Compression, Decompress};

writer! {
    /// Writes a raw Deflate stream.
    DeflateEncoder(Compress), reset_encoder, totals
}
writer! {
    /// Writes a zlib stream.
    ZlibEncoder(Compress), reset_encoder, totals
}
writer! {
    /// Writes a gzip member.
    GzEncoder(Gzip)
}
writer! {
    /// Writes what one raw Deflate stream stands for. After its end, `write` returns 0.
    DeflateDecoder(Decompress), reset_decoder, totals
}
writer! {
    /// Writes what one zlib stream stands for. After its end, `write` returns 0.
    ZlibDecoder(Decompress), reset_decoder, totals
}
writer! {
    /// Writes what one gzip member stands for. After its end, `write` returns 0.
    GzDecoder(Gunzip), header
}
writer! {
    /// Writes what all the members of a gzip file stand for.
    MultiGzDecoder(Gunzip), header
}

impl<W: Write> DeflateEncoder<W> {
    /// Compresses to `w` at `level`.
    pub fn new(w: W, level: Compression) -> Self {
        Self::with(w, Compress::new(level, false))
    }
}

impl<W: Write> ZlibEncoder<W> {
    /// Compresses to `w` at `level`.
    pub fn new(w: W, level: Compression) -> Self {
        Self::with(w, Compress::new(level, true))
    }

    /// Compresses to `w` with this encoder, whatever its container.
    pub fn new_with_compress(w: W, compression: Compress) -> Self {
        Self::with(w, compression)
    }
}

impl<W: Write> GzEncoder<W> {
    /// Compresses to `w` at `level`.
    pub fn new(w: W, level: Compression) -> Self {
        Self::with(w, Gzip::new(Default::default(), level))
    }
}

impl<W: Write> DeflateDecoder<W> {
    /// Decodes to `w`.
    pub fn new(w: W) -> Self {
        Self::with(w, Decompress::new(false))
    }
}

impl<W: Write> ZlibDecoder<W> {
    /// Decodes to `w`.
    pub fn new(w: W) -> Self {
        Self::with(w, Decompress::new(true))
    }

    /// Decodes to `w` with this decoder, whatever its container.
    pub fn new_with_decompress(w: W, decompression: Decompress) -> Self {
        Self::with(w, decompression)
    }
}

impl<W: Write> GzDecoder<W> {
    /// Decodes to `w`.
    pub fn new(w: W) -> Self {
        Self::with(w, Gunzip::for_writer(Members::First))
    }
}

impl<W: Write> MultiGzDecoder<W> {
    /// Decodes to `w`.
    pub fn new(w: W) -> Self {
        Self::with(w, Gunzip::for_writer(Members::All))
    }
}
