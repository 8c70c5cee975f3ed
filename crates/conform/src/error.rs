use std::io;

/// An I/O error, and which stream gave it. A fault in the data is an answer, not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum IoError {
    /// Reading the file or the listing failed.
    #[error("cannot read the input: {0}")]
    Input(#[source] io::Error),
    /// Reading the original to compare with failed.
    #[error("cannot read the original: {0}")]
    Original(#[source] io::Error),
    /// Writing failed.
    #[error("cannot write the output: {0}")]
    Output(#[source] io::Error),
}
