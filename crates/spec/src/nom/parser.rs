//! A relation as a parser of nom.

use core::marker::PhantomData;

use nom::error::{ErrorKind, FromExternalError, ParseError};
use nom::{Err, IsStreaming, Mode, Needed, OutputMode, PResult, Parser};

use crate::{BitOrder, Cursor, Decide, Stop, Violation, reason};

/// An input that a relation can parse: `&[u8]` or [`Cursor`].
#[diagnostic::on_unimplemented(
    message = "a relation parses `&[u8]` or a `Cursor`, not `{Self}`",
    note = "make a slice of an array or a vector with `&bytes[..]`"
)]
pub trait Stream: Copy + sealed::Bits {}

impl Stream for &[u8] {}
impl Stream for Cursor<'_> {}

pub(super) mod sealed {
    use crate::{BitOrder, Cursor};

    pub trait Bits {
        /// How many bits make one of nom's items.
        const ITEM_BITS: u64;
        fn cursor(&self, packing: BitOrder) -> Cursor<'_>;
        fn after(&self, bits: u64) -> Self;
        /// What to add to a position in `self.cursor()` to get the one in `whole.cursor()`.
        fn origin_in(&self, whole: &Self) -> u64;
    }

    impl Bits for &[u8] {
        const ITEM_BITS: u64 = 8;

        #[inline]
        fn cursor(&self, packing: BitOrder) -> Cursor<'_> {
            Cursor::new(self, packing)
        }

        #[inline]
        fn after(&self, bits: u64) -> Self {
            &self[bits.div_ceil(8) as usize..]
        }

        fn origin_in(&self, whole: &Self) -> u64 {
            self.as_ptr().addr().saturating_sub(whole.as_ptr().addr()).min(whole.len()) as u64 * 8
        }
    }

    impl Bits for Cursor<'_> {
        const ITEM_BITS: u64 = 1;

        #[inline]
        fn cursor(&self, _: BitOrder) -> Cursor<'_> {
            *self
        }

        #[inline]
        fn after(&self, bits: u64) -> Self {
            self.skipped(bits)
        }

        fn origin_in(&self, _: &Self) -> u64 {
            0
        }
    }
}

/// Makes a `nom::Parser` of a relation, or of a reference to one.
///
/// *No* is `Err::Error`. nom's own error type forgets the violation, and [`Error`] keeps it.
/// *Incomplete* is `Err::Incomplete`, counted in the input's items; under `parse_complete` it is
/// the violation `truncated`. On `&[u8]`, a value that ends inside a byte takes the rest of it.
///
/// ```
/// use nom::{IResult, Needed, Parser, bytes::streaming::tag, sequence::preceded};
/// use relflate_spec::{nom::parser, prelude::*};
///
/// fn version(input: &[u8]) -> IResult<&[u8], (u8, u16)> {
///     preceded(tag("v"), parser((lsb(4), lsb(12)))).parse(input)
/// }
///
/// assert_eq!(version(b"v\x21\x00!"), Ok((&b"!"[..], (1, 2))));
/// assert_eq!(version(b"v\x21"), Err(nom::Err::Incomplete(Needed::new(1))));
/// ```
pub fn parser<R: Decide, E>(relation: R) -> RelationParser<R, E> {
    RelationParser { relation, packing: BitOrder::LsbFirst, error: PhantomData }
}

/// See [`parser`].
#[derive(Debug)]
pub struct RelationParser<R, E> {
    relation: R,
    packing: BitOrder,
    error: PhantomData<fn() -> E>,
}

impl<R, E> RelationParser<R, E> {
    /// Sets how the bits of a `&[u8]` are packed; at first, LSB-first. A cursor knows its own.
    #[must_use]
    pub fn packed(self, packing: BitOrder) -> Self {
        Self { packing, ..self }
    }
}

impl<I, R, E> Parser<I> for RelationParser<R, E>
where
    I: Stream,
    R: Decide,
    E: ParseError<I> + FromExternalError<I, Violation>,
{
    type Output = R::Value;
    type Error = E;

    #[inline]
    fn process<OM: OutputMode>(&mut self, input: I) -> PResult<OM, I, R::Value, E> {
        let mut cursor = input.cursor(self.packing);
        let start = cursor.position();
        match self.relation.read(&mut cursor) {
            Ok(value) => Ok((input.after(cursor.position() - start), OM::Output::bind(|| value))),
            Err(Stop::Incomplete(want)) if OM::Incomplete::is_streaming() => {
                let items = want.needed_bits().div_ceil(I::ITEM_BITS);
                Err(Err::Incomplete(Needed::new(items.try_into().unwrap_or(usize::MAX))))
            }
            Err(stop) => Err(Err::Error(OM::Error::bind(|| {
                E::from_external_error(input, ErrorKind::Verify, stop.into())
            }))),
        }
    }
}

/// An error type for nom that keeps a relation's violation.
///
/// ```
/// use nom::{Finish, Parser, bytes::complete::tag};
/// use relflate_spec::{nom::{Error, parser}, prelude::*};
///
/// const NOT_SEVEN: Reason = Reason::new("not-seven", "the number is not seven");
/// let input = &b"n=\x08"[..];
/// let mut seven = (tag("n="), parser(byte().exactly(7, NOT_SEVEN)));
/// let error: Error<_> = seven.parse(input).finish().unwrap_err();
/// let violation = error.locate(input);
/// assert_eq!((violation.reason(), violation.bit()), (NOT_SEVEN, 16));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error<I> {
    /// The input of the parser that failed.
    pub input: I,
    /// nom's code for the failure.
    pub kind: ErrorKind,
    /// The violation, if that parser was a relation. On `&[u8]` its offset counts from `input`.
    pub violation: Option<Violation>,
}

impl<I: Stream> Error<I> {
    /// The violation, with its offset in the `whole` input. A failure of one of nom's own parsers
    /// is `rejected-by-parser`.
    pub fn locate(self, whole: I) -> Violation {
        let start = self.input.cursor(BitOrder::LsbFirst).position();
        let rejected = || Violation::from(reason::REJECTED_BY_PARSER).offset_by(start);
        self.violation.unwrap_or_else(rejected).offset_by(self.input.origin_in(&whole))
    }
}

impl<I> ParseError<I> for Error<I> {
    fn from_error_kind(input: I, kind: ErrorKind) -> Self {
        Self { input, kind, violation: None }
    }

    fn append(_: I, _: ErrorKind, inner: Self) -> Self {
        inner
    }
}

impl<I> nom::error::ContextError<I> for Error<I> {
    fn add_context(_: I, context: &'static str, inner: Self) -> Self {
        Self { violation: inner.violation.map(|violation| violation.inside(context)), ..inner }
    }
}

impl<I> FromExternalError<I, Violation> for Error<I> {
    fn from_external_error(input: I, kind: ErrorKind, violation: Violation) -> Self {
        Self { input, kind, violation: Some(violation) }
    }
}
