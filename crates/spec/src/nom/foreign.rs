//! A parser of nom, with its writer, as a relation.

use alloc::vec::Vec;

use nom::{Err, IResult, error::ParseError};

use super::parser::{Error, Stream};
use crate::combinator::TRIES;
use crate::{Cursor, Decide, Relation, Rng, Stop, Violation, Writer};

/// Joins a nom parser over bytes and its writer into a relation.
///
/// It is not [`Lawful`](crate::Lawful), for a nom parser may be greedy, or take two spellings of one
/// value. Say [`claim_lawful`](Decide::claim_lawful), and have the law kit test that claim. Only
/// nom's `streaming` parsers can pass: the `complete` ones say *no* where more input may yet say
/// *yes*.
///
/// The parser's errors are the violation `rejected-by-parser`. `sample` feeds it random bytes; if
/// few of those parse, add [`sampled_by`](Decide::sampled_by). Off a byte boundary, the parser gets
/// a shifted copy of all the remaining input.
///
/// ```
/// use nom::number::streaming::be_i16;
/// use relflate_spec::{nom::from_bytes_parser, prelude::*};
///
/// let sample = from_bytes_parser(
///     |input| be_i16(input),
///     |value: &i16, out| {
///         out.write_bytes(&value.to_be_bytes());
///         Ok(())
///     },
/// );
/// let stereo = count(2, sample.claim_lawful());
/// assert_eq!(stereo.decide_all(&[0xff, 0xfe, 0, 3])?, [-2, 3]);
/// assert_eq!(stereo.emit_bytes(&vec![-2, 3], BitOrder::LsbFirst)?, [0xff, 0xfe, 0, 3]);
/// # Ok::<(), Violation>(())
/// ```
pub fn from_bytes_parser<V, Parse, Write>(
    parse: Parse,
    write: Write,
) -> Foreign<BytesParser<Parse>, Write>
where
    Parse: Fn(&[u8]) -> IResult<&[u8], V>,
    Write: Fn(&V, &mut Writer) -> Result<(), Violation>,
{
    Foreign { parser: BytesParser(parse), write }
}

/// [`from_bytes_parser`] for a nom parser over a [`Cursor`].
///
/// ```
/// use nom::{Parser, bytes::streaming::{take, take_while}};
/// use relflate_spec::{nom::from_bits_parser, prelude::*};
///
/// let unary = from_bits_parser(
///     |input| {
///         let (rest, (ones, _zero)) = (take_while(|bit| bit), take(1_u8)).parse(input)?;
///         Ok((rest, ones.remaining()))
///     },
///     |&ones: &u64, out| (0..=ones).try_for_each(|index| bit().write(&(index < ones), out)),
/// );
/// assert_eq!(unary.decide_all(&[0b0111])?, 3);
/// assert_eq!(unary.emit(&3)?.len(), 4);
/// # Ok::<(), Violation>(())
/// ```
pub fn from_bits_parser<V, Parse, Write>(
    parse: Parse,
    write: Write,
) -> Foreign<BitsParser<Parse>, Write>
where
    Parse: Fn(Cursor<'_>) -> IResult<Cursor<'_>, V>,
    Write: Fn(&V, &mut Writer) -> Result<(), Violation>,
{
    Foreign { parser: BitsParser(parse), write }
}

/// See [`from_bytes_parser`] and [`from_bits_parser`].
#[derive(Clone, Copy, Debug)]
pub struct Foreign<Parser, Write> {
    parser: Parser,
    write: Write,
}

/// The reading half of [`from_bytes_parser`].
#[derive(Clone, Copy, Debug)]
pub struct BytesParser<Parse>(Parse);

/// The reading half of [`from_bits_parser`].
#[derive(Clone, Copy, Debug)]
pub struct BitsParser<Parse>(Parse);

/// The violation of a parser that failed on `whole`, or `None` if it wants more input.
fn refusal<I: Stream>(error: Err<nom::error::Error<I>>, whole: I) -> Option<Violation> {
    match error {
        Err::Incomplete(_) => None,
        Err::Error(error) | Err::Failure(error) => {
            Some(Error::from_error_kind(error.input, error.code).locate(whole))
        }
    }
}

// nom's `Needed` is passed over below: `tag` asks for all its items though the next may settle it.

impl<V, Parse: Fn(&[u8]) -> IResult<&[u8], V>> Decide for BytesParser<Parse> {
    type Value = V;

    fn read(&self, input: &mut Cursor<'_>) -> Result<V, Stop> {
        let whole_bytes = input.remaining() / 8;
        let bytes = { *input }.read_bytes(whole_bytes as usize)?;
        let (rest, value) = (self.0)(&bytes).map_err(|error| match refusal(error, &*bytes) {
            Some(violation) => Stop::No(violation.offset_by(input.position())),
            None => input.wanting(8 * (whole_bytes + 1)).into(),
        })?;
        *input = input.skipped(8 * bytes.len().saturating_sub(rest.len()) as u64);
        Ok(value)
    }
}

impl<V, Parse: Fn(Cursor<'_>) -> IResult<Cursor<'_>, V>> Decide for BitsParser<Parse> {
    type Value = V;

    fn read(&self, input: &mut Cursor<'_>) -> Result<V, Stop> {
        let (rest, value) = (self.0)(*input).map_err(|error| match refusal(error, *input) {
            Some(violation) => Stop::No(violation),
            None => input.wanting(input.remaining() + 1).into(),
        })?;
        *input = input.skipped(input.remaining().saturating_sub(rest.remaining()));
        Ok(value)
    }
}

impl<Parser: Decide, Write> Decide for Foreign<Parser, Write> {
    type Value = Parser::Value;

    fn read(&self, input: &mut Cursor<'_>) -> Result<Parser::Value, Stop> {
        self.parser.read(input)
    }
}

impl<Parser: Decide, Write> Relation for Foreign<Parser, Write>
where
    Write: Fn(&Parser::Value, &mut Writer) -> Result<(), Violation>,
{
    fn write(&self, value: &Parser::Value, out: &mut Writer) -> Result<(), Violation> {
        (self.write)(value, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<Parser::Value> {
        rng.retry(4 * TRIES, out, |rng, out| {
            let noise: Vec<u8> = (0..16 + rng.up_to(300)).map(|_| rng.up_to(255) as u8).collect();
            let value = self.read(&mut Cursor::new(&noise, out.packing())).ok()?;
            self.write(&value, out).ok().map(|()| value)
        })
    }
}
