//! The figures of one block.

use relflate_engine::Part;
use relflate_spec::block::{BlockFormat, Body, Token};
use relflate_spec::coding::optimal_lengths;
use relflate_spec::deflate::{
    BlockHeader, BlockKind, DISTANCE_SYMBOLS, Deflate, END_OF_BLOCK, LITLEN_SYMBOLS,
    MAX_CODE_LENGTH,
};

use crate::pump::Event;

/// Figures that add up over blocks.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Figures {
    pub blocks: u64,
    pub header_bits: u64,
    pub body_bits: u64,
    /// Stored bytes count as literals.
    pub literals: u64,
    pub matches: u64,
    pub output_len: u64,
    /// How much shorter the body would be with the same tokens under the best codings for them.
    pub lost_bits: u64,
}

impl Figures {
    pub fn add(&mut self, other: &Self) {
        self.blocks += other.blocks;
        self.header_bits += other.header_bits;
        self.body_bits += other.body_bits;
        self.literals += other.literals;
        self.matches += other.matches;
        self.output_len += other.output_len;
        self.lost_bits += other.lost_bits;
    }

    pub fn bits(&self) -> u64 {
        self.header_bits + self.body_bits
    }
}

/// A block, as far as it has been read.
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub index: u64,
    pub header: BlockHeader,
    pub bit: u64,
    pub output_offset: u64,
    pub is_whole: bool,
    format: Deflate,
    figures: Figures,
    litlens: [u64; LITLEN_SYMBOLS.len()],
    distances: [u64; DISTANCE_SYMBOLS.len()],
}

pub(super) fn kind_name(kind: &BlockKind) -> &'static str {
    match kind {
        BlockKind::Stored { .. } => "stored",
        BlockKind::Fixed => "fixed",
        BlockKind::Dynamic(_) => "dynamic",
    }
}

impl Block {
    pub fn new(format: Deflate, index: u64, header: &BlockHeader, event: &Event<'_>) -> Self {
        let header_bits = event.bits.end - event.bits.start;
        Self {
            index,
            header: header.clone(),
            bit: event.bits.start,
            output_offset: event.output_offset,
            is_whole: matches!(format.body(header), Body::Raw(0)),
            format,
            figures: Figures { blocks: 1, header_bits, ..Figures::default() },
            litlens: [0; _],
            distances: [0; _],
        }
    }

    pub fn count(&mut self, event: &Event<'_>) {
        let figures = &mut self.figures;
        match event.part {
            Part::Raw(bytes) => {
                bytes.iter().for_each(|&byte| self.litlens[usize::from(byte)] += 1);
                figures.literals += bytes.len() as u64;
                figures.output_len += bytes.len() as u64;
                let body = self.format.body(&self.header);
                self.is_whole =
                    matches!(body, Body::Raw(len) if figures.literals == u64::from(len));
            }
            Part::Token(token) => {
                figures.output_len += u64::from(token.output_len());
                match token {
                    Token::Literal(byte) => {
                        figures.literals += 1;
                        self.litlens[usize::from(byte)] += 1;
                    }
                    Token::Match { length, distance } => {
                        figures.matches += 1;
                        self.litlens[usize::from(length.symbol)] += 1;
                        self.distances[usize::from(distance.symbol)] += 1;
                    }
                    Token::End => {
                        self.litlens[END_OF_BLOCK] += 1;
                        self.is_whole = true;
                    }
                }
            }
            _ => return,
        }
        figures.body_bits += event.bits.end - event.bits.start;
    }

    /// Its figures. Working out the optimal codings takes a moment.
    pub fn figures(&self) -> Figures {
        let (spent, least) = match self.format.body(&self.header) {
            Body::Raw(_) => {
                let mut literals = self.litlens;
                literals[END_OF_BLOCK] = 1;
                (self.figures.body_bits, optimal_cost(&literals))
            }
            Body::Tokens(codings) | Body::FixedTokens(codings) => (
                cost(&self.litlens, codings.litlen.lengths())
                    + cost(&self.distances, codings.distance.lengths()),
                optimal_cost(&self.litlens) + optimal_cost(&self.distances),
            ),
        };
        Figures { lost_bits: spent.saturating_sub(least), ..self.figures }
    }

    /// How often each literal/length symbol, and each distance symbol, is used.
    pub fn uses(&self) -> [&[u64]; 2] {
        [&self.litlens, &self.distances]
    }
}

fn cost(counts: &[u64], lengths: &[u8]) -> u64 {
    counts.iter().zip(lengths).map(|(count, &length)| count * u64::from(length)).sum()
}

fn optimal_cost(counts: &[u64]) -> u64 {
    // Only a block of billions of tokens is scaled down.
    let scale = counts.iter().max().map_or(1, |most| most / u64::from(u32::MAX) + 1);
    let scaled: Vec<u32> = counts.iter().map(|count| count.div_ceil(scale) as u32).collect();
    let lengths =
        optimal_lengths(&scaled, MAX_CODE_LENGTH).expect("15 bits tell all symbols apart");
    cost(counts, &lengths)
}
