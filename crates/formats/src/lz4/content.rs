//! What a frame stands for: its blocks resolved, with the content's size and checksum.

use std::hash::Hasher;

use relflate_spec::backref::{Appender, History, Reach};
use relflate_spec::{Violation, ensure};
use twox_hash::XxHash32;

use super::block::WINDOW;
use super::frame::{Block, Descriptor, Frame};
use super::reason;

impl Frame {
    /// The bytes that the frame stands for, after a `dictionary` that may be empty. More than
    /// `max_output` are the violation `output-limit`. A violation has no offset.
    pub fn resolve(&self, dictionary: &[u8], max_output: u64) -> Result<Vec<u8>, Violation> {
        let Self::Data { descriptor, blocks, checksum } = self else { return Ok(Vec::new()) };
        let (mut content, mut output) = (Content::new(dictionary), Vec::new());
        let mut reach = Reach::new(WINDOW).limited_to(max_output);
        for block in blocks {
            reach.advance(block.output_len())?;
            content.push(block, descriptor)?;
            output.extend_from_slice(content.latest());
        }
        content.check_size(descriptor)?;
        content.check_sum(*checksum)?;
        Ok(output)
    }

    /// For the sampler: the same blocks, with the size and the checksum that suit them.
    pub(super) fn made_valid(mut self, dictionary: &[u8]) -> Option<Self> {
        if let Self::Data { descriptor, blocks, checksum } = &mut self {
            let mut content = Content::new(dictionary);
            for block in blocks {
                content.push(block, descriptor).ok()?;
            }
            descriptor.content_size = descriptor.content_size.and(Some(content.size));
            *checksum = checksum.and(Some(content.sum.finish_32()));
        }
        Some(self)
    }
}

/// A frame's content so far, of which only the window and the latest block are kept.
#[derive(Debug)]
pub(super) struct Content {
    history: History,
    dictionary_len: u64,
    size: u64,
    sum: XxHash32,
}

impl Content {
    pub fn new(dictionary: &[u8]) -> Self {
        let dictionary = &dictionary[dictionary.len().saturating_sub(WINDOW as usize)..];
        let mut history = History::new(dictionary);
        history.restart(WINDOW.into());
        Self {
            history,
            dictionary_len: dictionary.len() as u64,
            size: 0,
            sum: XxHash32::with_seed(0),
        }
    }

    pub fn dictionary_len(&self) -> u64 {
        self.dictionary_len
    }

    /// Makes ready for another frame.
    pub fn restart(&mut self) {
        self.history.restart(WINDOW.into());
        (self.size, self.sum) = (0, XxHash32::with_seed(0));
    }

    /// Has `fill` append a block of at most `max_len` bytes. Without a descriptor, it is a legacy block.
    #[inline(always)]
    pub fn append(
        &mut self,
        descriptor: Option<&Descriptor>,
        max_len: u64,
        fill: impl FnOnce(&mut Appender<'_>) -> Result<(), Violation>,
    ) -> Result<(), Violation> {
        if descriptor.is_none_or(|descriptor| descriptor.independent_blocks) {
            self.history.restart(WINDOW.into());
        }
        let block = self.history.append(max_len.try_into().unwrap_or(usize::MAX), fill)?;
        self.size += block.len() as u64;
        if descriptor.is_some_and(|descriptor| descriptor.content_checksum) {
            self.sum.write(block);
        }
        Ok(())
    }

    fn push(&mut self, block: &Block, descriptor: &Descriptor) -> Result<(), Violation> {
        let descriptor = Descriptor { content_checksum: true, ..*descriptor };
        self.append(Some(&descriptor), block.output_len(), |output| match block {
            Block::Stored(bytes) => output.bytes(bytes),
            Block::Compressed(sequences) => sequences.iter().try_for_each(|sequence| {
                output.bytes(&sequence.literals)?;
                sequence.ending.as_match().map_or(Ok(()), |reference| output.copy(reference))
            }),
        })
    }

    /// The output of the latest block.
    pub fn latest(&self) -> &[u8] {
        self.history.latest()
    }

    pub fn check_size(&self, descriptor: &Descriptor) -> Result<(), Violation> {
        let announced = descriptor.content_size.unwrap_or(0);
        ensure(announced == 0 || announced == self.size, || {
            reason::CONTENT_SIZE_MISMATCH.with("size", self.size).with("announced", announced)
        })
    }

    pub fn check_sum(&self, found: Option<u32>) -> Result<(), Violation> {
        let expected = self.sum.finish_32();
        let found = found.unwrap_or(expected);
        ensure(found == expected, || {
            let violation = Violation::from(reason::CONTENT_CHECKSUM_MISMATCH);
            violation.with_hex("found", found).with_hex("expected", expected)
        })
    }
}
