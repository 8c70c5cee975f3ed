//! xz, after "The .xz File Format" 1.2: streams of blocks of LZMA2, with filters, checks and an index.
//!
//! ```
//! use relflate_spec::format::*;
//! use relflate_formats::xz;
//!
//! let rules = WholeFile::new(xz::file(&Settings::default()), BitOrder::MsbFirst);
//! let sample = rules.sample(&mut Rng::new(1)).unwrap();
//! assert_eq!(xz::format().decompress(&sample.file, &Settings::default())?, sample.output);
//! assert_eq!(rules.decide_all(&sample.file)?, sample.tree);
//! # Ok::<(), Violation>(())
//! ```

mod block;
mod branch;
mod filters;
mod header;
mod index;
mod listing;
mod lzma2;
pub mod reason;
mod stream;
mod tree;

pub use stream::{file, format};
pub use tree::{Block, BlockHeader, Check, Chunk, Filter, Processor, Record, Reset, Stream};
