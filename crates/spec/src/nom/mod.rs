//! Working with [nom](https://docs.rs/nom/8) 8, in both directions.
//!
//! | You have | You want | Use |
//! |---|---|---|
//! | a relation | a `nom::Parser` over `&[u8]` or a [`Cursor`](crate::Cursor) | [`parser`] |
//! | nom's combinators | to run them on bits, in either order | a `Cursor`: it is a `nom::Input` of `bool`s |
//! | a nom parser and its writer | a relation | [`from_bytes_parser`], [`from_bits_parser`] |
//!
//! ```
//! use nom::{IResult, Parser, bytes::streaming::take_while, multi::many_till};
//! use relflate_spec::{nom::parser, prelude::*};
//!
//! /// A count in unary, then 3-bit numbers up to a zero.
//! fn record(input: Cursor) -> IResult<Cursor, (u64, Vec<u8>)> {
//!     let zero = parser(msb::<u8>(3).exactly(0, relflate_spec::reason::OUT_OF_RANGE));
//!     let (input, ones) = take_while(|bit| bit)(input)?;
//!     let (input, (numbers, ())) = many_till(parser(msb(3)), zero).parse(input.skipped(1))?;
//!     Ok((input, (ones.remaining(), numbers)))
//! }
//!
//! let bits = Cursor::new(&[0b110_101_01, 0b1_000_0000], BitOrder::MsbFirst);
//! assert_eq!(record(bits).unwrap().1, (2, vec![5, 3]));
//! assert!(record(bits.limited(10)).unwrap_err().is_incomplete());
//! ```
//!
//! `nom::Parser` and [`Decide`](crate::Decide) both give tuples a method `map`. With both traits in
//! scope, write `Parser::map((a, b), f)` or `Decide::map((a, b), to, back)`.

mod foreign;
mod input;
mod parser;

pub use foreign::{BitsParser, BytesParser, Foreign, from_bits_parser, from_bytes_parser};
pub use input::Bits;
pub use parser::{Error, RelationParser, Stream, parser};
