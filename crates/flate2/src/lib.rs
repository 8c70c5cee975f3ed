//! The API of flate2 1.1, on relflate's decoder and encoder. One line switches a crate:
//!
//! ```toml
//! flate2 = { package = "relflate-flate2", version = "0.1" }
//! ```
//!
//! ```
//! # use relflate_flate2 as flate2;
//! use std::io::{Read, Write};
//!
//! let mut file = Vec::new();
//! flate2::write::GzEncoder::new(&mut file, flate2::Compression::default()).write_all(b"ananas")?;
//!
//! let mut text = String::new();
//! flate2::read::GzDecoder::new(&file[..]).read_to_string(&mut text)?;
//! assert_eq!(text, "ananas");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! | Module | Its job |
//! |---|---|
//! | [`read`], [`bufread`], [`mod@write`] | The `std::io` adapters |
//! | the root | [`Compress`] and [`Decompress`], which do no I/O; [`GzBuilder`]; [`Crc`] |
//!
//! Errors have flate2's kinds and messages. The [`source`](std::error::Error::source) of one in the
//! data is a [`relflate_engine::DecodeError`], which says what is wrong and where.

mod adapter;
pub mod bufread;
mod builder;
mod codec;
mod compress;
mod crc;
mod decompress;
mod error;
mod gzip;
mod memory;
pub mod read;
pub mod write;

pub use builder::GzBuilder;
pub use compress::{Compress, Compression, FlushCompress};
pub use crc::{Crc, CrcReader, CrcWriter};
pub use decompress::{Decompress, FlushDecompress};
pub use error::{CompressError, DecompressError};
pub use gzip::GzHeader;
pub use memory::Status;
