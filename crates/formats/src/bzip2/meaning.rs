//! What a tree stands for. Each stage undoes one of the encoder's.

use std::hint::select_unpredictable;
use std::sync::Arc;

use crc::{CRC_32_BZIP2, Crc, Table};
use relflate_spec::backref::Reach;
use relflate_spec::{Violation, ensure};

use super::sorting::{SLACK, undo_sorting};
use super::tree::{Block, ByteMap, Stream};
use super::{randomised, reason};

static CRC: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_BZIP2);

const BYTES_PER_LEVEL: usize = 100_000;
pub(super) const MAX_LEVEL: u8 = 9;

/// After this many equal bytes comes the count of further ones.
const RUN_BYTES: usize = 4;

/// A block can stand for 45 MB, so its output is made in pieces of about this size.
const PIECE_BYTES: usize = 1 << 20;

/// Where fields lie, in bits from the start of a marker.
const CRC_OFFSET: u64 = 48;
const ORIGIN_OFFSET: u64 = CRC_OFFSET + 32 + 1;

impl Stream {
    /// The bytes that the stream stands for. More than `max_output` are the violation
    /// `output-limit`. A violation's offset counts from the marker of its block.
    pub fn resolve(&self, max_output: u64) -> Result<Vec<u8>, Violation> {
        let (mut reach, mut output) = (Reach::new(0).limited_to(max_output), Vec::new());
        for block in &self.blocks {
            let pieces = block
                .sorted()
                .checked(self.level)
                .and_then(|pieces| reach.advance(pieces.len).map(|()| pieces));
            pieces.map_err(|fault| fault.inside("block"))?.for_each(|piece| output.extend(piece));
        }
        let verdict = check_stream_crc(self.crc, self.combined_crc());
        verdict
            .map_err(|fault| fault.offset_by(CRC_OFFSET).inside("crc").inside("stream-trailer"))
            .map(|()| output)
    }

    pub(super) fn combined_crc(&self) -> u32 {
        self.blocks.iter().fold(0, |crc, block| combine(crc, block.crc))
    }
}

impl Block {
    fn sorted(&self) -> Sorted<'_> {
        let Self { crc, is_randomised, origin, used, .. } = *self;
        Sorted { crc, is_randomised, origin, used, symbols: &self.symbols }
    }

    /// For the sampler: the same symbols with an origin and a CRC that suit them, if any do.
    pub(super) fn made_valid(mut self, level: u8) -> Option<Self> {
        self.origin = self.origin.checked_rem(self.sorted().len() as u32)?;
        self.crc = self.sorted().expanded(level).ok()?.1;
        Some(self)
    }
}

/// What a block's output follows from.
#[derive(Clone, Copy)]
pub(super) struct Sorted<'a> {
    pub crc: u32,
    pub is_randomised: bool,
    pub origin: u32,
    pub used: ByteMap,
    pub symbols: &'a [u16],
}

impl Sorted<'_> {
    /// How many bytes its symbols stand for, before runs are undone. To resolve it takes time in
    /// proportion to that, and no longer than the largest block that is allowed.
    pub fn len(self) -> u64 {
        let limit = u64::from(MAX_LEVEL) * BYTES_PER_LEVEL as u64;
        let (mut len, mut place) = (0, 0);
        for &symbol in self.symbols.split_last().map_or(&[][..], |(_end, rest)| rest) {
            let is_digit = symbol < 2;
            len += select_unpredictable(is_digit, (u64::from(symbol) + 1) << place, 1);
            place = select_unpredictable(is_digit, place + 1, 0);
            if len >= limit {
                return limit;
            }
        }
        len
    }

    /// Its output, if that has its CRC. A violation's offset counts from the block's marker.
    pub fn checked(self, level: u8) -> Result<Pieces, Violation> {
        let (pieces, crc) = self.expanded(level)?;
        let verdict = check_crc(self.crc, crc, reason::BLOCK_CRC_MISMATCH);
        verdict.map_err(|fault| fault.offset_by(CRC_OFFSET).inside("crc")).map(|()| pieces)
    }

    /// Its output, and the CRC of that.
    fn expanded(self, level: u8) -> Result<(Pieces, u32), Violation> {
        let mut bytes = undo_move_to_front(self, level)?;
        ensure((self.origin as usize) < bytes.len(), || {
            let violation =
                reason::BAD_ORIGIN.with("origin", self.origin).with("size", bytes.len());
            violation.offset_by(ORIGIN_OFFSET).inside("origin")
        })?;
        undo_sorting(&mut bytes, self.origin as usize);
        if self.is_randomised {
            randomised::flip_bits(&mut bytes);
        }
        let (first, done) = undo_runs(&bytes)?;
        let (mut crc, mut len, mut at) = (CRC.digest(), first.len() as u64, done);
        crc.update(&first);
        while at < bytes.len() {
            let (piece, count) = undo_runs(&bytes[at..])?;
            crc.update(&piece);
            (len, at) = (len + piece.len() as u64, at + count);
        }
        Ok((Pieces { len, first: Some(first), bytes: bytes.into(), done }, crc.finalize()))
    }
}

