//! One frame as a tree: its relation, and what it stands for.

use relflate_spec::backref::Reach;
use relflate_spec::format::*;
use twox_hash::XxHash64;

use super::frame::{Judging, MIN_WINDOW, Setting, check_size, frame};
use super::tree::{Block, BlockContent, Compressed, Frame, Sequence};
use super::{Dictionary, reason};
use crate::skippable::check_sum;

/// The relation between one frame's tree and its bytes.
///
/// The content's size and checksum are left to [`Frame::resolve`], but `sample` draws only frames
/// that resolve. The tree's memory does not depend on the window, so that has no limit here.
pub fn syntax() -> impl Lawful<Value = Frame> {
    syntax_with_dictionary(&Dictionary::default())
}

/// [`syntax`] for frames that may use this dictionary.
pub fn syntax_with_dictionary(dictionary: &Dictionary) -> impl Lawful<Value = Frame> + use<> {
    let dictionary = dictionary.clone();
    judged(&dictionary, Judging::Syntax).mended_by(move |frame| frame.made_valid(&dictionary))
}

fn judged(dictionary: &Dictionary, judging: Judging) -> impl Lawful<Value = Frame> + use<> {
    frame(Setting { given: dictionary.clone(), carried: None, judging }).syntax().claim_lawful()
}

impl Frame {
    /// The bytes of a frame that needs no dictionary, as [`syntax`] emits them.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Violation> {
        syntax().emit_bytes(self, BitOrder::LsbFirst)
    }

    /// The bytes that the frame stands for. More than `max_output` are the violation `output-limit`.
    /// A violation has no offset.
    pub fn resolve(&self, dictionary: &Dictionary, max_output: u64) -> Result<Vec<u8>, Violation> {
        let Self::Data { header, blocks, checksum } = self else { return Ok(Vec::new()) };
        Reach::new(0).limited_to(max_output).advance(blocks.iter().map(Block::output_len).sum())?;
        let content = content_of(blocks, dictionary)?;
        check_size(header.content_size, content.len() as u64, true)?;
        check_sum(checksum.filter(|_| header.has_checksum), sum_of(&content)).map(|()| content)
    }

    /// For the sampler: the same blocks, with the size and the checksum that suit them.
    fn made_valid(mut self, dictionary: &Dictionary) -> Option<Self> {
        let Self::Data { header, blocks, checksum } = &mut self else { return Some(self) };
        let size = blocks.iter().map(Block::output_len).sum();
        header.content_size = header.content_size.and(Some(size));
        let fits = [size < 256, (256..65_792).contains(&size), true, true];
        if header.content_size.is_some() && !fits[usize::from(header.content_size_flag)] {
            header.content_size_flag = 2;
        }
        if let Some(checksum) = checksum {
            *checksum = sum_of(&content_of(blocks, dictionary).ok()?);
        }
        let is_plainly_valid = header.window() >= MIN_WINDOW.into()
            || judged(dictionary, Judging::SyntaxWithoutErrata).emit(&self).is_ok();
        is_plainly_valid.then_some(self)
    }
}

fn sum_of(content: &[u8]) -> u32 {
    XxHash64::oneshot(0, content) as u32
}

fn content_of(blocks: &[Block], dictionary: &Dictionary) -> Result<Vec<u8>, Violation> {
    let mut output = dictionary.content().to_vec();
    for block in blocks {
        match &block.content {
            BlockContent::Raw(bytes) => output.extend_from_slice(bytes),
            BlockContent::Rle { count, byte } => {
                output.resize(output.len() + *count as usize, *byte)
            }
            BlockContent::Compressed(Compressed { literals, sequences }) => {
                let literals = literals.bytes();
                let mut rest = &literals[..];
                for &Sequence { literal_length, match_length, distance, .. } in sequences.list() {
                    let taken = rest.split_off(..literal_length as usize);
                    output.extend_from_slice(taken.ok_or(reason::LITERALS_EXHAUSTED)?);
                    BackRef { length: match_length, distance }.resolve(&mut output)?;
                }
                output.extend_from_slice(rest);
            }
        }
    }
    output.drain(..dictionary.content().len());
    Ok(output)
}
