//! Passing over damaged blocks. Each block stands alone and has a CRC, so all output is checked.

use std::io::{self, Read};
use std::ops::Range;

use relflate_engine::{Budget, Finding, Loss};
use relflate_spec::combinator::msb;
use relflate_spec::reason::{OUTPUT_LIMIT, TRAILING_GARBAGE};
use relflate_spec::{BitOrder, Cursor, Decide, ReadError, Reader, Violation};

use super::decoder::{Decoder, skip_bits};
use super::meaning::MAX_LEVEL;
use super::search::{MARKER_BITS, next_marker};
use super::syntax::marked_block;
use crate::blockwise::Blockwise;

/// How far the search goes back from a fault: more than any block that bzip2 writes.
const LAG_BYTES: usize = 2 << 20;

/// The most that is read again at a time, for a false start takes few bytes.
const PIECE_BYTES: usize = 4 << 10;

/// The most output that a byte of a block stands for: five give a run of 259.
const MAX_EXPANSION: u64 = 52;

/// Decodes the blocks of a damaged file that pass their CRCs.
///
/// Its findings are [`Finding::Data`] and [`Finding::Loss`].
#[derive(Debug)]
pub struct Recovery<R> {
    decoder: Decoder<Tape<R>>,
    /// The bit at which the decoder's input starts, and that at which the last good block ends.
    origin: u64,
    good_until: u64,
    /// A failed block may have run over the input up to this byte.
    overrun: u64,
    budget: Budget,
    work: u64,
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
            overrun: 0,
            budget: Budget::default(),
            work: 0,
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

    /// How many bytes it has parsed or sorted so far, in vain or not.
    #[doc(hidden)] // For tests; no part of the stable interface.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Goes to the next good block or the end, and returns what is lost on the way.
    fn advance(&mut self) -> Result<Option<Loss>, ReadError> {
        while !self.has_block && !self.has_ended {
            let mut start = None;
            let resumed = match self.try_block(&mut start) {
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

    /// Decodes the next block, if there is one, and notes the bit at which it starts.
    fn try_block(&mut self, noted: &mut Option<u64>) -> Result<bool, ReadError> {
        if self.decoder.resolver.next_piece() {
            return Ok(true);
        }
        let Some(level) = self.decoder.next_block()? else { return Ok(false) };
        let start = *noted.insert(self.decoder.input.position());
        self.check_extent(start, level)?;
        let block = self.decoder.input.read(&marked_block(level));
        let end = self.decoder.input.position();
        self.work += (end - start) / 8;
        let block = block?;
        let work = block.sorted_len();
        self.budget.earn((self.origin + end) / 8);
        if !self.budget.affords(work, (end - start) / 8) {
            return Err(Budget::refusal(start).into());
        }
        self.work += work;
        self.decoder.resolve(&block, level).map(|()| true).map_err(|fault| {
            self.budget.spend(work, MAX_EXPANSION * work);
            fault.offset_by(start).into()
        })
    }

    /// In input that has been run over, a block has to end by the next marker. So none is read for
    /// more than two failed blocks.
    fn check_extent(&mut self, start: u64, level: u8) -> Result<(), Violation> {
        let (first, skipped) = ((self.origin + start) / 8, start % 8);
        let bytes = self.decoder.input.get_mut().kept(first..self.overrun);
        let Some(next) = next_marker(bytes.iter().copied(), skipped + 1) else { return Ok(()) };
        let mut bits = Cursor::new(&bytes[..next.div_ceil(8) as usize], BitOrder::MsbFirst);
        let answer = (msb::<u8>(skipped as u32), marked_block(level)).read(&mut bits);
        answer.map(drop).map_err(|stop| Violation::from(stop).offset_by(start - skipped))
    }

    /// Has the decoder go on at the next marker, or else returns the file's end.
    fn pass_over(&mut self, fault: Violation, block: Option<u64>) -> io::Result<Option<u64>> {
        if self.cause.is_none() && fault.reason() == TRAILING_GARBAGE {
            self.good_until = self.origin + fault.bit();
        }
        self.cause.get_or_insert(fault.offset_by(self.origin));
        let after_marker = block.map_or(self.good_until, |start| self.origin + start + 1);
        let tape = self.decoder.input.get_mut();
        self.overrun = self.overrun.max(tape.at);
        let found = tape.find_marker(after_marker)?;
        let Some(bit) = found else { return Ok(Some(8 * tape.at)) };
        (self.origin, tape.at) = (bit / 8 * 8, bit / 8);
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
    /// Those of these bytes that have been read, unless the first is forgotten.
    fn kept(&self, bytes: Range<u64>) -> &[u8] {
        let index = |offset: u64| Some(offset.checked_sub(self.origin)? as usize);
        let indices = index(bytes.start).zip(index(bytes.end));
        indices.and_then(|(start, end)| self.kept.get(start..end)).unwrap_or_default()
    }

    fn find_marker(&mut self, from: u64) -> io::Result<Option<u64>> {
        let mut from = from.max(8 * self.origin);
        loop {
            self.at = from / 8;
            let mut bytes = Vec::new();
            self.by_ref().take(PIECE_BYTES as u64).read_to_end(&mut bytes)?;
            let found = next_marker(bytes.iter().copied(), from % 8);
            if found.is_some() || bytes.len() < PIECE_BYTES {
                return Ok(found.map(|bit| from / 8 * 8 + bit));
            }
            from = 8 * self.at - MARKER_BITS + 1;
        }
    }
}

impl<R: Read> Read for Tape<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let kept = &self.kept[(self.at - self.origin) as usize..];
        let mut count = (&kept[..kept.len().min(PIECE_BYTES)]).read(buffer)?;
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
