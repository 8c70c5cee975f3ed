//! The frame format: a descriptor, sized blocks, and checksums.

use std::sync::Arc;

use relflate_spec::backref::Reach;
use relflate_spec::notation::*;
use twox_hash::XxHash32;

use super::block::{Sequence, WINDOW, bounded_sequences};
use super::reason;
use crate::skippable::{Start, frame_start, skippable_size};

pub(super) const DATA_MAGIC: u32 = 0x184d_2204;

/// Encoders must end a block with 5 literals, and start no match in its last 12 bytes.
const CLOSING_LITERALS: usize = 12;

/// One frame. A file may hold several.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Frame {
    /// Compressed content.
    Data {
        /// How it is laid out.
        descriptor: Descriptor,
        /// The blocks. Their checksums, if they have any, follow from them.
        blocks: Vec<Block>,
        /// The xxHash-32 of the content, if the descriptor announces one.
        checksum: Option<u32>,
    },
    /// Bytes that are no part of the content.
    Skippable {
        /// The low 4 bits of the magic number.
        kind: u8,
        /// The bytes.
        bytes: Vec<u8>,
    },
}

/// The header of a data frame. Its checksum follows from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Descriptor {
    /// Whether matches stay out of earlier blocks.
    pub independent_blocks: bool,
    /// Whether each block has a checksum.
    pub block_checksums: bool,
    /// Whether the content has a checksum.
    pub content_checksum: bool,
    /// From 4 to 7: a block has at most 64 KiB, 256 KiB, 1 MiB or 4 MiB.
    pub block_size_code: u8,
    /// The size of the content. As in `lz4`, 0 stands for an unknown size.
    pub content_size: Option<u64>,
    /// A name for the dictionary, which means something to the application alone.
    pub dictionary_id: Option<u32>,
}

/// One block of a data frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Block {
    /// Bytes as they are.
    Stored(Vec<u8>),
    /// Sequences, of which exactly the final one is the last.
    Compressed(Vec<Sequence>),
}

impl Descriptor {
    pub(super) fn max_block_size(&self) -> u64 {
        1 << (8 + 2 * self.block_size_code.min(7))
    }

    pub(super) fn reach_of_block(&self, reach: Reach, dictionary_len: u64) -> Reach {
        if self.independent_blocks { reach.restarted(WINDOW, dictionary_len) } else { reach }
    }
}

impl Block {
    fn header(&self) -> BlockHeader {
        match self {
            Self::Stored(bytes) => BlockHeader { size: bytes.len() as u64, is_stored: true },
            Self::Compressed(all) => {
                BlockHeader { size: all.iter().map(Sequence::size).sum(), is_stored: false }
            }
        }
    }

    /// How many bytes of output it stands for.
    pub fn output_len(&self) -> u64 {
        match self {
            Self::Stored(bytes) => bytes.len() as u64,
            Self::Compressed(sequences) => sequences.iter().map(Sequence::output_len).sum(),
        }
    }
}

impl Frame {
    fn start(&self) -> Start {
        if let Self::Skippable { kind, .. } = *self {
            Start::Skippable(kind)
        } else {
            Start::Content
        }
    }

    /// The bytes of a frame that needs no dictionary, as [`syntax`] emits them.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Violation> {
        syntax().emit_bytes(self, BitOrder::LsbFirst)
    }
}

/// The relation between one frame's tree and its bytes.
///
/// The content's size and checksum are left to [`Frame::resolve`], but `sample` draws only frames
/// that resolve.
pub fn syntax() -> impl Lawful<Value = Frame> {
    syntax_with_dictionary(&[])
}

/// [`syntax`] for frames whose matches may reach into this dictionary.
pub fn syntax_with_dictionary(dictionary: &[u8]) -> impl Lawful<Value = Frame> + use<> {
    let dictionary: Arc<[u8]> = dictionary.into();
    frame(dictionary.len() as u64).mended_by(move |frame| frame.made_valid(&dictionary))
}

