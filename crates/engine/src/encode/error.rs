use relflate_spec::Violation;

/// Why data cannot be compressed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// The gzip header has no encoding: a name holds a zero byte, say.
    #[error("the header cannot be written: {0}")]
    Header(Violation),
    /// gzip has no way to ask for a preset dictionary.
    #[error("gzip cannot use a preset dictionary; zlib and raw streams can")]
    DictionaryInGzip,
    /// The caller's slice is too short. [`EncodeOptions::bound`](crate::EncodeOptions::bound) gives
    /// a size that is enough.
    #[error("the compressed data does not fit in {0} bytes")]
    OutputTooSmall(usize),
    /// Input came after [`Flush::Finish`](crate::Flush::Finish).
    #[error("the stream is finished, and takes no more input")]
    Finished,
    /// The inverse check refused a piece of output, which was withheld. This is a fault in the
    /// encoder or in the machine.
    #[error(
        "the inverse check failed: the output does not decode to the input from byte {offset} on"
    )]
    #[non_exhaustive]
    Mismatch {
        /// The first byte of the input that the output does not give back.
        offset: u64,
        /// What the decoder said, if it refused the piece.
        #[source]
        violation: Option<Violation>,
    },
}

/// Errors in the options become `InvalidInput`. The `EncodeError` is inside.
#[cfg(feature = "std")]
impl From<EncodeError> for std::io::Error {
    fn from(error: EncodeError) -> Self {
        match error {
            EncodeError::Mismatch { .. } => Self::other(error),
            _ => Self::new(std::io::ErrorKind::InvalidInput, error),
        }
    }
}
