//! Tokens: a literal, a match, or the end of the block.

use alloc::vec::Vec;

use super::{BlockFormat, Codings};
use crate::backref::{BackRef, Reach};
use crate::combinator::{Alphabet, Coded, CodedSymbol, Symbol, coded};
use crate::deflate::rules;
use crate::{Lawful, Rule, Violation};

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
    #[inline(always)]
    pub fn advance(self, reach: &mut Reach) -> Result<(), Violation> {
        match self {
            Self::Match { length, distance } => reach.admit(back_ref(length, distance)),
            _ => reach.advance(self.output_len().into()),
        }
    }

    #[inline(always)]
    pub(crate) fn resolved_on(self, mut reach: Reach) -> Result<Reach, Violation> {
        self.advance(&mut reach).map(|()| reach)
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
    pub(crate) litlen: CodedSymbol,
    pub(crate) distance: CodedSymbol,
    pub(crate) rule: Rule,
    litlens: &'static Alphabet,
}

impl Tokens {
    /// The tokens of `format` under these codings.
    pub fn new<F: BlockFormat>(format: &F, codings: &Codings) -> Self {
        let (litlens, distances) = (format.litlen_alphabet(), format.distance_alphabet());
        let (litlen, distance) =
            (coded(&codings.litlen, litlens), coded(&codings.distance, distances));
        Self { litlen, distance, rule: F::TOKEN, litlens }
    }

    /// The relation of one token that can be resolved within `reach`.
    #[inline]
    pub fn one(&self, reach: Reach) -> impl Lawful<Value = Token> + '_ {
        rules::token(self, reach)
    }

    /// The relation of such tokens up to and including [`Token::End`].
    pub fn until_end(self, reach: Reach) -> impl Lawful<Value = Vec<Token>> {
        rules::tokens(self, reach)
    }

    /// The symbol that a token starts with.
    pub(crate) fn litlen_of(&self, token: &Token) -> Option<Coded> {
        let row = match *token {
            Token::Literal(byte) => Symbol::literal(byte),
            Token::Match { length, .. } => return Some(length),
            Token::End => Symbol::END,
        };
        Some(Coded { symbol: self.litlens.position(row)?, value: row.base() })
    }
}
