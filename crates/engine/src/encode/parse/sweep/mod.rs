//! The parser of the middle levels: a candidate for every position, then the cheapest path through
//! them under costs that follow the tokens chosen so far.
//!
//! Walking hash chains spends its time on mispredicted branches. Trying every position with a few
//! nearest occurrences executes more instructions, but takes less time and on most data finds a
//! better parse.

mod candidates;
mod far;
mod model;
mod path;

use alloc::{boxed::Box, vec::Vec};

use super::index::{BATCH, Distances, Index};
use super::{Text, simple};
use crate::cpu::Cpu;
use crate::encode::block::Part;
use crate::encode::token::TokenList;
use candidates::{Coverage, Row};
use far::FarMatches;
use model::Model;
use path::PathFinder;

/// Costs are updated, and a block may end, after about this many tokens.
const SEGMENT_TOKENS: usize = 1024;

#[derive(Clone, Copy)]
struct Search {
    /// For each of these, the nearest occurrence of that many bytes is a candidate. So is that of
    /// eight bytes, always.
    hashed_bytes: &'static [u32],
    /// That of three bytes is one where a literal takes at least this many bits.
    triples_from: f32,
    /// Whether the path may choose between a position's longest match and a shorter, nearer one.
    has_choice: bool,
    /// At how many more positions near the end of a long match to look for a longer one.
    probes: usize,
    /// Within a match this long, nothing else is considered.
    nice_length: usize,
}

impl Search {
    fn of_level(level: u8) -> Self {
        let (hashed_bytes, triples_from, has_choice, probes, nice_length): (&[u32], _, _, _, _) =
            match level {
                ..=4 => (&[5], f32::INFINITY, false, 0, 24),
                5 => (&[5], 6.7, false, 0, 24),
                6 => (&[5], 6.3, false, 0, 32),
                7 => (&[5], 0.0, true, 0, 64),
                8 => (&[4, 6], 6.0, true, 0, 64),
                9.. => (&[4, 6], 0.0, true, 32, 128),
            };
        Self { hashed_bytes, triples_from, has_choice, probes, nice_length }
    }
}

#[derive(Clone)]
pub(in crate::encode) struct Sweep {
    search: Search,
    long: Index<{ 1 << 16 }>,
    short: Vec<Index<{ 1 << 16 }>>,
    triples: Index<{ 1 << 15 }>,
    far: FarMatches,
    distances: Distances,
    coverage: Coverage,
    /// The longest candidate of each position, and the best of the shorter kinds.
    rows: [Box<Row>; 2],
    finder: PathFinder,
    model: Model,
}

impl Sweep {
    pub fn new(level: u8, is_fixed: bool) -> Self {
        let search = Search::of_level(level);
        Self {
            search,
            long: Index::new(8),
            short: search.hashed_bytes.iter().map(|&bytes| Index::new(bytes)).collect(),
            triples: Index::new(3),
            far: FarMatches::new(),
            distances: [0; BATCH],
            coverage: Coverage::default(),
            rows: [Row::new(), Row::new()],
            finder: PathFinder::new(),
            model: Model::new(is_fixed),
        }
    }

    pub fn begin(&mut self, text_len: usize) {
        self.long.begin(text_len);
        self.short.iter_mut().for_each(|index| index.begin(text_len));
        self.triples.begin(text_len);
        self.far.begin(text_len);
        self.model.forget();
    }

    /// Parses one segment, and counts its tokens.
    pub fn parse(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        mut at: usize,
        tokens: &mut TokenList,
        parts: &mut Vec<Part>,
    ) -> usize {
        self.model.prime(cpu, &text.bytes()[at..]);
        let first = tokens.as_slice().len();
        if at == 0 {
            at = simple::first_literal(text, tokens);
        }
        while at < text.len() && tokens.as_slice().len() < first + SEGMENT_TOKENS {
            at = self.parse_batch(cpu, text, at, tokens);
        }
        let (tokens, model) = (tokens.as_slice(), &mut self.model);
        cpu.run(
            #[inline(always)]
            move || {
                let part = Part::of(tokens, first..tokens.len());
                model.learn(&part);
                parts.push(part);
            },
        );
        at
    }

    fn parse_batch(
        &mut self,
        cpu: Cpu,
        text: Text<'_>,
        start: usize,
        tokens: &mut TokenList,
    ) -> usize {
        let Self { search, distances, coverage, rows: [longest, shorter], .. } = self;
        let batch = start..text.len().min(start + BATCH);
        self.long.fill(cpu, text, batch.clone(), None, distances);
        longest.find_long(cpu, text, batch.clone(), (distances, &mut self.far), *search, coverage);

        // What a long match covers has been indexed where it came from, only farther away.
        let indexed = (!search.has_choice).then(|| coverage.open_groups());
        if search.has_choice {
            shorter.clear();
        }
        let (longest_kind, shorter_kinds) =
            self.short.split_last_mut().expect("each level has an index");
        longest_kind.fill(cpu, text, batch.clone(), indexed, distances);
        longest.add_short(cpu, text, batch.clone(), distances, coverage);
        let row = if search.has_choice { &mut *shorter } else { &mut *longest };
        for index in shorter_kinds {
            index.fill(cpu, text, batch.clone(), indexed, distances);
            row.add_short(cpu, text, batch.clone(), distances, coverage);
        }
        if self.model.literal_bits() >= search.triples_from {
            self.triples.fill(cpu, text, batch.clone(), indexed, distances);
            row.add_short(cpu, text, batch.clone(), distances, coverage);
        }

        let (bytes, prices, settled) =
            (&text.bytes()[batch], self.model.prices(), &coverage.settled);
        start
            + match search.has_choice {
                true => {
                    self.finder.cheapest(cpu, bytes, [longest, shorter], settled, prices, tokens)
                }
                false => self.finder.cheapest(cpu, bytes, [longest], settled, prices, tokens),
            }
    }
}
