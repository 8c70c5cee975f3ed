//! Zstandard, RFC 8878, with dictionaries, and skippable and joined frames.
//!
//! [`format()`] is a whole file, and [`decompress`] and [`Decoder`] are short ways to its decoder.
//!
//! From the same rules, [`syntax`] relates one frame's bytes to a lossless tree. It leaves the
//! content's size and checksum to [`Frame::resolve`].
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
mod encoder;
mod file;
mod frame;
mod fse;
mod generate;
mod generate_sequences;
mod literals;
pub mod reason;
mod seek_table;
mod sequences;
mod tables;
mod tree;

pub use content::{syntax, syntax_with_dictionary};
pub use decoder::{DEFAULT_MAX_WINDOW, Decoder, decompress};
pub use dictionary::Dictionary;
pub use file::format;
pub use tree::{
    Block, BlockContent, CodedLiterals, CodedSequences, Compressed, Distribution, Frame,
    FseWeights, Header, HuffmanTree, Literals, Probability, Sequence, SequenceCount, Sequences,
    SizeFormat, Streams, TableMode,
};
