//! Fast Deflate, zlib and gzip, derived from the relation in [`relflate_spec`].
//!
//! ```
//! use relflate_engine::{Container, Level, compress, decompress};
//!
//! let file = compress(b"ananas_banana_batata", Container::Gzip, Level::DEFAULT)?;
//! assert_eq!(decompress(&file, Container::Gzip)?, b"ananas_banana_batata");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | | Decoding | Encoding |
//! |---|---|---|
//! | A slice | [`decompress`] | [`compress`] |
//! | With limits, dictionaries, other formats | [`DecodeOptions`] | [`EncodeOptions`] |
//! | Piece by piece, without I/O | [`Decoder`] | [`Encoder`] |
//! | On several threads | `read::ParallelDecoder` | [`EncodeOptions::threads`] |
//! | From any offset or line, of any format | the module `index` | |
//! | From a damaged file | `Recovery` | |
//! | All of that for any format that is stated in rules | the module `format` | |
//!
//! The modules `read`, `bufread` and `write` hold the `std::io` adapters, laid out as in flate2; for
//! flate2's very API, use the crate `relflate-flate2`.
//! Without the default feature `std` they are missing, and so are threads, recovery and the choice of CPU
//! features at run time.

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(all(feature = "std", target_arch = "x86_64"))]
mod adler;
mod cpu;
mod decode;
mod dictionary;
mod encode;
mod footprint;
#[cfg(feature = "format")]
pub mod format;
mod hash;
mod heap;
#[cfg(all(feature = "std", feature = "format"))]
pub mod index;
#[cfg(feature = "std")]
mod io;
#[cfg(feature = "encoders")]
pub mod matches;
#[cfg(feature = "std")]
mod pipeline;
#[cfg(all(feature = "std", feature = "format"))]
mod read_at;
#[cfg(feature = "std")]
mod recover;
#[cfg(feature = "std")]
mod stretch;
#[cfg(all(feature = "std", feature = "format"))]
mod watch;

#[cfg(feature = "std")]
pub use decode::Recovery;
pub use decode::{
    Backend, DecodeError, DecodeOptions, Decoder, Event, Part, Progress, Status, decompress,
};
#[cfg(feature = "std")]
#[doc(hidden)] // For relflate-conform; no part of the stable interface.
pub use decode::{Next, Notes, Speculation};
pub use dictionary::DictionaryError;
pub use encode::{
    EncodeError, EncodeOptions, Encoder, Flush, Level, Strategy, WindowSize, compress,
};
pub use footprint::Footprint;
#[cfg(feature = "format")]
pub use format::Format;
#[cfg(feature = "std")]
#[doc(hidden)] // For relflate-flate2 and relflate-conform; no part of the stable interface.
pub use io::codec;
#[cfg(feature = "std")]
pub use io::{bufread, preset, read, write};
#[cfg(feature = "std")]
pub use pipeline::Threads;
#[cfg(feature = "std")]
pub use recover::{Budget, Finding, Loss};
pub use relflate_spec as spec;
pub use relflate_spec::block::Profile;
pub use relflate_spec::container::{Container, GzipHeader};
