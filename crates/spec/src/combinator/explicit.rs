//! Prefix codes whose codewords are given one by one, and so need not be canonical.

use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::error::Error;
use core::fmt;
use core::ops::RangeInclusive;

use super::{draw_proposed, out_of_line};
use crate::bits::low_mask;
use crate::coding::MAX_CODE_LENGTH;
use crate::relation::preserves_laws;
use crate::{
    BitOrder::MsbFirst, Cursor, Decide, Relation, Rng, Stop, Violation, Writer,
    reason::UNASSIGNED_CODE,
};

/// Codewords up to this long are found in one look-up, and five of them in one load.
pub(super) const INDEX_BITS: u32 = 11;
pub(super) const PER_LOAD: usize = 5;

/// In the index: no short codeword starts here.
const OTHER: u8 = u8::MAX;

/// The symbol and the length of the codeword that some bits start with.
pub(super) type Index<S> = [(S, u8); 1 << INDEX_BITS];

/// Relates each symbol to its codeword, which is given as `(symbol, bits, length)` with the first
/// bit as the most significant. Other bits are the violation `unassigned-code`. A lone symbol may
/// have a codeword of no bits.
///
/// Building it makes an index, so build it once for many symbols; a clone shares the index.
///
/// ```
/// # use relflate_spec::notation::*;
/// let code = explicit_code([('e', 0b1, 1), ('t', 0b01, 2), ('z', 0b000, 3)])?;
/// let input = Cursor::new(&[0b01_1_000_00], BitOrder::MsbFirst);
/// assert_eq!(count(3, &code).decide_all(input)?, ['t', 'e', 'z']);
/// assert!(explicit_code([('a', 0, 0)])?.emit(&'a')?.is_empty());
/// assert!(explicit_code([('a', 0b1, 1), ('b', 0b10, 2)]).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn explicit_code<S: Copy + Ord>(
    codewords: impl IntoIterator<Item = (S, u32, u32)>,
) -> Result<ExplicitCode<S>, CodewordError> {
    let entry = |(index, (symbol, bits, length))| Entry { symbol, bits, length, index };
    let mut by_symbol = Vec::from_iter(codewords.into_iter().enumerate().map(entry));
    let fits =
        |it: &Entry<S>| it.length <= MAX_CODE_LENGTH && u64::from(it.bits) <= low_mask(it.length);
    if let Some(index) = by_symbol.iter().position(|entry| !fits(entry)) {
        return Err(CodewordError::TooLong(index));
    }
    let tiled = tiling(&by_symbol);
    let is_all_indexed = by_symbol.len() > 1 && tiled.is_some();
    let by_bits = tiled.unwrap_or_else(|| {
        let mut sorted = by_symbol.clone();
        sorted.sort_unstable_by_key(|entry| (*entry.words().start(), entry.length));
        sorted
    });
    by_symbol.sort_unstable_by_key(|entry| entry.symbol);
    if let Some([a, b]) = by_symbol.array_windows().find(|[a, b]| a.symbol == b.symbol) {
        return Err(CodewordError::SameSymbol(a.index, b.index));
    }
    if let Some([a, b]) = by_bits
        .array_windows()
        .take_while(|_| !is_all_indexed)
        .find(|[a, b]| a.words().end() >= b.words().start())
    {
        return Err(CodewordError::Prefix(a.index, b.index));
    }
    let index = by_bits.first().map(|any| {
        let mut index: Box<Index<S>> = Box::new([(any.symbol, OTHER); _]);
        for entry in by_bits.iter().filter(|entry| entry.length <= INDEX_BITS) {
            let [first, last] = [*entry.words().start(), *entry.words().end()].map(slot);
            index[first..=last].fill((entry.symbol, entry.length as u8));
        }
        index
    });
    Ok(ExplicitCode(Arc::new(Code { by_bits, by_symbol, index, is_all_indexed }), None))
}

