use alloc::boxed::Box;
use core::error::Error;
use core::fmt;

use relflate_spec::container::reason::{DICTIONARY_MISMATCH, DICTIONARY_REQUIRED};
use relflate_spec::{Reason, Violation};

/// Why a file cannot be decoded: the relation's own violation, and how far decoding had come.
///
/// It is the same for every backend, however the input is cut into pieces.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError(pub(super) Box<Fault>);

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.violation)
    }
}

impl Error for DecodeError {}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fault {
    pub violation: Violation,
    pub member: u64,
    pub block: Option<u64>,
    pub output_len: u64,
}

impl DecodeError {
    /// The fault of a format that has no members and blocks to count, after so much output.
    #[inline]
    pub fn new(violation: Violation, output_len: u64) -> Self {
        Self(Box::new(Fault { violation, member: 0, block: None, output_len }))
    }

    /// The violation, with its bit offset from the start of the file.
    pub fn violation(&self) -> &Violation {
        &self.0.violation
    }

    /// The violation's reason. `output-limit` means that a limit was reached, not a fault found.
    pub fn reason(&self) -> Reason {
        self.0.violation.reason()
    }

    /// How many whole members come before it.
    pub fn member(&self) -> u64 {
        self.0.member
    }

    /// If it lies in a block, how many blocks of the file come before that one.
    pub fn block(&self) -> Option<u64> {
        self.0.block
    }

    /// How many bytes were decoded before it.
    pub fn output_len(&self) -> u64 {
        self.0.output_len
    }

    /// If a zlib header asks for a dictionary that the decoder lacks, its Adler-32. See
    /// [`Decoder::set_dictionary`](crate::Decoder::set_dictionary).
    pub fn wanted_dictionary(&self) -> Option<u32> {
        let asks = [DICTIONARY_REQUIRED, DICTIONARY_MISMATCH].contains(&self.reason());
        self.violation().fact("id").filter(|_| asks).map(|id| id as u32)
    }
}

/// Truncation becomes `UnexpectedEof`, and all else `InvalidData`. The `DecodeError` is inside.
#[cfg(feature = "std")]
impl From<DecodeError> for std::io::Error {
    fn from(error: DecodeError) -> Self {
        use std::io::ErrorKind::{InvalidData, UnexpectedEof};
        let truncated = error.reason() == relflate_spec::reason::TRUNCATED;
        Self::new(if truncated { UnexpectedEof } else { InvalidData }, error)
    }
}
