//! The inverse check.

use alloc::vec::Vec;

use relflate_spec::Violation;
use relflate_spec::block::Profile;
use relflate_spec::deflate::Deflate;

use super::{EncodeError, WindowSize};
use crate::decode::{Buffers, Machine, Pause};
use crate::{Container, DecodeOptions};

/// Decodes a chunk's output piece by piece, and compares it with the input.
///
/// It needs no window of its own: it sets a stretch of the text aside, and decodes over it. What
/// precedes that stretch has been compared already.
#[derive(Clone)]
pub(super) struct InverseCheck {
    machine: Machine<Deflate>,
    set_aside: Vec<u8>,
    stretch_bytes: usize,
    /// Where in the whole input the next piece starts.
    offset: u64,
}

impl InverseCheck {
    /// A stretch has to hold the longest match.
    pub fn new(stretch_bytes: usize) -> Self {
        let options =
            DecodeOptions::new(Container::Raw).profile(Profile::Strict).single_member(true);
        Self { machine: Machine::new(options), set_aside: Vec::new(), stretch_bytes, offset: 0 }
    }

    pub fn begin(&mut self, history_len: usize, offset: u64, window: WindowSize) {
        self.machine.reset();
        self.machine.skip_header(window.bytes(), history_len as u64);
        self.offset = offset;
    }

    /// Passes only if these bits are whole blocks that decode to exactly `text[start..]`, and end
    /// the stream just if they should. They start with the byte in which the last piece ended.
    pub fn piece(
        &mut self,
        (output, bits): (&[u8], u64),
        text: &mut [u8],
        start: usize,
        is_last: bool,
    ) -> Result<(), EncodeError> {
        let (origin, mut at) = (self.machine.bit / 8, start);
        loop {
            let (first, end) = (at, text.len().min(at + self.stretch_bytes));
            self.set_aside.clear();
            self.set_aside.extend_from_slice(&text[first..end]);
            let input = &output[(self.machine.bit / 8 - origin) as usize..];
            let (out, filled) = (&mut text[..end], &mut at);
            let outcome = self
                .machine
                .run(Buffers { input, is_last: false, out, filled, goal: usize::MAX }, None);
            let (decoded, (expected, undecoded)) =
                (&text[first..at], self.set_aside.split_at(at - first));
            if decoded != expected {
                let same = decoded.iter().zip(expected).take_while(|(one, other)| one == other);
                return Err(self.mismatch(same.count(), None));
            }
            self.offset += decoded.len() as u64;
            text[at..end].copy_from_slice(undecoded);
            let is_at = |bit| self.machine.bit == 8 * origin + bit;
            let has_ended = match outcome {
                Ok(Pause::Full(_)) if end < text.len() => continue,
                Ok(Pause::Done) => is_last && is_at(bits.next_multiple_of(8)),
                Ok(Pause::Starved(_)) => !is_last && self.machine.awaits_block() && is_at(bits),
                Ok(_) => false,
                Err(error) => return Err(self.mismatch(0, Some(error.violation().clone()))),
            };
            return if has_ended && at == text.len() {
                Ok(())
            } else {
                Err(self.mismatch(0, None))
            };
        }
    }

    fn mismatch(&self, good_bytes: usize, violation: Option<Violation>) -> EncodeError {
        EncodeError::Mismatch { offset: self.offset + good_bytes as u64, violation }
    }
}

#[cfg(test)]
mod tests {
    use relflate_spec::reason::{DISTANCE_TOO_FAR, WINDOW_EXCEEDED};

    use super::*;
    use crate::encode::token::Packed;
    use crate::{EncodeOptions, Encoder, Flush, Level};

    const TEXT: &[u8] = b"ananas_banana_batata, ananas_banana_batata, and so on and so forth";

    fn sabotaged(verify: bool, sabotage: fn(&mut [Packed])) -> Encoder {
        let options = EncodeOptions::new(Container::Raw).level(Level::FASTEST).verify(verify);
        let mut encoder = options.encoder();
        encoder.compressor.sabotage = Some(sabotage);
        encoder
    }

    fn longest(tokens: &mut [Packed]) -> &mut Packed {
        tokens.iter_mut().max_by_key(|token| token.output_len()).unwrap()
    }

    fn one_nearer(tokens: &mut [Packed]) {
        let token = longest(tokens);
        *token = Packed::matched(token.output_len(), token.distance() as usize - 1);
    }

    #[test]
    fn a_wrong_distance_is_refused_and_nothing_is_released() {
        let (mut encoder, mut output) = (sabotaged(true, one_nearer), [0; 100]);
        let refusal = EncodeError::Mismatch { offset: 27, violation: None };
        assert_eq!(encoder.encode(TEXT, &mut output, Flush::Sync), Err(refusal.clone()));
        assert_eq!(encoder.encode(b"", &mut output, Flush::Finish), Err(refusal));
        assert_eq!((output, encoder.total_out()), ([0; 100], 0));
    }

    #[test]
    fn without_the_check_the_same_fault_gets_through() {
        let file = sabotaged(false, one_nearer).compress(TEXT).unwrap();
        assert_ne!(crate::decompress(&file, Container::Raw).unwrap(), TEXT);
    }

    #[test]
    fn a_distance_before_the_start_is_refused_with_its_violation() {
        let mut encoder = sabotaged(true, |tokens| *longest(tokens) = Packed::matched(22, 500));
        let Err(EncodeError::Mismatch { violation, .. }) = encoder.compress(TEXT) else { panic!() };
        assert_eq!(violation.unwrap().reason(), DISTANCE_TOO_FAR);
    }

    #[test]
    fn a_distance_beyond_the_chosen_window_is_refused() {
        let options = EncodeOptions::new(Container::Raw).window(WindowSize::SMALLEST);
        let mut encoder = options.dictionary(&[0; 999]).encoder();
        encoder.compressor.sabotage = Some(|tokens| *longest(tokens) = Packed::matched(99, 257));
        let Err(EncodeError::Mismatch { violation, .. }) = encoder.compress(&[0; 99]) else {
            panic!()
        };
        assert_eq!(violation.unwrap().reason(), WINDOW_EXCEEDED);
    }

    #[test]
    fn a_piece_must_give_all_its_input_and_end_where_it_should() {
        let (flushed, ended) = ([0x4a, 0x04, 0, 0, 0, 0xff, 0xff], [0x4b, 0x04, 0]);
        let passes = |output: &[u8], input: &[u8], is_last| {
            let mut check = InverseCheck::new(300);
            check.begin(0, 0, WindowSize::LARGEST);
            check.piece((output, 8 * output.len() as u64), &mut input.to_vec(), 0, is_last).is_ok()
        };
        assert!(passes(&flushed, b"a", false) && passes(&ended, b"a", true));
        assert!(!passes(&flushed, b"a", true) && !passes(&ended, b"a", false));
        assert!(!passes(&ended, b"aa", true) && !passes(&ended, b"", true));
        assert!(!passes(&flushed[..3], b"a", false) && !passes(&[0x4b, 0x04, 0, 0], b"a", true));
    }
}
