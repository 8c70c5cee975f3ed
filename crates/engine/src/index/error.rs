use alloc::string::String;
use core::error::Error;
use core::fmt;
use std::io;

use relflate_spec::Violation;

/// Why an index is of no use. It comes inside an `io::Error` of the kind `InvalidData`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IndexError {
    /// It is of no kind that is known.
    NotAnIndex,
    /// It is from a later version of this crate.
    UnknownVersion(u16),
    /// It is cut short, or damaged. The violation's bit counts from the start of the index.
    Damaged(Violation),
    /// It is that of a file in the format of this name.
    OtherFormat(String),
    /// It is that of another file, or the file has changed.
    OtherFile,
    /// The file does not decode to what the index says, in the stretch from this byte of output on.
    Mismatch(u64),
    /// It is a [piece](super::Index::piece) of an index, which starts later than what was asked for.
    Uncovered,
    /// The index of another program cannot describe this file. It says what that needs.
    Unsuited(&'static str),
}

impl IndexError {
    /// The one inside `error`, if it has one.
    pub fn of(error: &io::Error) -> Option<&Self> {
        error.get_ref()?.downcast_ref()
    }
}

impl fmt::Display for IndexError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAnIndex => {
                f.write_str("it is no index of relflate, bgzip, gztool or indexed_gzip")
            }
            Self::UnknownVersion(version) => {
                write!(f, "the index has the version {version}, and only 1 is known")
            }
            Self::Damaged(violation) => write!(f, "the index is damaged: {violation}"),
            Self::OtherFormat(name) => {
                write!(f, "the index is that of a file in the format {}", name.escape_debug())
            }
            Self::OtherFile => {
                f.write_str("the index is that of another file, or the file has changed")
            }
            Self::Mismatch(offset) => write!(
                f,
                "from byte {offset} of the output on, the file does not decode to what the index says; one of them has changed"
            ),
            Self::Uncovered => {
                f.write_str("the piece of an index starts later than what was asked for")
            }
            Self::Unsuited(needed) => write!(f, "that kind of index needs {needed}"),
        }
    }
}

impl Error for IndexError {}

impl From<IndexError> for io::Error {
    fn from(error: IndexError) -> Self {
        Self::new(io::ErrorKind::InvalidData, error)
    }
}

/// For `map_err`: a part of the index that starts at this byte is at fault.
pub(super) fn damaged<V: Into<Violation>>(byte: u64) -> impl Fn(V) -> io::Error {
    move |violation| {
        IndexError::Damaged(violation.into().offset_by(byte.saturating_mul(8).min(u64::MAX / 2)))
            .into()
    }
}