relation! {
    #[unnamed]
    fn frame(dictionary_len: u64) -> Frame {
        start <- frame_start(DATA_MAGIC, reason::BAD_MAGIC) = it.start();
        match start {
            Start::Content => {
                descriptor <- descriptor();
                blocks <- rest_with(
                    Reach::new(WINDOW).restarted(WINDOW, dictionary_len),
                    |&reach| block(descriptor, reach, dictionary_len).mended_by(closed_with_literals),
                    |reach, block| reach.advance(block.output_len()),
                    |_| true,
                )
                .ended_by(end_mark(), 0);
                checksum <- content_checksum(descriptor);
                => Frame::Data { descriptor, blocks, checksum }
            }
            Start::Skippable(kind) => {
                bytes <- rest_bytes().sized_by(skippable_size());
                => Frame::Skippable { kind, bytes }
            }
        }
    }

    /// The descriptor up to its checksum.
    #[unnamed]
    fn descriptor_fields() -> Descriptor {
        flg: {
            has_id <- bit() = dictionary_id.is_some();
            _ <- reserved(1);
            content_checksum <- bit();
            has_size <- bit() = content_size.is_some();
            block_checksums <- bit();
            independent_blocks <- bit();
            _ <- lsb::<u8>(2).exactly(1, reason::BAD_VERSION);
        }
        bd: {
            _ <- reserved(4);
            block_size_code <- lsb::<u8>(3);
            require block_size_code >= 4 else reason::BAD_BLOCK_SIZE.with("found", block_size_code);
            _ <- reserved(1);
        }
        content_size <- when(has_size, le().named("content-size"));
        dictionary_id <- when(has_id, le().named("dictionary-id"));
        => Descriptor { independent_blocks, block_checksums, content_checksum, block_size_code, content_size, dictionary_id }
    }

    fn block(descriptor: Descriptor, reach: Reach, dictionary_len: u64) -> Block {
        let (limit, reach) = (descriptor.max_block_size(), descriptor.reach_of_block(reach, dictionary_len));
        header <- size(limit) = it.header();
        block <- checksummed(block_data(header, reach, limit), |_, seen| descriptor.block_checksums.then(|| block_checksum(seen)));
        => block
    }

    pub(super) fn size(limit: u64) -> BlockHeader {
        size <- lsb::<u64>(31);
        require size <= limit else reason::BLOCK_TOO_LARGE.with("size", size).with("limit", limit);
        is_stored <- bit();
        => BlockHeader { size, is_stored }
    }

    #[unnamed]
    fn block_data(header: BlockHeader, reach: Reach, limit: u64) -> Block {
        if header.is_stored {
            stored <- bytes(header.size as usize);
            let _ = reach.after(header.size)?;
            => Block::Stored(stored)
        } else {
            sequences <- bounded_sequences(header.size, reach, limit);
            => Block::Compressed(sequences)
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct BlockHeader {
    pub size: u64,
    pub is_stored: bool,
}

fn reserved(width: u32) -> impl Lawful<Value = ()> {
    lsb::<u8>(width).exactly(0, reason::RESERVED_BIT)
}

pub(super) fn descriptor() -> impl Lawful<Value = Descriptor> {
    let sum = |seen: &[u8]| {
        byte().exactly((XxHash32::oneshot(0, seen) >> 8) as u8, reason::HEADER_CHECKSUM_MISMATCH)
    };
    checksummed(descriptor_fields(), move |_, seen| Some(sum(seen).named("checksum")))
        .named("descriptor")
}

/// Where this reads 0, the blocks end.
pub(super) fn end_mark() -> impl Lawful<Value = u32> {
    le().named("size").named("block")
}

/// Of a block's bytes as they are written.
pub(super) fn block_checksum(seen: &[u8]) -> impl Lawful<Value = ()> + use<> {
    le().exactly(XxHash32::oneshot(0, seen), reason::BLOCK_CHECKSUM_MISMATCH).named("checksum")
}

pub(super) fn content_checksum(descriptor: Descriptor) -> impl Lawful<Value = Option<u32>> {
    when(descriptor.content_checksum, le().named("content-checksum"))
}

/// For the sampler: the block as an encoder may write it, so that every decoder takes it.
fn closed_with_literals(mut block: Block) -> Option<Block> {
    if let Block::Compressed(sequences) = &mut block
        && let [_, .., last] = &mut sequences[..]
    {
        last.literals.resize(last.literals.len().max(CLOSING_LITERALS), 0);
    }
    Some(block)
}
