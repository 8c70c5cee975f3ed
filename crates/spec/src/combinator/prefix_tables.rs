//! Many prefix codes in one table, for a token that chooses among them.

use alloc::vec::Vec;

use super::prefix::Codewords;
use crate::bits::FastCursor;
use crate::coding::Coding;
use crate::reason::UNASSIGNED_CODE;
use crate::relation::preserves_laws;
use crate::{BitOrder, Cursor, Decide, Relation, Rng, Stop, Violation, Writer, ensure};

/// So many bits choose an entry of a root.
const ROOT_BITS: u32 = 9;
/// The tables leave a longer codeword to its coding.
const MAX_BITS: u32 = 15;

/// A symbol in the high half and its length in the low byte. Or else [`LINK`], with the index of a
/// further table in the top 24 bits and the number of its bits in the lowest 4. Or else [`UNKNOWN`].
type Entry = u32;
const LINK: Entry = 0x80;
const UNKNOWN: Entry = LINK;

/// Prefix codes with their tables, which are quick to choose among and to read. Use it where a token's
/// code depends on its context.
///
/// ```
/// use relflate_spec::notation::*;
///
/// let mut codes = PrefixTables::default();
/// codes.push(&Coding::from_lengths([1, 2, 2]).unwrap());
/// codes.push_sole(7);
/// assert_eq!((codes.code(0), codes.code(1), codes.code(0)).decide_all(&[0b0_11])?, (2, 7, 0));
/// # Ok::<(), Violation>(())
/// ```
#[derive(Clone, Default)]
pub struct PrefixTables {
    roots: Vec<[Entry; 1 << ROOT_BITS]>,
    further: Vec<Entry>,
    codes: Vec<Code>,
}

#[derive(Clone, Debug)]
enum Code {
    Codewords(Codewords),
    Sole(u16),
}

impl PrefixTables {
    /// Tables with room for so many codes. Each takes 2 KiB, and more for long codewords.
    pub fn with_capacity(codes: usize) -> Self {
        Self {
            roots: Vec::with_capacity(codes),
            further: Vec::new(),
            codes: Vec::with_capacity(codes),
        }
    }

    /// Adds the code of a coding.
    pub fn push(&mut self, coding: &Coding) {
        let entry = |symbol: usize, length: u32| (symbol as u32) << 16 | length;
        let index = self.roots.len();
        self.roots.resize(index + 1, [0; 1 << ROOT_BITS]);
        let root = &mut self.roots[index];
        coding.fill_table(root, UNKNOWN, entry);
        // The longest codeword behind a root's entry comes first, and sizes its further table.
        for length in (ROOT_BITS + 1..=coding.max_length().min(MAX_BITS)).rev() {
            for (symbol, codeword) in coding.codewords_of_length(length) {
                let link = &mut root[codeword.mirrored() as usize % (1 << ROOT_BITS)];
                let (start, bits) = (self.further.len(), length - ROOT_BITS);
                if *link == UNKNOWN && start < 1 << 24 {
                    *link = (start as u32) << 8 | LINK | bits;
                    self.further.resize(start + (1 << bits), UNKNOWN);
                }
                if *link != UNKNOWN {
                    let table = &mut self.further[(*link >> 8) as usize..][..1 << (*link & 0xf)];
                    let first = (codeword.mirrored() >> ROOT_BITS) as usize;
                    table[first..]
                        .iter_mut()
                        .step_by(1 << bits)
                        .for_each(|to| *to = entry(symbol, length));
                }
            }
        }
        self.codes.push(Code::Codewords(Codewords::new(coding, UNASSIGNED_CODE)));
    }

    /// Adds a code of one symbol, which takes no bits.
    pub fn push_sole(&mut self, symbol: u16) {
        self.roots.push([u32::from(symbol) << 16; 1 << ROOT_BITS]);
        self.codes.push(Code::Sole(symbol));
    }

    /// The relation between a symbol and its codeword, in the code that was added after `index` others.
    /// If there is no such code, all input is the violation `unassigned-code`.
    #[inline(always)]
    pub fn code(&self, index: usize) -> TabledCode<'_> {
        TabledCode { tables: self, index }
    }
}

impl core::fmt::Debug for PrefixTables {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_list().entries(&self.codes).finish()
    }
}

/// See [`PrefixTables::code`].
#[derive(Clone, Copy, Debug)]
pub struct TabledCode<'a> {
    tables: &'a PrefixTables,
    index: usize,
}

impl TabledCode<'_> {
    /// The symbol that these bits start with, and its length.
    #[inline(always)]
    fn look_up(self, bits: u64) -> Option<(u16, u32)> {
        let mut entry = self.tables.roots.get(self.index)?[bits as usize % (1 << ROOT_BITS)];
        if entry & LINK != 0 {
            core::hint::cold_path();
            let index = (bits >> ROOT_BITS) as u32 & !(u32::MAX << (entry & 0xf));
            entry = *self
                .tables
                .further
                .get(((entry >> 8) + index) as usize)
                .filter(|_| entry != UNKNOWN)?;
            (entry != UNKNOWN).then_some(())?;
        }
        Some(((entry >> 16) as u16, u32::from(entry as u8)))
    }

    fn code(&self, bit: u64) -> Result<&Code, Violation> {
        self.tables
            .codes
            .get(self.index)
            .ok_or_else(|| UNASSIGNED_CODE.with("code", self.index).offset_by(bit))
    }
}

impl Decide for TabledCode<'_> {
    type Value = u16;

    #[inline(always)]
    fn read(&self, input: &mut Cursor<'_>) -> Result<u16, Stop> {
        let symbol = match self.look_up(input.peek(BitOrder::LsbFirst)) {
            Some((symbol, length)) if input.try_advance(length) => symbol,
            _ => super::out_of_line(input, |input| match self.code(input.position())? {
                Code::Codewords(codewords) => Ok(codewords.read(input)? as u16),
                &Code::Sole(symbol) => Ok(symbol),
            })?,
        };
        input.note_number(symbol);
        Ok(symbol)
    }

    #[inline(always)]
    fn read_fast(&self, input: &mut FastCursor<'_>) -> Option<u16> {
        let (symbol, length) = self.look_up(input.peek(MAX_BITS)?)?;
        input.read_bits(length, input.packing()).map(|_| symbol)
    }
}

impl Relation for TabledCode<'_> {
    fn write(&self, &symbol: &u16, out: &mut Writer) -> Result<(), Violation> {
        match self.code(out.position())? {
            Code::Codewords(codewords) => codewords.write(&symbol.into(), out),
            &Code::Sole(sole) => ensure(symbol == sole, || {
                UNASSIGNED_CODE.with("symbol", symbol).offset_by(out.position())
            }),
        }
    }

    fn draw(&self, rng: &mut Rng, out: &mut Writer) -> Option<u16> {
        match self.code(0).ok()? {
            Code::Codewords(codewords) => codewords.draw(rng, out).map(|symbol| symbol as u16),
            &Code::Sole(symbol) => Some(symbol),
        }
    }
}

preserves_laws!(['a] TabledCode<'a>);
