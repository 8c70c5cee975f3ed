//! Compresses a chunk, piece by piece: has it parsed, written and checked.

use alloc::vec::Vec;

use relflate_spec::Violation;

use super::block::{BlockWriter, Effort, Kind, Part, Splitter, choose_kind};
use super::budget::{Budget, CHUNK_BYTES};
use super::check::InverseCheck;
use super::chunk::Chunk;
use super::parse::{Horizon, Parser, Text, Tuning};
use super::token::TokenList;
use super::{EncodeError, Level, Strategy, WindowSize};
use crate::Footprint;
use crate::cpu::Cpu;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub level: Level,
    pub strategy: Strategy,
    pub window: WindowSize,
    pub footprint: Footprint,
    pub verify: bool,
    #[cfg(feature = "encoders")]
    pub is_bgzf: bool,
    #[cfg(feature = "encoders")]
    pub is_rsyncable: bool,
}

impl Settings {
    pub(super) fn is_fixed_only(self) -> bool {
        self.strategy == Strategy::Fixed && self.level != Level::STORED
    }

    pub(super) fn budget(self) -> Budget {
        #[cfg(feature = "encoders")]
        if self.is_bgzf {
            return Budget { chunk_bytes: 16 * super::bgzf::member_bytes(self), ..Budget::LARGE };
        } else if self.is_rsyncable {
            return Budget::LARGE;
        }
        Budget::new(self.footprint, self.level)
    }

    /// The most bytes that `len` bytes become.
    pub(super) fn bound(self, len: usize) -> usize {
        #[cfg(feature = "encoders")]
        if self.is_bgzf {
            return super::bgzf::bound(self, len);
        } else if self.is_rsyncable {
            // A cut ends a block, and adds a stored one.
            let plain = Self { is_rsyncable: false, footprint: Footprint::Large, ..self };
            return plain.bound(len).saturating_add(
                len / super::cuts::LEAST * 2 * (BlockWriter::STORED_HEADER_BYTES + 1),
            );
        }
        let Budget { step_bytes, waiting_tokens, .. } = self.budget();
        // Each step may end a block, and leave a byte unfinished.
        let steps = step_bytes.map_or(0, |step| len / step + 1);
        let for_steps = steps * (BlockWriter::STORED_HEADER_BYTES + 1);
        if !self.is_fixed_only() {
            return BlockWriter::stored_size(len).saturating_add(for_steps);
        }
        // A byte takes at most nine bits, and a block ten more. All chunks but the last end with a stored
        // block of one byte.
        let extra_bits = |len: usize| len + 10 * len.div_ceil(waiting_tokens).max(1);
        let full_chunks = len.saturating_sub(1) / CHUNK_BYTES;
        let per_full_chunk = (extra_bits(CHUNK_BYTES) + 3).div_ceil(8) + 4;
        let last = extra_bits(len - full_chunks * CHUNK_BYTES).div_ceil(8);
        len.saturating_add(full_chunks * per_full_chunk + last + for_steps)
    }
}

/// How a piece of a chunk ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// After any block, or before the first. The rest of the text waits for more.
    Paused,
    /// At a byte boundary.
    Aligned,
    /// With an empty stored block, which receivers of flushed messages look for.
    Marker,
    /// With an empty fixed block, so that the bits that wait for the next piece hold no data.
    Partial,
    /// With the last block.
    Last,
}

#[derive(Clone)]
pub(super) struct Compressor {
    pub settings: Settings,
    cpu: Cpu,
    parser: Parser,
    tuning: Tuning,
    /// What is parsed but not written, and how many bytes that stands for.
    tokens: TokenList,
    parts: Vec<Part>,
    waiting_bytes: usize,
    splitter: Splitter,
    out: BlockWriter,
    check: Option<InverseCheck>,
    #[cfg(feature = "encoders")]
    members: super::bgzf::Members,
    /// It takes the place of the parser and of all that follows it.
    #[cfg(feature = "encoders")]
    quick: Option<super::quick::Quick>,
    /// Spoils the parser's choice, to test the inverse check.
    #[cfg(test)]
    pub sabotage: Option<fn(&mut [super::token::Packed])>,
}

