//! Lazy matching over hash chains: a match is taken unless the next position has a better one.

mod batch;
mod outlook;
mod repeats;

use super::Text;
use super::chains::{Chains, Key, Walk};
use super::gate::Gate;
use super::index::Heads;
use crate::cpu::Cpu;
use crate::encode::block::Part;
use crate::encode::budget::TableBits;
use crate::encode::histogram::Tally;
use crate::encode::token::{MIN_MATCH, TokenList};
use batch::{Batch, Finds, triple_finder};
use outlook::Outlook;
use outlook::SHORTEST_CHAINED;
use repeats::Repeats;

/// A segment of long matches ends here, for the outlook to keep up and a race to be short.
const MAX_SEGMENT_BYTES: usize = 16 << 10;

/// A piece shorter than this is likely to get the fixed codings.
const MIN_DYNAMIC_BYTES: usize = 150;

/// In a text up to this long, short matches are near enough to pay, and few hashes collide.
const SHORT_TEXT: usize = 8 << 10;

/// A segment that was cut shorter than this says too little about the data.
const MIN_LEARNT_BYTES: usize = 2 << 10;

/// The window is linked anew at most this often, once a text is long.
const MAX_RELINK_GAP: usize = 128 << 10;

#[derive(Clone, Copy)]
struct Search {
    /// Without one, each match gets a glance.
    walk: Option<Walk>,
    /// How many bytes chain the positions of text. With four, a short walk meets mostly duds.
    text_bytes: usize,
    segment_tokens: usize,
    /// Looking behind colliding hashes must find a match for this many tokens.
    tokens_per_hidden: usize,
}

impl Search {
    fn of_level(level: u8) -> Self {
        let (steps, nice_length) = match level {
            ..=1 => {
                return Self {
                    walk: None,
                    text_bytes: 5,
                    segment_tokens: 4096,
                    tokens_per_hidden: 40,
                };
            }
            2 => (2, 48),
            3 => (3, 48),
            4 => (5, 64),
            5 => (12, 64),
            6 => (28, 128),
            7 => (64, 258),
            8 => (300, 258),
            9.. => (600, 258),
        };
        let (text_bytes, segment_tokens) = if level <= 4 { (5, 2048) } else { (4, 1024) };
        let walk = Some(Walk { steps, nice_length });
        Self {
            walk,
            text_bytes,
            segment_tokens,
            tokens_per_hidden: if level <= 4 { 100 } else { 1000 },
        }
    }
}

/// What the parser has learnt of a chunk.
#[derive(Clone, Copy, Default)]
struct Habits {
    outlook: Option<Outlook>,
    crowded: Gate,
    far: Gate,
    /// Before this position, the number of chained bytes stays.
    steady_until: usize,
}

#[derive(Clone)]
pub(in crate::encode) struct Lazy {
    search: Search,
    key: Key,
    /// Only positions where the chains have nothing are entered. In a repeat, the same ones come up.
    triples: Heads<u16>,
    repeats: Repeats,
    habits: Habits,
}

impl Lazy {
    pub fn new(level: u8, bits: TableBits) -> Self {
        let (search, triples) = (Search::of_level(level), Heads::new(MIN_MATCH, bits.some_triples));
        let (key, repeats) = (Key::of(SHORTEST_CHAINED), Repeats::new(bits.repeats));
        Self { search, key, triples, repeats, habits: Habits::default() }
    }

    pub fn begin(&mut self, text_len: usize) {
        self.key = Key::of(SHORTEST_CHAINED);
        if self.search.walk.is_some() {
            self.triples.clear(text_len / 4);
        }
        self.repeats.forget();
        self.habits = Habits::default();
    }

    pub fn slide(&mut self, bytes: usize) {
        self.habits.steady_until = self.habits.steady_until.saturating_sub(bytes);
    }

    pub fn sees_text(&self) -> bool {
        self.habits.outlook.is_some_and(|outlook| outlook.is_wordy)
    }

