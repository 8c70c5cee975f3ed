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
//! | [`lzma`], [`lzip`] | A range coder, and contexts that come from the output so far |
//! | [`xz`] | Three levels of framing with an index, and filters that transform the output |
//! | `brotli` | Codes that switch by context, a repetition inside a token, and a built-in dictionary. It has a feature of its name, which is on by default |
//! | [`compress`] | LZW: codes of growing width, and a transform that spells them out |
//! | [`deflate64`] | Changed rows give a new format the engine's compiled decoder |
//!
//! All but the last give a [`Format`](relflate_engine::Format), which has every kind of decoder. For a lossless tree, give
//! a module's `file` to a `WholeFile`, or use its `syntax()`. [`wrapper`] finds the streams in ZIP and PNG files.

mod aims;
#[cfg(feature = "brotli")]
pub mod brotli;
pub mod bzip2;
mod checks;
pub mod compress;
pub mod deflate64;
mod limits;
pub mod lz4;
pub mod lzip;
pub mod lzma;
mod reader;
mod skippable;
pub mod snappy;
pub mod xz;
#[doc = include_str!("tutorial.md")]
pub mod tutorial {}
pub mod wrapper;
pub mod zstd;
