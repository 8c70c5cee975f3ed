//! What a frame stands for: its blocks resolved, with the content's size and checksum.

use std::hash::Hasher;

use relflate_spec::backref::{Appender, BackRef, History, Reach};
use relflate_spec::{Meaningful, Violation, Writer, ensure};
use twox_hash::XxHash64;

use super::frame::{Context, MIN_WINDOW, block};
use super::tree::{Block, BlockContent, Compressed, Frame, Header, Literals, Sequence};
use super::{Dictionary, reason};

impl Frame {
    /// The bytes that the frame stands for. More than `max_output` are the violation `output-limit`.
    /// A violation has no offset.
    pub fn resolve(&self, dictionary: &Dictionary, max_output: u64) -> Result<Vec<u8>, Violation> {
        let Self::Data { header, blocks, checksum } = self else { return Ok(Vec::new()) };
        Reach::new(0).limited_to(max_output).advance(blocks.iter().map(Block::output_len).sum())?;
        let (mut content, mut output) = (Content::new(dictionary), Vec::new());
        content.restart(header);
        for block in blocks {
            content.push(block, block.output_len())?;
            output.extend_from_slice(content.latest());
        }
        content.check_size(header, true)?;
        content.check_sum(*checksum)?;
        Ok(output)
    }

    /// For the sampler: the same blocks, with the size and the checksum that suit them.
    pub(super) fn made_valid(mut self, dictionary: &Dictionary) -> Option<Self> {
        let Self::Data { header, blocks, checksum } = &mut self else { return Some(self) };
        let size = blocks.iter().map(Block::output_len).sum();
        header.content_size = header.content_size.and(Some(size));
        let fits = [size < 256, (256..65_792).contains(&size), true, true];
        if header.content_size.is_some() && !fits[usize::from(header.content_size_flag)] {
            header.content_size_flag = 2;
        }
        if header.window() < MIN_WINDOW.into() {
            // By the letter of the RFC, no block is larger than the window.
            let mut context = Context::new(header, dictionary);
            for one in &*blocks {
                let mut out = Writer::default();
                let after = block(&context).write_meaning(one, &mut out).ok()?;
                context = (out.position() / 8 <= 3 + size.max(1)).then_some(after)?;
            }
        }
        if let Some(checksum) = checksum {
            let mut content = Content::new(dictionary);
            content.restart(header);
            blocks.iter().try_for_each(|block| content.push(block, block.output_len())).ok()?;
            *checksum = content.checksum()?;
        }
        Some(self)
    }
}

/// A frame's content so far, of which only the window and the latest block are kept.
#[derive(Debug)]
pub(super) struct Content {
    history: History,
    literals: Vec<u8>,
    size: u64,
    sum: Option<XxHash64>,
}

impl Content {
    pub fn new(dictionary: &Dictionary) -> Self {
        Self {
            history: History::new(dictionary.content()),
            literals: Vec::new(),
            size: 0,
            sum: None,
        }
    }

    /// Makes ready for a frame.
    pub fn restart(&mut self, header: &Header) {
        self.history.restart(header.window());
        (self.size, self.sum) = (0, header.has_checksum.then(|| XxHash64::with_seed(0)));
    }

    pub fn push(&mut self, block: &Block, output_len: u64) -> Result<(), Violation> {
        let output = self.history.append(
            output_len.try_into().unwrap_or(usize::MAX),
            |output| match &block.content {
                BlockContent::Raw(bytes) => output.bytes(bytes),
                BlockContent::Rle { count, byte } => output.repeat(*byte, *count as usize),
                BlockContent::Compressed(Compressed { literals, sequences }) => {
                    self.literals.clear();
                    match literals {
                        Literals::Raw { bytes, .. } => self.literals.extend_from_slice(bytes),
                        Literals::Rle { count, byte, .. } => {
                            self.literals.resize(*count as usize, *byte)
                        }
                        Literals::Huffman { coded, .. } => coded
                            .streams
                            .parts()
                            .iter()
                            .for_each(|part| self.literals.extend_from_slice(part)),
                    }
                    execute(sequences.list(), &self.literals, output)
                }
            },
        )?;
        self.size += output.len() as u64;
        self.sum.iter_mut().for_each(|sum| sum.write(output));
        Ok(())
    }

    /// The output of the latest block.
    pub fn latest(&self) -> &[u8] {
        self.history.latest()
    }

    pub fn check_size(&self, header: &Header, is_whole: bool) -> Result<(), Violation> {
        let announced = header.content_size.unwrap_or(self.size);
        ensure(announced == self.size || announced > self.size && !is_whole, || {
            reason::CONTENT_SIZE_MISMATCH.with("size", self.size).with("announced", announced)
        })
    }

    fn checksum(&self) -> Option<u32> {
        self.sum.as_ref().map(|sum| sum.finish() as u32)
    }

    pub fn check_sum(&self, found: Option<u32>) -> Result<(), Violation> {
        let Some((found, expected)) = found.zip(self.checksum()) else { return Ok(()) };
        ensure(found == expected, || {
            Violation::from(reason::CONTENT_CHECKSUM_MISMATCH)
                .with_hex("found", found)
                .with_hex("expected", expected)
        })
    }
}

#[inline(always)]
fn execute(
    sequences: &[Sequence],
    literals: &[u8],
    output: &mut Appender<'_>,
) -> Result<(), Violation> {
    let mut rest = literals;
    for &Sequence { literal_length, match_length, distance, .. } in sequences {
        output.bytes_in(
            literals,
            rest.split_off(..literal_length as usize).ok_or(reason::LITERALS_EXHAUSTED)?,
        )?;
        output.copy(BackRef { length: match_length, distance })?;
    }
    output.bytes(rest)
}
