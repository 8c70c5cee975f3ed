//! What an xz file is made of. Checksums, and the sizes that always follow from the rest, are left out.

use crate::lzma::{Packet, Properties};

/// A file is one or more of these.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stream {
    /// What each block ends with.
    pub check: Check,
    /// There may be none.
    pub blocks: Vec<Block>,
    /// One for each block.
    pub index: Vec<Record>,
    /// How many times four zero bytes follow it.
    pub padding: usize,
}

/// The kind of checksum of a block's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Check {
    None,
    Crc32,
    Crc64,
    Sha256,
}

/// A part of a stream that stands alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// Its sizes and filters.
    pub header: BlockHeader,
    /// Its LZMA2.
    pub chunks: Vec<Chunk>,
}

/// What a block starts with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockHeader {
    /// The bytes of its LZMA2, if it gives them.
    pub compressed_size: Option<u64>,
    /// The bytes of its output, if it gives them.
    pub uncompressed_size: Option<u64>,
    /// Up to three, in the order in which the encoder has applied them before LZMA2.
    pub filters: Vec<Filter>,
    /// From 0 for 4 KiB to 40 for 4 GiB. Every second step doubles it.
    pub dictionary_size: u8,
    /// How many zero bytes follow. They bring the header to a multiple of four.
    pub padding: usize,
}

/// A change to the data that makes it compress better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    /// Each byte is the difference from an earlier one.
    Delta {
        /// One less than how far back that is.
        back: u8,
    },
    /// The targets of a program's calls are absolute, so that they repeat.
    Branch {
        /// Whose instructions they are.
        processor: Processor,
        /// The address of the first byte, if it is given.
        start: Option<u32>,
    },
}

/// A kind of machine code. Its number is its filter's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum Processor {
    X86 = 4,
    PowerPc,
    Ia64,
    Arm,
    ArmThumb,
    Sparc,
    Arm64,
    RiscV,
}

/// A part of LZMA2.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Chunk {
    /// Bytes as they are.
    Stored {
        /// Whether later matches reach nothing before it.
        resets_dictionary: bool,
        /// From 1 to 64 KiB.
        bytes: Vec<u8>,
    },
    /// A run of a range coder.
    Compressed {
        /// What it does not take over from the chunks before it.
        reset: Reset,
        /// They make at most 2 MiB, and take at most 64 KiB.
        packets: Vec<Packet>,
    },
}

/// What a compressed chunk starts afresh. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reset {
    /// It goes on where the last one ended.
    Nothing,
    /// The model, and the latest distances.
    State,
    /// The properties.
    Properties(Properties),
    /// The window.
    Dictionary(Properties),
}

/// What the index says of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record {
    /// Its bytes, less the padding before its check.
    pub unpadded_size: u64,
    /// The bytes of its output.
    pub uncompressed_size: u64,
}
