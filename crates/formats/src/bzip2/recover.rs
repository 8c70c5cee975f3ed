//! Passing over damaged blocks. Each block stands alone and has a CRC, so all output is checked.

use std::io::{self, Read};

use relflate_engine::{Finding, Loss};
use relflate_spec::reason::{OUTPUT_LIMIT, TRAILING_GARBAGE};
use relflate_spec::{BitOrder, ReadError, Reader, Violation};

use super::decoder::{Decoder, skip_bits};
use super::meaning::MAX_LEVEL;
use super::search::{MARKER_BITS, next_marker};
use crate::blockwise::Blockwise;

/// How far the search goes back from a fault: more than any block that bzip2 writes.
const LAG_BYTES: usize = 2 << 20;

const SEARCH_BYTES: usize = 4 << 10;

/// Decodes the blocks of a damaged file that pass their CRCs.
///
/// Its findings are [`Finding::Data`] and [`Finding::Loss`].
#[derive(Debug)]
pub struct Recovery<R> {
    decoder: Decoder<Tape<R>>,
    /// The bit at which the decoder's input starts, and that at which the last good block ends.
    origin: u64,
    good_until: u64,
    /// The search never goes back before this bit, which keeps the time linear.
    searched: u64,
    /// The fault that began the loss in hand.
    cause: Option<Violation>,
    has_block: bool,
    has_ended: bool,
    output_len: u64,
}

impl<R: Read> Recovery<R> {
    /// Recovers what `source` holds, up to `max_output` bytes.
    pub fn new(source: R, max_output: u64) -> Self {
        let tape = Tape { source: Some(source), kept: Vec::new(), origin: 0, at: 0 };
        Self {
            decoder: Decoder::new(tape).max_output(max_output),
            origin: 0,
            good_until: 0,
            searched: 0,
            cause: None,
            has_block: false,
            has_ended: false,
            output_len: 0,
        }
    }

    /// The next finding, or `None` at the end. An error is the reader's, or `output-limit`. It cannot
    /// go on after one, even `WouldBlock`, and repeats it.
    pub fn next_finding(&mut self) -> io::Result<Option<Finding<'_>>> {
        self.decoder.handout().verdict()?;
        if let Some(loss) = self.advance().map_err(|error| self.decoder.handout().fail(error))? {
            return Ok(Some(Finding::Loss(loss)));
        }
        if !std::mem::take(&mut self.has_block) {
            return Ok(None);
        }
        self.output_len += self.decoder.block().len() as u64;
        Ok(Some(Finding::Data(self.decoder.block())))
    }

    /// Goes to the next good block or the end, and returns what is lost on the way.
    fn advance(&mut self) -> Result<Option<Loss>, ReadError> {
        while !self.has_block && !self.has_ended {
            let mut start = None;
            let advanced = self.decoder.advance_with(|_, (bit, _), _| {
                start = Some(bit);
                None
            });
            let resumed = match advanced {
                Ok(true) => {
                    self.has_block = true;
                    self.origin + start.unwrap_or(0)
                }
                Ok(false) => return Ok(None),
                Err(ReadError::Violation(fault)) if fault.reason() != OUTPUT_LIMIT => {
                    let Some(end) = self.pass_over(fault, start)? else { continue };
                    self.has_ended = true;
                    end
                }
                Err(error) => return Err(error),
            };
            let lost = self.good_until / 8..resumed.div_ceil(8);
            self.good_until = self.origin + self.decoder.input.position();
            if let Some(cause) = self.cause.take() {
                return Ok(Some(Loss::skipping(lost, cause, self.output_len)));
            }
        }
        Ok(None)
    }

    /// Has the decoder go on at the next marker, or else returns the file's end.
    fn pass_over(&mut self, fault: Violation, block: Option<u64>) -> io::Result<Option<u64>> {
        let stood = self.origin + self.decoder.input.position();
        if self.cause.is_none() && fault.reason() == TRAILING_GARBAGE {
            self.good_until = self.origin + fault.bit();
        }
        self.cause.get_or_insert(fault.offset_by(self.origin));
        let after_marker = block.map_or(self.good_until, |start| self.origin + start + 1);
        let tape = self.decoder.input.get_mut();
        let found = tape.find_marker(after_marker.max(self.searched))?;
        let Some(bit) = found else { return Ok(Some(8 * tape.at)) };
        (self.origin, self.searched, tape.at) = (bit / 8 * 8, stood.max(bit + 1), bit / 8);
        let kept = std::mem::take(&mut tape.kept);
        let tape = Tape { source: tape.source.take(), kept, ..*tape };
        self.decoder.input = Reader::new(tape, BitOrder::MsbFirst);
        skip_bits(&mut self.decoder.input, bit % 8)?;
        self.decoder.enter(MAX_LEVEL);
        Ok(None)
    }
}

/// A source that can be wound back.
#[derive(Debug)]
struct Tape<R> {
    source: Option<R>,
    /// The latest bytes read, from the offset `origin` on.
    kept: Vec<u8>,
    origin: u64,
    at: u64,
}

impl<R: Read> Tape<R> {
    fn find_marker(&mut self, from: u64) -> io::Result<Option<u64>> {
        let mut from = from.max(8 * self.origin);
        loop {
            self.at = from / 8;
            let mut bytes = Vec::new();
            self.by_ref().take(SEARCH_BYTES as u64).read_to_end(&mut bytes)?;
            let found = next_marker(bytes.iter().copied(), from % 8);
            if found.is_some() || bytes.len() < SEARCH_BYTES {
                return Ok(found.map(|bit| from / 8 * 8 + bit));
            }
            from = 8 * self.at - MARKER_BITS + 1;
        }
    }
}

impl<R: Read> Read for Tape<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = (&self.kept[(self.at - self.origin) as usize..]).read(buffer)?;
        if let (0, Some(source)) = (count, &mut self.source) {
            count = source.read(buffer)?;
            if self.kept.len() > 2 * LAG_BYTES {
                self.origin += self.kept.drain(..LAG_BYTES).len() as u64;
            }
            self.kept.extend_from_slice(&buffer[..count]);
        }
        self.at += count as u64;
        Ok(count)
    }
}
