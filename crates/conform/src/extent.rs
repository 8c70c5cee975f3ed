//! Where a stream may end.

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
}

impl Extent {
    /// The input holds one stream, or one gzip member, and what follows that is left unread.
    #[must_use]
    pub fn embedded(self, is_embedded: bool) -> Self {
        Self { is_embedded, ..self }
    }

    /// The input may stop at a sync or full flush, with or without its closing `00 00 ff ff`.
    #[must_use]
    pub fn unfinished(self, is_unfinished: bool) -> Self {
        Self { is_unfinished, ..self }
    }
}
