//! The second parser of levels 6 to 9: a candidate for every position, then the cheapest path
//! through them under costs that follow the tokens chosen so far.
//!
//! Walking hash chains spends its time on mispredicted branches. Trying every position with a few
//! nearest occurrences executes more instructions, but takes less time and on most data finds a
//! better parse.

mod long;
mod model;
mod path;
mod row;

use alloc::{boxed::Box, vec::Vec};

use super::Text;
use super::chains::{Chains, Key, Walk};
use super::gate::Gate;
use super::index::{Distances, Index};
use super::text::BATCH;
use crate::cpu::Cpu;
use crate::encode::block::Part;
use crate::encode::budget::TableBits;
use crate::encode::token::{MAX_MATCH, MIN_MATCH, TokenList, WINDOW};
use long::LongMatches;
use model::Model;
use path::PathFinder;
use row::{Row, WORD};

/// Costs are updated, and a block may end, after about this many tokens.
const SEGMENT_TOKENS: usize = 1024;

/// The share of the bytes that walks must add to matches.
const MIN_WALK_GAIN: f32 = 0.15;

/// One batch in so many bytes is parsed with triples and without, to see what they save.
const TRIPLE_TRIAL_GAP: usize = 48 << 10;

/// For that, only so many bytes before it are indexed. The nearest triples matter most.
const TRIPLE_HISTORY: usize = 4096;

#[derive(Clone, Copy)]
struct Search {
    /// For each of these, the nearest occurrence of that many bytes is a candidate. So is that of a word.
    hashed_bytes: &'static [usize],
    /// Whether the path may choose between a position's longest match and a shorter, nearer one.
    has_choice: bool,
    settling_length: usize,
    /// The share of the bits that triples must save, to be indexed.
    min_triple_saving: f32,
    walk: Option<Walk>,
}

impl Search {
    fn of_level(level: u8) -> Self {
        let (hashed_bytes, settling_length, min_triple_saving, steps): (&[_], _, _, _) = match level
        {
            ..=6 => (&[5], 32, 0.004, 0),
            7 => (&[5], 64, -1.0, 32),
            8 => (&[5], 96, -1.0, 64),
            9.. => (&[6, 4], 128, -1.0, 100),
        };
        let walk = (steps > 0).then_some(Walk { steps, nice_length: MAX_MATCH });
        Self { hashed_bytes, has_choice: level > 6, settling_length, min_triple_saving, walk }
    }
}

type Rows = (Box<Row>, Option<Box<Row>>);

#[derive(Clone)]
pub(in crate::encode) struct Sweep {
    search: Search,
    /// In text, the shorter of two `hashed_bytes` gives the choice. Elsewhere that would hide triples.
    pub is_text: bool,
    long: LongMatches,
    walks: Gate,
    short: Vec<Index>,
    /// Whether the first of those lives in the memory of the links, which only walks need.
    borrows_links: bool,
    triples: Index,
    has_triples: bool,
    next_triple_trial: usize,
    distances: Distances,
    /// The longest candidate of each position, and if there is a choice, the best of the shorter kinds.
    rows: Rows,
    finder: PathFinder,
    model: Model,
}

impl Sweep {
    pub fn new(level: u8, is_fixed: bool, bits: TableBits) -> Self {
        let search = Search::of_level(level);
        Self {
            search,
            is_text: false,
            long: LongMatches::new(search.settling_length),
            walks: Gate::default(),
            short: search
                .hashed_bytes
                .iter()
                .map(|&bytes| Index::new(bytes, bits.short_matches))
                .collect(),
            borrows_links: search.walk.is_none() && 1 << bits.short_matches == WINDOW,
            triples: Index::new(MIN_MATCH, bits.all_triples),
            has_triples: false,
            next_triple_trial: 0,
            distances: [0; BATCH],
            rows: (Row::new(), search.has_choice.then(Row::new)),
            finder: PathFinder::new(),
            model: Model::new(is_fixed),
        }
    }

