//! Fast Deflate, zlib and gzip, derived from the relation in [`relflate_spec`].
//!
//! ```
//! use relflate_engine::{Container, decompress};
//!
//! let file = [0x78, 0x9c, 0x4b, 0x04, 0x02, 0x00, 0x03, 0xce, 0x01, 0x85];
//! assert_eq!(decompress(&file, Container::Zlib)?, b"aaaa");
//! # Ok::<(), relflate_engine::DecodeError>(())
//! ```
//!
//! | To decode | Use |
//! |---|---|
//! | a slice | [`decompress`], or [`DecodeOptions`] for limits, dictionaries and other formats |
//! | piece by piece, without I/O | [`Decoder`] |
//! | through `std::io` | [`read`], [`bufread`], [`mod@write`] |

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod cpu;
mod decode;
#[cfg(feature = "std")]
mod io;

pub use decode::{
    Backend, DecodeError, DecodeOptions, Decoder, Event, Part, Progress, Status, decompress,
};
#[cfg(feature = "std")]
pub use io::{bufread, preset, read, write};
pub use relflate_spec as spec;
pub use relflate_spec::block::Profile;
pub use relflate_spec::container::{Container, GzipHeader};
