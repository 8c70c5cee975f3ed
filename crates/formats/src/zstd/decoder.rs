//! Short ways to the decoder of [`format`](super::format()).

use std::io::Read;

use relflate_spec::format::{self, Settings, Violation};

use super::Dictionary;
use super::file::format_with;
use crate::reader::{Reader, reads_as};

/// The largest window that a [`Decoder`] takes unless it is told otherwise: 128 MiB, as in `zstd`.
pub const DEFAULT_MAX_WINDOW: u64 = format::DEFAULT_MAX_WINDOW;

/// Decodes all the frames of a file. More than `max_output` bytes are the violation `output-limit`.
pub fn decompress(file: &[u8], max_output: u64) -> Result<Vec<u8>, Violation> {
    format_with(Dictionary::default())
        .decompress(file, &Settings::default().with_max_output(max_output))
}

/// Decodes all the frames of a file, a block at a time. Its memory grows with the output up to the
/// frame's window, and takes up to 4 MiB more for one block.
///
/// A frame's blocks are handed out before the checksum of its content can be checked, but `read`
/// gives the last byte only with a good checksum.
///
/// A fault in the data is an [`io::Error`](std::io::Error) with the [`Violation`] inside. Garbage
/// after a frame is `trailing-garbage`, and comes after all the output. An error of the source, such as
/// `WouldBlock`, loses nothing: call again.
///
/// ```
/// use std::io::Read;
/// use relflate_formats::zstd::Decoder;
///
/// let file = b"\x28\xb5\x2f\xfd\x00\x58\x45\x00\x00\x10\x6e\x61\x01\x00\x7b\x1c\x16";
/// let mut text = String::new();
/// Decoder::new(&file[..]).max_output(1 << 20).read_to_string(&mut text)?;
/// assert_eq!(text, "na".repeat(20));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R>(Reader<R>);

impl<R: Read> Decoder<R> {
    /// A decoder with no dictionary and no output limit. It reads ahead, so `source` needs no buffer.
    /// Call the other methods before reading.
    pub fn new(source: R) -> Self {
        Self(Reader::new(source, format_with(Dictionary::default())))
    }

    /// Fails with `output-limit` at the first block that would take the output past `bytes` bytes.
    #[must_use]
    pub fn max_output(self, bytes: u64) -> Self {
        Self(self.0.with(|settings| settings.with_max_output(bytes)))
    }

    /// Fails with `window-too-large` at a frame whose window has more than `bytes` bytes.
    #[must_use]
    pub fn max_window(self, bytes: u64) -> Self {
        Self(self.0.with(|settings| settings.with_max_window(bytes)))
    }

    /// Sets the dictionary of every frame.
    #[must_use]
    pub fn dictionary(self, dictionary: &Dictionary) -> Self {
        Self(self.0.with_format(format_with(dictionary.clone())))
    }
}

reads_as!(Decoder<R>, 0.inner);
