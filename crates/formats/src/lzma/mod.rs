//! LZMA, after Igor Pavlov's specification: the packets that xz and lzip share, and `.lzma` files.
//!
//! ```
//! use relflate_spec::format::*;
//! use relflate_formats::lzma::{self, Packet};
//!
//! let file = b"\x5d\0\0\x80\0\xff\xff\xff\xff\xff\xff\xff\xff\0\x30\xc1\xfb\xff\xff\xff\xe0\0\0\0";
//! assert_eq!(lzma::format().decompress(file, &Settings::default())?, b"a");
//!
//! let rules = WholeFile::new(lzma::file(&Settings::default()), BitOrder::MsbFirst);
//! let tree = rules.decide_all(file)?;
//! assert_eq!(tree.packets[0], Packet::Literal(b'a'));
//! assert_eq!(rules.emit_bytes(&tree)?, file);
//! # Ok::<(), Violation>(())
//! ```

mod alone;
mod packet;
pub mod reason;

pub use alone::{File, file, format, in_zip};
pub(crate) use packet::{Coder, State, packets_to_length, packets_to_marker, properties};
pub use packet::{Packet, Properties};
