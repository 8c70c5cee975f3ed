//! What a tree stands for. Each stage undoes one of the encoder's.

use crc::{CRC_32_BZIP2, Crc, Table};
use relflate_spec::backref::Reach;
use relflate_spec::{Violation, ensure};

use super::sorting::undo_sorting;
use super::tree::{Block, Stream};
use super::{randomised, reason};

static CRC: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_BZIP2);

const BYTES_PER_LEVEL: usize = 100_000;
pub(super) const MAX_LEVEL: u8 = 9;

/// After this many equal bytes comes the count of further ones.
const RUN_BYTES: usize = 4;

/// A block can stand for 45 MB, so its output is made in pieces of about this size.
const PIECE_BYTES: usize = 1 << 20;

/// Where fields lie, in bits from the start of a marker.
pub(super) const CRC_OFFSET: u64 = 48;
const ORIGIN_OFFSET: u64 = CRC_OFFSET + 32 + 1;

impl Stream {
    /// The bytes that the stream stands for. More than `max_output` are the violation
    /// `output-limit`. A violation's offset counts from the marker of its block.
    pub fn resolve(&self, max_output: u64) -> Result<Vec<u8>, Violation> {
        let (mut resolver, mut output) = (Resolver::new(max_output), Vec::new());
        for block in &self.blocks {
            resolver.resolve(block, self.level)?;
            output.extend_from_slice(&resolver.output);
            while resolver.next_piece() {
                output.extend_from_slice(&resolver.output);
            }
        }
        check_stream_crc(self.crc, self.combined_crc())?;
        Ok(output)
    }

    pub(super) fn combined_crc(&self) -> u32 {
        self.blocks.iter().fold(0, |crc, block| combine(crc, block.crc))
    }
}

impl Block {
    /// How many bytes its symbols stand for, before runs are undone. To resolve it takes time in
    /// proportion to that, and no longer than the largest block that is allowed.
    pub(super) fn sorted_len(&self) -> u64 {
        let limit = u64::from(MAX_LEVEL) * BYTES_PER_LEVEL as u64;
        let (mut len, mut place) = (0, 0);
        for &symbol in &self.symbols {
            (len, place) = match symbol {
                0 | 1 => (len + ((u64::from(symbol) + 1) << place), place + 1),
                _ => (len + 1, 0),
            };
            if len >= limit {
                return limit;
            }
        }
        len
    }

    /// For the sampler: the same symbols with an origin and a CRC that suit them, if any do.
    pub(super) fn made_valid(mut self, level: u8) -> Option<Self> {
        let mut resolver = Resolver::new(u64::MAX);
        undo_move_to_front(&self, level, &mut resolver.bytes).ok()?;
        self.origin = self.origin.checked_rem(resolver.bytes.len() as u32)?;
        self.crc = resolver.expand(&self, level).ok()?;
        Some(self)
    }
}

/// A stream's CRC after one more block.
pub(super) fn combine(stream_crc: u32, block_crc: u32) -> u32 {
    stream_crc.rotate_left(1) ^ block_crc
}

pub(super) fn check_stream_crc(found: u32, expected: u32) -> Result<(), Violation> {
    check_crc(found, expected, reason::STREAM_CRC_MISMATCH).map_err(|v| v.inside("stream-trailer"))
}

fn check_crc(found: u32, expected: u32, mismatch: relflate_spec::Reason) -> Result<(), Violation> {
    ensure(found == expected, || {
        let violation = Violation::from(mismatch).with_hex("found", found);
        violation.with_hex("expected", expected).offset_by(CRC_OFFSET).inside("crc")
    })
}

/// Resolves one block after another, in the same memory and under one output limit.
#[derive(Debug)]
pub(super) struct Resolver {
    /// A piece of the latest block's output; as a rule, all of it.
    pub output: Vec<u8>,
    pub reach: Reach,
    /// The block with its runs, and how much of that the pieces so far stand for.
    bytes: Vec<u8>,
    expanded: usize,
    links: Vec<u32>,
}

impl Resolver {
    pub fn new(max_output: u64) -> Self {
        let reach = Reach::new(0).limited_to(max_output);
        Self { output: Vec::new(), reach, bytes: Vec::new(), expanded: 0, links: Vec::new() }
    }

    pub fn resolve(&mut self, block: &Block, level: u8) -> Result<(), Violation> {
        let reach = self.reach;
        self.expand(block, level)
            .and_then(|crc| check_crc(block.crc, crc, reason::BLOCK_CRC_MISMATCH))
            .inspect_err(|_| (self.reach, self.expanded) = (reach, self.bytes.len()))
            .map_err(|violation| violation.inside("block"))
    }

