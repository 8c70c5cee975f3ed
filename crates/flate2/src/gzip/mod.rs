//! gzip: its header, and the codecs that frame and unframe a member.

mod decoder;
mod encoder;

use std::io::{BufRead, Read, Write};
use std::time::{Duration, SystemTime};

pub(crate) use decoder::{Gunzip, Members};
pub(crate) use encoder::Gzip;
use relflate_engine::GzipHeader;

use crate::{Compression, bufread, read, write};

/// The header of a gzip member.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GzHeader {
    filename: Option<Vec<u8>>,
    extra: Option<Vec<u8>>,
    comment: Option<Vec<u8>>,
    operating_system: u8,
    mtime: u32,
}

impl GzHeader {
    fn of(header: &GzipHeader) -> Self {
        let GzipHeader { name: filename, extra, comment, os: operating_system, mtime, .. } =
            header.clone();
        Self { filename, extra, comment, operating_system, mtime }
    }

    /// The original file name. Never trust it as a path.
    pub fn filename(&self) -> Option<&[u8]> {
        self.filename.as_deref()
    }

    /// The extra field.
    pub fn extra(&self) -> Option<&[u8]> {
        self.extra.as_deref()
    }

    /// The comment.
    pub fn comment(&self) -> Option<&[u8]> {
        self.comment.as_deref()
    }

    /// 3 for Unix, 255 for unknown.
    pub fn operating_system(&self) -> u8 {
        self.operating_system
    }

    /// The original's time, in seconds since 1970, or 0 for none.
    pub fn mtime(&self) -> u32 {
        self.mtime
    }

    /// The original's time, if there is one.
    pub fn mtime_as_datetime(&self) -> Option<SystemTime> {
        self.mtime_as_duration().map(|since| SystemTime::UNIX_EPOCH + since)
    }

    /// The original's time since 1970, if there is one.
    pub fn mtime_as_duration(&self) -> Option<Duration> {
        (self.mtime != 0).then(|| Duration::from_secs(self.mtime.into()))
    }
}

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
