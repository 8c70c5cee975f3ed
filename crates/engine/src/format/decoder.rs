//! The decoder of any format, without I/O.

use relflate_spec::Violation;
use relflate_spec::format::{Driver, FileRules, Need};

use crate::decode::interface::{self, Decode, Progress, Status, Trust};

/// A decoder that takes its input in pieces of any size, and does no I/O. [`Format::decoder`](super::Format::decoder)
/// makes one, and a clone goes on from the same point.
///
/// It holds the format's window, any block that is withheld, about 256 KiB more of output, and the
/// input of one field or region.
#[derive(Clone, Debug)]
pub struct Decoder(pub(super) Driver<'static>);

impl From<&FileRules> for Decoder {
    fn from(rules: &FileRules) -> Self {
        Self(rules.driver())
    }
}

impl Decoder {
    /// Decodes from `input` into `output` until one of them ends. An error comes only once all output
    /// before it has been handed out, and then on every call.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Violation> {
        interface::decode(&mut self.0, (input, output), Driver::feed)
    }

    /// Says that the input has ended, and gives the verdict on it: `truncated`, for one. Where only the
    /// end tells what the last bytes mean, it gives `HasOutput`: then call [`decode`](Self::decode)
    /// with no input until that is `Done`.
    pub fn finish(&mut self) -> Result<Status, Violation> {
        self.0.finish();
        if self.0.pending().is_empty() {
            self.0.status_behind_output()
        } else {
            Ok(Status::HasOutput)
        }
    }

    /// How many bytes it has consumed.
    pub fn total_in(&self) -> u64 {
        self.0.total_in()
    }

    /// What it has met that is valid, but that some decoders refuse.
    pub fn hazards(&self) -> &relflate_spec::format::MetHazards {
        self.0.hazards()
    }

    /// How many bytes it has handed out.
    pub fn total_out(&self) -> u64 {
        self.0.total_out()
    }
}

impl Decode for Driver<'_> {
    type Error = Violation;

    fn feed(&mut self, input: &[u8], wanted: usize) -> usize {
        Driver::feed(self, input, wanted)
    }

    fn end(&mut self) {
        self.finish();
    }

    fn expect_more(&mut self) {
        Driver::expect_more(self);
    }

    fn pending(&self) -> &[u8] {
        Driver::pending(self)
    }

    fn hand_out(&mut self, count: usize) {
        Driver::hand_out(self, count);
    }

    fn status_behind_output(&self) -> Result<Status, Violation> {
        Ok(match self.need()? {
            Need::Input => Status::NeedsInput,
            Need::Nothing => Status::Done,
            _ => Status::HasOutput,
        })
    }

    fn trust(&self) -> Trust {
        Trust {
            output_len: self.total_out() + Driver::pending(self).len() as u64,
            handed_out: self.total_out(),
            settled_len: self.settled_len(),
            is_closing: self.may_be_closing(),
            fault: self.need().err().map(|fault| fault.reason()),
        }
    }

    #[cfg(feature = "std")]
    fn io_error(error: Violation) -> std::io::Error {
        relflate_spec::ReadError::from(error).into()
    }
}
