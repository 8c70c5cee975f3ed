//! Compresses one chunk. Its output depends only on its bytes and the window before them, so chunks
//! can go to any thread, and their outputs be joined.

use alloc::vec::Vec;

use relflate_spec::Violation;

use super::block::{BlockWriter, Effort, Kind, Part, Splitter, choose_kind};
use super::check::InverseCheck;
use super::parse::{Parser, Text, TextBuffer, Tuning};
use super::token::{TokenList, WINDOW};
use super::{EncodeError, Level, Strategy, WindowSize};
use crate::cpu::Cpu;

/// Whole stored blocks, so that cutting incompressible input into chunks costs nothing.
pub(super) const CHUNK_BYTES: usize = 16 * BlockWriter::MAX_STORED_BYTES;

/// Blocks are chosen once this many tokens wait, which keeps them in the second-level cache.
const MAX_WAITING_TOKENS: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    pub level: Level,
    pub strategy: Strategy,
    pub window: WindowSize,
    pub verify: bool,
}

impl Settings {
    fn is_fixed_only(self) -> bool {
        self.strategy == Strategy::Fixed && self.level != Level::STORED
    }
}

/// The most bytes that `len` bytes become.
pub(super) fn bound(settings: Settings, len: usize) -> usize {
    if !settings.is_fixed_only() {
        return BlockWriter::stored_size(len);
    }
    // A byte takes at most nine bits, and a block ten more. All chunks but the last end with a stored
    // block of one byte.
    let extra_bits = |len: usize| len + 10 * len.div_ceil(MAX_WAITING_TOKENS).max(1);
    let full_chunks = len.saturating_sub(1) / CHUNK_BYTES;
    let per_full_chunk = (extra_bits(CHUNK_BYTES) + 3).div_ceil(8) + 4;
    let last = extra_bits(len - full_chunks * CHUNK_BYTES).div_ceil(8);
    len.saturating_add(full_chunks * per_full_chunk + last)
}

/// How a piece of a chunk ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// At a byte boundary.
    Aligned,
    /// With an empty stored block, which receivers of flushed messages look for.
    Marker,
    /// With an empty fixed block, so that the bits that wait for the next piece hold no data.
    Partial,
    /// With the last block.
    Last,
}

/// A piece of input that waits to be compressed, after its history. A chunk that is flushed goes on
/// for as long as its pieces are short.
#[derive(Clone, Default)]
pub(super) struct Chunk {
    text: TextBuffer,
    /// `text[..done]` is history.
    done: usize,
    /// Where the chunk starts in the whole input.
    offset: u64,
    is_flushed: bool,
}

impl Chunk {
    pub fn begin(&mut self, history: &[u8], offset: u64) {
        self.text.remove_first(self.text.len());
        self.begin_next(history, offset);
    }

    pub fn bytes(&self) -> &[u8] {
        self.text.as_slice()
    }

    pub fn extend(&mut self, input: &[u8]) {
        self.text.extend(input, self.done + CHUNK_BYTES);
    }

    pub fn room(&self) -> usize {
        self.done + CHUNK_BYTES - self.text.len()
    }

    pub fn is_fresh(&self) -> bool {
        !self.is_flushed
    }

    pub fn is_done(&self) -> bool {
        self.done == self.text.len()
    }

    /// Begins a chunk right after this one, which is done, with `more` added to its history.
    pub fn begin_next(&mut self, more: &[u8], offset: u64) {
        self.text.extend(&more[more.len().saturating_sub(WINDOW)..], 0);
        self.text.remove_first(self.text.len().saturating_sub(WINDOW));
        (self.done, self.offset, self.is_flushed) = (self.text.len(), offset, false);
    }

    /// Makes history of all its bytes, and returns how many of the oldest it has dropped.
    fn retire(&mut self) -> usize {
        let dropped =
            self.text.len().saturating_sub(WINDOW) / TextBuffer::SLIDE * TextBuffer::SLIDE;
        if dropped > 0 {
            self.text.remove_first(dropped);
        }
        (self.done, self.is_flushed) = (self.text.len(), true);
        dropped
    }
}

#[derive(Clone)]
pub(super) struct Compressor {
    settings: Settings,
    cpu: Cpu,
    parser: Parser,
    tuning: Tuning,
    tokens: TokenList,
    parts: Vec<Part>,
    splitter: Splitter,
    out: BlockWriter,
    check: Option<InverseCheck>,
    /// Spoils the parser's choice, to test the inverse check.
    #[cfg(test)]
    pub sabotage: Option<fn(&mut [super::token::Packed])>,
}

impl Compressor {
    pub fn new(settings: Settings) -> Self {
        let cpu = Cpu::detect();
        let (parser, tuning) = Parser::new(settings.level, settings.strategy);
        Self {
            settings,
            cpu,
            parser,
            tuning,
            tokens: TokenList::default(),
            parts: Vec::new(),
            splitter: Splitter::default(),
            out: BlockWriter::new(cpu),
            check: settings.verify.then(InverseCheck::new),
            #[cfg(test)]
            sabotage: None,
        }
    }

