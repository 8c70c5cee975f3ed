//! Makes gzip encoders with a header of the caller's choice.

use std::io::{BufRead, Read, Write};

use relflate_engine::GzipHeader;

use crate::gzip::Gzip;
use crate::{Compression, bufread, read, write};

/// Makes a gzip encoder with a header of your choosing.
#[derive(Debug, Default)]
pub struct GzBuilder(GzipHeader);

impl GzBuilder {
    /// A header with no optional field, no time and an unknown operating system.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the time, in seconds since 1970.
    pub fn mtime(mut self, mtime: u32) -> Self {
        self.0.mtime = mtime;
        self
    }

    /// Sets the operating system.
    pub fn operating_system(mut self, os: u8) -> Self {
        self.0.os = os;
        self
    }

    /// Sets the extra field.
    ///
    /// # Panics
    /// If it has more than 65,535 bytes.
    pub fn extra<T: Into<Vec<u8>>>(mut self, extra: T) -> Self {
        let extra = self.0.extra.insert(extra.into());
        assert!(extra.len() <= u16::MAX.into(), "gzip extra field length cannot exceed u16::MAX");
        self
    }

    /// Sets the file name.
    ///
    /// # Panics
    /// If it holds a zero byte.
    pub fn filename<T: Into<Vec<u8>>>(mut self, filename: T) -> Self {
        assert!(!self.0.name.insert(filename.into()).contains(&0), "a file name holds a zero byte");
        self
    }

    /// Sets the comment.
    ///
    /// # Panics
    /// If it holds a zero byte.
    pub fn comment<T: Into<Vec<u8>>>(mut self, comment: T) -> Self {
        assert!(!self.0.comment.insert(comment.into()).contains(&0), "a comment holds a zero byte");
        self
    }

    /// An encoder that writes to `w`.
    pub fn write<W: Write>(self, w: W, lvl: Compression) -> write::GzEncoder<W> {
        write::GzEncoder::with(w, Gzip::new(self.0, lvl))
    }

    /// An encoder that reads from `r`.
    pub fn read<R: Read>(self, r: R, lvl: Compression) -> read::GzEncoder<R> {
        read::GzEncoder::with(read::source(r), Gzip::new(self.0, lvl))
    }

    /// An encoder that reads from `r`, without a buffer of its own.
    pub fn buf_read<R: BufRead>(self, r: R, lvl: Compression) -> bufread::GzEncoder<R> {
        bufread::GzEncoder::with(bufread::source(r), Gzip::new(self.0, lvl))
    }
}
