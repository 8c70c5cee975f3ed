//! The encoder of any format.
//!
//! From the outside in: `stream` cuts the input into chunks, `compressor` has each block's matches found and
//! gives them to the format's `BlockEncoder`, and `output` joins the results and has `check` decode them.

mod blocks;
mod check;
mod compressor;
#[cfg(feature = "std")]
mod io;
mod options;
mod output;
mod stream;

pub(super) use blocks::AnyBlockEncoder;
pub use blocks::{Block, BlockEncoder, Emitter, Layout};
#[cfg(feature = "std")]
pub use io::{BufReadEncoder, ReadEncoder, WriteEncoder};
pub use options::EncodeOptions;
pub use stream::Encoder;
