//! What encoder and decoder share about setting a dictionary on a stream under way.

use core::error::Error;
use core::fmt;

/// Why a dictionary cannot be set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DictionaryError {
    /// gzip has no way to ask for one.
    InGzip,
    /// The zlib header asks for another one.
    #[non_exhaustive]
    Mismatch {
        /// The Adler-32 in the header.
        wanted: u32,
        /// That of the dictionary.
        given: u32,
    },
    /// The stream is past the point for it.
    TooLate,
}

impl fmt::Display for DictionaryError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InGzip => {
                f.write_str("gzip cannot use a preset dictionary; zlib and raw streams can")
            }
            Self::Mismatch { wanted, given } => write!(
                f,
                "the stream needs the dictionary whose Adler-32 is {wanted:08x}, not {given:08x}"
            ),
            Self::TooLate => f.write_str(
                "a dictionary is set before a zlib stream's data, or where a raw stream is flushed",
            ),
        }
    }
}

impl Error for DictionaryError {}

/// It becomes `InvalidInput`, with the `DictionaryError` inside.
#[cfg(feature = "std")]
impl From<DictionaryError> for std::io::Error {
    fn from(error: DictionaryError) -> Self {
        Self::new(std::io::ErrorKind::InvalidInput, error)
    }
}
