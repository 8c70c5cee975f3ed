//! How a case asks to be run: settings, write sizes and flushes.

use std::fmt;

use relflate_spec::Rng;

use super::draw::Draw;

/// A plan has at most about this many writes or reads, so that following it is never slow.
const MAX_CALLS: usize = 1024;

/// What an encoder does after a write. `as u8` gives zlib's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Flush {
    /// Nothing.
    None = 0,
    /// All input so far can be decoded; the output need not end on a byte boundary.
    Partial = 1,
    /// The same, on a byte boundary.
    Sync = 2,
    /// The same, and no later match reaches back past it.
    Full = 3,
}

/// Which tokens and blocks an encoder may use. `as u8` gives zlib's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// All.
    Default = 0,
    /// Few short matches.
    Filtered = 1,
    /// No matches.
    HuffmanOnly = 2,
    /// Matches at distance 1.
    Rle = 3,
    /// No dynamic blocks.
    Fixed = 4,
}

impl Strategy {
    pub(super) const ALL: [Self; 5] =
        [Self::Default, Self::Filtered, Self::HuffmanOnly, Self::Rle, Self::Fixed];
}

/// The mode in which to run one case. An implementation follows as much of it as it can; the right
/// answer does not depend on it.
///
/// A [`Program`](super::Program) gets it as [`variables`](Self::variables). The default is one
/// write with zlib's default settings.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// Below 2³¹, for any choice that the plan does not make.
    pub seed: u32,
    /// From 0 to 9.
    pub level: u8,
    /// For an encoder that has strategies.
    pub strategy: Strategy,
    /// zlib's `memLevel`, from 1 to 9.
    pub memory_level: u8,
    /// zlib's `windowBits`, from 9 to 15. A decoder always gets 15.
    pub window_bits: u8,
    /// The level on the scale of the format's [limits](super::Format::limited_by), such as -5 to 19 for
    /// Zstandard. [`level`](Self::level) is the nearest to it. This and the next two are `None` for the
    /// encoder's own default.
    pub native_level: Option<i32>,
    /// The bytes in a block. An encoder takes its next size up.
    pub block_size: Option<u64>,
    /// The bytes in the window. An encoder takes its next size up.
    pub window_size: Option<u64>,
    writes: Vec<(usize, Flush)>,
    reads: Vec<usize>,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            seed: 0,
            level: 6,
            strategy: Strategy::Default,
            memory_level: 8,
            window_bits: 15,
            native_level: None,
            block_size: None,
            window_size: None,
            writes: vec![(1 << 30, Flush::None)],
            reads: vec![1 << 16],
        }
    }
}

