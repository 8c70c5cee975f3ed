//! How to write a format.

use alloc::{sync::Arc, vec::Vec};
use core::fmt;

use super::{AnyBlockEncoder, Encoder};
use crate::{EncodeError, Format, Level};

/// How to write a format. [`Format::encode_options`] gives its defaults.
///
/// The output depends on the level, on `rsyncable`, on the input, and on where it is flushed. A format may also
/// note the size of an input that comes at once or is short. The output may change between versions of this crate.
#[derive(Clone)]
pub struct EncodeOptions {
    pub(super) format: Format,
    pub(super) encoder: Arc<dyn AnyBlockEncoder>,
    pub(super) level: Level,
    pub(super) verify: bool,
    pub(super) is_rsyncable: bool,
    pub(super) threads: usize,
}

impl EncodeOptions {
    pub(in crate::format) fn new(format: Format, encoder: Arc<dyn AnyBlockEncoder>) -> Self {
        let level = encoder.default_level();
        Self { format, encoder, level, verify: true, is_rsyncable: false, threads: 0 }
    }

    /// Sets the level. [`matches`](crate::matches) says what each does.
    #[must_use]
    pub fn level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// Turns the inverse check on or off. When it is on, each piece of output is decoded under `strict` and
    /// compared with the input before it is handed out. That is done on the caller's thread.
    #[must_use]
    pub fn verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }

    /// Cuts chunks where the content says, so that a change in the input changes only nearby output: about 100 KiB
    /// of input's worth, or three windows' if that is more.
    #[must_use]
    pub fn rsyncable(self, is_rsyncable: bool) -> Self {
        Self { is_rsyncable, ..self }
    }

    /// Compresses chunks on up to this many threads, and at most 256. With 0 or 1, no thread is started.
    #[cfg(feature = "std")]
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// About the most memory that an encoder holds, and each of its threads again. The check adds a decoder, once.
    pub fn memory(&self) -> usize {
        self.encoder.layout(self.level).memory(self.level)
    }

    /// An encoder with these options.
    pub fn encoder(&self) -> Encoder {
        Encoder::new(self.clone())
    }

    /// Compresses `data` at once.
    pub fn compress(&self, data: &[u8]) -> Result<Vec<u8>, EncodeError> {
        self.encoder().compress(data)
    }
}

impl fmt::Debug for EncodeOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("EncodeOptions");
        fields
            .field("format", &self.format.name())
            .field("level", &self.level)
            .finish_non_exhaustive()
    }
}
