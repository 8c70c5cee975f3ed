//! The frame format: a descriptor, sized blocks, and checksums.

use relflate_spec::format::*;
use twox_hash::XxHash32;

use super::block::{Item, Sequence, WINDOW, closed_with_literals, items, to_items, to_sequences};
use super::reason;
use crate::skippable::{Start, check_sum, frame_start, user_data};

pub(super) const DATA_MAGIC: u32 = 0x184d_2204;

/// A size of 0 ends the blocks.
const NO_END_MARK: Ahead = ahead(32, |next| le::<u32>().decide_all(next) != Ok(0));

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

/// A [`Block`] as the rules have it.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Data {
    Stored(Vec<u8>),
    Compressed(Vec<Item>),
}

impl Data {
    fn into_block(self) -> Block {
        match self {
            Self::Stored(bytes) => Block::Stored(bytes),
            Self::Compressed(items) => Block::Compressed(to_sequences(items)),
        }
    }

    fn of(block: &Block) -> Self {
        match block {
            Block::Stored(bytes) => Self::Stored(bytes.clone()),
            Block::Compressed(sequences) => Self::Compressed(to_items(sequences)),
        }
    }
}

impl Descriptor {
    pub(super) fn max_block_size(&self) -> u64 {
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
    fn start(&self) -> Start {
        if let Self::Skippable { kind, .. } = *self {
            Start::Skippable(kind)
        } else {
            Start::Content
        }
    }
}

relation! {
    /// The size and the checksum of the content are compared only if it `checks_content`.
    pub(super) yield fn frame(settings: Settings, checks_content: bool) -> Frame {
        start <- frame_start(DATA_MAGIC, reason::BAD_MAGIC) = it.start();
        match start {
            Start::Content => {
                descriptor <- descriptor();
                yield window(WINDOW.into()).after(&settings.dictionary);
                let is_summed = checks_content && descriptor.content_checksum;
                blocks, ((), content) <- yield many(block(descriptor, settings).map(Data::into_block, Data::of).withheld())
                    .while_next(NO_END_MARK)
                    .hashed_if(is_summed, XxHash32::with_seed(0));
                end_mark: le::<u32>().exactly(0, reason::BLOCK_TOO_LARGE);
                let () = if checks_content { descriptor.check_size(output.len())? };
                checksum <- when(descriptor.content_checksum, le().named("content-checksum"));
                let () = check_sum(checksum.filter(|_| is_summed), content.finish_32())?;
                yield is_summed.then_some(Checked);
                => Frame::Data { descriptor, blocks, checksum }
            }
            Start::Skippable(kind) => {
                bytes <- yield user_data();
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
        => Descriptor {
            independent_blocks,
            block_checksums,
            content_checksum,
            block_size_code,
            content_size,
            dictionary_id,
        }
    }

    pub(super) yield fn block(descriptor: Descriptor, settings: &Settings) -> Data {
        let limit = descriptor.max_block_size();
        size: {
            _ <- block_size(limit) = size_of(data);
            is_stored <- bit() = matches!(data, Data::Stored(_));
        }
        yield descriptor.independent_blocks.then(|| window(WINDOW.into()).after(&settings.dictionary));
        data, ((), written) <- yield block_data(is_stored, settings.profile)
            .at_most(limit, reason::BLOCK_TOO_LARGE)
            .input_hashed_if(descriptor.block_checksums, XxHash32::with_seed(0));
        let checksum = le().exactly(written.finish_32(), reason::BLOCK_CHECKSUM_MISMATCH).named("checksum");
        _ <- when(descriptor.block_checksums, checksum) = descriptor.block_checksums.then_some(());
        => data
    }

    #[unnamed]
    fn block_size(limit: u64) -> u64 {
        size <- lsb::<u64>(31);
        require size <= limit else reason::BLOCK_TOO_LARGE.with("size", size).with("limit", limit);
        => size
    }

    #[unnamed]
    yield fn block_data(is_stored: bool, profile: Profile) -> Data {
        if is_stored {
            stored: yield rest_literals();
            => Data::Stored(stored)
        } else {
            sequences <- yield items(profile)
                .mended_by(|items| Some(to_items(&closed_with_literals(to_sequences(items))?)));
            => Data::Compressed(sequences)
        }
    }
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

impl Descriptor {
    pub(super) fn check_size(&self, size: u64) -> Result<(), Violation> {
        let announced = self.content_size.unwrap_or(0);
        ensure(announced == 0 || announced == size, || {
            reason::CONTENT_SIZE_MISMATCH.with("size", size).with("announced", announced)
        })
    }
}
