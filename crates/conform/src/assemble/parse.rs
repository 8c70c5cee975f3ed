//! The grammar of the listing language, in nom.

use std::ops::RangeInclusive;

use nom::branch::alt;
use nom::bytes::complete::{tag_no_case, take_while_m_n, take_while1};
use nom::character::complete::{char, none_of, one_of};
use nom::combinator::{eof, map_opt, opt, peek};
use nom::error::{ErrorKind, ParseError};
use nom::multi::{fold_many0, fold_many1, many1};
use nom::sequence::preceded;
use nom::{Err, IResult, Parser};
use relflate_spec::combinator::Coded;
use relflate_spec::container::Container;
use relflate_spec::deflate::{CLEN_SYMBOLS, MAX_CLEN_LENGTH, MAX_CODE_LENGTH, REPEAT_PREVIOUS};

use super::error::{AssembleError, Place, Problem};
use crate::text::one_line;

#[derive(Debug)]
pub(super) enum Directive {
    Version(u64),
    Variant(String),
    Member(Container),
    Field(Field),
    Last,
    Stored(Option<u16>),
    Fixed,
    Dynamic,
    Padding(u8),
    Lengths(Lengths),
    Literal(Vec<u8>),
    Match { length: u32, distance: u32, symbols: Option<(u16, Option<u16>)> },
    End,
    Adler(Option<u32>),
    Crc(Option<u32>),
    Length(Option<u32>),
    Stop,
    Bits(Vec<bool>),
    Bytes(Vec<u8>),
}

/// A part of a container's header.
#[derive(Debug)]
pub(super) enum Field {
    Text,
    Time(u32),
    Xfl(u8),
    Os(u8),
    Extra(Vec<u8>),
    Name(Vec<u8>),
    Comment(Vec<u8>),
    Hcrc,
    Window(u32),
    Level(u8),
    Fcheck(u8),
    Dictionary(Vec<u8>),
}

/// A part of a dynamic header.
#[derive(Debug)]
pub(super) enum Lengths {
    Count(usize, usize, Option<usize>),
    Code(usize, u8),
    Runs(Vec<Coded>),
    Litlen(usize, u8),
    Dist(usize, u8),
}

/// A problem, and the text from its place on.
struct Miss<'a>(&'a str, Problem);

impl<'a> ParseError<&'a str> for Miss<'a> {
    fn from_error_kind(rest: &'a str, _: ErrorKind) -> Self {
        let is_coloured = rest.starts_with('\x1b');
        let what =
            if is_coloured { "a directive, not a terminal's colour code" } else { "a directive" };
        Self(rest, Problem::Expected(what))
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

type Parsed<'a, T> = IResult<&'a str, T, Miss<'a>>;

trait Grammar<'a, T>: Parser<&'a str, Output = T, Error = Miss<'a>> {}

impl<'a, T, P: Parser<&'a str, Output = T, Error = Miss<'a>>> Grammar<'a, T> for P {}

/// Hands each directive of one line to `apply`, with its place.
pub(super) fn line(
    text: &str,
    line: u64,
    mut apply: impl FnMut(Directive, Place) -> Result<(), AssembleError>,
) -> Result<(), AssembleError> {
    let (mut counted, mut column) = (0, 1);
    let mut place_of = |rest: &str| {
        let end = text.len() - rest.len();
        column += text[std::mem::replace(&mut counted, end)..end].chars().count() as u32;
        Place { line, column }
    };
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|next| is_blank(next) || next == ';');
        if rest.is_empty() || rest.starts_with(['!', '#']) {
            return Ok(());
        }
        let place = place_of(rest);
        let end =
            token("the end of the directive", alt((eof.map(drop), peek(one_of(";!#")).map(drop))));
        match (directive, end).parse(rest) {
            Ok((after, (directive, ()))) => {
                apply(directive, place)?;
                rest = after;
            }
            Err(Err::Error(miss) | Err::Failure(miss)) => {
                return Err(place_of(miss.0).error(miss.1));
            }
            Err(Err::Incomplete(_)) => return Err(place.error(Problem::Expected("more"))),
        }
    }
}

