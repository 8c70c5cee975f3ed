//! Short ways to the decoder of [`format`](super::format()).

use std::io::Read;

use relflate_spec::format::{Profile, Settings, Violation};

use super::file::format;
use crate::reader::{Reader, reads_as};

/// Decodes all the frames of a file. More than `max_output` bytes are the violation `output-limit`.
pub fn decompress(file: &[u8], max_output: u64) -> Result<Vec<u8>, Violation> {
    format().decompress(file, &Settings::default().with_max_output(max_output))
}

/// Decodes all the frames of a file, a block at a time: data frames, skippable ones and legacy ones.
/// A frame's blocks are handed out before the checksum of its content can be checked. If the frame's
/// end has arrived with its last block, `read` gives the last byte only with a good checksum.
///
/// A fault in the data is an [`io::Error`](std::io::Error) with the [`Violation`] inside. Garbage
/// after a frame is `trailing-garbage`, and comes after all the output. An error of the source, such as
/// `WouldBlock`, loses nothing: call again.
///
/// ```
/// use std::io::Read;
/// use relflate_formats::lz4::Decoder;
///
/// let file = b"\x04\x22\x4d\x18\x64\x40\xa7\x0c\x00\x00\x00\x2f\x6e\x61\x02\x00\x0e\x50\x61\x6e\
///     \x61\x6e\x61\x00\x00\x00\x00\x29\xef\xb4\x07";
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
        Self(Reader::new(source, format()))
    }

    /// Fails with `output-limit` at the first block that would take the output past `bytes` bytes.
    #[must_use]
    pub fn max_output(self, bytes: u64) -> Self {
        Self(self.0.with(|settings| settings.with_max_output(bytes)))
    }

    /// Sets the dictionary of every data frame, whatever id it gives.
    #[must_use]
    pub fn dictionary(self, dictionary: &[u8]) -> Self {
        Self(self.0.with(|settings| settings.with_dictionary(dictionary)))
    }

    /// Sets the profile, which is `Compat` by default. `Strict` also holds the end of each block to the
    /// rules for encoders.
    #[must_use]
    pub fn profile(self, profile: Profile) -> Self {
        Self(self.0.with(|settings| settings.with_profile(profile)))
    }
}

reads_as!(Decoder<R>, 0.inner);
