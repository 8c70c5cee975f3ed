//! What the decoders share: handing out their output one block at a time.

use std::io;

use relflate_spec::{ReadError, Violation};

/// A decoder that holds the output of one block.
pub(crate) trait Blockwise {
    /// Decodes the next block in place of the last. `false` at the end of the file.
    fn advance(&mut self) -> Result<bool, ReadError>;

    /// Checks the end of the content, if it follows the latest block and need not be waited for.
    fn settle(&mut self) -> Result<(), ReadError> {
        Ok(())
    }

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

impl Handout {
    pub fn verdict(&self) -> Result<(), ReadError> {
        self.failure.as_ref().map_or(Ok(()), |failure| Err(copy_of(failure)))
    }

    /// Makes `error` the verdict from now on, and returns it.
    pub fn fail(&mut self, error: ReadError) -> io::Error {
        self.failure = Some(copy_of(&error));
        error.into()
    }
}

fn copy_of(error: &ReadError) -> ReadError {
    match error {
        ReadError::Violation(violation) => violation.clone().into(),
        ReadError::Io(error) => io::Error::new(error.kind(), error.to_string()).into(),
        other => io::Error::other(other.to_string()).into(),
    }
}

pub(crate) fn fill_buf(decoder: &mut impl Blockwise) -> io::Result<&[u8]> {
    while decoder.handout().unread == 0 {
        decoder.handout().verdict()?;
        match decoder.advance() {
            Ok(true) => {
                decoder.handout().unread = decoder.block().len();
                decoder.handout().failure = decoder.settle().err();
            }
            Ok(false) => return Ok(&[]),
            Err(error) => return Err(decoder.handout().fail(error)),
        }
    }
    let unread = decoder.handout().unread;
    Ok(&decoder.block()[decoder.block().len() - unread..])
}

/// The last byte of content that failed its check is withheld, for a caller who knows the length
/// would not come back for the error.
pub(crate) fn read(decoder: &mut impl Blockwise, buffer: &mut [u8]) -> io::Result<usize> {
    fill_buf(decoder)?;
    let &mut Handout { unread, ref failure } = decoder.handout();
    let count = buffer.len().min(unread.saturating_sub(failure.is_some().into()));
    if count == 0 && !buffer.is_empty() {
        decoder.handout().verdict()?;
    }
    buffer[..count].copy_from_slice(&fill_buf(decoder)?[..count]);
    decoder.handout().unread -= count;
    Ok(count)
}

pub(crate) fn read_to_end(decoder: &mut impl Blockwise, output: &mut Vec<u8>) -> io::Result<usize> {
    let start = output.len();
    while let block @ [_, ..] = fill_buf(decoder)? {
        output.try_reserve(block.len())?;
        output.extend_from_slice(block);
        decoder.handout().unread = 0;
    }
    Ok(output.len() - start)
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
    ($decoder:ident $(<$source:ident>)?) => {
        impl$(<$source: std::io::Read>)? std::io::BufRead for $decoder$(<$source>)? {
            fn fill_buf(&mut self) -> std::io::Result<&[u8]> {
                $crate::blockwise::fill_buf(self)
            }

            fn consume(&mut self, amount: usize) {
                let handout = self.handout();
                handout.unread = handout.unread.saturating_sub(amount);
            }
        }

        impl$(<$source: std::io::Read>)? std::io::Read for $decoder$(<$source>)? {
            fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
                $crate::blockwise::read(self, buffer)
            }

            fn read_to_end(&mut self, output: &mut Vec<u8>) -> std::io::Result<usize> {
                $crate::blockwise::read_to_end(self, output)
            }
        }
    };
}
pub(crate) use reads_blockwise;
