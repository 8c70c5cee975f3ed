//! What a frame stands for: its blocks resolved, with the content's size and checksum.

use std::hash::Hasher;

use relflate_spec::backref::Reach;
use relflate_spec::{Violation, ensure};
use twox_hash::XxHash32;

use super::block::{self, WINDOW};
use super::frame::{Block, Descriptor, Frame};
use super::reason;

/// The end of `bytes` that a match can reach.
fn window_of(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.len().saturating_sub(WINDOW as usize)..]
}

impl Frame {
    /// The bytes that the frame stands for, after a `dictionary` that may be empty. More than
    /// `max_output` are the violation `output-limit`. A violation has no offset.
    pub fn resolve(&self, dictionary: &[u8], max_output: u64) -> Result<Vec<u8>, Violation> {
        let Self::Data { descriptor, blocks, checksum } = self else { return Ok(Vec::new()) };
        let (mut content, mut output) = (Content::new(dictionary), Vec::new());
        let mut reach = Reach::new(WINDOW).limited_to(max_output);
        for block in blocks {
            reach.advance(block.output_len())?;
            content.push(block, descriptor.independent_blocks)?;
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
                content.push(block, descriptor.independent_blocks).ok()?;
            }
            descriptor.content_size = descriptor.content_size.and(Some(content.size()));
            *checksum = checksum.and(Some(content.sum.finish_32()));
        }
        Some(self)
    }
}

/// A frame's content so far, of which only the window and the latest block are kept.
#[derive(Debug)]
pub(super) struct Content {
    dictionary: Vec<u8>,
    bytes: Vec<u8>,
    /// Whether `bytes` still starts with the dictionary.
    has_dictionary: bool,
    latest: usize,
    sum: XxHash32,
}

impl Content {
    pub fn new(dictionary: &[u8]) -> Self {
        let dictionary = window_of(dictionary).to_vec();
        let (bytes, latest) = (dictionary.clone(), dictionary.len());
        Self { dictionary, bytes, has_dictionary: true, latest, sum: XxHash32::with_seed(0) }
    }

    pub fn dictionary_len(&self) -> u64 {
        self.dictionary.len() as u64
    }

    /// Makes ready for another frame.
    pub fn restart(&mut self) {
        self.forget_blocks();
        self.sum = XxHash32::with_seed(0);
    }

    fn forget_blocks(&mut self) {
        if !std::mem::replace(&mut self.has_dictionary, true) {
            self.bytes.clone_from(&self.dictionary);
        }
        self.latest = self.dictionary.len();
        self.bytes.truncate(self.latest);
    }

    pub fn push(&mut self, block: &Block, is_independent: bool) -> Result<(), Violation> {
        if is_independent {
            self.forget_blocks();
        } else if self.bytes.len() > 2 * WINDOW as usize {
            // Waiting for two windows keeps the copying linear when blocks are tiny.
            self.bytes.drain(..self.bytes.len() - WINDOW as usize);
            self.has_dictionary = false;
        }
        self.latest = self.bytes.len();
        match block {
            Block::Stored(bytes) => self.bytes.extend_from_slice(bytes),
            Block::Compressed(sequences) => block::resolve(sequences, &mut self.bytes)?,
        }
        self.sum.write(&self.bytes[self.latest..]);
        Ok(())
    }

    /// The output of the latest block.
    pub fn latest(&self) -> &[u8] {
        &self.bytes[self.latest..]
    }

    fn size(&self) -> u64 {
        self.sum.total_len()
    }

    pub fn check_size(&self, descriptor: &Descriptor) -> Result<(), Violation> {
        let announced = descriptor.content_size.unwrap_or(0);
        ensure(announced == 0 || announced == self.size(), || {
            reason::CONTENT_SIZE_MISMATCH.with("size", self.size()).with("announced", announced)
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
