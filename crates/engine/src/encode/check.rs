//! The inverse check.

use relflate_spec::block::Profile;

use super::chunk::Ending;
use super::{EncodeError, WindowSize};
use crate::{Container, DecodeOptions, Decoder, Status};

/// Decodes a chunk's output piece by piece, and compares it with the input.
#[derive(Clone)]
pub(super) struct InverseCheck {
    decoder: Decoder,
    /// Where the chunk starts in the whole input.
    offset: u64,
}

impl InverseCheck {
    pub fn new() -> Self {
        let options =
            DecodeOptions::new(Container::Raw).profile(Profile::Strict).single_member(true);
        Self { decoder: options.decoder(), offset: 0 }
    }

    pub fn begin(&mut self, history: &[u8], offset: u64, window: WindowSize) {
        self.decoder.reset_after(history, window.bytes());
        self.offset = offset;
    }

    /// Passes only if `output` decodes to exactly `input`, and then ends as `ending` says. A block
    /// that ends at a byte boundary is what lets chunks be joined.
    pub fn piece(
        &mut self,
        mut output: &[u8],
        mut input: &[u8],
        ending: Ending,
    ) -> Result<(), EncodeError> {
        loop {
            output = &output[self.decoder.feed(output)..];
            let decoded = self.decoder.pending();
            let Some(rest) = input.strip_prefix(decoded) else {
                let same =
                    decoded.iter().zip(input).take_while(|(ours, theirs)| ours == theirs).count();
                self.decoder.hand_out(same);
                return Err(self.mismatch());
            };
            input = rest;
            self.decoder.hand_out(decoded.len());
            let has_ended = match (self.decoder.status(), ending) {
                (Ok(Status::HasOutput), _) => continue,
                (Ok(Status::Done), Ending::Last) | (Ok(Status::NeedsInput), Ending::Partial) => {
                    true
                }
                (Ok(Status::NeedsInput), Ending::Aligned | Ending::Marker) => {
                    self.decoder.is_between_blocks()
                }
                _ => false,
            };
            let is_exact = has_ended && input.is_empty() && output.is_empty();
            return if is_exact { Ok(()) } else { Err(self.mismatch()) };
        }
    }

    fn mismatch(&self) -> EncodeError {
        let violation = self.decoder.status().err().map(|error| error.violation().clone());
        EncodeError::Mismatch { offset: self.offset + self.decoder.total_out(), violation }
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
            let mut check = InverseCheck::new();
            check.begin(b"", 0, WindowSize::LARGEST);
            check.piece(output, input, if is_last { Ending::Last } else { Ending::Marker }).is_ok()
        };
        assert!(passes(&flushed, b"a", false) && passes(&ended, b"a", true));
        assert!(!passes(&flushed, b"a", true) && !passes(&ended, b"a", false));
        assert!(!passes(&ended, b"aa", true) && !passes(&ended, b"", true));
        assert!(!passes(&flushed[..3], b"a", false) && !passes(&[0x4b, 0x04, 0, 0], b"a", true));
    }
}
