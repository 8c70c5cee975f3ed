//! One frame as a tree: its relation, and what it stands for.

use relflate_spec::backref::Reach;
use relflate_spec::format::*;
use twox_hash::XxHash32;

use super::block::{self, WINDOW};
use super::frame::{Block, Frame, frame};
use crate::skippable::check_sum;

/// The relation between one frame's tree and its bytes.
///
/// The content's size and checksum are left to [`Frame::resolve`], but `sample` draws only frames
/// that resolve.
pub fn syntax() -> impl Lawful<Value = Frame> {
    syntax_with_dictionary(&[])
}

/// [`syntax`] for frames whose matches may reach into this dictionary.
pub fn syntax_with_dictionary(dictionary: &[u8]) -> impl Lawful<Value = Frame> + use<> {
    let settings = Settings::default().with_dictionary(dictionary);
    let dictionary = settings.dictionary.clone();
    frame(settings, false)
        .syntax()
        .claim_lawful()
        .mended_by(move |frame| frame.made_valid(&dictionary))
}

impl Frame {
    /// The bytes of a frame that needs no dictionary, as [`syntax`] emits them.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Violation> {
        syntax().emit_bytes(self, BitOrder::LsbFirst)
    }

    /// The bytes that the frame stands for, after a `dictionary` that may be empty. More than
    /// `max_output` are the violation `output-limit`. A violation has no offset.
    pub fn resolve(&self, dictionary: &[u8], max_output: u64) -> Result<Vec<u8>, Violation> {
        let Self::Data { descriptor, blocks, checksum } = self else { return Ok(Vec::new()) };
        Reach::new(0).limited_to(max_output).advance(blocks.iter().map(Block::output_len).sum())?;
        let content = content_of(blocks, descriptor.independent_blocks, dictionary)?;
        descriptor.check_size(content.len() as u64)?;
        check_sum(*checksum, XxHash32::oneshot(0, &content)).map(|()| content)
    }

    /// For the sampler: the same blocks, with the size and the checksum that suit them.
    fn made_valid(mut self, dictionary: &[u8]) -> Option<Self> {
        if let Self::Data { descriptor, blocks, checksum } = &mut self {
            let content = content_of(blocks, descriptor.independent_blocks, dictionary).ok()?;
            descriptor.content_size = descriptor.content_size.and(Some(content.len() as u64));
            *checksum = checksum.and(Some(XxHash32::oneshot(0, &content)));
        }
        Some(self)
    }
}

fn content_of(
    blocks: &[Block],
    are_independent: bool,
    dictionary: &[u8],
) -> Result<Vec<u8>, Violation> {
    let dictionary = &dictionary[dictionary.len().saturating_sub(WINDOW as usize)..];
    let (mut in_reach, mut content) = (dictionary.to_vec(), Vec::new());
    for linked in blocks.chunks(if are_independent { 1 } else { usize::MAX }) {
        for block in linked {
            match block {
                Block::Stored(bytes) => in_reach.extend_from_slice(bytes),
                Block::Compressed(sequences) => block::resolve(sequences, &mut in_reach)?,
            }
        }
        content.extend(in_reach.drain(dictionary.len()..));
    }
    Ok(content)
}