    /// Compresses the part of `chunk` that is not done yet. One compressor gets all its pieces.
    pub fn piece(&mut self, chunk: &mut Chunk, ending: Ending) -> Result<&[u8], EncodeError> {
        let (start, end) = (chunk.done, chunk.text.len());
        if chunk.is_fresh() {
            self.parser.begin(if ending == Ending::Last { end } else { usize::MAX });
            self.out.clear();
            if let Some(check) = &mut self.check {
                check.begin(&chunk.bytes()[..start], chunk.offset, self.settings.window);
            }
        }
        let text = chunk.text.text(self.settings.window);
        let written = self.write_piece(text, start, ending);
        written.map_err(|violation| EncodeError::Mismatch {
            offset: chunk.offset,
            violation: Some(violation),
        })?;
        let output = if ending == Ending::Last { self.out.bytes() } else { self.out.whole_bytes() };
        if let Some(check) = &mut self.check {
            check.piece(output, &chunk.bytes()[start..], ending)?;
        }
        self.parser.slide(chunk.retire());
        Ok(output)
    }

    fn write_piece(
        &mut self,
        text: Text<'_>,
        start: usize,
        ending: Ending,
    ) -> Result<(), Violation> {
        let (data, last) = (&text.bytes()[start..], ending == Ending::Last);
        let carried = self.out.unfinished();
        self.out.restart(carried);
        if !data.is_empty() || last || ending == Ending::Aligned && !self.out.is_aligned() {
            let compresses = self.settings.level != Level::STORED && (last || !data.is_empty());
            if compresses && ending == Ending::Aligned {
                // An empty stored block would align too, but WebSocket code takes it for a flush.
                self.write_blocks(text.up_to(text.len() - 1), start, false)?;
                self.out.stored(&data[data.len() - 1..], false)?;
            } else if compresses {
                self.write_blocks(text, start, last)?;
            }
            // Blocks are chosen one by one, so only this makes the bound hold for their sum.
            let has_grown = self.out.bytes().len() > BlockWriter::stored_size(data.len());
            if !compresses || has_grown && !self.settings.is_fixed_only() {
                self.out.restart(carried);
                self.out.stored(data, last)?;
            }
        }
        match ending {
            Ending::Marker => self.out.stored(&[], false),
            Ending::Partial => self.out.coded(Kind::Fixed, false, &[]),
            Ending::Aligned | Ending::Last => Ok(()),
        }
    }

    fn write_blocks(&mut self, text: Text<'_>, start: usize, last: bool) -> Result<(), Violation> {
        let (mut parsed, mut written) = (start, start);
        self.tokens.remove(0..self.tokens.as_slice().len());
        self.parts.clear();
        let effort = if last { self.tuning.effort.max(Effort::Quick) } else { self.tuning.effort };
        loop {
            parsed =
                self.parser.parse(self.cpu, text, parsed, &mut self.tokens, &mut self.parts)?;
            let is_all = parsed == text.len();
            if !is_all && self.tokens.as_slice().len() < MAX_WAITING_TOKENS {
                continue;
            }
            #[cfg(test)]
            if let Some(sabotage) = self.sabotage {
                sabotage(self.tokens.as_mut_slice());
                self.parts.clear();
            }
            if self.settings.is_fixed_only() {
                self.out.coded(Kind::Fixed, last && is_all, self.tokens.as_slice())?;
                if is_all {
                    return Ok(());
                }
                self.tokens.remove(0..self.tokens.as_slice().len());
                self.parts.clear();
                continue;
            }
            self.choose_parts();
            // The latest block may well go on, so it waits for more tokens if it is short.
            let waiting =
                self.parts.pop_if(|part| !is_all && part.tokens.len() < MAX_WAITING_TOKENS / 2);
            let count = self.parts.len();
            for (index, part) in self.parts.drain(..).enumerate() {
                let last = last && is_all && index + 1 == count;
                match choose_kind(self.cpu, &part, effort)? {
                    Some(kind) => {
                        self.out.coded(kind, last, &self.tokens.as_slice()[part.tokens])?
                    }
                    None => self.out.stored(&text.bytes()[written..written + part.bytes], last)?,
                }
                written += part.bytes;
            }
            if is_all {
                return Ok(());
            }
            let kept = waiting.as_ref().map_or(0, |part| part.tokens.len());
            self.tokens.remove(0..self.tokens.as_slice().len() - kept);
            self.parts.extend(waiting.map(|part| Part { tokens: 0..kept, ..part }));
        }
    }

    /// Divides all waiting tokens into blocks, unless the parser has.
    fn choose_parts(&mut self) {
        let Self { tokens, parts, splitter, tuning, .. } = self;
        let tokens = tokens.as_slice();
        self.cpu.run(
            #[inline(always)]
            || {
                let mut counted = parts.last().map_or(0, |part| part.tokens.end);
                while counted < tokens.len() || parts.is_empty() {
                    let end = tokens.len().min(counted + tuning.segment_tokens);
                    parts.push(Part::of(tokens, counted..end));
                    counted = end;
                }
                if let Some(block_bits) = tuning.block_bits {
                    splitter.merge(parts, block_bits);
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use relflate_spec::Rng;

    use super::*;
    use crate::{Container, EncodeOptions};

    #[test]
    fn the_portable_loops_give_the_same_output() {
        let mut rng = Rng::new(1);
        let words = (0..30_000).map(|index| rng.up_to(50 + index) * 2_654_435_761);
        let data: Vec<u8> = words
            .flat_map(|word| word.to_le_bytes().into_iter().take(2 + word as usize % 5))
            .collect();
        for level in [1, 2, 6, 9, 10].map(|level| Level::new(level).unwrap()) {
            let options = EncodeOptions::new(Container::Raw).level(level);
            let mut portable = options.encoder();
            (portable.compressor.cpu, portable.compressor.out) =
                (Cpu::PORTABLE, BlockWriter::new(Cpu::PORTABLE));
            assert!(
                portable.compress(&data).unwrap() == options.compress(&data).unwrap(),
                "{level:?}"
            );
        }
    }
}
