//! Where a stream may end.

use relflate_spec::container::{Container, Digest};

/// How much of its input a stream has to be. By default that is a whole file.
///
/// ```
/// use relflate_conform::{Checker, Container, Extent, FileFormat};
///
/// // "Hello", as a WebSocket message.
/// let message = [0xf2, 0x48, 0xcd, 0xc9, 0xc9, 0x07, 0x00];
/// let checker = Checker::new(FileFormat::new(Container::Raw));
/// assert!(checker.check(&message[..])?.fault.is_some());
/// assert!(checker.extent(Extent::default().unfinished(true)).check(&message[..])?.fault.is_none());
/// # Ok::<(), relflate_conform::IoError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    pub(crate) is_embedded: bool,
    pub(crate) is_unfinished: bool,
    wants_crc32: bool,
}

impl Extent {
    /// The input holds one stream, or one gzip member, and what follows that is left unread. A
    /// format that is not Deflate goes on for as long as its rules do, so over all its frames.
    #[must_use]
    pub fn embedded(self, is_embedded: bool) -> Self {
        Self { is_embedded, ..self }
    }

    /// The input may stop at a sync or full flush, with or without its closing `00 00 ff ff`. Only
    /// Deflate has those.
    #[must_use]
    pub fn unfinished(self, is_unfinished: bool) -> Self {
        Self { is_unfinished, ..self }
    }

    /// Has the report give the CRC-32 of the output, which ZIP declares for an entry.
    #[must_use]
    pub fn with_crc32(self) -> Self {
        Self { wants_crc32: true, ..self }
    }

    /// What sums the output, if the report is to give that.
    pub(crate) fn digest(self) -> Option<Digest> {
        (self.is_embedded || self.wants_crc32).then(|| Digest::new(Container::Gzip))
    }
}
