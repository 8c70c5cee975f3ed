//! The derived decoder. Nothing here knows Deflate: it works from any `BlockFormat`.
//!
//! From the outside in: `stream` keeps input and output between calls, `machine` walks the parts of
//! a file with the spec's relations, `body` decodes a block of tokens, and `kernel` is its hot
//! loops, over the tables of `tables` and `folded`. `forecast` says which loop suits a block.
//!
//! `entry` finds a place in the middle of a file, and `midstream` starts there with `marks` for the
//! history. `threaded` and `recover` are built on that.

mod body;
mod cell;
mod deflate;
#[cfg(test)]
mod derivation;
#[cfg(feature = "std")]
mod entry;
mod error;
mod event;
mod folded;
mod forecast;
// Without `std` there are only slices, which need little of it.
#[cfg_attr(not(feature = "std"), allow(dead_code))]
pub(crate) mod interface;
mod kernel;
#[cfg(all(feature = "std", feature = "format"))]
mod known;
mod machine;
#[cfg(feature = "std")]
mod marks;
#[cfg(feature = "std")]
mod midstream;
#[cfg(test)]
mod model;
mod options;
#[cfg(feature = "std")]
mod recover;
mod stream;
mod tables;
#[cfg(feature = "std")]
mod threaded;
mod whole;
mod window;

#[cfg(feature = "std")]
pub(crate) use entry::Entry;
pub use error::DecodeError;
pub use event::{Event, Part};
pub use interface::{Progress, Status};
pub(crate) use machine::{Buffers, Machine, Pause};
pub use options::{Backend, DecodeOptions, decompress};
#[cfg(feature = "std")]
pub use recover::Recovery;
use relflate_spec::backref::copy;
pub use stream::Decoder;
#[cfg(feature = "std")]
pub(crate) use threaded::Leader;
#[cfg(all(feature = "std", feature = "format"))]
pub(crate) use threaded::{Guided, MAX_ROUTE_OUTPUT, Route};
#[cfg(feature = "std")]
pub use threaded::{Next, Notes, Speculation};
