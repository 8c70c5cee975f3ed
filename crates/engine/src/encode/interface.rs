//! What the encoders of Deflate and of other formats have in common.

use super::EncodeError;
use crate::{Progress, Status};

/// What to do once all the input of a call is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Flush {
    /// Nothing: output comes a chunk, about 1 MiB of input, at a time. With a small footprint, it
    /// comes after at most 96 KiB.
    None,
    /// Make all input so far decodable, and end with the bytes `00 00 ff ff`.
    Sync,
    /// The same, and refer to nothing before this point, so that decoding can start here.
    Full,
    /// End the stream.
    Finish,
    /// Make all input so far decodable with an empty fixed block, which is about four bytes less
    /// than `Sync` takes. Up to seven of its bits come with the next output.
    Partial,
}

/// An encoder, as the loops around it drive it.
pub(crate) trait Encode {
    /// The output that has passed the check, but is not handed out.
    fn pending(&self) -> &[u8];

    fn hand_out(&mut self, count: usize);

    /// Takes some of `input`, at least one byte if there is any, and returns how much.
    fn feed(&mut self, input: &[u8]) -> Result<usize, EncodeError>;

    /// Does nothing that is done already, so it can be repeated.
    fn flush(&mut self, flush: Flush) -> Result<(), EncodeError>;

    fn is_finished(&self) -> bool;
}

/// Compresses from `input` into `output` until one of them ends.
pub(crate) fn encode(
    encoder: &mut impl Encode,
    input: &[u8],
    output: &mut [u8],
    flush: Flush,
) -> Result<Progress, EncodeError> {
    let (mut consumed, mut produced, mut is_flushed) = (0, 0, false);
    loop {
        let count = encoder.pending().len().min(output.len() - produced);
        output[produced..produced + count].copy_from_slice(&encoder.pending()[..count]);
        encoder.hand_out(count);
        produced += count;
        let status = if !encoder.pending().is_empty() {
            Status::HasOutput
        } else if consumed < input.len() {
            consumed += encoder.feed(&input[consumed..])?;
            continue;
        } else if !core::mem::replace(&mut is_flushed, true) {
            encoder.flush(flush)?;
            continue;
        } else if encoder.is_finished() {
            Status::Done
        } else {
            Status::NeedsInput
        };
        return Ok(Progress { consumed, produced, status });
    }
}