/// A block's output. As a rule, the first piece is all of it.
#[derive(Clone)]
pub(super) struct Pieces {
    pub len: u64,
    first: Option<Vec<u8>>,
    /// The block with its runs, and how much of that the pieces so far stand for.
    bytes: Arc<Vec<u8>>,
    done: usize,
}

impl Iterator for Pieces {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        self.first.take().or_else(|| {
            let (piece, count) =
                undo_runs(&self.bytes[self.done..]).ok().filter(|&(_, count)| count > 0)?;
            self.done += count;
            Some(piece)
        })
    }
}

/// A stream's CRC after one more block.
pub(super) fn combine(stream_crc: u32, block_crc: u32) -> u32 {
    stream_crc.rotate_left(1) ^ block_crc
}

pub(super) fn check_stream_crc(found: u32, expected: u32) -> Result<(), Violation> {
    check_crc(found, expected, reason::STREAM_CRC_MISMATCH)
}

fn check_crc(found: u32, expected: u32, mismatch: relflate_spec::Reason) -> Result<(), Violation> {
    ensure(found == expected, || {
        Violation::from(mismatch).with_hex("found", found).with_hex("expected", expected)
    })
}

/// Turns symbols into the last column of the sorted rotations.
fn undo_move_to_front(block: Sorted<'_>, level: u8) -> Result<Vec<u8>, Violation> {
    let limit = usize::from(level.min(MAX_LEVEL)) * BYTES_PER_LEVEL;
    let mut recent = [0; 256];
    recent.iter_mut().zip(block.used.bytes()).for_each(|(slot, byte)| *slot = byte);
    let (mut column, mut place) =
        (Vec::with_capacity(limit.min(4 * block.symbols.len()) + SLACK), 0);
    for &symbol in block.symbols.split_last().map_or(&[][..], |(_end, rest)| rest) {
        if symbol < 2 {
            // The length of a run of rank 0 is in base 2, with the digits 1 and 2.
            let size = column.len() + ((usize::from(symbol) + 1) << place);
            ensure(size <= limit, || reason::BLOCK_TOO_LARGE.with("limit", limit))?;
            // Most runs are short, and then this is faster than a call.
            column.extend_from_slice(&[recent[0]; 16]);
            column.resize(size, recent[0]);
            place += 1;
        } else {
            column.push(move_to_front(&mut recent, (symbol - 1) as u8));
            place = 0;
        }
    }
    ensure(column.len() <= limit, || reason::BLOCK_TOO_LARGE.with("limit", limit)).map(|()| column)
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

/// Expands each run of four equal bytes by the count that follows it. Returns a piece of the output,
/// and how many of `bytes` make it.
fn undo_runs(bytes: &[u8]) -> Result<(Vec<u8>, usize), Violation> {
    let (mut rest, mut output) = (bytes, Vec::with_capacity(bytes.len() + bytes.len() / 4));
    let is_run = |&four: &[u8; RUN_BYTES]| four == [four[0]; RUN_BYTES];
    while let Some(start) = rest.array_windows().position(is_run) {
        let (plain, after) = rest.split_at(start + RUN_BYTES);
        let (&more, after) = after.split_first().ok_or(reason::RUN_WITHOUT_COUNT)?;
        output.extend_from_slice(plain);
        output.resize(output.len() + usize::from(more), plain[start]);
        rest = after;
        if output.len() >= PIECE_BYTES {
            return Ok((output, bytes.len() - rest.len()));
        }
    }
    output.extend_from_slice(rest);
    Ok((output, bytes.len()))
}
