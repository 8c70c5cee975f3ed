//! Choosing tokens.
//!
//! Levels 1 to 9 are `adaptive`: the `lazy` parser or the `sweep`, which both search with `index`
//! and `chains`. Above them is `optimal`.

mod adaptive;
mod chains;
mod gate;
mod index;
mod lazy;
mod optimal;
mod simple;
mod sweep;
mod text;

use alloc::{boxed::Box, vec::Vec};

use relflate_spec::Violation;
pub(super) use text::{Horizon, Text, TextBuffer};

use super::block::{Effort, Part};
use super::budget::TableBits;
use super::token::TokenList;
use super::{Level, Strategy};
use crate::cpu::Cpu;
use adaptive::Adaptive;
use optimal::{Optimal, Passes};

#[derive(Clone)]
pub(super) enum Parser {
    Literals,
    Runs,
    Adaptive(Box<Adaptive>),
    Optimal(Box<Optimal>),
}

/// How a parser's tokens become blocks.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// Tokens that the parser has not counted are cut into segments of this many.
    pub segment_tokens: usize,
    /// What one more block must save, for its bits and its time; `None` if the parser chooses the blocks.
    pub block_bits: Option<f32>,
    pub effort: Effort,
}

impl Parser {
    pub fn new(level: Level, strategy: Strategy, bits: TableBits) -> (Self, Tuning) {
        let is_fixed = strategy == Strategy::Fixed;
        let optimal = |depth, rounds, iterations| {
            Self::Optimal(Box::new(Optimal::new(Passes { depth, rounds, iterations }, is_fixed)))
        };
        let parser = match (level.get(), strategy) {
            (0, _) | (_, Strategy::Huffman) => Self::Literals,
            (_, Strategy::Rle) => Self::Runs,
            #[cfg(feature = "encoders")]
            (_, Strategy::Quick) => Self::Literals,
            (level @ 1..=9, _) => Self::Adaptive(Box::new(Adaptive::new(level, is_fixed, bits))),
            (10, _) => optimal(48, 1, 2),
            (11, _) => optimal(128, 2, 2),
            (12.., _) => optimal(512, 2, 6),
        };
        let (segment_tokens, block_bits) = match level.get() {
            0..=1 => (4096, 1000.0),
            2..=3 => (2048, 600.0),
            4.. => (1024, 300.0),
        };
        let block_bits = (!matches!(parser, Self::Optimal(_))).then_some(block_bits);
        let effort = match level.get() {
            ..=1 => Effort::Hasty,
            2..=9 => Effort::Quick,
            10.. => Effort::Thorough,
        };
        (parser, Tuning { segment_tokens, block_bits, effort })
    }

    /// Forgets the last chunk. The next will have at most `text_len` bytes, with its window.
    pub fn begin(&mut self, text_len: usize) {
        match self {
            Self::Adaptive(adaptive) => adaptive.begin(text_len),
            Self::Optimal(optimal) => optimal.begin(),
            Self::Literals | Self::Runs => {}
        }
    }

    /// Takes note that this many bytes are gone from the start of the text.
    pub fn slide(&mut self, bytes: usize) {
        match self {
            Self::Adaptive(adaptive) => adaptive.slide(bytes),
            Self::Optimal(optimal) => optimal.slide(bytes),
            _ => {}
        }
    }

    /// Appends tokens for some of the text from `at` on, and returns where they end. It may also
    /// append to `parts`, to cover those tokens.
    pub fn parse(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        at: usize,
        tokens: &mut TokenList,
        parts: &mut Vec<Part>,
    ) -> Result<usize, Violation> {
        Ok(match self {
            _ if at >= text.limit() => at,
            Self::Literals => simple::literals(text, at, tokens),
            Self::Runs => simple::runs(text, at, tokens),
            Self::Adaptive(adaptive) => {
                let part = adaptive.parse(cpu, text, at, tokens);
                at + parts.push_mut(part).bytes
            }
            Self::Optimal(optimal) => optimal.parse(cpu, text, at, tokens, parts)?,
        })
    }
}
