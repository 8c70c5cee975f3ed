//! The frame format: a descriptor, sized blocks, and checksums.

use std::sync::Arc;

use relflate_spec::backref::Reach;
use relflate_spec::prelude::*;
use twox_hash::XxHash32;

use super::block::{Sequence, WINDOW, bounded_sequences};
use super::reason;

pub(super) const DATA_MAGIC: u32 = 0x184d_2204;

/// The first of 16.
const SKIPPABLE_MAGIC: u32 = 0x184d_2a50;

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
    fn max_block_size(&self) -> u64 {
        1 << (8 + 2 * self.block_size_code.min(7))
    }
}

impl Block {
    /// How many bytes of output it stands for.
    pub fn output_len(&self) -> u64 {
        match self {
            Self::Stored(bytes) => bytes.len() as u64,
            Self::Compressed(sequences) => sequences.iter().map(Sequence::output_len).sum(),
        }
    }
}

impl Frame {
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
    let dictionary_len = dictionary.len() as u64;
    frame_kind()
        .announces(
            move |&kind| match kind {
                Kind::Data => Either::Left(data_frame(dictionary_len)),
                Kind::Skippable(kind) => Either::Right(skippable_frame(kind)),
            },
            |frame| match *frame {
                Frame::Data { .. } => Some(Kind::Data),
                Frame::Skippable { kind, .. } => Some(Kind::Skippable(kind)),
            },
        )
        .mended_by(move |frame| frame.made_valid(&dictionary))
}

/// What a magic number starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Data,
    Skippable(u8),
}

pub(super) fn frame_kind() -> impl Lawful<Value = Kind> {
    le::<u32>()
        .try_map(
            |magic| match (magic, magic.wrapping_sub(SKIPPABLE_MAGIC)) {
                (DATA_MAGIC, _) => Ok(Kind::Data),
                (_, kind @ 0..16) => Ok(Kind::Skippable(kind as u8)),
                _ => Err(Violation::from(reason::BAD_MAGIC).with_hex("found", magic)),
            },
            |&kind| match kind {
                Kind::Data => Some(DATA_MAGIC),
                Kind::Skippable(kind) => Some(SKIPPABLE_MAGIC + u32::from(kind)),
            },
        )
        .sampled_by(|rng| match rng.one_in(8) {
            true => Kind::Skippable(rng.up_to(15) as u8),
            false => Kind::Data,
        })
        .named("magic")
}

pub(super) fn skippable_size() -> impl Lawful<Value = u32> {
    le::<u32>().named("skippable-size")
}

fn skippable_frame(kind: u8) -> impl Lawful<Value = Frame> {
    skippable_size()
        .announces(|&size| bytes(size as usize), |bytes| bytes.len().try_into().ok())
        .variant(
            move |bytes| Frame::Skippable { kind, bytes },
            |frame| {
                if let Frame::Skippable { bytes, .. } = frame { Some(bytes.clone()) } else { None }
            },
        )
}

fn data_frame(dictionary_len: u64) -> impl Lawful<Value = Frame> {
    descriptor()
        .bind(move |&descriptor| (blocks(descriptor, dictionary_len), content_checksum(descriptor)))
        .variant(
            |(descriptor, (blocks, checksum))| Frame::Data { descriptor, blocks, checksum },
            |frame| match frame.clone() {
                Frame::Data { descriptor, blocks, checksum } => {
                    Some((descriptor, (blocks, checksum)))
                }
                Frame::Skippable { .. } => None,
            },
        )
}

/// FLG, BD, the optional fields that FLG announces, and a byte of their checksum.
pub(super) fn descriptor() -> impl Lawful<Value = Descriptor> {
    let reserved = |width| lsb::<u8>(width).exactly(0, reason::RESERVED_BIT);
    let flg = (bit().followed_by(reserved(1)), bit(), bit(), bit(), bit())
        .followed_by(lsb::<u8>(2).exactly(1, reason::BAD_VERSION))
        .named("flg");
    let size_code = lsb::<u8>(3)
        .guard(|&code| ensure(code >= 4, || reason::BAD_BLOCK_SIZE.with("found", code)));
    let bd = reserved(4).then(size_code).followed_by(reserved(1)).named("bd");
    (flg, bd)
        .bind(|&((has_id, _, has_size, ..), _)| {
            (when(has_size, le().named("content-size")), when(has_id, le().named("dictionary-id")))
        })
        .map(
            |((flags, block_size_code), (content_size, dictionary_id))| Descriptor {
                content_checksum: flags.1,
                block_checksums: flags.3,
                independent_blocks: flags.4,
                block_size_code,
                content_size,
                dictionary_id,
            },
            |it| {
                let (has_id, has_size) = (it.dictionary_id.is_some(), it.content_size.is_some());
                let flags = (
                    has_id,
                    it.content_checksum,
                    has_size,
                    it.block_checksums,
                    it.independent_blocks,
                );
                ((flags, it.block_size_code), (it.content_size, it.dictionary_id))
            },
        )
        .bind_bytes(|_, seen| {
            let sum = (XxHash32::oneshot(0, seen) >> 8) as u8;
            byte().exactly(sum, reason::HEADER_CHECKSUM_MISMATCH).named("checksum")
        })
        .map(|(descriptor, ())| descriptor, |&descriptor| (descriptor, ()))
        .named("descriptor")
}