impl Compressor {
    pub fn new(settings: Settings) -> Self {
        let (cpu, budget) = (Cpu::detect(), settings.budget());
        let (parser, tuning) = Parser::new(settings.level, settings.strategy, budget.tables);
        Self {
            settings,
            cpu,
            parser,
            tuning,
            tokens: TokenList::default(),
            parts: Vec::new(),
            waiting_bytes: 0,
            splitter: Splitter::default(),
            out: BlockWriter::new(cpu),
            check: settings.verify.then(|| InverseCheck::new(budget.checked_bytes)),
            #[cfg(feature = "encoders")]
            members: Default::default(),
            #[cfg(feature = "encoders")]
            quick: (settings.strategy == Strategy::Quick).then(Default::default),
            #[cfg(test)]
            sabotage: None,
        }
    }

    /// Compresses the part of `chunk` that is not done yet. One compressor gets all its pieces.
    pub fn piece(&mut self, chunk: &mut Chunk, ending: Ending) -> Result<&[u8], EncodeError> {
        #[cfg(feature = "encoders")]
        if self.settings.is_bgzf {
            let mut members = core::mem::take(&mut self.members);
            members.piece(self, chunk, ending)?;
            self.members = members;
            return Ok(&self.members.output);
        }
        self.blocks(chunk, ending)
    }

    /// The same as bare Deflate.
    pub fn blocks(&mut self, chunk: &mut Chunk, ending: Ending) -> Result<&[u8], EncodeError> {
        let start = chunk.done;
        if chunk.is_fresh() {
            self.parser.begin(if ending == Ending::Last { chunk.text.len() } else { usize::MAX });
            #[cfg(feature = "encoders")]
            self.quick.iter_mut().for_each(|quick| quick.greedy.reset());
            self.out.clear();
            self.forget_tokens();
            if let Some(check) = &mut self.check {
                check.begin(start, chunk.offset, self.settings.window);
            }
        }
        let horizon = match ending {
            Ending::Paused if chunk.can_slide() => Horizon::Sliding,
            Ending::Paused => Horizon::Open,
            _ => Horizon::Closed,
        };
        let text = chunk.text.text(self.settings.window, horizon);
        let end = self.write_piece(text, start, ending).map_err(|violation| {
            EncodeError::Mismatch { offset: chunk.offset, violation: Some(violation) }
        })?;
        if let Some(check) = &mut self.check {
            let output = (self.out.bytes(), self.out.position());
            check.piece(
                output,
                &mut chunk.text.as_mut_slice()[..end],
                start,
                ending == Ending::Last,
            )?;
        }
        self.parser.slide(chunk.retire(end));
        Ok(if ending == Ending::Last { self.out.bytes() } else { self.out.whole_bytes() })
    }

    /// The output of the latest piece, in its own buffer.
    pub fn take_output(&mut self, ending: Ending) -> Vec<u8> {
        self.out.take(ending == Ending::Last)
    }

    fn forget_tokens(&mut self) {
        self.tokens.remove(0..self.tokens.as_slice().len());
        self.parts.clear();
        self.waiting_bytes = 0;
    }

    /// Writes the text from `start` on, and returns how far.
    fn write_piece(
        &mut self,
        text: Text<'_>,
        start: usize,
        ending: Ending,
    ) -> Result<usize, Violation> {
        let (is_empty, last, mut end) = (start == text.len(), ending == Ending::Last, text.len());
        let carried = self.out.unfinished();
        self.out.restart(carried);
        if !is_empty || last || ending == Ending::Aligned && !self.out.is_aligned() {
            let compresses = self.settings.level != Level::STORED && (last || !is_empty);
            if compresses && ending == Ending::Aligned {
                // An empty stored block would align too, but WebSocket code takes it for a flush.
                let written = self.write_blocks(text.up_to(end - 1), start, false)?;
                self.out.stored(&text.bytes()[written..], false)?;
            } else if compresses {
                end = self.write_blocks(text, start, last)?;
            }
            // Blocks are chosen one by one, so only this makes the bound hold for their sum.
            let has_grown = self.out.bytes().len() > BlockWriter::stored_size(end - start);
            if !compresses || has_grown && !self.settings.is_fixed_only() {
                self.out.restart(carried);
                self.out.stored(&text.bytes()[start..end], last)?;
            }
        }
        match ending {
            Ending::Marker => self.out.stored(&[], false)?,
            Ending::Partial => self.out.coded(Kind::Fixed, false, &[])?,
            Ending::Paused | Ending::Aligned | Ending::Last => {}
        }
        Ok(end)
    }

