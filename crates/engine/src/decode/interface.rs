//! What every decoder has in common: Deflate's, any format's, and either of those on threads. Slices
//! and `std::io` are written once, on this.

use relflate_spec::Reason;
use relflate_spec::reason::{OUTPUT_LIMIT, TRUNCATED};

/// What a call did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Progress {
    /// How many bytes of the input it took. Pass the others again.
    pub consumed: usize,
    /// How many bytes of the output it filled.
    pub produced: usize,
    /// What to do next.
    pub status: Status,
}

/// What a [`Decoder`](crate::Decoder) or an [`Encoder`](crate::Encoder) is waiting for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// All input is taken, and all the output that is due for it is handed out.
    NeedsInput,
    /// There is more to hand out. Call again, with or without more input.
    HasOutput,
    /// The stream has ended, and all its output is handed out.
    Done,
}

/// A decoder that does no I/O, and holds its output until that is handed out.
#[allow(missing_docs)]
pub trait Decode {
    type Error;

    /// Decodes until about `wanted` bytes are pending, and returns how much of `input` it took.
    fn feed(&mut self, input: &[u8], wanted: usize) -> usize;

    /// Says that the input has ended.
    fn end(&mut self);

    /// Takes that back, if it found the input cut short.
    fn expect_more(&mut self);

    fn pending(&self) -> &[u8];
    fn hand_out(&mut self, count: usize);

    /// What it waits for once the pending output is handed out.
    fn status_behind_output(&self) -> Result<Status, Self::Error>;

    fn trust(&self) -> Trust;

    #[cfg(feature = "std")]
    fn io_error(error: Self::Error) -> std::io::Error;

    /// Whether there is more output than a caller with no room left has taken.
    fn has_served(&self) -> bool {
        !self.pending().is_empty()
    }

    /// [`pending`](Self::pending), less a last byte whose checksum is due or bad.
    fn releasable(&self) -> &[u8] {
        let (pending, trust) = (self.pending(), self.trust());
        let is_last = trust.handed_out + pending.len() as u64 == trust.output_len;
        &pending[..pending.len().saturating_sub((is_last && trust.doubts_last_byte()).into())]
    }
}

/// How far a decoder's output can be trusted. It keeps damaged data from passing as good with a caller
/// who knows its length, and so never asks for the end of the stream.
#[derive(Clone, Copy)]
pub struct Trust {
    pub output_len: u64,
    pub handed_out: u64,
    /// No fault casts doubt on the output before this.
    pub settled_len: u64,
    /// Whether the data may have ended, so that only its checksum is to come.
    pub is_closing: bool,
    pub fault: Option<Reason>,
}

impl Trust {
    #[inline]
    fn doubts_last_byte(self) -> bool {
        self.output_len > self.settled_len
            && match self.fault {
                // What precedes a cut or a limit is sound, and is not the end of the data.
                None | Some(TRUNCATED) => self.is_closing,
                Some(reason) => reason != OUTPUT_LIMIT,
            }
    }

    /// Whether a fault is known that casts doubt on what has been handed out.
    #[cfg(feature = "std")]
    #[inline]
    pub fn doubts_handed_out(self) -> bool {
        self.handed_out > self.settled_len
            && match self.fault {
                None | Some(OUTPUT_LIMIT) => false,
                Some(TRUNCATED) => self.handed_out == self.output_len,
                Some(_) => true,
            }
    }
}

/// Decodes from `input` into `output` until one of them, or the stream, ends.
pub fn decode<D: Decode>(
    decoder: &mut D,
    (input, output): (&[u8], &mut [u8]),
    mut feed: impl FnMut(&mut D, &[u8], usize) -> usize,
) -> Result<Progress, D::Error> {
    let (mut consumed, mut produced) = (0, 0);
    loop {
        let count = decoder.pending().len().min(output.len() - produced);
        output[produced..produced + count].copy_from_slice(&decoder.pending()[..count]);
        decoder.hand_out(count);
        produced += count;
        let wanted = output.len() - produced;
        let status = match decoder.status_behind_output() {
            _ if wanted == 0 && decoder.has_served() => Status::HasOutput,
            Err(error) if produced == 0 => return Err(error),
            Err(_) => Status::HasOutput,
            Ok(Status::NeedsInput) if consumed == input.len() => Status::NeedsInput,
            Ok(Status::Done) => Status::Done,
            Ok(_) => {
                consumed += feed(decoder, &input[consumed..], wanted);
                continue;
            }
        };
        return Ok(Progress { consumed, produced, status });
    }
}