    /// The lowest level that allows the latest block.
    pub fn least_level(&self) -> u8 {
        self.bytes.len().div_ceil(BYTES_PER_LEVEL) as u8
    }

    /// Makes the next piece of output, if the latest block has one.
    pub fn next_piece(&mut self) -> bool {
        let rest = &self.bytes[self.expanded..];
        let count =
            (!rest.is_empty()).then(|| undo_runs(rest, &mut Reach::new(0), &mut self.output));
        count.and_then(Result::ok).inspect(|count| self.expanded += count).is_some()
    }

    /// Makes the first piece of the block's output, and returns the CRC of all.
    fn expand(&mut self, block: &Block, level: u8) -> Result<u32, Violation> {
        self.expanded = 0;
        undo_move_to_front(block, level, &mut self.bytes)?;
        ensure((block.origin as usize) < self.bytes.len(), || {
            let violation =
                reason::BAD_ORIGIN.with("origin", block.origin).with("size", self.bytes.len());
            violation.offset_by(ORIGIN_OFFSET).inside("origin")
        })?;
        // The output is free until the runs are undone.
        undo_sorting(&mut self.bytes, block.origin as usize, &mut self.links, &mut self.output);
        if block.is_randomised {
            randomised::flip_bits(&mut self.bytes);
        }
        let (mut crc, mut pieces) = (CRC.digest(), 0);
        while self.expanded < self.bytes.len() {
            self.expanded +=
                undo_runs(&self.bytes[self.expanded..], &mut self.reach, &mut self.output)?;
            crc.update(&self.output);
            pieces += 1;
        }
        if pieces > 1 {
            self.expanded = 0;
            self.next_piece();
        }
        Ok(crc.finalize())
    }
}

/// Turns symbols into the last column of the sorted rotations.
fn undo_move_to_front(block: &Block, level: u8, column: &mut Vec<u8>) -> Result<(), Violation> {
    let limit = usize::from(level.min(MAX_LEVEL)) * BYTES_PER_LEVEL;
    let mut recent = [0; 256];
    recent.iter_mut().zip(block.used.bytes()).for_each(|(slot, byte)| *slot = byte);
    column.clear();
    let mut place = 0;
    for &symbol in block.symbols.split_last().map_or(&[][..], |(_end, rest)| rest) {
        if symbol < 2 {
            // The length of a run of rank 0 is in base 2, with the digits 1 and 2.
            let size = column.len() + ((usize::from(symbol) + 1) << place);
            ensure(size <= limit, || reason::BLOCK_TOO_LARGE.with("limit", limit))?;
            column.resize(size, recent[0]);
            place += 1;
        } else {
            column.push(move_to_front(&mut recent, (symbol - 1) as u8));
            place = 0;
        }
    }
    ensure(column.len() <= limit, || reason::BLOCK_TOO_LARGE.with("limit", limit))
}

#[inline]
fn move_to_front(recent: &mut [u8; 256], rank: u8) -> u8 {
    let byte = recent[usize::from(rank)];
    match recent.first_chunk_mut::<16>() {
        // Most ranks are small, and then one shift moves them all.
        Some(front) if rank < 15 => {
            let (word, kept) = (u128::from_le_bytes(*front), u128::MAX << (8 * rank + 8));
            *front = (word & kept | word << 8 & !kept | u128::from(byte)).to_le_bytes();
        }
        _ => {
            recent.copy_within(..usize::from(rank), 1);
            recent[0] = byte;
        }
    }
    byte
}

/// Expands each run of four equal bytes by the count that follows it. Returns how many of `bytes`
/// make the piece.
fn undo_runs(bytes: &[u8], reach: &mut Reach, output: &mut Vec<u8>) -> Result<usize, Violation> {
    let mut rest = bytes;
    output.clear();
    let is_run = |&four: &[u8; RUN_BYTES]| four == [four[0]; RUN_BYTES];
    while let Some(start) = rest.array_windows().position(is_run) {
        let (plain, after) = rest.split_at(start + RUN_BYTES);
        let (&more, after) = after.split_first().ok_or(reason::RUN_WITHOUT_COUNT)?;
        reach.advance(plain.len() as u64 + u64::from(more))?;
        output.extend_from_slice(plain);
        output.resize(output.len() + usize::from(more), plain[start]);
        rest = after;
        if output.len() >= PIECE_BYTES {
            return Ok(bytes.len() - rest.len());
        }
    }
    reach.advance(rest.len() as u64)?;
    output.extend_from_slice(rest);
    Ok(bytes.len())
}