/// Blocks up to the end mark.
fn blocks(descriptor: Descriptor, dictionary_len: u64) -> impl Lawful<Value = Vec<Block>> {
    unfold(
        (Reach::new(WINDOW).restarted(WINDOW, dictionary_len), false),
        move |&(reach, _)| block(descriptor, reach, dictionary_len),
        |(reach, has_ended), block| {
            *has_ended = block.is_none();
            reach.advance(block.as_ref().map_or(0, Block::output_len))
        },
        |&(_, has_ended)| has_ended,
    )
    .map(
        |blocks| blocks.into_iter().flatten().collect(),
        |blocks: &Vec<Block>| blocks.iter().cloned().map(Some).chain([None]).collect(),
    )
}

/// A size and whether the block is stored, then the block. A word of zeros is the end mark, `None`.
pub(super) fn block(
    descriptor: Descriptor,
    reach: Reach,
    dictionary_len: u64,
) -> impl Lawful<Value = Option<Block>> {
    let limit = descriptor.max_block_size();
    let reach = match descriptor.independent_blocks {
        true => reach.restarted(WINDOW, dictionary_len),
        false => reach,
    };
    let size = lsb::<u64>(31).guard(move |&size| {
        ensure(size <= limit, || reason::BLOCK_TOO_LARGE.with("size", size).with("limit", limit))
    });
    (size, bit())
        .named("size")
        .announces(
            move |&(size, is_stored)| {
                let data = block_data(size, is_stored, reach, limit);
                when(size > 0 || is_stored, checksummed(data, descriptor.block_checksums))
            },
            |block| match block {
                None => Some((0, false)),
                Some(Block::Stored(bytes)) => Some((bytes.len() as u64, true)),
                Some(Block::Compressed(all)) => Some((all.iter().map(Sequence::size).sum(), false)),
            },
        )
        .mended_by(|block| Some(block.map(closed_with_literals)))
        .named("block")
}

fn block_data(size: u64, is_stored: bool, reach: Reach, limit: u64) -> impl Lawful<Value = Block> {
    if is_stored {
        let stored = bytes(size as usize).guard(move |_| { reach }.advance(size));
        Either::Left(stored.variant(Block::Stored, |block| match block {
            Block::Stored(bytes) => Some(bytes.clone()),
            Block::Compressed(_) => None,
        }))
    } else {
        let sequences = bounded_sequences(size, reach, limit);
        Either::Right(sequences.variant(Block::Compressed, |block| match block {
            Block::Compressed(sequences) => Some(sequences.clone()),
            Block::Stored(_) => None,
        }))
    }
}

/// A block's data, and then, if `has_sum`, the checksum of its bytes as they are written.
fn checksummed(data: impl Lawful<Value = Block>, has_sum: bool) -> impl Lawful<Value = Block> {
    let sum = move |_: &Block, seen: &[u8]| match has_sum {
        true => Either::Left(
            le().exactly(XxHash32::oneshot(0, seen), reason::BLOCK_CHECKSUM_MISMATCH)
                .named("checksum"),
        ),
        false => Either::Right(unit(())),
    };
    data.bind_bytes(sum).map(|(block, ())| block, |block| (block.clone(), ()))
}

pub(super) fn content_checksum(descriptor: Descriptor) -> impl Lawful<Value = Option<u32>> {
    when(descriptor.content_checksum, le().named("content-checksum"))
}

/// For the sampler: the block as an encoder may write it, so that every decoder takes it.
fn closed_with_literals(mut block: Block) -> Block {
    if let Block::Compressed(sequences) = &mut block
        && let [_, .., last] = &mut sequences[..]
    {
        last.literals.resize(last.literals.len().max(CLOSING_LITERALS), 0);
    }
    block
}
