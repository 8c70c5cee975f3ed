//! All that a format gets from its [rules](relflate_spec::format) and a short description.
//!
//! ```
//! use std::io::Read;
//! use relflate_engine::Format;
//! use relflate_spec::format::*;
//!
//! relation! {
//!     /// A count, and the byte that stands so many times.
//!     yield fn pair() -> (u8, u8) {
//!         count: byte();
//!         value: byte();
//!         yield run(value, count.into());
//!         => (count, value)
//!     }
//! }
//!
//! let (format, settings) = (Format::new("pairs", BitOrder::LsbFirst, |_| many(pair())), Settings::default());
//! assert_eq!(format.decompress(b"\x02a\x01h", &settings)?, b"aah");
//!
//! let mut text = String::new();
//! format.decoder(&settings)?.reading(&b"\x03z"[..]).read_to_string(&mut text)?;
//! assert_eq!(text, "zzz");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To decode | Use |
//! |---|---|
//! | A slice | [`Format::decompress`], [`Format::decompress_into`] |
//! | Piece by piece, without I/O | [`Format::decoder`] |
//! | From a `Read` or a `BufRead`, or into a `Write` | The same, and then `reading`, `reading_buffered` or `writing` |
//! | On several threads, or after damage | `Format::parallel_decoder` and `Format::recovery`, by its [`EntryPoints`] |
//!
//! All of these give the same output, and the same first fault. Through `std::io`, that is an error with
//! the `Violation` inside.
//!
//! A format that is [`encoded_by`](Format::encoded_by) a [`BlockEncoder`] can be written too:
//!
//! | To encode | Use |
//! |---|---|
//! | A slice | [`Format::compress`] |
//! | At another level, or on threads | [`Format::encode_options`] |
//! | Piece by piece, without I/O | The same, and then [`encoder`](EncodeOptions::encoder) |
//! | From a `Read` or a `BufRead`, or into a `Write` | The same, and then `reading`, `reading_buffered` or `writing` |

#[cfg(feature = "std")]
mod arrivals;
mod decoder;
mod description;
mod encode;
mod entry_points;
#[cfg(feature = "std")]
mod io;
mod limits;
mod native;
#[cfg(feature = "std")]
mod parallel;
#[cfg(feature = "std")]
mod recovery;

#[cfg(feature = "std")]
pub(crate) use arrivals::Arrivals;
pub use decoder::Decoder;
pub use description::{Format, Sign, Suffix};
pub use encode::{Block, BlockEncoder, Emitter, EncodeOptions, Encoder, Layout};
#[cfg(feature = "std")]
pub use encode::{BufReadEncoder, ReadEncoder, WriteEncoder};
pub use entry_points::{EntryPoints, PartSize};
#[cfg(feature = "std")]
pub use io::{BufReadDecoder, ReadDecoder, WriteDecoder};
pub use limits::{Limit, Limits};
pub use native::Native;
#[cfg(feature = "std")]
pub use parallel::ParallelDecoder;
#[cfg(feature = "std")]
pub use recovery::Recovery;
#[doc(no_inline)]
pub use relflate_spec::format::Settings;