/// The codewords in the order of their bits, if they cover the index with no gap and no overlap. That
/// is usual, and takes no sorting.
fn tiling<S: Copy>(entries: &[Entry<S>]) -> Option<Vec<Entry<S>>> {
    (entries.len() <= 1 << INDEX_BITS).then_some(())?;
    let mut starting_at = [u16::MAX; 1 << INDEX_BITS];
    for entry in entries {
        let first = entry.bits << INDEX_BITS.checked_sub(entry.length)?;
        starting_at[first as usize] = entry.index as u16;
    }
    let (mut sorted, mut slot) = (Vec::with_capacity(entries.len()), 0);
    while let Some(&index) = starting_at.get(slot) {
        let entry = entries.get(usize::from(index))?;
        sorted.push(*entry);
        slot += 1 << (INDEX_BITS - entry.length);
    }
    (sorted.len() == entries.len()).then_some(sorted)
}

/// Why some codewords are no code. The numbers are their places in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CodewordError {
    /// A length is above 32, or too short for its bits.
    TooLong(usize),
    /// A symbol has two codewords.
    SameSymbol(usize, usize),
    /// One codeword starts another.
    Prefix(usize, usize),
}

impl fmt::Display for CodewordError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLong(index) => {
                write!(f, "codeword {index} has more than 32 bits, or more than its length says")
            }
            Self::SameSymbol(one, other) => {
                write!(f, "codewords {one} and {other} have the same symbol")
            }
            Self::Prefix(one, other) => write!(f, "codeword {one} is a prefix of codeword {other}"),
        }
    }
}

impl Error for CodewordError {}

/// See [`explicit_code`].
#[derive(Clone, Debug)]
pub struct ExplicitCode<S>(Arc<Code<S>>, Option<WriteMany<S>>);

type WriteMany<S> = fn(&Code<S>, &[S], &mut Writer) -> Option<()>;

#[cfg(feature = "format")]
impl ExplicitCode<u8> {
    /// Has it write long runs of symbols through a table, which only bytes can index.
    #[must_use]
    pub fn with_byte_table(self) -> Self {
        Self(self.0, Some(write_bytes))
    }
}

#[cfg(feature = "format")]
fn write_bytes(code: &Code<u8>, symbols: &[u8], out: &mut Writer) -> Option<()> {
    /// No group of codewords is this long, so the sum of their lengths shows a missing one.
    const MISSING: u32 = 1 << 8;
    (code.is_all_indexed && out.packing() == MsbFirst).then_some(())?;
    let (mut codewords, mut lengths) = ([0; 256], [MISSING; 256]);
    for entry in &code.by_symbol {
        let symbol = usize::from(entry.symbol);
        (codewords[symbol], lengths[symbol]) = (u64::from(entry.bits), entry.length);
    }
    let room = symbols.len() * INDEX_BITS as usize / 8 + 8;
    out.lend(room, |bits| {
        let (mut bits, (groups, rest)) = (bits.packed(MsbFirst), symbols.as_chunks::<PER_LOAD>());
        let start = bits.pending;
        let mut put = |group: &[u8]| {
            let (word, width) = group.iter().fold((0_u64, 0), |(word, width), &symbol| {
                let length = lengths[usize::from(symbol)];
                (word.wrapping_shl(length) | codewords[usize::from(symbol)], width + length)
            });
            bits.bits(word, width, MsbFirst)?;
            bits.store()
        };
        let written = groups.iter().try_for_each(|group| put(group)).and_then(|()| put(rest));
        (written.map_or(start, |()| bits.pending), written)
    })
}

#[derive(Debug)]
struct Code<S> {
    by_bits: Vec<Entry<S>>,
    by_symbol: Vec<Entry<S>>,
    /// The symbol and its length, by the next bits.
    index: Option<Box<Index<S>>>,
    is_all_indexed: bool,
}

#[derive(Clone, Copy, Debug)]
struct Entry<S> {
    symbol: S,
    bits: u32,
    length: u32,
    index: usize,
}

/// The words that start with the top `length` bits of `word`.
fn extensions(word: u64, length: u32) -> RangeInclusive<u64> {
    word & !low_mask(64 - length)..=word | low_mask(64 - length)
}

