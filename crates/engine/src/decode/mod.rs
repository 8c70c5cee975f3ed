//! The derived decoder. Nothing here knows Deflate: it works from any `BlockFormat`.
//!
//! From the outside in: `stream` keeps input and output between calls, `machine` walks the parts of
//! a file with the spec's relations, `body` decodes a block of tokens, and `kernel` is its hot
//! loops, over the tables of `tables` and `folded`. `forecast` says which loop suits a block.

mod body;
#[cfg(test)]
mod derivation;
mod error;
mod event;
mod folded;
mod forecast;
mod kernel;
mod machine;
#[cfg(test)]
mod model;
mod options;
mod stream;
mod tables;
mod verdict;
mod whole;
mod window;

pub use error::DecodeError;
pub use event::{Event, Part};
pub use options::{Backend, DecodeOptions, decompress};
use relflate_spec::backref::copy;
pub use stream::{Decoder, Progress, Status};
