//! The near-optimal parser. The cheapest tokens depend on the codings, the codings on the tokens,
//! and both on where blocks end, so it takes turns at improving each.

mod path;
mod tree;

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use relflate_spec::Violation;
use relflate_spec::deflate::fixed_codings;

use super::Text;
use super::chains::Chains;
use super::lazy::Lazy;
use crate::cpu::Cpu;
use crate::encode::block::{Part, Plan, Splitter};
use crate::encode::budget::Budget;
use crate::encode::costs::Costs;
use crate::encode::token::{Packed, TokenList};
use path::PathFinder;
use tree::{Matches, Tree};

/// Each symbol is taken to have occurred this often, so that an unused one can come back.
const PRIOR: f32 = 0.5;

/// Short segments place boundaries well, and long ones are not fooled by noise, so both are tried.
const SEGMENT_TOKENS: [usize; 2] = [256, 1024];

/// What a dynamic header takes beyond its code lengths.
const BLOCK_BITS: f32 = 80.0;

/// Each piece builds its tree over the whole window, which a short one after a flush does not repay.
const MIN_FLUSHED_BYTES: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct Passes {
    /// How many nodes of the tree to visit for each position.
    pub depth: u32,
    /// How often to choose the blocks.
    pub rounds: u32,
    /// How often, at most, to parse each block in a round.
    pub iterations: u32,
}

#[derive(Clone)]
pub(in crate::encode) struct Optimal {
    passes: Passes,
    is_fixed: bool,
    tree: Tree,
    matches: Matches,
    finder: PathFinder,
    splitter: Splitter,
    /// Whether the chunk has been flushed, and the parser for short pieces of it, once there is one.
    is_flushed: bool,
    short_pieces: Option<Box<(Lazy, Chains)>>,
}

/// Tokens for a stretch of text, as one block.
struct Parse {
    tokens: Vec<Packed>,
    part: Part,
    plan: Plan,
}

impl Parse {
    #[inline(never)]
    fn new(cpu: Cpu, tokens: Vec<Packed>) -> Result<Self, Violation> {
        let part = Part::of(cpu, &tokens, 0..tokens.len());
        Ok(Self { plan: Plan::quick(cpu, &part)?, tokens, part })
    }
}

impl Optimal {
    pub(super) fn new(passes: Passes, is_fixed: bool) -> Self {
        let (matches, finder, splitter) = Default::default();
        Self {
            passes,
            is_fixed,
            tree: Tree::new(),
            matches,
            finder,
            splitter,
            is_flushed: false,
            short_pieces: None,
        }
    }

    pub fn begin(&mut self) {
        self.is_flushed = false;
        self.short_pieces = None;
    }

    pub fn slide(&mut self, bytes: usize) {
        if let Some((lazy, chains)) = self.short_pieces.as_deref_mut() {
            lazy.slide(bytes);
            chains.slide(bytes);
        }
    }

