//! The header that a gzip decoder has read.

use std::time::{Duration, SystemTime};

use relflate_engine::GzipHeader;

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
    pub(super) fn of(header: &GzipHeader) -> Self {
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