#[inline(always)]
pub(super) fn slot(word: u64) -> usize {
    (word >> (64 - INDEX_BITS)) as usize
}

impl<S> Entry<S> {
    fn words(&self) -> RangeInclusive<u64> {
        extensions(u64::from(self.bits).unbounded_shl(64 - self.length), self.length)
    }
}

impl<S: Copy> ExplicitCode<S> {
    /// The index, if every entry of it is a symbol that takes some bits.
    #[inline(always)]
    pub(super) fn complete_index(&self) -> Option<&Index<S>> {
        self.0.index.as_deref().filter(|_| self.0.is_all_indexed)
    }

    /// The relation itself. The index only answers sooner where it can.
    fn search(&self, input: &mut Cursor<'_>) -> Result<S, Stop> {
        let possible = extensions(input.peek(MsbFirst), input.remaining().min(32) as u32);
        let first = self.0.by_bits.partition_point(|entry| entry.words().end() < possible.start());
        match self.0.by_bits.get(first).filter(|entry| entry.words().start() <= possible.end()) {
            None => Err(Violation::from(UNASSIGNED_CODE).offset_by(input.position()).into()),
            Some(entry) if u64::from(entry.length) > input.remaining() => {
                Err(input.wanting(0).into())
            }
            Some(entry) => input.advance(entry.length.into()).map(|()| entry.symbol),
        }
    }
}

impl<S: Copy + Ord> Decide for ExplicitCode<S> {
    type Value = S;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<S, Stop> {
        let symbol = match self.0.index.as_ref().map(|index| index[slot(input.peek(MsbFirst))]) {
            Some((symbol, length)) if length != OTHER && input.try_advance(length.into()) => symbol,
            _ => out_of_line(input, |input| self.search(input))?,
        };
        // A symbol need not be a number, so a listing shows its place among the codewords given.
        input.note(|| {
            crate::trace::Event::Number(self.entry(&symbol).map_or(0, |entry| entry.index as i128))
        });
        Ok(symbol)
    }

    #[inline(always)]
    fn read_some(&self, count: usize, input: &mut Cursor<'_>, symbols: &mut Vec<S>) {
        let Some(index) = self.complete_index().filter(|_| input.trace().is_none()) else {
            return;
        };
        let start = symbols.len();
        symbols.resize(
            start + count.min(input.remaining().try_into().unwrap_or(usize::MAX)),
            index[0].0,
        );
        let mut filled = start;
        for group in symbols[start..].as_chunks_mut::<PER_LOAD>().0 {
            let (mut word, mut taken) = (input.peek(MsbFirst), 0);
            for symbol in group {
                let length;
                (*symbol, length) = index[slot(word)];
                (word, taken) = (word.wrapping_shl(length.into()), taken + u32::from(length));
            }
            if !input.try_advance(taken) {
                break;
            }
            filled += PER_LOAD;
        }
        symbols.truncate(filled);
    }
}

impl<S: Ord> ExplicitCode<S> {
    fn entry(&self, symbol: &S) -> Option<&Entry<S>> {
        self.0
            .by_symbol
            .binary_search_by(|entry| entry.symbol.cmp(symbol))
            .ok()
            .map(|at| &self.0.by_symbol[at])
    }
}

impl<S: Copy + Ord> Relation for ExplicitCode<S> {
    fn write(&self, symbol: &S, out: &mut Writer) -> Result<(), Violation> {
        let entry = self
            .entry(symbol)
            .ok_or_else(|| Violation::from(UNASSIGNED_CODE).offset_by(out.position()))?;
        out.write_bits(entry.bits.into(), entry.length, MsbFirst);
        Ok(())
    }

    fn write_many(&self, symbols: &[S], out: &mut Writer) -> Option<()> {
        self.1?(&self.0, symbols, out)
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<S> {
        let all = &self.0.by_symbol;
        all.first()?;
        draw_proposed(self, rng, out, |rng| all[rng.pick(all.len())].symbol)
    }
}

preserves_laws!([S: Copy + Ord] ExplicitCode<S>);
