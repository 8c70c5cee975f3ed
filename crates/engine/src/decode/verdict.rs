//! Keeps damaged data from passing as good with a caller who knows its length, and so never asks
//! for the end of the stream.

use relflate_spec::block::BlockFormat;
use relflate_spec::container::Container;
use relflate_spec::reason::{OUTPUT_LIMIT, TRUNCATED};

use super::Decoder;
use super::machine::Pause;

impl<F: BlockFormat> Decoder<F> {
    /// [`pending`](Self::pending), less a member's last byte while its trailer is due or bad.
    #[doc(hidden)] // For relflate-flate2; no part of the stable interface.
    pub fn releasable(&self) -> &[u8] {
        let Self { machine, outcome, .. } = self;
        let is_withheld = machine.output_len > machine.checked_len
            && match outcome {
                Ok(Pause::Starved(_)) => {
                    machine.is_closing() && machine.options.format.container() != Container::Raw
                }
                Ok(_) => false,
                // What precedes a cut or a limit is sound, and is not the end of the data.
                Err(error) => match error.reason() {
                    TRUNCATED => error.block().is_none(),
                    reason => reason != OUTPUT_LIMIT,
                },
            };
        let pending = self.pending();
        &pending[..pending.len().saturating_sub(is_withheld.into())]
    }

    /// The error, if it is known already and casts doubt on the first `handed_out` bytes.
    #[cfg(feature = "std")]
    pub(crate) fn verdict_after(&self, handed_out: u64) -> Result<(), super::DecodeError> {
        let Err(error) = &self.outcome else { return Ok(()) };
        let is_in_doubt = match error.reason() {
            OUTPUT_LIMIT => false,
            TRUNCATED => handed_out == self.machine.output_len,
            _ => true,
        };
        match is_in_doubt && handed_out > self.machine.checked_len {
            true => Err(error.clone()),
            false => Ok(()),
        }
    }
}