    /// Takes over at `at`. With the segment that another parser has made, it starts afresh with the
    /// costs of that.
    pub fn begin(
        &mut self,
        cpu: Cpu,
        (text, chains): (Text<'_>, &mut Chains),
        at: usize,
        segment: Option<&Part>,
    ) {
        chains.rewind();
        if segment.is_some() || self.borrows_links {
            self.swap_links(chains);
            for index in &mut self.short {
                index.clear(text.len());
                index.skim(cpu, text, at.saturating_sub(text.window())..at, &mut self.distances);
            }
            self.swap_links(chains);
        }
        let Some(segment) = segment else { return };
        self.long.forget();
        self.triples.clear(text.len());
        (self.walks, self.has_triples, self.next_triple_trial) = (Gate::default(), false, 0);
        self.model.forget();
        self.model.learn(cpu, segment);
    }

    fn swap_links(&mut self, chains: &mut Chains) {
        if self.borrows_links {
            chains.swap_links(&mut self.short[0]);
        }
    }

    pub fn slide(&mut self, bytes: usize) {
        self.next_triple_trial = self.next_triple_trial.saturating_sub(bytes);
    }

    /// Parses one segment from `at` on, which is not 0.
    pub fn parse(
        &mut self,
        cpu: Cpu,
        text: (Text<'_>, &mut Chains),
        at: usize,
        tokens: &mut TokenList,
    ) -> Part {
        self.parse_segment(cpu, text, at, tokens, SEGMENT_TOKENS)
    }

    /// Makes one segment of all the text from `at` on.
    pub fn parse_all(
        &mut self,
        cpu: Cpu,
        text: (Text<'_>, &mut Chains),
        at: usize,
        tokens: &mut TokenList,
    ) -> Part {
        self.parse_segment(cpu, text, at, tokens, usize::MAX)
    }

    fn parse_segment(
        &mut self,
        cpu: Cpu,
        (text, chains): (Text<'_>, &mut Chains),
        start: usize,
        tokens: &mut TokenList,
        enough: usize,
    ) -> Part {
        let (first, mut at, mut walk_gain) = (tokens.as_slice().len(), start, 0);
        while at < text.limit() && tokens.as_slice().len() - first < enough {
            walk_gain += self.find_long(cpu, text, chains, at);
            self.swap_links(chains);
            self.find_path(cpu, text, at);
            self.swap_links(chains);
            at += self.finder.follow(cpu, (&self.rows.0, self.rows.1.as_deref()), tokens);
        }
        self.walks.judge(|| walk_gain as f32 >= MIN_WALK_GAIN * (at - start) as f32);
        let all = tokens.as_slice();
        let part = Part::of(cpu, all, first..all.len());
        self.model.learn(cpu, &part);
        part
    }

    /// Starts the rows for the batch at `start`, and returns what walks have gained.
    fn find_long(&mut self, cpu: Cpu, text: Text<'_>, chains: &mut Chains, start: usize) -> usize {
        let (frame, (longest, shorter)) = (text.frame(start), &mut self.rows);
        let batch = frame.batch(start);
        let (key, positions) = (Key::of(WORD), start..start + batch.len());
        let walk = match self.search.walk {
            Some(walk) => {
                let links = chains.cover(cpu, text, key, positions.clone());
                links.copy_nearest(positions, &mut self.distances);
                self.walks.is_open().then_some((links, walk))
            }
            None => {
                chains.find_nearest(cpu, text, key, positions, &mut self.distances);
                None
            }
        };
        if let Some(shorter) = shorter {
            shorter.clear();
        }
        self.long.find(cpu, (frame, &self.distances), batch, walk, longest)
    }

    /// Adds the short matches to the rows, and has the cheapest path found.
    fn find_path(&mut self, cpu: Cpu, text: Text<'_>, start: usize) {
        let Self { search, distances, long, rows, finder, triples, model, .. } = self;
        let frame = text.frame(start);
        let batch = frame.batch(start);
        let is_trial = start >= self.next_triple_trial;
        if is_trial && !self.has_triples {
            let behind = start.saturating_sub(TRIPLE_HISTORY.min(text.window()));
            triples.skim(cpu, text, behind..start, distances);
        }
        // What a long match covers has been indexed where it came from, only farther away.
        let indexed = (!search.has_choice).then(|| long.open_groups());
        let mut add = |index: &mut Index, (longest, shorter): &mut Rows, is_shorter: bool| {
            index.fill(cpu, text, start, indexed, &mut distances[..batch.len()]);
            let row = shorter.as_mut().filter(|_| is_shorter).unwrap_or(longest);
            row.add_short(cpu, frame, batch.clone(), distances, long.open_groups());
        };
        let mut cost = |(longest, shorter): &Rows| {
            let (bytes, shorter) = (&text.bytes()[start..][..batch.len()], shorter.as_deref());
            finder.search(cpu, bytes, (longest, shorter), &long.settled, model.prices()) as f32
        };
        for (kind, index) in self.short.iter_mut().enumerate() {
            add(index, rows, kind > 0 && self.is_text);
        }
        let without_triples = is_trial.then(|| cost(rows));
        if is_trial || self.has_triples {
            add(triples, rows, true);
        }
        let cost = cost(rows);
        if let Some(without_triples) = without_triples {
            self.has_triples = cost <= without_triples * (1.0 - search.min_triple_saving);
            self.next_triple_trial = start + TRIPLE_TRIAL_GAP;
        }
    }
}
