//! Compares the central directory, and the records that end it, with what came before.

use std::ops::Range;

use relflate_spec::{Violation, ensure};

use super::records::{Central, ELSEWHERE, Local, Sizes, Summary};
use crate::wrapper::reason::*;

/// So many guessed entries are tried as the first of an archive.
const MAX_GUESSES: usize = 64;

/// An entry, as its local header and its data had it.
pub struct Seen {
    pub offset: u64,
    pub identity: u32,
    pub standing: Standing,
    /// The latest directory that lists it, counting from 1.
    listed_by: u32,
    /// `None` unless its data confirmed them.
    pub sizes: Option<Sizes>,
}

/// What the walk made of a local header.
pub enum Standing {
    Entered,
    /// It stood amid other bytes, and was passed over.
    InDoubt,
    /// Likewise, for this fault in its data.
    Faulty(Violation),
}

impl Seen {
    pub fn of(offset: u64, local: &Local, standing: Standing) -> Self {
        Self { offset, identity: local.identity(), standing, listed_by: 0, sizes: None }
    }
}

/// Offsets are in bytes, and violations have none yet.
#[derive(Default)]
pub struct Directory {
    pub seen: Vec<Seen>,
    /// The first entry since the latest end record.
    first: Option<u64>,
    /// The offsets and identities of entries that follow other bytes.
    guesses: Vec<(u64, u32)>,
    /// What lies before the byte from which it counts.
    prefix: Option<u64>,
    listed: u64,
    /// How many directories, and how many entries, came before the latest end record.
    earlier: (u32, usize),
    extent: Option<Range<u64>>,
    /// Where a digital signature ends, which writers may count as a part of it.
    pub signed_until: Option<u64>,
    /// Where the ZIP64 end record lies, until its locator has come.
    unlocated: Option<u64>,
    is_zip64: bool,
}

impl Directory {
    /// One whose offsets count from this byte.
    pub fn behind(prefix: u64) -> Self {
        Self { prefix: Some(prefix), ..Self::default() }
    }

    /// Whether no entry or record has come since the latest end record.
    pub fn is_empty(&self) -> bool {
        self.first.is_none() && !self.has_begun()
    }

    pub fn has_begun(&self) -> bool {
        self.listed > 0
    }

    pub fn enter(&mut self, seen: Seen) {
        self.first.get_or_insert(seen.offset);
        self.seen.push(seen);
    }

    /// Notes a local header that stands amid other bytes. One that is entered comes again then.
    pub fn guess(&mut self, seen: Seen) {
        if self.guesses.len() < MAX_GUESSES {
            self.guesses.push((seen.offset, seen.identity));
        }
        self.seen.extend(Some(seen).filter(|seen| !matches!(seen.standing, Standing::Entered)));
    }

    /// The index of the entry that `central` leads to.
    fn find(&self, central: &Central, prefix: u64) -> Option<usize> {
        let offset = central.local.widened(central.offset).1.checked_add(prefix)?;
        self.seen.binary_search_by_key(&offset, |seen| seen.offset).ok()
    }

    /// Offsets may count from the archive's first entry, or from the start of the file.
    fn usual_prefixes(&self) -> impl Iterator<Item = u64> {
        self.first.into_iter().chain([0])
    }

    /// A prefix with which `central` leads to its own entry.
    pub fn fitting_prefix(&self, central: &Central) -> Option<u64> {
        let (identity, offset) =
            (central.local.identity(), central.local.widened(central.offset).1);
        let namesakes = self.guesses.iter().filter(|&&(_, other)| other == identity);
        let guessed = namesakes.filter_map(|(place, _)| place.checked_sub(offset));
        (self.usual_prefixes().chain(guessed)).find(|&prefix| {
            self.find(central, prefix).is_some_and(|index| self.seen[index].identity == identity)
        })
    }

    /// The prefix of an archive that directly follows another's entries, by its first record.
    fn nested_prefix(&self, central: &Central) -> Option<u64> {
        let mut recent = self.seen[self.earlier.1..].iter();
        let namesake = recent.rfind(|seen| seen.identity == central.local.identity())?;
        namesake.offset.checked_sub(central.local.widened(central.offset).1)
    }

    /// Takes the record that lies at `place`, and gives its entry, and whether that is listed twice.
    pub fn list(
        &mut self,
        central: &Central,
        place: Range<u64>,
    ) -> Result<(&Seen, bool), Violation> {
        self.listed += 1;
        self.extent.get_or_insert(place.clone()).end = place.end;
        self.prefix = self
            .prefix
            .or_else(|| self.fitting_prefix(central))
            .or_else(|| (self.listed == 1).then(|| self.nested_prefix(central)).flatten())
            .or_else(|| self.usual_prefixes().find(|&prefix| self.find(central, prefix).is_some()));
        let (declared, offset) = central.local.widened(central.offset);
        let index = self.prefix.and_then(|prefix| self.find(central, prefix));
        let seen = &mut self.seen[index.ok_or_else(|| MISSING_ENTRY.with("offset", offset))?];
        let number = self.earlier.0.wrapping_add(1);
        let is_repeated = std::mem::replace(&mut seen.listed_by, number) == number;
        ensure(seen.identity == central.local.identity(), || {
            HEADER_MISMATCH.with("offset", offset)
        })?;
        seen.sizes.map_or(Ok(()), |found| declared.confirm(found)).map(|()| (&*seen, is_repeated))
    }

    fn confirm(&self, declared: Summary) -> Result<(), Violation> {
        ensure(declared.entries == self.listed, || {
            ENTRY_COUNT_MISMATCH.with("declared", declared.entries).with("found", self.listed)
        })?;
        let (Some(extent), Some(prefix)) = (&self.extent, self.prefix) else { return Ok(()) };
        let (size, offset) = (extent.end - extent.start, extent.start.wrapping_sub(prefix));
        let signed_size = self.signed_until.and_then(|end| end.checked_sub(extent.start));
        ensure(declared.size == size || Some(declared.size) == signed_size, || {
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
        let earlier = (self.earlier.0.wrapping_add(1), seen.len());
        *self = Self { seen, earlier, ..Self::default() };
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
