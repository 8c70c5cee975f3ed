//! One block. Its content is held back only while the header depends on it.

use relflate_spec::backref::Reach;
use relflate_spec::block::{BlockFormat, Body, Token, Tokens};
use relflate_spec::combinator::{Alphabet, Coded, SymbolKind};
use relflate_spec::deflate::{BlockHeader, BlockKind, Deflate};
use relflate_spec::{BitOrder, Relation, Writer};

use super::codings::CodingsDraft;
use super::error::{AssembleError, Place, Problem};

const MAX_HELD_ITEMS: usize = 1 << 20;

/// Any match can be written. Whether it reaches too far is for a checker to say.
const ANY_REACH: Reach = Reach::new(u32::MAX).restarted(u32::MAX, u64::MAX);

pub(super) enum Plan {
    Stored { len: Option<u16>, padding: u8 },
    Fixed,
    Dynamic(CodingsDraft),
}

#[derive(Clone, Copy)]
pub(super) enum Item {
    Token(Token),
    Bit(bool),
    /// A byte at the next byte boundary.
    Byte(u8),
}

impl Item {
    /// Writes it, unless it is a token.
    pub fn write_raw(self, out: &mut Writer) {
        match self {
            Self::Token(_) => {}
            Self::Bit(bit) => out.write_bits(bit.into(), 1, BitOrder::LsbFirst),
            Self::Byte(byte) => {
                out.write_bits(0, (out.position().wrapping_neg() % 8) as u32, BitOrder::LsbFirst);
                out.write_bytes(&[byte]);
            }
        }
    }
}

enum State {
    Held(Vec<(Item, Place)>),
    Stored { announced: u16, found: u64 },
    Tokens(Tokens),
}

pub(super) struct BlockDraft {
    pub is_last: bool,
    format: Deflate,
    place: Place,
    plan: Plan,
    state: State,
}

impl BlockDraft {
    pub fn new(format: Deflate, plan: Plan, is_last: bool, place: Place) -> Self {
        Self { is_last, format, place, plan, state: State::Held(Vec::new()) }
    }

    /// The plan, for as long as the block has no content.
    pub fn open_plan(&mut self) -> Option<&mut Plan> {
        matches!(&self.state, State::Held(items) if items.is_empty()).then_some(&mut self.plan)
    }

    pub fn push(
        &mut self,
        item: Item,
        place: Place,
        out: &mut Writer,
    ) -> Result<(), AssembleError> {
        let is_settled = match &self.plan {
            Plan::Stored { len, .. } => len.is_some(),
            Plan::Fixed => true,
            Plan::Dynamic(codings) => codings.is_settled(),
        };
        if is_settled {
            self.write_header(out)?;
        }
        match (&mut self.state, item) {
            (State::Held(items), _) if items.len() < MAX_HELD_ITEMS => items.push((item, place)),
            (State::Held(_), _) => {
                let limit = "a block whose header is worked out may have at most 1,048,576 tokens";
                return Err(place.error(Problem::TooLarge(limit)));
            }
            (State::Stored { found, .. }, Item::Token(Token::Literal(byte))) => {
                *found += 1;
                out.write_bytes(&[byte]);
            }
            (State::Stored { .. }, Item::Token(_)) => {
                return Err(place.misplaced("a stored block has no matches"));
            }
            (State::Tokens(tokens), Item::Token(token)) => {
                tokens.one(ANY_REACH).write(&token, out).map_err(|fault| place.error(fault))?;
            }
            (_, raw) => raw.write_raw(out),
        }
        Ok(())
    }

    /// Writes the header and what was held back, unless that is done.
    pub fn write_header(&mut self, out: &mut Writer) -> Result<(), AssembleError> {
        let State::Held(items) = &mut self.state else { return Ok(()) };
        let items = std::mem::take(items);
        let tokens = items.iter().filter_map(|&(item, _)| match item {
            Item::Token(token) => Some(token),
            _ => None,
        });
        let kind = match &self.plan {
            Plan::Stored { len, padding } => {
                let too_large =
                    || Problem::TooLarge("a stored block may have at most 65,535 bytes");
                let len = len.or(tokens.count().try_into().ok());
                let len = len.ok_or_else(|| self.place.error(too_large()))?;
                BlockKind::Stored { padding: *padding, len }
            }
            Plan::Fixed => BlockKind::Fixed,
            Plan::Dynamic(codings) => {
                BlockKind::Dynamic(codings.header(tokens).map_err(|fault| self.place.error(fault))?)
            }
        };
        let header = BlockHeader { last: self.is_last, kind };
        self.format.header().write(&header, out).map_err(|fault| self.place.error(fault))?;
        self.state = match self.format.body(&header) {
            Body::Raw(len) => State::Stored { announced: len as u16, found: 0 },
            Body::Tokens(codings) | Body::FixedTokens(codings) => {
                State::Tokens(Tokens::new(&self.format, codings))
            }
        };
        items.into_iter().try_for_each(|(item, place)| self.push(item, place, out))
    }

    pub fn end(mut self, out: &mut Writer) -> Result<(), AssembleError> {
        self.write_header(out)?;
        match self.state {
            State::Stored { announced, found } if found != u64::from(announced) => {
                Err(self.place.error(Problem::StoredLength { announced, found }))
            }
            State::Stored { .. } => Ok(()),
            _ => self.push(Item::Token(Token::End), self.place, out),
        }
    }
}

/// A length or a distance, with the given symbol or else the usual one.
pub(super) fn coded(
    what: &'static str,
    alphabet: &Alphabet,
    value: u32,
    symbol: Option<u16>,
) -> Result<Coded, Problem> {
    let coded = symbol.map(|symbol| Coded { symbol, value }).or_else(|| alphabet.encode(value));
    coded.ok_or_else(|| {
        let ranges = || alphabet.symbols().iter().filter(|row| row.kind() == SymbolKind::Range);
        let least = ranges().map(|row| row.base()).min().unwrap_or(0).into();
        let greatest = ranges().map(|row| row.max()).max().unwrap_or(0).into();
        Problem::OutOfRange { what, least, greatest }
    })
}
