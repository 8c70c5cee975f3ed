//! LZ4: frames, as the `lz4` command writes them, and the bare blocks inside.
//!
//! [`format()`] is a whole file, and [`decompress`] and [`Decoder`] are short ways to its decoder.
//! [`mozilla`] and [`hadoop`] are other framings of the same blocks.
//!
//! From the same rules, [`syntax`] relates one frame's bytes to a lossless tree. It leaves the
//! content's size and checksum to [`Frame::resolve`].
//!
//! ```
//! use relflate_formats::lz4;
//! use relflate_spec::prelude::*;
//!
//! let file = b"\x04\x22\x4d\x18\x64\x40\xa7\x0c\x00\x00\x00\x2f\x6e\x61\x02\x00\x0e\x50\x61\x6e\
//!     \x61\x6e\x61\x00\x00\x00\x00\x29\xef\xb4\x07";
//! assert_eq!(lz4::decompress(file, 1 << 20)?, b"na".repeat(20));
//!
//! let frame = lz4::syntax().decide_all(file)?;
//! assert_eq!(frame.to_bytes()?, file);
//! # Ok::<(), Violation>(())
//! ```

mod block;
mod content;
mod decoder;
mod encoder;
mod file;
mod frame;
mod hadoop;
mod mozilla;
pub mod reason;

pub use block::{Ending, Sequence, WINDOW, decompress_block, sequences};
pub use content::{syntax, syntax_with_dictionary};
pub use decoder::{Decoder, decompress};
pub use file::format;
pub use frame::{Block, Descriptor, Frame};
pub use hadoop::hadoop;
pub use mozilla::mozilla;
