use core::error::Error;
use core::fmt;

use relflate_spec::Violation;

/// Why data cannot be compressed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EncodeError {
    /// The gzip header has no encoding: a name holds a zero byte, say.
    Header(Violation),
    /// gzip has no way to ask for a preset dictionary.
    DictionaryInGzip,
    /// The caller's slice is too short. [`EncodeOptions::bound`](crate::EncodeOptions::bound) gives
    /// a size that is enough.
    OutputTooSmall(usize),
    /// Input came after [`Flush::Finish`](crate::Flush::Finish).
    Finished,
    /// The format has no encoder.
    #[cfg(feature = "format")]
    NoEncoder,
    /// The format holds no more than so many bytes.
    #[cfg(feature = "format")]
    InputTooLarge(u64),
    /// A format's encoder has made trees that its rules refuse, or that stand for too little. This is a fault in that encoder.
    #[cfg(feature = "format")]
    #[non_exhaustive]
    Refused {
        /// Where the block starts in the input.
        offset: u64,
        /// What is wrong. Its bit counts from the start of a piece of output.
        violation: Violation,
    },
    /// The inverse check refused a piece of output, which was withheld. This is a fault in the
    /// encoder or in the machine.
    #[non_exhaustive]
    Mismatch {
        /// The first byte of the input that the output does not give back.
        offset: u64,
        /// What the decoder said, if it refused the piece. It is the error's `source` too.
        violation: Option<Violation>,
    },
}

impl fmt::Display for EncodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Header(violation) => write!(f, "the header cannot be written: {violation}"),
            Self::DictionaryInGzip => {
                f.write_str("gzip cannot use a preset dictionary; zlib and raw streams can")
            }
            Self::OutputTooSmall(room) => {
                write!(f, "the compressed data does not fit in {room} bytes")
            }
            Self::Finished => f.write_str("the stream is finished, and takes no more input"),
            #[cfg(feature = "format")]
            Self::NoEncoder => f.write_str("this format can be read, but not written"),
            #[cfg(feature = "format")]
            Self::InputTooLarge(most) => write!(f, "the format holds at most {most} bytes"),
            #[cfg(feature = "format")]
            Self::Refused { offset, violation } => {
                write!(
                    f,
                    "the encoder broke a rule of its format, in the block from input byte {offset} on: {violation}"
                )
            }
            Self::Mismatch { offset, .. } => write!(
                f,
                "the inverse check failed: the output does not decode to the input from byte {offset} on"
            ),
        }
    }
}

impl Error for EncodeError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self {
            Self::Mismatch { violation, .. } => Some(violation.as_ref()?),
            _ => None,
        }
    }
}

/// Errors in the options become `InvalidInput`. The `EncodeError` is inside.
#[cfg(feature = "std")]
impl From<EncodeError> for std::io::Error {
    fn from(error: EncodeError) -> Self {
        match error {
            EncodeError::Mismatch { .. } => Self::other(error),
            #[cfg(feature = "format")]
            EncodeError::Refused { .. } => Self::other(error),
            _ => Self::new(std::io::ErrorKind::InvalidInput, error),
        }
    }
}