    /// Returns where the blocks end, which only in an open text is before its end.
    fn write_blocks(
        &mut self,
        text: Text<'_>,
        start: usize,
        last: bool,
    ) -> Result<usize, Violation> {
        #[cfg(feature = "encoders")]
        if let Some(quick) = &mut self.quick {
            return quick.write_blocks(self.cpu, text, start, last, &mut self.out);
        }
        let (mut parsed, mut written) = (start + self.waiting_bytes, start);
        let effort = if last { self.tuning.effort.max(Effort::Quick) } else { self.tuning.effort };
        let most = self.settings.budget().waiting_tokens;
        loop {
            parsed =
                self.parser.parse(self.cpu, text, parsed, &mut self.tokens, &mut self.parts)?;
            let is_all = parsed >= text.len() && !text.is_open();
            if is_all || self.tokens.as_slice().len() >= most {
                #[cfg(test)]
                if let Some(sabotage) = self.sabotage {
                    sabotage(self.tokens.as_mut_slice());
                    self.parts.clear();
                }
                // The latest block may well go on, so it waits for more tokens if it is short.
                let min_tokens = if is_all { 0 } else { most / 2 };
                let data = &text.bytes()[written..parsed];
                written += self.write_tokens(data, min_tokens, effort, last && is_all)?;
            }
            if parsed >= text.limit() {
                // Tokens that stand for too much are the inverse check's to refuse.
                let written = written.min(parsed);
                self.waiting_bytes = parsed - written;
                return Ok(written);
            }
        }
    }

    /// Writes the waiting tokens, which stand for `data`, but not a last block of fewer than
    /// `min_tokens`. Returns how many bytes that was.
    fn write_tokens(
        &mut self,
        data: &[u8],
        min_tokens: usize,
        effort: Effort,
        last: bool,
    ) -> Result<usize, Violation> {
        if self.settings.is_fixed_only() {
            self.out.coded(Kind::Fixed, last, self.tokens.as_slice())?;
            self.forget_tokens();
            return Ok(data.len());
        }
        self.choose_parts();
        let waiting = self.parts.pop_if(|part| part.tokens.len() < min_tokens);
        let mut written = 0;
        for (index, part) in self.parts.iter().enumerate() {
            let last = last && index + 1 == self.parts.len();
            match choose_kind(self.cpu, part, effort)? {
                Some(kind) => {
                    self.out.coded(kind, last, &self.tokens.as_slice()[part.tokens.clone()])?
                }
                None => self.out.stored(&data[written..written + part.bytes], last)?,
            }
            written += part.bytes;
        }
        let kept = waiting.as_ref().map_or(0, |part| part.tokens.len());
        self.tokens.remove(0..self.tokens.as_slice().len() - kept);
        self.parts.clear();
        self.parts.extend(waiting.map(|part| Part { tokens: 0..kept, ..part }));
        Ok(written)
    }

    /// Divides all waiting tokens into blocks, unless the parser has.
    fn choose_parts(&mut self) {
        let Self { tokens, parts, splitter, tuning, .. } = self;
        let tokens = tokens.as_slice();
        let mut counted = parts.last().map_or(0, |part| part.tokens.end);
        while counted < tokens.len() || parts.is_empty() {
            let end = tokens.len().min(counted + tuning.segment_tokens);
            parts.push(Part::of(self.cpu, tokens, counted..end));
            counted = end;
        }
        if let Some(block_bits) = tuning.block_bits {
            splitter.merge(self.cpu, parts, block_bits);
        }
    }
}

#[cfg(feature = "std")]
impl super::workers::Compress for Compressor {
    type Settings = Settings;
    type Chunk = Chunk;
    type Output = Vec<u8>;

    #[inline]
    fn new(settings: Settings) -> Self {
        Self::new(settings)
    }

    #[inline]
    fn whole_chunk(&mut self, chunk: &mut Chunk) -> Result<Vec<u8>, EncodeError> {
        self.piece(chunk, Ending::Aligned).map(<[u8]>::to_vec)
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
