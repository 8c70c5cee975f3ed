//! Reading any part of a compressed file.
//!
//! An [`Index`] lists *entry points*: places in the file at which decoding can start. A read goes to the last one
//! before it, and decodes from there. It cannot reach the file's own checksum, so the index has a checksum of each
//! short *stretch* of output, and no byte is handed out before that has passed.
//!
//! ```
//! use std::io::{BufRead, Cursor};
//! use relflate_engine::index::{Decoder, Index, IndexOptions};
//! use relflate_engine::{Container, Level, compress};
//!
//! let log = String::from_iter((0..100_000).map(|number| format!("line {number}\n")));
//! let file = compress(log.as_bytes(), Container::Gzip, Level::DEFAULT)?;
//!
//! let mut stored = Vec::new();
//! IndexOptions::new(Container::Gzip).spacing(100_000).build(Cursor::new(file.clone()))?.write(&mut stored)?;
//!
//! let mut decoder = Decoder::with_index(Cursor::new(file), Container::Gzip, Index::open(stored)?)?;
//! decoder.seek_line(77_777)?;
//! assert_eq!(decoder.lines().next().unwrap()?, "line 77777");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Call |
//! |---|---|
//! | Seek in a file that has no index yet | [`Decoder::new`], which builds one as it goes |
//! | Build an index in one pass, on threads | [`IndexOptions::build`] |
//! | Build it while the file is written | [`IndexOptions::indexer`] |
//! | Store one, and load it lazily | [`Index::write`], [`Index::open`] |
//! | Read from many threads, or split a file at line ends | [`SharedFile`] |
//! | Decode all of it on threads that need not guess | [`Index::parallel_decoder`] |
//! | Use or write the index of another program | [`Index::open`], [`Index::in_file`], [`Foreign`] |
//!
//! An error is an `io::Error`. It holds an [`IndexError`], a decoder's own error, or that of a file.

mod blocks;
mod build;
mod decoder;
mod decoding;
mod error;
mod fingerprint;
mod foreign;
mod lines;
mod load;
mod parallel;
mod pump;
mod reader;
mod record;
mod rules;
mod section;
mod shared;
mod span;
mod syntax;
mod table;
mod window;

pub use build::{IndexOptions, Indexer};
pub use decoder::Decoder;
pub use decoding::Decoding;
pub use error::IndexError;
pub use foreign::Foreign;
pub use parallel::ParallelDecoder;
pub use shared::{SharedDecoder, SharedFile};
pub use table::Index;

pub use crate::read_at::ReadAt;
