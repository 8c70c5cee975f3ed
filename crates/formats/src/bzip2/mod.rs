//! bzip2, as its version 1.0.8 reads it.
//!
//! [`format()`] is a whole file. [`decompress`], [`Decoder`], [`ParallelDecoder`] and [`Recovery`] are
//! short ways to what the engine makes of it.
//!
//! From the same rules, [`syntax`] relates a stream's bits to a lossless tree: selectors, delta-coded
//! lengths, and symbols under codings that switch. It leaves the rest to [`Stream::resolve`]:
//! move-to-front, the inverse Burrows-Wheeler transform, run lengths and CRCs.
//!
//! ```
//! use relflate_formats::bzip2;
//! use relflate_spec::prelude::*;
//!
//! let file = b"\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xef\xb6\xec\x01\x00\x00\x01\x81\x00\x30\
//!     \x01\x20\x00\x30\xcc\x0c\x7a\x88\x5e\x2e\xe4\x8a\x70\xa1\x21\xdf\x6d\xd8\x02";
//! assert_eq!(bzip2::decompress(file, 1 << 20)?, b"banana");
//!
//! let stream = bzip2::syntax().decide_all(Cursor::new(file, BitOrder::MsbFirst))?;
//! assert_eq!((stream.level, stream.blocks[0].origin), (9, 3));
//! assert_eq!(stream.to_bytes()?, file);
//! # Ok::<(), Violation>(())
//! ```

mod decoder;
mod file;
mod meaning;
mod parallel;
mod randomised;
pub mod reason;
mod recover;
mod sorting;
mod syntax;
mod tree;

pub use decoder::{Decoder, decompress};
pub use file::format;
pub use parallel::ParallelDecoder;
pub use recover::Recovery;
pub use syntax::syntax;
pub use tree::{Block, ByteMap, Lengths, Step, Stream};
