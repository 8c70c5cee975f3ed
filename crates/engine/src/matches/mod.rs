//! Match finders for any format of literals and back-references.
//!
//! A [`Search`] gives the format's limits and prices, and a [`MatchFinder`] turns a block into [`Sequence`]s. Most
//! programs leave that to a [`BlockEncoder`](crate::format::BlockEncoder).
//!
//! ```
//! use relflate_engine::{Level, matches::{MatchFinder, Search}};
//!
//! let text = b"to be or not to be or not, that is the question";
//! let mut finder = MatchFinder::new(Search::new(65_535, 4..=64), Level::DEFAULT);
//! let [only] = finder.find(text, 0) else { panic!() };
//! assert_eq!((only.literals, only.reference.length, only.reference.distance), (13, 12, 13));
//! ```
//!
//! | Level | Method | Memory |
//! |---|---|---|
//! | 0 | No matches | None |
//! | 1 | One candidate for each position, from less than 64 KiB back | Up to 2 MiB |
//! | 2, and 3 for a window above 64 KiB | A long candidate, a short one, and the latest distances | Up to 768 KiB |
//! | Up to 9 | Hash chains, and a longer match across the end of each | Up to 6 times the window, and 256 KiB |
//! | 10–12 | Hash chains, and the cheapest path | 512 KiB more |
//!
//! A higher level mostly packs better, but not on every text.

mod chains;
mod cheapest;
mod counts;
mod double;
pub(crate) mod greedy;
mod overlapping;
mod search;
pub(crate) mod span;
pub(crate) mod table;

use alloc::vec::Vec;
use core::fmt;

use self::chains::Chains;
use self::cheapest::{Cheapest, Step};
pub use self::counts::count_bytes;
use self::double::Double;
use self::greedy::Greedy;
use self::overlapping::Overlapping;
use self::search::Prices;
pub use self::search::Search;
pub use self::span::Sequence;
use self::span::{Sequences, Span};
use self::table::{Slot, Table};
use crate::Level;
use crate::cpu::Cpu;

/// Positions within a window of this size are told apart by 16 bits.
const NARROW_WINDOW: usize = 1 << u16::BITS;

#[derive(Clone)]
enum Method<S> {
    None,
    Greedy(Greedy),
    Double(Double<S>),
    Overlapping(Chains<S>, Prices),
    Cheapest(Chains<S>, Prices, Vec<Step>),
}

#[derive(Clone)]
enum AnyMethod {
    Narrow(Method<u16>),
    Wide(Method<u32>),
}

/// Finds the matches of one block after another. Its results are the same on every machine.
#[derive(Clone)]
pub struct MatchFinder {
    search: Search,
    method: AnyMethod,
    cpu: Cpu,
    /// The most that the text may grow to, and how much of it has been seen.
    capacity: usize,
    seen: usize,
    latest: [usize; 2],
    sequences: Vec<Sequence>,
}

impl MatchFinder {
    /// A finder that has seen no text.
    pub fn new(search: Search, level: Level) -> Self {
        let method = match search.window {
            ..=NARROW_WINDOW => AnyMethod::Narrow(Method::new(&search, level)),
            _ => AnyMethod::Wide(Method::new(&search, level)),
        };
        let (cpu, sequences) = (Cpu::detect(), Vec::new());
        Self { search, method, cpu, capacity: 0, seen: 0, latest: [1; 2], sequences }
    }

    /// Starts on another text, which will have up to `len` bytes. A short one gets smaller tables.
    pub fn reset(&mut self, len: usize) {
        match &mut self.method {
            AnyMethod::Narrow(method) => method.reset(len, self.search.window),
            AnyMethod::Wide(method) => method.reset(len, self.search.window),
        }
        (self.capacity, self.seen, self.latest) = (len.max(1), 0, [1; 2]);
    }

    /// The sequences of the block `text[start..]`. Any bytes after the last of them are literals.
    ///
    /// Matches may reach back into `text[..start]`. For the next block, pass the same text with more at its end.
    /// Any other text needs a [`reset`](Self::reset) first, or it gets fewer matches; they are never wrong.
    ///
    /// # Panics
    /// If `start` is past the end of `text`, or the block has 4 GiB or more.
    pub fn find(&mut self, text: &[u8], start: usize) -> &[Sequence] {
        self.find_all(text, start).0
    }

