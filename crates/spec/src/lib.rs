//! State a binary format once, as a relation between values and bit strings, and get its parser,
//! its writer and its test generator. Deflate, zlib and gzip are stated this way.
//!
//! ```
//! use relflate_spec::notation::*;
//!
//! relation! {
//!     /// A 3-bit count, then that many 5-bit numbers.
//!     fn list() -> Vec<u8> {
//!         n: lsb::<u8>(3) = items.len();
//!         items: count(n.into(), lsb(5));
//!         => items
//!     }
//! }
//!
//! let bits = list().emit(&vec![7, 30])?;
//! assert_eq!(bits.len(), 13);
//! assert_eq!(list().decide_all(&bits)?, [7, 30]);
//! assert!(list().holds(&vec![7, 30], &bits));
//! # Ok::<(), Violation>(())
//! ```
//!
//! | Module | Its job |
//! |---|---|
//! | [`tutorial`] | From an empty crate to a Huffman + LZ format; start here |
//! | the root | [`Decide`] and [`Relation`], their answers, [`Cursor`] and [`Writer`], [`listing()`]; `Reader`, for `std::io` |
//! | [`notation`] | `relation!`, in which a format reads like its specification |
//! | [`combinator`] | The parts that relations are made of, and a table to find one by |
//! | `format` | Rules that make output, and the one decoder for all of them; needs the default feature `format` |
//! | `laws` | Checks any relation against the laws; needs the feature `quickcheck` |
//! | [`coding`] | Canonical prefix-free codings |
//! | [`backref`] | Back-references and their resolution |
//! | [`block`] | Block formats, described so that a fast decoder can be derived |
//! | [`nom`] | Relations as nom parsers, and nom parsers as relations |
//! | [`deflate`] | RFC 1951 |
//! | [`container`] | RFC 1950 and RFC 1952, and whole files |

// Cold functions are `#[inline]` where most programs never call them: then only a caller compiles them.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
// The notation names this crate as its users do.
extern crate self as relflate_spec;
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
#[cfg(feature = "format")]
pub mod format;
#[cfg(feature = "quickcheck")]
pub mod laws;
mod listing;
mod meaning;
pub mod nom;
pub mod notation;
mod probe;
mod pull;
#[cfg(feature = "std")]
mod reader;
pub mod reason;
mod relation;
mod rng;
mod stack;
mod steering;
#[doc(hidden)]
pub mod style;
mod trace;
#[doc = include_str!("tutorial.md")]
pub mod tutorial {}
mod violation;

pub use bits::{BitOrder, BitStr, BitString, Cursor, Writer};
pub use bitvec;
pub use decision::{Decision, Incomplete, Span, Stop};
pub use listing::{Line, Listing, listing};
pub use meaning::Meaningful;
#[cfg(feature = "std")]
pub use reader::{ReadError, Reader};
pub use relation::{Decide, Lawful, Relation, StrongDec, StrongUnique};
pub use rng::Rng;
pub use violation::{Fact, Reason, Rule, Violation, ensure};

/// The traits and the basic combinators. It never grows, so importing all of it cannot clash with a
/// name of yours. [`notation`] has all this and the rest.
pub mod prelude {
    pub use crate::coding::Coding;
    pub use crate::combinator::{
        Alphabet, Announces, Between, Bind, BindBytes, BindForget, BindWith, Bit, Boxed, Budget,
        ByteCount, Bytes, BytesUntil, Case, Choice, Claimed, Coded, CodedSymbol, Constant, Count,
        Each, Either, Fail, Fill, Guard, Integer, Leb128, Magic, Map, MendedBy, Named, NoCase,
        Number, Padding, PrefixCode, Ranged, Repeat, SampledBy, Scan, Summed, Symbol, SymbolKind,
        ThenIf, TryMap, Unfold, Unit, Unsigned, Until, Variant, When, WithSize, be, bit, budget,
        byte, bytes, bytes_until, choice, coded, count, fail, fill, fill_with, le, leb128, lsb,
        magic, msb, padding, prefix_code, ranged, scan, sized, summed, unfold, unit, until, when,
    };
    pub use crate::{
        BitOrder, Cursor, Decide, Decision, Lawful, Reason, Relation, Rng, Violation, ensure,
    };
}
