//! Finds places at which a decoder can enter a file in the middle. The relations have the last
//! word, and even so a place may be a false one: only a decoder from the start can tell.

use core::ops::Range;

use relflate_spec::block::{BlockFormat, Body, Codings, Skimmed, Sought};
use relflate_spec::container::{Digest, FileFormat};
use relflate_spec::{Cursor, Decide, Relation};

use crate::cpu::Cpu;
use crate::stretch::Stretch;

/// A member with a longer header is not found, which keeps the search linear.
const MAX_HEADER_BYTES: usize = 4 << 10;

/// What starts at a bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    Member(u64),
    Block(u64),
}

impl Entry {
    pub fn bit(self) -> u64 {
        let (Self::Member(bit) | Self::Block(bit)) = self;
        bit
    }

    /// How many bytes a decoder has consumed when it stands there.
    pub fn bytes(self) -> u64 {
        self.bit().div_ceil(8)
    }
}

/// Whether noise is most unlikely to give these codings.
pub(super) fn are_convincing(Codings { litlen, distance }: &Codings) -> bool {
    litlen.is_complete() && (distance.is_complete() || distance.max_length() <= 1)
}

pub(super) struct Finder<F> {
    pub format: FileFormat<F>,
    skimmed: Skimmed,
    cpu: Cpu,
}

impl<F: BlockFormat> Finder<F> {
    pub fn new(format: FileFormat<F>, cpu: Cpu) -> Self {
        Self { format, skimmed: Skimmed::default(), cpu }
    }

    /// The first member that starts in these bytes, with a valid block header after its own.
    pub fn member(&self, input: Stretch<'_>, bytes: Range<u64>) -> Option<Entry> {
        let (tail, rest) = (self.format.tail(0), input.onwards(bytes.start));
        let count = bytes.end.saturating_sub(bytes.start).min(rest.len() as u64) as usize;
        let is_member = |&index: &usize| {
            tail.starts_member(&rest[index..]) == Some(true) && {
                let start = &rest[index..rest.len().min(index + MAX_HEADER_BYTES)];
                (self.format.header(), self.format.blocks().header())
                    .read(&mut Cursor::from(start))
                    .is_ok()
            }
        };
        (0..count).find(is_member).map(|index| Entry::Member(8 * (bytes.start + index as u64)))
    }

    /// Whether the input ends at this byte, or a member starts there.
    pub fn may_end_at(&self, input: Stretch<'_>, byte: u64) -> bool {
        byte == input.end() || self.member(input, byte..byte + 1).is_some()
    }

    /// The first convincing block that starts at one of these bits.
    pub fn block(&mut self, input: Stretch<'_>, bits: Range<u64>, sought: Sought) -> Option<Entry> {
        let origin = 8 * input.origin;
        let (mut from, end) = (bits.start - origin, bits.end.min(8 * input.end()) - origin);
        while from < end {
            let bit = self.cpu.run(
                #[inline(always)]
                || self.format.blocks().sift(input.bytes, from..end, sought),
            )?;
            let is_block = match sought {
                Sought::Raw => self.is_raw(input, origin + bit),
                _ => self.is_coded(input, origin + bit),
            };
            if is_block {
                return Some(Entry::Block(origin + bit));
            }
            from = bit + 1;
        }
        None
    }

    fn is_coded(&mut self, input: Stretch<'_>, bit: u64) -> bool {
        let (blocks, own_bit) = (self.format.blocks(), bit - 8 * input.origin);
        let word = input.onwards(bit / 8).first_chunk().map(|&word| u64::from_le_bytes(word));
        if word.is_some_and(|word| blocks.may_skim(word >> (bit % 8)))
            && blocks.skim(input.bytes, own_bit, &mut self.skimmed).is_none()
        {
            return false;
        }
        blocks.header().read(&mut input.at(bit)).is_ok_and(
            |header| matches!(blocks.body(&header), Body::Tokens(codings) if are_convincing(codings)),
        )
    }

    /// The bits of the data of the raw block at `bit`, and whether it is the last.
    pub fn raw_at(&self, input: Stretch<'_>, bit: u64) -> Option<(Range<u64>, bool)> {
        let (blocks, mut cursor) = (self.format.blocks(), input.at(bit));
        let header = blocks.header().read(&mut cursor).ok()?;
        let Body::Raw(len) = blocks.body(&header) else { return None };
        Some((cursor.position()..cursor.position() + 8 * u64::from(len), blocks.is_last(&header)))
    }

    /// A raw block's header is too short to convince, so what follows the block has to. An empty
    /// one is a flush, which has no bit to spare.
    fn is_raw(&mut self, input: Stretch<'_>, bit: u64) -> bool {
        match self.raw_at(input, bit) {
            Some((data, true)) => {
                self.may_end_at(input, data.end.div_ceil(8) + trailer_bytes(&self.format))
            }
            Some((data, _)) => {
                data.is_empty()
                    || self.raw_at(input, data.end).is_some()
                    || self.is_coded(input, data.end)
            }
            None => false,
        }
    }
}

pub(super) fn trailer_bytes<F: BlockFormat>(format: &FileFormat<F>) -> u64 {
    Digest::new(format.container()).trailer().emit(&()).map_or(0, |bits| bits.len() as u64 / 8)
}
