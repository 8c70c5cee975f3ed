//! The encoder. It only chooses a syntax tree: the spec writes the headers, and tables compiled
//! from the spec's alphabets write the tokens.
//!
//! From the outside in: `stream` cuts the input into `chunk`s, `workers` may take them to other
//! threads, `compressor` compresses one and has it checked, `parse` chooses its tokens, and `block`
//! chooses and writes its blocks. `budget` says how much memory each may take.

#[cfg(feature = "encoders")]
mod bgzf;
mod block;
mod budget;
mod check;
mod chunk;
mod compressor;
mod costs;
#[cfg(feature = "encoders")]
pub(crate) mod cuts;
#[cfg(test)]
mod derivation;
mod error;
mod histogram;
pub(crate) mod interface;
mod options;
mod parse;
#[cfg(feature = "encoders")]
mod quick;
mod stream;
mod token;
#[cfg(feature = "std")]
pub(crate) mod workers;

pub use error::EncodeError;
pub use interface::Flush;
pub use options::{EncodeOptions, Level, Strategy, WindowSize, compress};
pub use stream::Encoder;
