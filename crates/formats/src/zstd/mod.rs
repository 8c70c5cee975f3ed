//! Zstandard, RFC 8878, with dictionaries, and skippable and joined frames.
//!
//! [`syntax`] relates a frame's bytes to a lossless tree. Its FSE and Huffman tables, their reuse
//! from block to block, and every back-reference are inside the relation. [`Frame::resolve`] makes
//! the content, and checks its size and sum. [`Decoder`] runs both a block at a time.
//!
//! ```
//! use relflate_formats::zstd;
//! use relflate_spec::prelude::*;
//!
//! let file = b"\x28\xb5\x2f\xfd\x00\x58\x45\x00\x00\x10\x6e\x61\x01\x00\x7b\x1c\x16";
//! assert_eq!(zstd::decompress(file, 1 << 20)?, b"na".repeat(20));
//!
//! let frame = zstd::syntax().decide_all(file)?;
//! assert_eq!(frame.to_bytes()?, file);
//! # Ok::<(), Violation>(())
//! ```

mod content;
mod decoder;
mod dictionary;
mod frame;
mod fse;
mod generate;
mod literals;
pub mod reason;
mod sequences;
mod tables;
mod tree;

pub use decoder::{DEFAULT_MAX_WINDOW, Decoder, decompress};
pub use dictionary::Dictionary;
pub use frame::{syntax, syntax_with_dictionary};
pub use tree::{
    Block, BlockContent, CodedLiterals, CodedSequences, Compressed, Distribution, Frame,
    FseWeights, Header, HuffmanTree, Literals, Probability, Sequence, SequenceCount, Sequences,
    SizeFormat, Streams, TableMode,
};
