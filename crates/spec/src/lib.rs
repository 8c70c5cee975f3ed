//! State a binary format once, as a relation between values and bit strings, and get its parser,
//! its writer and its test generator. Deflate, zlib and gzip are stated this way.
//!
//! ```
//! use relflate_spec::prelude::*;
//!
//! // A 3-bit count, then that many 5-bit numbers.
//! let list = lsb::<u8>(3).announces(
//!     |&n| count(n.into(), lsb::<u8>(5)),
//!     |items| items.len().try_into().ok(),
//! );
//! let bits = list.emit(&vec![7, 30])?;
//! assert_eq!(bits.len(), 13);
//! assert_eq!(list.decide_all(&bits)?, [7, 30]);
//! assert!(list.holds(&vec![7, 30], &bits));
//! # Ok::<(), Violation>(())
//! ```
//!
//! | Module | Its job |
//! |---|---|
//! | [`tutorial`] | From an empty crate to a Huffman + LZ format; start here |
//! | the root | [`Decide`] and [`Relation`], their answers, [`Cursor`] and [`Writer`]; `Reader`, for `std::io` |
//! | [`combinator`] | The parts that relations are made of, and a table to find one by |
//! | `laws` | Checks any relation against the laws; needs the feature `quickcheck` |
//! | [`coding`] | Canonical prefix-free codings |
//! | [`backref`] | Back-references and their resolution |
//! | [`block`] | Block formats, described so that a fast decoder can be derived |
//! | [`nom`] | Relations as nom parsers, and nom parsers as relations |
//! | [`deflate`] | RFC 1951 |
//! | [`container`] | RFC 1950 and RFC 1952, and whole files |

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub mod backref;
mod bits;
pub mod block;
pub mod coding;
pub mod combinator;
pub mod container;
mod decision;
pub mod deflate;
#[cfg(feature = "quickcheck")]
pub mod laws;
pub mod nom;
mod pull;
#[cfg(feature = "std")]
mod reader;
pub mod reason;
mod relation;
mod rng;
#[cfg(any(doc, doctest))]
#[doc = include_str!("tutorial.md")]
pub mod tutorial {}
mod violation;

pub use bits::{BitOrder, BitStr, BitString, Cursor, Writer};
pub use bitvec;
pub use decision::{Decision, Incomplete, Span, Stop};
#[cfg(feature = "std")]
pub use reader::{ReadError, Reader};
pub use relation::{Decide, Lawful, Relation, StrongDec, StrongUnique};
pub use rng::Rng;
pub use violation::{Fact, Reason, Rule, Violation, ensure};

/// Everything needed to define and use a relation.
pub mod prelude {
    pub use crate::coding::Coding;
    pub use crate::combinator::*;
    pub use crate::{
        BitOrder, Cursor, Decide, Decision, Lawful, Reason, Relation, Rng, Violation, ensure,
    };
}
