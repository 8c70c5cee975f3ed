//! zlib (RFC 1950) and gzip (RFC 1952) around a stream of blocks, and the files that hold them.
//!
//! ```
//! use relflate_spec::container::{Container, FileFormat};
//!
//! let file = [0x78, 0x9c, 0x4b, 0x04, 0x02, 0x00, 0x03, 0xce, 0x01, 0x85];
//! assert_eq!(FileFormat::new(Container::Zlib).decompress(&file)?, b"aaaa");
//! # Ok::<(), relflate_spec::Violation>(())
//! ```

mod digest;
mod file;
mod gzip;
pub mod reason;
mod tail;
mod zlib;

pub use digest::Digest;
pub use file::{FileFormat, Member};
pub use gzip::{GzipHeader, Subfield};
#[doc(hidden)] // For the engine; no part of the stable interface.
pub use tail::Tail;
pub use zlib::ZlibHeader;

use crate::prelude::*;

/// What surrounds a stream of blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Container {
    /// Nothing.
    Raw,
    /// A short header and an Adler-32.
    Zlib,
    /// A header with optional fields, a CRC-32 and the size. A file may hold several members.
    Gzip,
}

impl Container {
    /// `raw`, `zlib` or `gzip`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Raw => "raw",
            Self::Zlib => "zlib",
            Self::Gzip => "gzip",
        }
    }

    /// The container whose header starts with the first two of these bytes, if there is one.
    ///
    /// No raw stream starts like gzip. One starts like zlib only if its first block is stored and
    /// has padding that is not zero.
    pub fn sniff(start: &[u8]) -> Option<Self> {
        let start = start.get(..2)?;
        if start == gzip::MAGIC {
            return Some(Self::Gzip);
        }
        (!matches!(zlib::header(None).decide(start), Decision::No(_))).then_some(Self::Zlib)
    }
}

/// The header of one member, in any container.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Header {
    /// A raw stream has none.
    Raw,
    /// See [`ZlibHeader`].
    Zlib(ZlibHeader),
    /// See [`GzipHeader`].
    Gzip(GzipHeader),
}
