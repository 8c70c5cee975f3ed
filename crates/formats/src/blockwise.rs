//! What the decoders share: handing out their output one block at a time.

use std::io;

use relflate_spec::{ReadError, Violation};

/// A decoder that holds the output of one block.
pub(crate) trait Blockwise {
    /// Decodes the next block in place of the last. `false` at the end of the file.
    fn advance(&mut self) -> Result<bool, ReadError>;

    /// The output of the latest block.
    fn block(&self) -> &[u8];

    fn handout(&mut self) -> &mut Handout;
}

/// How far a decoder's output has been handed out.
#[derive(Debug, Default)]
pub(crate) struct Handout {
    /// How many bytes at the end of the block are still to be read.
    pub unread: usize,
    /// A decoder cannot go on after an error, so it repeats it.
    failure: Option<ReadError>,
}

fn copy_of(error: &ReadError) -> ReadError {
    match error {
        ReadError::Violation(violation) => violation.clone().into(),
        ReadError::Io(error) => io::Error::new(error.kind(), error.to_string()).into(),
        other => io::Error::other(other.to_string()).into(),
    }
}

pub(crate) fn fill_buf(decoder: &mut impl Blockwise) -> io::Result<&[u8]> {
    if let Some(failure) = &decoder.handout().failure {
        return Err(copy_of(failure).into());
    }
    while decoder.handout().unread == 0 {
        match decoder.advance() {
            Ok(true) => decoder.handout().unread = decoder.block().len(),
            Ok(false) => return Ok(&[]),
            Err(error) => {
                decoder.handout().failure = Some(copy_of(&error));
                return Err(error.into());
            }
        }
    }
    let unread = decoder.handout().unread;
    Ok(&decoder.block()[decoder.block().len() - unread..])
}

/// All the output of a decoder that reads from a slice.
pub(crate) fn decode_slice(mut decoder: impl Blockwise) -> Result<Vec<u8>, Violation> {
    let mut output = Vec::new();
    loop {
        match decoder.advance() {
            Ok(true) => output.extend_from_slice(decoder.block()),
            Ok(false) => return Ok(output),
            Err(ReadError::Violation(violation)) => return Err(violation),
            Err(other) => unreachable!("a slice can always be read: {other}"),
        }
    }
}

/// Implements `Read` and `BufRead` for a decoder that is [`Blockwise`].
macro_rules! reads_blockwise {
    ($decoder:ident) => {
        impl<R: std::io::Read> std::io::BufRead for $decoder<R> {
            fn fill_buf(&mut self) -> std::io::Result<&[u8]> {
                $crate::blockwise::fill_buf(self)
            }

            fn consume(&mut self, amount: usize) {
                let handout = self.handout();
                handout.unread = handout.unread.saturating_sub(amount);
            }
        }

        impl<R: std::io::Read> std::io::Read for $decoder<R> {
            fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
                let count = std::io::BufRead::fill_buf(self)?.read(buffer)?;
                std::io::BufRead::consume(self, count);
                Ok(count)
            }
        }
    };
}
pub(crate) use reads_blockwise;
