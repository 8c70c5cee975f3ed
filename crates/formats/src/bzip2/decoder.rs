//! Short ways to the decoder of [`format`](super::format()).

use std::io::Read;

use relflate_spec::format::{Settings, Violation};

use super::file::format;
use crate::reader::{Reader, reads_as};

/// Decodes all the streams of a file. More than `max_output` bytes are the violation
/// `output-limit`; a few dozen bytes of bzip2 can stand for 45 MB.
pub fn decompress(file: &[u8], max_output: u64) -> Result<Vec<u8>, Violation> {
    format().decompress(file, &Settings::default().with_max_output(max_output))
}

/// Decodes all the streams of a file, a block at a time. A block is handed out once its CRC is
/// checked.
///
/// A fault in the data is an [`io::Error`](std::io::Error) with the [`Violation`] inside. Garbage
/// after a stream is `trailing-garbage`, and comes after all the output. An error of the source, such as
/// `WouldBlock`, loses nothing: call again.
///
/// ```
/// use std::io::Read;
/// use relflate_formats::bzip2::Decoder;
///
/// let file = b"\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xef\xb6\xec\x01\x00\x00\x01\x81\x00\x30\
///     \x01\x20\x00\x30\xcc\x0c\x7a\x88\x5e\x2e\xe4\x8a\x70\xa1\x21\xdf\x6d\xd8\x02";
/// let mut text = String::new();
/// Decoder::new(&file[..]).max_output(1 << 20).read_to_string(&mut text)?;
/// assert_eq!(text, "banana");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R>(Reader<R>);

impl<R: Read> Decoder<R> {
    /// A decoder with no output limit. It reads ahead, so `source` needs no buffer.
    pub fn new(source: R) -> Self {
        Self(Reader::new(source, format()))
    }

    /// Fails with `output-limit` at the first block that would take the output past `bytes` bytes.
    /// Call it before reading.
    #[must_use]
    pub fn max_output(self, bytes: u64) -> Self {
        Self(self.0.with(|settings| settings.with_max_output(bytes)))
    }
}

reads_as!(Decoder<R>, 0.inner);