    /// Parses the text from `start` on, and chooses its blocks.
    pub fn parse(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        start: usize,
        out: &mut TokenList,
        parts: &mut Vec<Part>,
    ) -> Result<usize, Violation> {
        if core::mem::replace(&mut self.is_flushed, true) && text.len() - start < MIN_FLUSHED_BYTES
        {
            let (lazy, chains) = &mut **self.short_pieces.get_or_insert_with(|| {
                let bits = Budget::LARGE.tables;
                let (mut lazy, mut chains) = (Lazy::new(9, bits), Chains::new(bits.chains));
                lazy.begin(usize::MAX);
                chains.begin(usize::MAX);
                Box::new((lazy, chains))
            });
            return Ok(start + parts.push_mut(lazy.parse(cpu, (text, chains), start, out)).bytes);
        }
        cpu.run(
            #[inline(always)]
            || self.tree.find_all(text, start, self.passes.depth, &mut self.matches),
        );
        let (bytes, fixed) = (&text.bytes()[start..], fixed_codings());
        let fixed_costs = Costs::from_lengths(fixed.litlen.lengths(), fixed.distance.lengths());
        let mut tokens = self.cheapest(cpu, bytes, 0..bytes.len(), &fixed_costs);
        for _ in 0..if self.is_fixed { 0 } else { self.passes.rounds } {
            self.split(cpu, &tokens, parts)?;
            let (mut improved, mut at) = (Vec::with_capacity(tokens.len()), 0);
            for part in parts.iter_mut() {
                let parse = Parse::new(cpu, tokens[part.tokens.clone()].to_vec())?;
                let parse = self.improve(cpu, bytes, at..at + part.bytes, parse)?;
                at += part.bytes;
                *part = Part {
                    tokens: improved.len()..improved.len() + parse.tokens.len(),
                    ..parse.part
                };
                improved.extend(parse.tokens);
            }
            tokens = improved;
        }
        out.spare(tokens.len()).copy_from_slice(&tokens);
        out.commit(tokens.len());
        Ok(text.len())
    }

    #[inline(never)]
    fn cheapest(
        &mut self,
        cpu: Cpu,
        bytes: &[u8],
        range: Range<usize>,
        costs: &Costs,
    ) -> Vec<Packed> {
        let mut tokens = Vec::new();
        cpu.run(
            #[inline(always)]
            || self.finder.cheapest((bytes, &self.matches), range, costs, &mut tokens),
        );
        tokens
    }

    /// Parses a block again and again with the costs of the parse before, and keeps the best.
    fn improve(
        &mut self,
        cpu: Cpu,
        bytes: &[u8],
        range: Range<usize>,
        mut best: Parse,
    ) -> Result<Parse, Violation> {
        // Entropy moves smoothly, so it explores well.
        let mut histogram = best.part.histogram.clone();
        let mut last_bits = best.plan.bits();
        for _ in 0..self.passes.iterations {
            let costs = Costs::from_histogram(cpu, &histogram, PRIOR);
            let parse = Parse::new(cpu, self.cheapest(cpu, bytes, range.clone(), &costs))?;
            let has_settled =
                parse.plan.bits() == core::mem::replace(&mut last_bits, parse.plan.bits());
            histogram = parse.part.histogram.clone();
            if parse.plan.bits() < best.plan.bits() {
                best = parse;
            }
            if has_settled {
                break;
            }
        }
        // Code lengths are what is really paid, so they polish well.
        for _ in 0..self.passes.iterations / 2 {
            let costs = Costs::from_lengths(&best.plan.litlen, &best.plan.distance);
            let parse = Parse::new(cpu, self.cheapest(cpu, bytes, range.clone(), &costs))?;
            if parse.plan.bits() >= best.plan.bits() {
                break;
            }
            best = parse;
        }
        Ok(best)
    }

    /// Chooses blocks for `tokens`, unless those in `parts` are better.
    fn split(
        &mut self,
        cpu: Cpu,
        tokens: &[Packed],
        parts: &mut Vec<Part>,
    ) -> Result<(), Violation> {
        let mut best_bits = if parts.is_empty() { u64::MAX } else { total_bits(cpu, parts)? };
        for segment in SEGMENT_TOKENS {
            let starts = (0..tokens.len()).step_by(segment);
            let mut candidate = starts
                .map(|at| Part::of(cpu, tokens, at..tokens.len().min(at + segment)))
                .collect();
            self.splitter.merge(cpu, &mut candidate, BLOCK_BITS);
            let bits = total_bits(cpu, &candidate)?;
            if bits < best_bits {
                (*parts, best_bits) = (candidate, bits);
            }
        }
        Ok(())
    }
}

#[inline(never)]
fn total_bits(cpu: Cpu, parts: &[Part]) -> Result<u64, Violation> {
    parts.iter().map(|part| Ok(Plan::quick(cpu, part)?.bits() + 3)).sum()
}
