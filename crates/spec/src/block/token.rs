//! The token relation: a literal, a match, or the end of the block.

use alloc::vec::Vec;

use super::{BlockFormat, Codings};
use crate::backref::{BackRef, Reach};
use crate::combinator::{Alphabet, Boxed, Coded, Symbol, SymbolKind, coded, scan};
use crate::{Decide, Lawful, Rule, Violation, ensure, reason};

/// One step of a block of tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Token {
    /// One byte of output.
    Literal(u8),
    /// A back-reference, with the symbols that it was written with.
    Match {
        /// How many bytes to copy.
        length: Coded,
        /// From how far back.
        distance: Coded,
    },
    /// The end of the block.
    End,
}

impl Token {
    /// How many bytes of output it stands for.
    #[inline]
    pub fn output_len(self) -> u32 {
        match self {
            Self::Literal(_) => 1,
            Self::Match { length, .. } => length.value,
            Self::End => 0,
        }
    }

    /// Moves `reach` past this token, if it can be resolved there.
    #[inline]
    pub fn advance(self, reach: &mut Reach) -> Result<(), Violation> {
        match self {
            Self::Match { length, distance } => reach.admit(back_ref(length, distance)),
            _ => reach.advance(self.output_len().into()),
        }
    }

    /// Appends the bytes that it stands for.
    #[inline]
    pub fn resolve(self, output: &mut Vec<u8>) -> Result<(), Violation> {
        match self {
            Self::Literal(byte) => output.push(byte),
            Self::Match { length, distance } => back_ref(length, distance).resolve(output)?,
            Self::End => {}
        }
        Ok(())
    }
}

fn back_ref(length: Coded, distance: Coded) -> BackRef {
    BackRef { length: length.value, distance: distance.value }
}

/// The tokens of one block. Building it indexes both codings, so build it once a block.
///
/// ```
/// # use relflate_spec::prelude::*;
/// use relflate_spec::block::{Profile, Token, Tokens};
/// use relflate_spec::{backref::Reach, deflate::{Deflate, WINDOW, fixed_codings}};
///
/// let tokens = Tokens::new(&Deflate::new(Profile::Strict), fixed_codings());
/// let body = tokens.until_end(Reach::new(WINDOW));
/// assert_eq!(body.emit(&vec![Token::Literal(b'a'), Token::End])?.len(), 8 + 7);
/// # Ok::<(), Violation>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tokens {
    token: Boxed<Token>,
    rule: Rule,
}

impl Tokens {
    /// The tokens of `format` under these codings.
    pub fn new<F: BlockFormat>(format: &F, codings: &Codings) -> Self {
        let token = token(codings, format.litlen_alphabet(), format.distance_alphabet());
        Self { token, rule: F::TOKEN }
    }

    /// The relation of one token that can be resolved within `reach`.
    #[inline]
    pub fn one(&self, reach: Reach) -> impl Lawful<Value = Token> + '_ {
        (&self.token).guard(move |token| token.advance(&mut { reach })).named(self.rule)
    }

    /// The relation of such tokens up to and including [`Token::End`].
    pub fn until_end(self, reach: Reach) -> impl Lawful<Value = Vec<Token>> {
        let step = |(reach, ended): &mut (Reach, bool), token: &Token| {
            *ended = *token == Token::End;
            token.advance(reach)
        };
        scan((reach, false), self.token, step, |&(_, ended)| ended).named(self.rule)
    }
}

fn token(
    codings: &Codings,
    litlens: &'static Alphabet,
    distances: &'static Alphabet,
) -> Boxed<Token> {
    let kind = |alphabet: &Alphabet, coded: &Coded| alphabet.symbol(coded.symbol.into()).kind();
    let distance = coded(&codings.distance, distances).guard(move |distance| {
        ensure(kind(distances, distance) == SymbolKind::Range, || {
            reason::RESERVED_SYMBOL.with("symbol", distance.symbol)
        })
    });
    let plain =
        |row: Symbol| Some((Coded { symbol: litlens.position(row)?, value: row.base() }, None));
    coded(&codings.litlen, litlens)
        .named("litlen")
        .then_if(move |first| kind(litlens, first) == SymbolKind::Range, distance.named("distance"))
        .try_map(
            move |(first, distance)| {
                Ok(match distance {
                    Some(distance) => Token::Match { length: first, distance },
                    None if kind(litlens, &first) == SymbolKind::End => Token::End,
                    None => Token::Literal(first.value as u8),
                })
            },
            move |token| match *token {
                Token::Literal(byte) => plain(Symbol::literal(byte)),
                Token::Match { length, distance } => Some((length, Some(distance))),
                Token::End => plain(Symbol::END),
            },
        )
        .boxed()
}
