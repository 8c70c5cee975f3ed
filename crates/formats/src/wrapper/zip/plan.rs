//! Where the entries are, by the central directory at the end of a file that can be sought.

use std::io::{self, Read, Seek};
use std::ops::Range;

use relflate_spec::{Decide, ReadError, Reader};

use super::records::*;
use crate::wrapper::walk::{ahead, split};

/// The end record without its comment, the ZIP64 locator, and the ZIP64 end record's fixed part.
const END_BYTES: u64 = 22;
const LOCATOR_BYTES: u64 = 20;
const END64_BYTES: u64 = 56;

/// How far from the file's end the end record may start, as in other readers.
const END_REACH: u64 = END_BYTES + u16::MAX as u64;

/// The longest local header: a name and an extra field of 64 KiB each.
const MAX_LOCAL_BYTES: u64 = 30 + 2 * u16::MAX as u64;

/// So many end records are tried, for each may have a whole directory read.
const MAX_TRIES: usize = 16;

/// An entry as the directory lists it. Offsets count from the start of the file.
#[derive(Clone, Copy)]
pub struct Listed {
    pub offset: u64,
    pub sizes: Sizes,
}

pub struct Plan {
    /// The entries that are still to come, with the foremost last.
    pub entries: Vec<Listed>,
    /// What lies before the byte from which the directory counts.
    pub prefix: u64,
    /// From its first record up to the first of its end, which may be a ZIP64 record.
    pub directory: Range<u64>,
    /// Where the end record starts.
    pub end: u64,
}

impl Plan {
    /// By the last end record that leads to a directory and to its first entry, if there is one.
    pub fn of<R: Read + Seek>(input: &mut Reader<R>, len: u64) -> io::Result<Option<Self>> {
        let start = len.saturating_sub(END_REACH);
        input.seek_to(start)?;
        let tail = ahead(input, (len - start) as usize)?;
        let ends = (0..tail.len()).rev().filter(|&at| tail[at..].starts_with(END));
        let ends = Vec::from_iter(ends.map(|at| start + at as u64).take(MAX_TRIES));
        let starts_with_entry = has_at(input, 0, LOCAL)?;
        let (mut empty, mut has_last_record) = (None, false);
        for end in ends {
            let Ok((_, summary, _)) = split(read_at(input, end, end_of_directory()))? else {
                continue;
            };
            // One that ends the file is passed over only for another, whose comment it lies in.
            let is_last = input.position() / 8 == len;
            has_last_record |= is_last;
            let plan = split(Self::by(input, summary, end))?.ok().flatten();
            let Some(plan) = plan.filter(|_| is_last || !has_last_record) else { continue };
            match plan.entries.last().map(|first| first.offset) {
                None => empty = empty.or((is_last && !starts_with_entry).then_some(plan)),
                // It lies in an entry of an archive that is cut.
                Some(1..) if !is_last && starts_with_entry => return Ok(None),
                Some(first) if is_stored_at(input, [plan.prefix, first])? => return Ok(None),
                Some(_) => return Ok(Some(plan)),
            }
        }
        Ok(empty)
    }

    /// Where the next record starts, if the last one ends at `offset` and these bytes follow it.
    pub fn next_record(&self, offset: u64, bytes: &[u8]) -> u64 {
        let locator = self.end.saturating_sub(LOCATOR_BYTES);
        match bytes.get(..4) {
            Some(CENTRAL | SIGNATURE) if offset < self.directory.end => offset,
            _ if offset <= self.directory.end => self.directory.end,
            _ if offset <= locator => locator,
            _ => self.end,
        }
    }

    /// By the end record at this offset.
    fn by<R: Read + Seek>(
        input: &mut Reader<R>,
        summary: Summary,
        end: u64,
    ) -> Result<Option<Self>, ReadError> {
        let (summary, directory_end) = zip64(input, end)?.unwrap_or((summary, end));
        if summary.size == 0 {
            let plan = Self { entries: Vec::new(), prefix: 0, directory: end..end, end };
            return Ok((summary.entries == 0).then_some(plan));
        }
        let mut directory = directory_end.saturating_sub(summary.size);
        if !has_at(input, directory, CENTRAL)? {
            directory = summary.offset.min(end);
        }
        let Some(prefix) = directory.checked_sub(summary.offset) else { return Ok(None) };
        let mut entries = Vec::new();
        input.seek_to(directory)?;
        while input.position() / 8 < directory_end && ahead(input, 4)?.starts_with(CENTRAL) {
            let central = input.read(&central_header())?;
            let (sizes, offset) = central.local.widened(central.offset);
            entries.push(Listed { offset: offset.saturating_add(prefix).min(end), sizes });
        }
        let is_confirmed = match entries.first() {
            Some(first) => has_at(input, first.offset, LOCAL)?,
            None => false,
        };
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.offset));
        Ok(is_confirmed.then_some(Self {
            entries,
            prefix,
            directory: directory..directory_end,
            end,
        }))
    }
}

/// What the ZIP64 end record says and where it starts, if a locator precedes the end record.
fn zip64<R: Read + Seek>(
    input: &mut Reader<R>,
    end: u64,
) -> Result<Option<(Summary, u64)>, ReadError> {
    let Some(locator) = end.checked_sub(LOCATOR_BYTES) else { return Ok(None) };
    let Ok((_, declared, _)) = split(read_at(input, locator, zip64_locator()))? else {
        return Ok(None);
    };
    // Behind a prefix, the offset may be short by as much.
    for start in [locator.saturating_sub(END64_BYTES), declared.min(locator)] {
        if let Ok((_, summary)) = split(read_at(input, start, zip64_end()))? {
            return Ok(Some((summary, start)));
        }
    }
    Ok(None)
}

/// Whether a local header ends at one of these offsets, so that an entry's bytes start there.
fn is_stored_at<R: Read + Seek>(input: &mut Reader<R>, offsets: [u64; 2]) -> io::Result<bool> {
    for end in offsets {
        let start = end.saturating_sub(MAX_LOCAL_BYTES);
        input.seek_to(start)?;
        let before = ahead(input, (end - start) as usize)?;
        let before = &before[..before.len().min((end - start) as usize)];
        if (0..before.len()).any(|at| is_stored_header(&before[at..])) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn read_at<R: Read + Seek, D: Decide>(
    input: &mut Reader<R>,
    offset: u64,
    relation: D,
) -> Result<D::Value, ReadError> {
    input.seek_to(offset)?;
    input.read(&relation)
}

fn has_at<R: Read + Seek>(input: &mut Reader<R>, offset: u64, bytes: &[u8]) -> io::Result<bool> {
    input.seek_to(offset)?;
    Ok(ahead(input, bytes.len())?.starts_with(bytes))
}
