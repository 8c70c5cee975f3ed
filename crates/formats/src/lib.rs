//! Four real formats, stated through nothing but the public API of [`relflate_spec`]. Use them as
//! decoders, or read them as models for a format of your own.
//!
//! ```
//! use relflate_formats::bzip2;
//! use relflate_spec::prelude::*;
//!
//! // One definition generates a stream, writes it, and reads it back.
//! let (stream, _) = bzip2::syntax().sample(&mut Rng::new(1)).unwrap();
//! let file = stream.to_bytes()?;
//! assert_eq!(bzip2::decompress(&file, u64::MAX)?, stream.resolve(u64::MAX)?);
//! # Ok::<(), Violation>(())
//! ```
//!
//! | Module | What it shows |
//! |---|---|
//! | [`deflate64`] | Changed rows give a new format the engine's fast decoder |
//! | [`bzip2`] | MSB-first bits, and canonical codings that switch every 50 symbols |
//! | [`lz4`] | Whole bytes, sized blocks, checksums, and a decoder that runs a rule item by item |
//! | [`zstd`] | Backward streams, FSE, and tables that one block lends to the next |
//!
//! Each has `syntax()`, the relation between a lossless tree and its bits, and
//! `decompress(input, max_output)`. [`wrapper`] finds the Deflate streams in ZIP and PNG files.

pub mod bzip2;
pub mod deflate64;
pub mod lz4;
mod reader;
mod skippable;
pub mod snappy;
pub mod wrapper;
pub mod zstd;