fn directive(input: &str) -> Parsed<'_, Directive> {
    use Directive as D;
    if input.starts_with(['0', '1']) {
        return bits.map(D::Bits).parse(input);
    }
    let (rest, keyword) = word(input)?;
    let only = |directive| Ok((rest, directive));
    let field = |(rest, field)| (rest, D::Field(field));
    let lengths = |(rest, lengths)| (rest, D::Lengths(lengths));
    let word32 = |what| number(what, 0..=u32::MAX.into());
    let code_length = || number("a code length", 0..=MAX_CODE_LENGTH.into());
    match keyword.to_ascii_lowercase().as_str() {
        "listing" => number("a version", 1..=u64::MAX).map(D::Version).parse(rest),
        "variant" => token("a name", word).map(|name| D::Variant(name.to_owned())).parse(rest),
        "raw" => only(D::Member(Container::Raw)),
        "zlib" => only(D::Member(Container::Zlib)),
        "gzip" => only(D::Member(Container::Gzip)),

        "text" => only(D::Field(Field::Text)),
        "time" => word32("a time").map(Field::Time).parse(rest).map(field),
        "xfl" => byte.map(Field::Xfl).parse(rest).map(field),
        "os" => byte.map(Field::Os).parse(rest).map(field),
        "extra" => bytes.map(Field::Extra).parse(rest).map(field),
        "name" => bytes.map(Field::Name).parse(rest).map(field),
        "comment" => bytes.map(Field::Comment).parse(rest).map(field),
        "hcrc" => only(D::Field(Field::Hcrc)),
        "window" => number("a window", 256..=32_768).map(Field::Window).parse(rest).map(field),
        "level" => number("a level", 0..=3).map(Field::Level).parse(rest).map(field),
        "fcheck" => number("FCHECK", 0..=31).map(Field::Fcheck).parse(rest).map(field),
        "dictionary" => bytes.map(Field::Dictionary).parse(rest).map(field),

        "last" => only(D::Last),
        "stored" => opt(number("a size", 0..=u16::MAX.into())).map(D::Stored).parse(rest),
        "fixed" => only(D::Fixed),
        "dynamic" => only(D::Dynamic),
        "padding" => number("padding", 0..=127).map(D::Padding).parse(rest),

        "count" => (
            number("a count of literal/length codes", 257..=288),
            number("a count of distance codes", 1..=32),
            opt(number("a count of code-length codes", 4..=19)),
        )
            .map(|(litlens, distances, clens)| Lengths::Count(litlens, distances, clens))
            .parse(rest)
            .map(lengths),
        "code" => (number("a symbol", 0..=18), number("a code length", 0..=MAX_CLEN_LENGTH.into()))
            .map(|(symbol, length)| Lengths::Code(symbol, length))
            .parse(rest)
            .map(lengths),
        "lens" => many1(
            code_length().map(|length: u8| Coded { symbol: length.into(), value: length.into() }),
        )
        .map(Lengths::Runs)
        .parse(rest)
        .map(lengths),
        "repeat" => run(REPEAT_PREVIOUS, REPEAT_PREVIOUS).parse(rest).map(lengths),
        "zeros" => run(REPEAT_PREVIOUS + 1, REPEAT_PREVIOUS + 2).parse(rest).map(lengths),
        "litlen" => (number("a symbol", 0..=285), code_length())
            .map(|(symbol, length)| Lengths::Litlen(symbol, length))
            .parse(rest)
            .map(lengths),
        "dist" => (number("a symbol", 0..=31), code_length())
            .map(|(symbol, length)| Lengths::Dist(symbol, length))
            .parse(rest)
            .map(lengths),

        "literal" | "data" => bytes.map(D::Literal).parse(rest),
        "match" => (word32("a length"), word32("a distance"), opt(using))
            .map(|(length, distance, symbols)| D::Match { length, distance, symbols })
            .parse(rest),
        "end" => only(D::End),

        "adler" => opt(word32("a checksum")).map(D::Adler).parse(rest),
        "crc" => opt(word32("a checksum")).map(D::Crc).parse(rest),
        "length" => opt(word32("a size")).map(D::Length).parse(rest),

        "stop" => only(D::Stop),
        "bits" => bits.map(D::Bits).parse(rest),
        "bytes" => bytes.map(D::Bytes).parse(rest),
        "fill" => (number("a count", 0..=16 << 20), byte)
            .map(|(count, byte)| D::Bytes(vec![byte; count]))
            .parse(rest),
        _ => Err(Err::Failure(Miss(input, Problem::UnknownDirective(one_line(keyword))))),
    }
}

fn is_blank(next: char) -> bool {
    next.is_whitespace() || next == ','
}

/// `parser` after any blanks. If it does not match, `what` was expected.
fn token<'a, T>(what: &'static str, mut parser: impl Grammar<'a, T>) -> impl Grammar<'a, T> {
    move |input: &'a str| {
        let input = input.trim_start_matches(is_blank);
        parser.parse(input).map_err(|miss| match miss {
            Err::Error(_) => Err::Error(Miss(input, Problem::Expected(what))),
            failure => failure,
        })
    }
}

