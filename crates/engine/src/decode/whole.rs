//! Decoding at once, straight into the caller's memory.

use alloc::vec::Vec;

use relflate_spec::block::BlockFormat;

use super::machine::{Buffers, Pause};
use super::{DecodeError, Decoder};

/// Output is made this much at a time, so that it is still in cache for the checksum.
const STRIDE: usize = 256 << 10;

impl<F: BlockFormat> Decoder<F> {
    /// Resets the decoder and decodes all of `input`. Afterwards [`total_in`](Self::total_in) and
    /// [`gzip_header`](Self::gzip_header) tell about it.
    pub fn decompress(&mut self, input: &[u8]) -> Result<Vec<u8>, DecodeError> {
        self.reset();
        self.decompress_to_vec(input)
    }

    /// [`decompress`](Self::decompress) into a slice, returning how much of it is output. The rest
    /// may be overwritten too. A slice that is too short is the error `output-limit`.
    ///
    /// ```
    /// use relflate_engine::{Container, Decoder};
    ///
    /// let mut output = [0; 10];
    /// let len = Decoder::new(Container::Raw).decompress_into(&[0x4b, 0x04, 0x02, 0x00], &mut output)?;
    /// assert_eq!(&output[..len], b"aaaa");
    /// # Ok::<(), relflate_engine::DecodeError>(())
    /// ```
    pub fn decompress_into(
        &mut self,
        input: &[u8],
        output: &mut [u8],
    ) -> Result<usize, DecodeError> {
        self.reset();
        let reach = self.machine.reach;
        self.machine.reach = reach.limited_to(reach.room().min(output.len() as u64));
        if self.window.filled > 0 {
            // A dictionary has to lie just before the output.
            let decoded = self.decompress_to_vec(input)?;
            output[..decoded.len()].copy_from_slice(&decoded);
            return Ok(decoded.len());
        }
        let (mut filled, mut room) = (0, STRIDE);
        loop {
            let end = output.len().min(filled + room);
            match self.run_whole(input, &mut output[..end], &mut filled)? {
                Some(needed) => room = needed.max(STRIDE),
                None => return Ok(filled),
            }
        }
    }

    fn decompress_to_vec(&mut self, input: &[u8]) -> Result<Vec<u8>, DecodeError> {
        let dictionary = self.window.filled;
        let mut output = self.window.bytes[..dictionary].to_vec();
        let (mut filled, mut needed) = (dictionary, 0);
        loop {
            let guess = input.len().saturating_mul(4).max(filled).clamp(256, STRIDE);
            output.resize(filled + guess.max(needed), 0);
            match self.run_whole(input, &mut output, &mut filled)? {
                Some(more) => needed = more,
                None => break,
            }
        }
        output.truncate(filled);
        output.drain(..dictionary);
        Ok(output)
    }

    /// Goes on with the file `input`, and returns how much more room it needs, if any.
    fn run_whole(
        &mut self,
        input: &[u8],
        out: &mut [u8],
        filled: &mut usize,
    ) -> Result<Option<usize>, DecodeError> {
        let (input, before) = (&input[(self.machine.bit / 8) as usize..], *filled);
        let buffers = Buffers { input, is_last: true, out, filled, goal: usize::MAX };
        let outcome = self.machine.run(buffers, None);
        self.total_out += (*filled - before) as u64;
        if let Ok(Pause::Full(needed)) = outcome {
            return Ok(Some(needed));
        }
        self.outcome = outcome.clone();
        outcome.map(|_| None)
    }
}
