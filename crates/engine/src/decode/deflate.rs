//! Deflate's decoder behind the interface of all.

use relflate_spec::block::BlockFormat;
use relflate_spec::container::Container;

use super::interface::{Decode, Status, Trust};
use super::machine::Pause;
use super::{DecodeError, Decoder};

impl<F: BlockFormat> Decode for Decoder<F> {
    type Error = DecodeError;

    fn feed(&mut self, input: &[u8], wanted: usize) -> usize {
        self.feed_for(input, wanted)
    }

    fn end(&mut self) {
        _ = self.finish();
    }

    fn expect_more(&mut self) {
        Self::expect_more(self);
    }

    fn pending(&self) -> &[u8] {
        Self::pending(self)
    }

    fn hand_out(&mut self, count: usize) {
        Self::hand_out(self, count);
    }

    fn status_behind_output(&self) -> Result<Status, DecodeError> {
        Self::status_behind_output(self)
    }

    fn trust(&self) -> Trust {
        let Self { machine, outcome, total_out, .. } = self;
        let is_closing = match outcome {
            Ok(Pause::Starved(_)) => {
                machine.is_closing() && machine.options.format.container() != Container::Raw
            }
            Ok(_) => false,
            Err(error) => error.block().is_none(),
        };
        Trust {
            output_len: machine.output_len,
            handed_out: *total_out,
            settled_len: machine.checked_len,
            is_closing,
            fault: outcome.as_ref().err().map(DecodeError::reason),
        }
    }

    #[cfg(feature = "std")]
    fn io_error(error: DecodeError) -> std::io::Error {
        error.into()
    }

    fn has_served(&self) -> bool {
        Self::has_served(self, 0)
    }
}