fn word(input: &str) -> Parsed<'_, &str> {
    take_while1(|next: char| next.is_ascii_alphanumeric() || next == '-').parse(input)
}

/// Decimal, or hexadecimal after `0x`.
fn number<'a, T: TryFrom<u64>>(
    what: &'static str,
    range: RangeInclusive<u64>,
) -> impl Grammar<'a, T> {
    token(what, move |input: &'a str| {
        let (rest, text) = preceded(peek(one_of("0123456789")), word).parse(input)?;
        let hex = text.strip_prefix("0x").or(text.strip_prefix("0X"));
        let (digits, radix) = hex.map_or((text, 10), |digits| (digits, 16));
        let fail = |problem| Err::Failure(Miss(input, problem));
        if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
            return Err(fail(Problem::Expected("a number, such as 31 or 0x1f")));
        }
        let value = u64::from_str_radix(digits, radix).ok().filter(|value| range.contains(value));
        let (least, greatest) = range.clone().into_inner();
        let value = value.and_then(|value| T::try_from(value).ok());
        Ok((rest, value.ok_or_else(|| fail(Problem::OutOfRange { what, least, greatest }))?))
    })
}

fn byte(input: &str) -> Parsed<'_, u8> {
    number("a byte", 0..=255).parse(input)
}

/// A count, for whichever of these two code-length symbols has it.
fn run<'a>(short: u16, long: u16) -> impl Grammar<'a, Lengths> {
    let row = |symbol: u16| CLEN_SYMBOLS[usize::from(symbol)];
    number("a count", row(short).base().into()..=row(long).max().into()).map(move |value| {
        let symbol = if value <= row(short).max() { short } else { long };
        Lengths::Runs(vec![Coded { symbol, value }])
    })
}

fn using(input: &str) -> Parsed<'_, (u16, Option<u16>)> {
    let symbols = (number("a length symbol", 257..=287), opt(number("a distance symbol", 0..=31)));
    preceded(token("`using`", tag_no_case("using")), nom::combinator::cut(symbols)).parse(input)
}

fn bits(input: &str) -> Parsed<'_, Vec<bool>> {
    let bit = || token("bits, such as 110", one_of("01")).map(|digit| digit == '1');
    many1(bit()).parse(input)
}

/// Numbers and strings, joined.
fn bytes(input: &str) -> Parsed<'_, Vec<u8>> {
    let what = "a byte, or a string in straight quotes";
    let piece = || token(what, alt((string, byte.map(|byte| vec![byte]))));
    let join = |mut all: Vec<u8>, piece: Vec<u8>| {
        all.extend(piece);
        all
    };
    peek(piece()).parse(input)?;
    fold_many1(piece(), Vec::new, join).parse(input)
}

fn string(input: &str) -> Parsed<'_, Vec<u8>> {
    enum Piece {
        Text(char),
        Byte(u8),
    }
    let (rest, quote) = one_of("\"'").parse(input)?;
    let special = if quote == '"' { "\"\\\u{fffd}" } else { "'\\\u{fffd}" };
    let piece = alt((none_of(special).map(Piece::Text), escape.map(Piece::Byte)));
    let (rest, bytes) = fold_many0(piece, Vec::new, |mut bytes, piece| {
        match piece {
            Piece::Text(next) => bytes.extend(next.encode_utf8(&mut [0; 4]).bytes()),
            Piece::Byte(byte) => bytes.push(byte),
        }
        bytes
    })
    .parse(rest)?;
    let problem = match rest.chars().next() {
        Some(next) if next == quote => return Ok((&rest[1..], bytes)),
        Some('\\') => Problem::Expected(r#"one of the escapes \xNN \n \r \t \\ \" \'"#),
        Some(_) => Problem::NotText,
        None => Problem::Expected("a closing quote"),
    };
    Err(Err::Failure(Miss(rest, problem)))
}

fn escape(input: &str) -> Parsed<'_, u8> {
    let digits = take_while_m_n(2, 2, |digit: char| digit.is_ascii_hexdigit());
    let hex = map_opt(preceded(one_of("xX"), digits), |digits| u8::from_str_radix(digits, 16).ok());
    let named = one_of("nrt\\\"'").map(|name| match name {
        'n' => b'\n',
        'r' => b'\r',
        't' => b'\t',
        itself => itself as u8,
    });
    preceded(char('\\'), alt((hex, named))).parse(input)
}
