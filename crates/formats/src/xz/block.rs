//! A block: its header, its data, and its check.

use std::hash::Hasher;

use relflate_spec::format::*;
use relflate_spec::reason::{
    BAD_PADDING, CONTENT_CHECKSUM_MISMATCH, CONTENT_SIZE_MISMATCH, SIZE_MISMATCH,
};

use super::filters::Chain;
use super::header::block_header;
use super::lzma2::lzma2;
use super::tree::{Block, BlockHeader, Check, Record};
use crate::checks::Sum;
use crate::limits::window_within;

/// All that a block depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setting {
    pub check: Check,
    pub max_window: u64,
}

impl Check {
    fn sum(self) -> Sum {
        match self {
            Self::None => Sum::None,
            Self::Crc32 => Sum::Crc32(Default::default()),
            Self::Crc64 => Sum::Crc64(crc64fast::Digest::new()),
            Self::Sha256 => Sum::Sha256(Default::default()),
        }
    }
}

pub fn block(setting: Setting) -> impl Producer<Value = Block, Meaning = (Record, Extent)> {
    block_rule(setting).revised_by(|Block { header, chunks }, (_, data), rng| {
        let compressed_size = rng.one_in(2).then_some(data.input);
        let uncompressed_size = rng.one_in(2).then_some(data.output);
        Some(Block {
            header: BlockHeader { compressed_size, uncompressed_size, ..header }.padded()?,
            chunks,
        })
    })
}

/// Zeros that bring so many bytes to a multiple of four.
pub fn padding_after(bytes: u64) -> impl Lawful<Value = ()> {
    msb::<u32>(8 * (bytes.wrapping_neg() % 4) as u32).exactly(0, BAD_PADDING)
}

fn check_size(stated: Option<u64>, size: u64, reason: Reason) -> Result<(), Violation> {
    let announced = stated.unwrap_or(size);
    ensure(announced == size, || reason.with("size", size).with("announced", announced))
}

relation! {
    /// It means its record, and the extent of its data.
    #[named("block")]
    #[section("xz 3")]
    yield fn block_rule(setting: Setting) -> Block means (Record, Extent) {
        header, (seen, head) <- yield header().measured();
        // A block needs no more of a window than its size.
        let most = seen.uncompressed_size.unwrap_or(u64::MAX);
        let window_size = window_within(seen.dictionary_bytes().min(most), setting.max_window)?;
        chunks, (((), sum), data) <- yield lzma2(window_size)
            .transformed(Chain::undoing(&seen.filters))
            .at_most(most, CONTENT_SIZE_MISMATCH)
            .hashed_if(setting.check != Check::None, setting.check.sum())
            .measured();
        padding: padding_after(data.input);
        let () = check_size(seen.compressed_size, data.input, SIZE_MISMATCH)?;
        let () = check_size(seen.uncompressed_size, data.output, CONTENT_SIZE_MISMATCH)?;
        _, check_bytes <- check(&sum);
        yield (setting.check != Check::None).then_some(Checked);
        let record = Record { unpadded_size: head.input + data.input + check_bytes, uncompressed_size: data.output };
        => Block { header, chunks } means (record, data)
    }

    #[unnamed]
    yield fn header() -> BlockHeader means BlockHeader {
        header <- block_header().sampled_by(BlockHeader::proposed);
        => header means header.clone()
    }

    /// It means its size in bytes.
    #[section("xz 3.4")]
    fn check(sum: &Sum) -> () means u64 {
        match sum {
            Sum::None => () means 0,
            Sum::Crc32(_) => {
                crc32: le::<u32>().exactly(sum.finish() as u32, CONTENT_CHECKSUM_MISMATCH);
                => () means 4
            }
            Sum::Crc64(_) => {
                crc64: le::<u64>().exactly(sum.finish(), CONTENT_CHECKSUM_MISMATCH);
                => () means 8
            }
            Sum::Sha256(_) => {
                let words = sum.words();
                sha256: indexed(4, |index| be::<u64>().exactly(words[index], CONTENT_CHECKSUM_MISMATCH)) = vec![(); 4];
                => () means 32
            }
        }
    }
}
