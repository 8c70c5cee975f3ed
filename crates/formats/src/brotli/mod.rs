//! Brotli, after RFC 7932. The profile `compat` also takes windows of up to 1 GiB, as the command `brotli`
//! does.
//!
//! ```
//! use relflate_spec::format::*;
//! use relflate_formats::brotli;
//!
//! let file = b"\x0b\x02\x80hello\x03";
//! assert_eq!(brotli::format().decompress(file, &Settings::default())?, b"hello");
//!
//! let rules = WholeFile::new(brotli::file(&Settings::default()), BitOrder::LsbFirst);
//! assert_eq!(rules.emit_bytes(&rules.decide_all(file)?)?, file);
//! # Ok::<(), Violation>(())
//! ```

mod codes;
mod command;
mod context;
mod header;
mod proposals;
pub mod reason;
mod stream;
mod tables;
mod tree;
mod words;

pub use stream::{file, format};
pub use tree::{
    BlockCount, BlockTypes, Code, Command, Content, ContextMap, Distance, Header, Literal,
    MetaBlock, Stream, Switch, Token, Window,
};