impl Plan {
    /// `input` in the pieces to hand over, each with the flush that follows it. None is empty.
    pub fn pieces<'a>(&'a self, mut input: &'a [u8]) -> impl Iterator<Item = (&'a [u8], Flush)> {
        self.writes.iter().cycle().map_while(move |&(size, flush)| {
            let piece = input.split_off(..size.min(input.len()))?;
            (!piece.is_empty()).then_some((piece, flush))
        })
    }

    /// The size of the output buffer for each call, without end. None is 0.
    pub fn reads(&self) -> impl Iterator<Item = usize> {
        self.reads.iter().copied().cycle()
    }

    /// It as environment variables. Lists have commas, and are used in a cycle.
    pub fn variables(&self) -> impl Iterator<Item = (&'static str, String)> {
        fn list(numbers: impl Iterator<Item = usize>) -> String {
            Vec::from_iter(numbers.map(|number| number.to_string())).join(",")
        }
        let optional = [
            ("RELFLATE_NATIVE_LEVEL", self.native_level.map(|level| level.to_string())),
            ("RELFLATE_BLOCK_SIZE", self.block_size.map(|size| size.to_string())),
            ("RELFLATE_WINDOW_SIZE", self.window_size.map(|size| size.to_string())),
        ];
        [
            ("RELFLATE_SEED", self.seed.to_string()),
            ("RELFLATE_LEVEL", self.level.to_string()),
            ("RELFLATE_STRATEGY", (self.strategy as u8).to_string()),
            ("RELFLATE_MEMORY_LEVEL", self.memory_level.to_string()),
            ("RELFLATE_WINDOW_BITS", self.window_bits.to_string()),
            ("RELFLATE_WRITES", list(self.writes.iter().map(|&(size, _)| size))),
            ("RELFLATE_FLUSHES", list(self.writes.iter().map(|&(_, flush)| flush as usize))),
            ("RELFLATE_READS", list(self.reads.iter().copied())),
        ]
        .into_iter()
        .chain(optional.into_iter().filter_map(|(name, value)| Some((name, value?))))
    }

    /// The default settings, with any sizes for an input and an output of about these lengths.
    pub(super) fn in_pieces(rng: &mut Rng, input_len: usize, output_len: usize) -> Self {
        let seed = rng.below(1 << 31) as u32;
        let writes = sizes(rng, input_len).into_iter().map(|size| (size, Flush::None)).collect();
        Self { seed, writes, reads: sizes(rng, output_len), ..Self::default() }
    }

    pub(super) fn in_one_write(self) -> Self {
        Self { writes: Self::default().writes, ..self }
    }

    pub(super) fn with_reads(self, reads: Vec<usize>) -> Self {
        Self { reads, ..self }
    }

    /// With flushes after some or all writes.
    pub(super) fn with_flushes(mut self, rng: &mut Rng) -> Self {
        use Flush::{Full, None, Partial, Sync};
        let kinds: &[_] =
            rng.one_of(&[&[Sync][..], &[Sync], &[Partial], &[Full], &[None, Partial, Sync, Full]]);
        self.writes.iter_mut().for_each(|(_, flush)| *flush = rng.one_of(kinds));
        self
    }

    /// With this flush after each write.
    pub(super) fn flushing(mut self, flush: Flush) -> Self {
        self.writes.iter_mut().for_each(|write| write.1 = flush);
        self
    }

    /// With new sizes for `len` bytes, and no flushes.
    pub(super) fn with_sizes(self, rng: &mut Rng, writes: Sizes, reads: Sizes, len: usize) -> Self {
        let writes = writes.draw(rng, len).into_iter().map(|size| (size, Flush::None)).collect();
        Self { writes, reads: reads.draw(rng, len), ..self }
    }

    /// Plans that each differ from the default in one way fewer, to find what matters to a failure.
    pub(super) const SIMPLIFICATIONS: [fn(Self) -> Self; 7] = [
        Self::in_one_write,
        |plan| Self { reads: Self::default().reads, ..plan },
        |plan| Self { window_bits: 15, ..plan },
        |plan| Self { strategy: Strategy::Default, memory_level: 8, ..plan },
        |plan| Self { block_size: None, ..plan },
        |plan| Self { window_size: None, ..plan },
        |plan| Self { level: 6, native_level: None, ..plan },
    ];
}

/// The sizes of writes, or of reads.
#[derive(Clone, Copy)]
pub(super) enum Sizes {
    /// Room for everything.
    Whole,
    /// As small as the number of calls allows.
    Tiny,
    Any,
}

impl Sizes {
    fn draw(self, rng: &mut Rng, len: usize) -> Vec<usize> {
        match self {
            Self::Whole => vec![len + len / 8 + 1024],
            Self::Tiny => {
                let most = rng.one_of(&[1, 1, 2, 4, 8]);
                (0..most.min(3)).map(|_| len.div_ceil(MAX_CALLS).max(1) + rng.below(most)).collect()
            }
            Self::Any => sizes(rng, len),
        }
    }
}

/// Sizes in which to take `len` bytes, in a cycle.
fn sizes(rng: &mut Rng, len: usize) -> Vec<usize> {
    let (whole, least) = (len.max(1), len.div_ceil(MAX_CALLS).max(1));
    let any = |rng: &mut Rng| rng.toward_ends(least..=whole.min(100_000).max(least));
    let few = |rng: &mut Rng| 1 + rng.below(12);
    match rng.below(8) {
        0 => vec![whole],
        1 | 2 if least == 1 => vec![1],
        // Headers come first, and are what a short piece cuts.
        1 => [vec![1; 24], vec![25 * least + any(rng)]].concat(),
        2 => vec![(1 << rng.within(6..=16)).max(least.next_power_of_two())],
        3 => vec![least + rng.below(300)],
        // A small piece fills a buffer to the brim.
        4 if len > 4096 => {
            let buffer = 1 << (len - 1).ilog2().min(rng.one_of(&[15, 16, 16, 17]));
            let last = rng.toward_ends(1..=2000);
            vec![buffer - last, last, any(rng), any(rng)]
        }
        4 | 5 => vec![len.saturating_sub(few(rng)).max(1), few(rng), 1],
        _ => (0..rng.within(2..=6)).map(|_| any(rng)).collect(),
    }
}

/// Its [`variables`](Self::variables), as they stand before a command in a shell.
impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = self.variables().map(|(name, value)| format!("{name}={value}"));
        f.write_str(&Vec::from_iter(words).join(" "))
    }
}
