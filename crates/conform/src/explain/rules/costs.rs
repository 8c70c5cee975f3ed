//! Shares out the bits of a file among the pieces of its output.
//!
//! Each item of a repetition pays for its own pieces with the bits that are in no item inside it.
//! Literals cost 8 bits each. An item with one match or run is a token, and that piece takes the rest:
//! bytes that a token only takes from elsewhere, as a sequence of Zstandard takes literals, are left to
//! the item around it. Any other item spreads its bits evenly over the bytes that are not paid for.

use std::ops::Range;

use relflate_spec::format::Origin;

use super::node::Piece;
use crate::explain::page::{Excerpt, Token, TokenKind};

/// A token shows so many of its item's fields.
const MAX_FIELDS: usize = 12;

#[derive(Default)]
struct Item {
    /// The index of its first token in the excerpt.
    first_token: usize,
    /// Those tokens that are in no item inside it.
    own_tokens: Vec<usize>,
    fields: Vec<String>,
    inner_bits: u64,
    literals: u64,
    copies: u64,
    copied: u64,
    /// Computed bytes, with those that inner items have left to it.
    computed: u64,
}

/// The items that have started and not ended, and before them the file.
pub(super) struct Costs(Vec<Item>);

impl Costs {
    pub fn new() -> Self {
        Self(vec![Item::default()])
    }

    pub fn enter(&mut self, excerpt: &Excerpt) {
        self.0.push(Item { first_token: excerpt.tokens.len(), ..Item::default() });
    }

    pub fn add_field(&mut self, text: impl FnOnce() -> String) {
        if let Some(item) = self.0.last_mut().filter(|item| item.fields.len() < MAX_FIELDS) {
            item.fields.push(text());
        }
    }

    /// `part` is the number of the part that holds the piece.
    pub fn add_piece(&mut self, piece: &Piece, part: u64, excerpt: &mut Excerpt) {
        let Some(item) = self.0.last_mut() else { return };
        let (kind, bytes) = match piece.origin {
            Origin::Literal => (TokenKind::Stored, &mut item.literals),
            Origin::Match(it) => (TokenKind::Match { distance: it.distance }, &mut item.copied),
            Origin::Run => (TokenKind::Run, &mut item.copied),
            _ => (TokenKind::Computed, &mut item.computed),
        };
        *bytes += piece.len();
        item.copies += u64::from(piece.is_copy());
        if excerpt.shows(&piece.output) {
            let (output, fields) = (piece.output.clone(), 0..0);
            item.own_tokens.push(excerpt.tokens.len());
            excerpt.tokens.push(Token { kind, output, bit: 0, cost: None, part, fields });
        }
    }

    /// Ends the innermost item, which took these bits.
    pub fn leave(&mut self, bits: Range<u64>, excerpt: &mut Excerpt) {
        let Some(item) = self.pop(bits.start, excerpt) else { return };
        let own_bits = (bits.end - bits.start).saturating_sub(item.inner_bits) as f64;
        let is_token = item.copies == 1 && item.inner_bits == 0 && !self.0.is_empty();
        let payees = item.copied + if is_token { 0 } else { item.computed };
        let literal_bits =
            if payees == 0 { own_bits } else { own_bits.min(8.0 * item.literals as f64) };
        let unpaid = excerpt.tokens[item.first_token..].iter_mut().filter(|it| it.cost.is_none());
        for token in unpaid {
            let (bits, bytes) = match token.kind {
                TokenKind::Computed if is_token => continue,
                TokenKind::Stored => (literal_bits, item.literals),
                _ => (own_bits - literal_bits, payees),
            };
            token.cost = Some(bits * (token.output.end - token.output.start) as f64 / bytes as f64);
        }
        if let Some(outer) = self.0.last_mut() {
            // An item without output, such as a table's entry, is part of what the outer one pays.
            let has_paid = item.literals + payees > 0;
            outer.inner_bits += if has_paid { bits.end - bits.start } else { item.inner_bits };
            outer.computed += if is_token { item.computed } else { 0 };
        }
    }

    /// Ends all items at a fault. What they were to pay for has no known cost.
    pub fn abandon(&mut self, bit: u64, excerpt: &mut Excerpt) {
        while self.pop(bit, excerpt).is_some() {}
    }

    /// Gives the innermost item's own tokens their place and their fields.
    fn pop(&mut self, bit: u64, excerpt: &mut Excerpt) -> Option<Item> {
        let mut item = self.0.pop()?;
        if !item.own_tokens.is_empty() {
            let fields = excerpt.fields(std::mem::take(&mut item.fields));
            for &index in &item.own_tokens {
                let token = &mut excerpt.tokens[index];
                (token.bit, token.fields) = (bit, fields.clone());
            }
        }
        Some(item)
    }
}
