//! Real formats, stated through nothing but the public API of [`relflate_spec`]. Use them as decoders, or
//! read them as models for a format of your own. The [`tutorial`] builds one.
//!
//! ```
//! use relflate_engine::format::Settings;
//! use relflate_spec::Rng;
//!
//! // One text draws a valid file, and decodes it.
//! let (bzip2, settings) = (relflate_formats::bzip2::format(), Settings::default());
//! let sample = bzip2.rules(&settings)?.sample(&mut Rng::new(1)).unwrap();
//! assert_eq!(bzip2.decompress(&sample.file, &settings)?, sample.output);
//! # Ok::<(), relflate_spec::Violation>(())
//! ```
//!
//! | Module | What it shows |
//! |---|---|
//! | [`snappy`] | Literals and matches in whole bytes, and chunks with checksums |
//! | [`lz4`] | One rule for a block, in the framings of `lz4`, Mozilla and Hadoop |
//! | [`bzip2`] | MSB-first bits, codings that switch every 50 symbols, and a transformed block |
//! | [`zstd`] | Backward streams, FSE, and tables that one block lends to the next |
//! | [`deflate64`] | Changed rows give a new format the engine's compiled decoder |
//!
//! The first four give a [`Format`](relflate_engine::Format), which has every kind of decoder. The last four have
//! `syntax()`, the relation between a lossless tree and its bits. [`wrapper`] finds the streams in ZIP and PNG files.

pub mod bzip2;
pub mod deflate64;
pub mod lz4;
mod reader;
mod skippable;
pub mod snappy;
#[doc = include_str!("tutorial.md")]
pub mod tutorial {}
pub mod wrapper;
pub mod zstd;
