//! Choosing tokens.

mod greedy;
mod index;
mod lazy;
mod optimal;
mod simple;
mod sweep;
mod text;

use alloc::{boxed::Box, vec::Vec};

use relflate_spec::Violation;
pub(super) use text::Text;

use super::block::{Effort, Part};
use super::token::TokenList;
use super::{Level, Strategy};
use crate::cpu::Cpu;
use greedy::Greedy;
use lazy::Lazy;
use optimal::{Optimal, Passes};
use sweep::Sweep;

#[derive(Clone)]
pub(super) enum Parser {
    Literals,
    Runs,
    Greedy(Box<Greedy>),
    Lazy(Box<Lazy>),
    Sweep(Box<Sweep>),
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
    pub fn new(level: Level, strategy: Strategy) -> (Self, Tuning) {
        let is_fixed = strategy == Strategy::Fixed;
        let lazy = |depth, nice_length| Self::Lazy(Box::new(Lazy::new(depth, nice_length)));
        let optimal = |depth, rounds, iterations| {
            Self::Optimal(Box::new(Optimal::new(Passes { depth, rounds, iterations }, is_fixed)))
        };
        let parser = match (level.get(), strategy) {
            (0, _) | (_, Strategy::Huffman) => Self::Literals,
            (_, Strategy::Rle) => Self::Runs,
            (1, _) => Self::Greedy(Box::new(Greedy::new())),
            (2, _) => lazy(2, 32),
            (3, _) => lazy(4, 48),
            (level @ 4..=9, _) => Self::Sweep(Box::new(Sweep::new(level, is_fixed))),
            (10, _) => optimal(48, 1, 2),
            (11, _) => optimal(128, 2, 2),
            (12.., _) => optimal(512, 2, 6),
        };
        let (segment_tokens, block_bits) = match level.get() {
            0..=1 => (4096, 1000.0),
            2..=3 => (2048, 400.0),
            4..=6 => (1024, 200.0),
            7.. => (1024, 100.0),
        };
        let block_bits = (!matches!(parser, Self::Optimal(_))).then_some(block_bits);
        let effort = if level.get() >= 10 { Effort::Thorough } else { Effort::Quick };
        (parser, Tuning { segment_tokens, block_bits, effort })
    }

    /// Forgets the last chunk. The next will have at most `text_len` bytes, with its window.
    pub fn begin(&mut self, text_len: usize) {
        match self {
            Self::Greedy(greedy) => greedy.begin(text_len),
            Self::Lazy(lazy) => lazy.begin(text_len),
            Self::Sweep(sweep) => sweep.begin(text_len),
            Self::Optimal(optimal) => optimal.begin(),
            Self::Literals | Self::Runs => {}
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
            _ if at == text.len() => at,
            // The first byte has nothing before it, and the loops are spared asking.
            Self::Greedy(_) | Self::Lazy(_) if at == 0 => simple::first_literal(text, tokens),
            Self::Literals => simple::literals(text, at, tokens),
            Self::Runs => simple::runs(text, at, tokens),
            Self::Greedy(greedy) => greedy.parse(cpu, text, at, tokens),
            Self::Lazy(lazy) => lazy.parse(cpu, text, at, tokens),
            Self::Sweep(sweep) => sweep.parse(cpu, text, at, tokens, parts),
            Self::Optimal(optimal) => optimal.parse(cpu, text, at, tokens, parts)?,
        })
    }
}
