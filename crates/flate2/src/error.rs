//! Errors, with the kinds and the words that flate2's users match on.

use std::error::Error;
use std::fmt;
use std::io::{self, ErrorKind};

use relflate_engine::spec::container::reason as container;
use relflate_engine::spec::deflate::reason as deflate;
use relflate_engine::spec::{Reason, reason};
use relflate_engine::{DecodeError, DictionaryError};

/// Why [`Compress`](crate::Compress) refused a call.
#[derive(Clone, Debug)]
pub struct CompressError(String);

impl fmt::Display for CompressError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "deflate compression error: {}", self.0)
    }
}

impl Error for CompressError {}

impl CompressError {
    pub(crate) fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }

    /// What went wrong, in words.
    pub fn message(&self) -> Option<&str> {
        Some(&self.0)
    }
}

impl From<CompressError> for io::Error {
    fn from(error: CompressError) -> Self {
        Self::other(error)
    }
}

/// Why [`Decompress`](crate::Decompress) cannot go on.
#[derive(Clone, Debug)]
pub struct DecompressError {
    message: &'static str,
    cause: Option<DecodeError>,
}

impl fmt::Display for DecompressError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "deflate decompression error: {}", self.message)
    }
}

impl Error for DecompressError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(self.cause.as_ref()?)
    }
}

impl DecompressError {
    pub(crate) const WINDOW_TOO_LARGE: Self = Self { message: "invalid window size", cause: None };

    pub(crate) fn of_data(cause: DecodeError) -> Self {
        Self { message: zlibs_words(cause.reason()), cause: Some(cause) }
    }

    pub(crate) fn of_dictionary(cause: DictionaryError) -> Self {
        let message = match cause {
            DictionaryError::Mismatch { .. } => "the stream needs another dictionary",
            _ => "the stream takes no dictionary here",
        };
        Self { message, cause: None }
    }

    /// If all that is wrong is a missing dictionary, its Adler-32. Give it to
    /// [`set_dictionary`](crate::Decompress::set_dictionary), and go on.
    pub fn needs_dictionary(&self) -> Option<u32> {
        self.cause.as_ref()?.wanted_dictionary()
    }

    /// What went wrong, in zlib's words.
    pub fn message(&self) -> Option<&str> {
        self.needs_dictionary().is_none().then_some(self.message)
    }

    /// The error that an adapter gives for it.
    pub(crate) fn for_adapter(self) -> io::Error {
        match &self.cause {
            Some(cause) if cause.reason() == reason::TRUNCATED => {
                worded(ErrorKind::UnexpectedEof, "incomplete deflate stream", self.cause)
            }
            _ => worded(ErrorKind::InvalidInput, "corrupt deflate stream", self.cause),
        }
    }
}

impl From<DecompressError> for io::Error {
    fn from(error: DecompressError) -> Self {
        Self::other(error)
    }
}

fn zlibs_words(reason: Reason) -> &'static str {
    match reason {
        container::BAD_MAGIC | container::BAD_HEADER_CHECK => "incorrect header check",
        container::BAD_METHOD => "unknown compression method",
        container::BAD_WINDOW_SIZE => "invalid window size",
        container::RESERVED_FLAG => "unknown header flags set",
        container::HEADER_CRC_MISMATCH => "header crc mismatch",
        container::ADLER32_MISMATCH | container::CRC32_MISMATCH => "incorrect data check",
        container::ISIZE_MISMATCH => "incorrect length check",
        container::DICTIONARY_REQUIRED | container::DICTIONARY_MISMATCH => "requires a dictionary",
        deflate::RESERVED_BLOCK_TYPE => "invalid block type",
        deflate::STORED_LENGTH_MISMATCH => "invalid stored block lengths",
        deflate::TOO_MANY_LENGTH_CODES => "too many length or distance symbols",
        deflate::OVERSUBSCRIBED_CLEN_CODE | deflate::UNASSIGNED_CLEN_CODE => {
            "invalid code lengths set"
        }
        deflate::REPEAT_WITHOUT_PREVIOUS | deflate::REPEAT_OVERRUN => "invalid bit length repeat",
        deflate::MISSING_END_OF_BLOCK_CODE => "invalid code -- missing end-of-block",
        deflate::OVERSUBSCRIBED_LITLEN_CODE => "invalid literal/lengths set",
        deflate::OVERSUBSCRIBED_DISTANCE_CODE => "invalid distances set",
        deflate::UNASSIGNED_LITLEN_CODE | deflate::RESERVED_LENGTH_SYMBOL => {
            "invalid literal/length code"
        }
        deflate::UNASSIGNED_DISTANCE_CODE | deflate::RESERVED_DISTANCE_SYMBOL => {
            "invalid distance code"
        }
        reason::DISTANCE_TOO_FAR => "invalid distance too far back",
        other => other.text(),
    }
}

#[derive(Debug)]
struct Worded {
    words: &'static str,
    cause: Option<DecodeError>,
}

impl fmt::Display for Worded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.words)
    }
}

impl Error for Worded {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(self.cause.as_ref()?)
    }
}

pub(crate) fn worded(
    kind: ErrorKind,
    words: &'static str,
    cause: Option<DecodeError>,
) -> io::Error {
    io::Error::new(kind, Worded { words, cause })
}