    /// Parses one segment from `start` on.
    pub fn parse(
        &mut self,
        cpu: Cpu,
        (text, chains): (Text<'_>, &mut Chains),
        start: usize,
        tokens: &mut TokenList,
    ) -> Part {
        self.prepare(cpu, text, start);
        let (first, end) = (tokens.as_slice().len(), text.limit().min(start + MAX_SEGMENT_BYTES));
        let (mut at, mut tally, mut finds) = (start, Tally::EMPTY, Finds::default());
        if at == 0 {
            tokens.push(tally.literal(text.bytes()[0]));
            at = 1;
        }
        while at < end && tokens.as_slice().len() < first + self.search.segment_tokens {
            at = self.parse_batch(cpu, (text, chains), at, tokens, (&mut tally, &mut finds));
        }
        let histogram = tally.histogram();
        let part = Part { tokens: first..tokens.as_slice().len(), bytes: at - start, histogram };
        let Habits { outlook, crowded, far, .. } = &mut self.habits;
        crowded.judge(|| {
            at <= SHORT_TEXT || self.search.tokens_per_hidden * finds.hidden >= part.tokens.len()
        });
        if self.search.walk.is_none() {
            far.judge(|| 8 * finds.far_bytes >= part.bytes);
        } else if outlook.as_ref().is_some_and(Outlook::is_redundant) {
            far.judge(|| finds.far_bytes >= part.tokens.len());
        }
        if at < text.len() || text.goes_on() && part.bytes >= MIN_LEARNT_BYTES {
            self.learn(cpu, &part);
        }
        part
    }

    /// Expects the next segment to be like this one.
    pub fn learn(&mut self, cpu: Cpu, segment: &Part) {
        if let Some(outlook) = &mut self.habits.outlook {
            outlook.learn(cpu, &segment.histogram, Some(segment.bytes));
        }
    }

    /// Makes a first guess at the data, and chains it as that suggests.
    fn prepare(&mut self, cpu: Cpu, text: Text<'_>, start: usize) {
        let Self { search, key, habits: Habits { outlook, steady_until, .. }, .. } = self;
        let rest = &text.bytes()[start..];
        if outlook.is_none()
            && rest.len() >= if search.walk.is_some() { MIN_DYNAMIC_BYTES } else { SHORT_TEXT }
        {
            *outlook = Some(Outlook::guess(cpu, rest));
        }
        let outlook = outlook.as_ref().unwrap_or(&Outlook::FIXED);
        let least = if outlook.is_wordy && text.len() > SHORT_TEXT {
            search.text_bytes
        } else {
            SHORTEST_CHAINED
        };
        let bytes = least.max(outlook.useful_length);
        if start >= *steady_until && bytes != key.bytes {
            // The fastest level gains by a table that fits the cache, where strings are few enough.
            let bits = if search.walk.is_none() && bytes > SHORTEST_CHAINED { 15 } else { 16 };
            *key = Key { bytes, bits };
            *steady_until = start + MAX_RELINK_GAP.min(3 * start);
        }
    }

    fn parse_batch(
        &mut self,
        cpu: Cpu,
        (text, chains): (Text<'_>, &mut Chains),
        at: usize,
        tokens: &mut TokenList,
        (tally, finds): (&mut Tally, &mut Finds),
    ) -> usize {
        let Self { search, key, triples, repeats, habits } = self;
        let (frame, outlook) = (text.frame(at), habits.outlook.as_ref().unwrap_or(&Outlook::FIXED));
        let span = frame.batch(at);
        let links = chains.cover(cpu, text, *key, at..at + span.len());
        let batch = Batch { frame, links, tally, finds, out: tokens.spare_array(), count: 0 };
        let is_crowded = !outlook.is_text && at >= SHORT_TEXT && habits.crowded.is_open();
        let as_it_is = |_, found| found;
        macro_rules! run {
            ($loop:expr) => {
                cpu.run(
                    #[inline(always)]
                    move || $loop,
                )
            };
        }
        let (end, count) = match (search.walk, is_crowded) {
            (None, true) => run!(batch.glance::<true, true>(span)),
            (None, false) if habits.far.is_open() && text.len() > SHORT_TEXT => {
                run!(batch.glance::<false, true>(span))
            }
            (None, false) => run!(batch.glance::<false, false>(span)),
            (Some(walk), _) if habits.far.is_open() && outlook.is_redundant() => {
                let (mut triple, is_wanted) =
                    (triple_finder(triples, frame), outlook.wants_triples());
                let triple = move |at| if is_wanted { triple(at) } else { None };
                run!(batch.search(span, (walk, false), outlook, triple, repeats.finder(frame)))
            }
            (Some(walk), _) if !outlook.wants_triples() => {
                run!(batch.search(span, (walk, false), outlook, |_| None, as_it_is))
            }
            (Some(walk), _) => {
                let triple = triple_finder(triples, frame);
                run!(batch.search(span, (walk, is_crowded), outlook, triple, as_it_is))
            }
        };
        tokens.commit(count);
        frame.origin + end
    }
}
