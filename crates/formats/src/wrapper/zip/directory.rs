//! Compares the central directory, and the records that end it, with what came before.

use std::ops::Range;

use relflate_spec::{Violation, ensure};

use super::records::{Central, ELSEWHERE, Sizes, Summary};
use crate::wrapper::reason::*;

/// An entry, as its local header and its data had it.
pub struct Seen {
    pub offset: u64,
    pub identity: u32,
    /// `None` unless its data confirmed them.
    pub sizes: Option<Sizes>,
}

/// Offsets are in bytes, and violations have none yet.
#[derive(Default)]
pub struct Directory {
    pub seen: Vec<Seen>,
    /// How many of those came before the latest end record.
    earlier: usize,
    /// What lies before the byte from which it counts.
    prefix: Option<u64>,
    listed: u64,
    extent: Option<Range<u64>>,
    /// Where the ZIP64 end record lies, until its locator has come.
    unlocated: Option<u64>,
    is_zip64: bool,
}

impl Directory {
    pub fn is_empty(&self) -> bool {
        self.seen.len() == self.earlier && self.listed == 0
    }

    pub fn list(
        &mut self,
        Central { local, offset, .. }: &Central,
        place: Range<u64>,
    ) -> Result<(), Violation> {
        self.listed += 1;
        self.extent.get_or_insert(place.clone()).end = place.end;
        let (declared, offset) = local.widened(*offset);
        let find = |prefix: u64| {
            self.seen.binary_search_by_key(&offset.checked_add(prefix)?, |seen| seen.offset).ok()
        };
        let prefixes = [self.seen.get(self.earlier).map_or(0, |seen| seen.offset), 0];
        let is_same = |index: usize| self.seen[index].identity == local.identity();
        self.prefix = self
            .prefix
            .or_else(|| prefixes.into_iter().find(|&prefix| find(prefix).is_some_and(is_same)))
            .or_else(|| prefixes.into_iter().find(|&prefix| find(prefix).is_some()));
        let seen = &self.seen
            [self.prefix.and_then(find).ok_or_else(|| MISSING_ENTRY.with("offset", offset))?];
        ensure(seen.identity == local.identity(), || HEADER_MISMATCH.with("offset", offset))?;
        seen.sizes.map_or(Ok(()), |found| declared.confirm(found))
    }

    fn confirm(&self, declared: Summary) -> Result<(), Violation> {
        ensure(declared.entries == self.listed, || {
            ENTRY_COUNT_MISMATCH.with("declared", declared.entries).with("found", self.listed)
        })?;
        let (Some(extent), Some(prefix)) = (&self.extent, self.prefix) else { return Ok(()) };
        let (size, offset) = (extent.end - extent.start, extent.start.wrapping_sub(prefix));
        ensure(declared.size == size, || {
            DIRECTORY_MISMATCH.with("size", declared.size).with("found", size)
        })?;
        ensure(declared.offset == offset, || {
            DIRECTORY_MISMATCH.with("offset", declared.offset).with("found", offset)
        })
    }

    pub fn end64(&mut self, declared: Summary, place: u64) -> Result<(), Violation> {
        (self.is_zip64, self.unlocated) = (true, Some(place));
        self.confirm(declared)
    }

    pub fn locate(&mut self, declared: u64) -> Result<(), Violation> {
        let is_there =
            |place: u64| self.prefix.is_none_or(|prefix| place.wrapping_sub(prefix) == declared);
        ensure(self.unlocated.take().is_some_and(is_there), || {
            DIRECTORY_MISMATCH.with("offset", declared)
        })
    }

    /// The entries are kept, for an update may append a directory that lists them again.
    pub fn end(&mut self, declared: Summary) -> Result<(), Violation> {
        let verdict = self.confirm_end(declared);
        let seen = std::mem::take(&mut self.seen);
        *self = Self { earlier: seen.len(), seen, ..Self::default() };
        verdict
    }

    fn confirm_end(&self, declared: Summary) -> Result<(), Violation> {
        ensure(self.unlocated.is_none(), || DIRECTORY_MISMATCH)?;
        // Beyond 16 bits, writers give the greatest number or the low bits.
        let is_count = [self.listed & 0xffff, 0xffff].contains(&declared.entries);
        let mut declared =
            Summary { entries: if is_count { self.listed } else { declared.entries }, ..declared };
        if let (Some(extent), Some(prefix), true) = (&self.extent, self.prefix, self.is_zip64) {
            let or_found = |narrow, found| if narrow == ELSEWHERE { found } else { narrow };
            declared.size = or_found(declared.size, extent.end - extent.start);
            declared.offset = or_found(declared.offset, extent.start.wrapping_sub(prefix));
        }
        self.confirm(declared)
    }
}