    /// The sequences, and how many literals follow them.
    pub(crate) fn find_all(&mut self, text: &[u8], start: usize) -> (&[Sequence], usize) {
        assert!(u32::try_from(text[start..].len()).is_ok(), "a block has less than 4 GiB");
        if text.len() > self.capacity || start < self.seen {
            self.reset(usize::MAX);
        }
        self.sequences.clear();
        let Self { search, method, cpu, latest, sequences, .. } = self;
        let (span, from) = (
            Span::new(text, start, search, *cpu),
            self.seen.max(start.saturating_sub(search.window)),
        );
        let limit = (text.len() + 1).saturating_sub(search.last_match);
        let out = Sequences { list: sequences, search, end: start, limit };
        let end = match method {
            AnyMethod::Narrow(method) => method.find(span, from, latest, out),
            AnyMethod::Wide(method) => method.find(span, from, latest, out),
        };
        self.seen = text.len();
        (&self.sequences, text.len() - end)
    }
}

impl<S: Slot> Method<S> {
    fn new(search: &Search, level: Level) -> Self {
        let is_narrow = search.window <= NARROW_WINDOW;
        let chains = |depth, enough: usize| {
            // Short matches pay only nearby.
            let bytes = match search.window {
                ..=0x4000 => search.min_length.clamp(3, 4),
                _ if is_narrow || level.get() > 9 => 4,
                _ => 5,
            };
            let bits = search.window.ilog2().clamp(15, 23) - if is_narrow { 0 } else { 1 };
            Chains::new(Table::new(bytes, bits), depth, enough.max(search.min_length))
        };
        // In a wide window, each candidate misses the cache.
        let overlapping = |narrow_depth, wide_depth, enough| {
            Self::Overlapping(
                chains(if is_narrow { narrow_depth } else { wide_depth }, enough),
                Prices::of(search),
            )
        };
        let cheapest =
            |depth, enough| Self::Cheapest(chains(depth, enough), Prices::of(search), Vec::new());
        let double = |long_bits, short_bytes, short_bits| {
            Self::Double(Double {
                long: Table::new(8, long_bits),
                short: Table::new(short_bytes, short_bits),
            })
        };
        match level.get() {
            0 => Self::None,
            1 => Self::Greedy(Greedy::default()),
            2 if is_narrow => double(15, 4, 15),
            2 => double(16, 6, 15),
            3 if is_narrow => overlapping(2, 2, 64),
            3 => double(17, 5, 16),
            4 => overlapping(4, 2, 64),
            5 => overlapping(8, 4, 128),
            6 => overlapping(16, 6, 256),
            7 => overlapping(24, 8, 256),
            8 => overlapping(40, 12, 512),
            9 => overlapping(80, 16, 1024),
            10 => cheapest(48, 128),
            11 => cheapest(96, 192),
            12.. => cheapest(256, 280),
        }
    }

    fn reset(&mut self, len: usize, window: usize) {
        match self {
            Self::None => {}
            Self::Greedy(greedy) => greedy.reset(),
            Self::Double(Double { long, short }) => {
                [long, short].into_iter().for_each(|table| table.reset(len))
            }
            Self::Overlapping(chains, _) | Self::Cheapest(chains, ..) => chains.reset(len, window),
        }
    }

    /// The history from `from` on is new to it. Returns where the last match ends.
    fn find(
        &mut self,
        span: Span<'_>,
        from: usize,
        latest: &mut [usize; 2],
        mut out: Sequences<'_>,
    ) -> usize {
        macro_rules! compiled {
            ($span:ident => $($work:tt)*) => {
                span.cpu.run_knowing(
                    #[inline(always)]
                    move |cpu| {
                        let $span = Span { cpu, ..span };
                        $($work)*;
                        out.end
                    },
                )
            };
        }
        match self {
            Self::None => out.end,
            Self::Greedy(greedy) => {
                greedy.find(span, &mut out);
                out.end
            }
            Self::Double(double) if out.search.repeat_bits.is_some() => {
                compiled!(span => double.prime(span, from); double.find::<true>(span, latest, &mut out))
            }
            Self::Double(double) => {
                compiled!(span => double.prime(span, from); double.find::<false>(span, latest, &mut out))
            }
            Self::Overlapping(chains, prices) => {
                compiled!(span =>
                    Overlapping { chains: chains.lend(span), prices, span, latest }.find(&mut out)
                )
            }
            Self::Cheapest(chains, prices, steps) => {
                compiled!(span =>
                    Cheapest { chains: chains.lend(span), prices, span, latest, steps }
                        .find(&mut out)
                )
            }
        }
    }
}

impl fmt::Debug for MatchFinder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MatchFinder").field("search", &self.search).finish_non_exhaustive()
    }
}
