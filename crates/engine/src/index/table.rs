//! An index as a table of entry points, checksums and windows.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;
use std::io::{self, Write};
use std::time::SystemTime;

use relflate_spec::Decide;

use super::IndexError;
use super::error::damaged;
use super::fingerprint::{crc32, stamp};
use super::section::Section;
use super::syntax::{
    self, CHECKSUM_BYTES, CHECKSUM_MISMATCH, Contents, Covered, Head, INCONSISTENT, MAX_STRETCH,
    POINT_BYTES, Point, emitted,
};
use super::window::{self, MAX_PACKED, Packing};
use crate::watch::{Opening, Place};

/// The entry points of one compressed file. See [the module](super).
///
/// One that is [opened](Self::open) reads its parts as they are needed. One that is built is held in memory.
#[derive(Clone)]
pub struct Index {
    pub(super) head: Head,
    pub(super) points: Section,
    pub(super) checksums: Section,
    pub(super) windows: Section,
    /// `None` for one of ours.
    pub(super) foreign: Option<Unchecked>,
}

/// What the index of another program has, in place of checksums and a fingerprint.
#[derive(Clone, Copy)]
pub(super) struct Unchecked {
    pub packing: Packing,
    pub has_lines: bool,
    pub file_size: Option<u64>,
}

/// An entry point, and where its output ends.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub point: Point,
    pub end: u64,
    /// The next one's.
    pub next: Option<Place>,
}

/// Shorter stretches would take much of a small index, and longer ones of a read's time.
const STRETCHES_PER_SPAN: u64 = 16;
const MIN_STRETCH: u64 = 1 << 10;

/// No file has more, and so no sum of offsets overflows.
const MAX_OUTPUT: u64 = 1 << 62;

impl Index {
    pub(super) const DEFAULT_SPACING: u64 = 4 << 20;

    /// One that covers nothing yet.
    pub(super) fn new(format: &str, spacing: u64) -> Self {
        let stretch = (spacing / STRETCHES_PER_SPAN).clamp(MIN_STRETCH, MAX_STRETCH.into()) as u32;
        let head =
            Head { format: Self::name_of(format).into(), spacing, stretch, ..Head::default() };
        let mut index = Self::without_points(head);
        index.push_point(Place { opening: Opening::File, bit: 0, output: 0 }, 0, 0..0);
        index
    }

    pub(super) fn without_points(head: Head) -> Self {
        let (points, checksums, windows) = Default::default();
        Self { head, points, checksums, windows, foreign: None }
    }

    /// As much of a format's name as the head holds.
    pub(super) fn name_of(format: &str) -> &[u8] {
        &format.as_bytes()[..format.len().min(u8::MAX.into())]
    }

    /// How many entry points it has. With only one, every read decodes from the start.
    pub fn entry_points(&self) -> u64 {
        self.points.len() / POINT_BYTES
    }

    /// How many bytes of output lie between its entry points at least. It is 0 for another program's.
    pub fn spacing(&self) -> u64 {
        self.head.spacing
    }

    /// The length of the file's output, if it knows that.
    pub fn output_len(&self) -> Option<u64> {
        self.head.covered.is_all.then_some(self.head.covered.len)
    }

    /// How many lines the output has, if it knows that. A last one counts without a newline too.
    pub fn line_count(&self) -> Option<u64> {
        let Covered { newlines, ends_in_line, is_all, .. } = self.head.covered;
        (is_all && self.has_lines()).then(|| newlines.saturating_add(ends_in_line.into()))
    }

    /// Whether it can find a line without decoding all that comes before.
    pub fn has_lines(&self) -> bool {
        self.foreign.is_none_or(|foreign| foreign.has_lines)
    }

    /// Whether it has checksums of the output, as only ours have.
    pub fn is_checked(&self) -> bool {
        self.foreign.is_none()
    }

    /// Notes when its file was last modified. If a [`SharedFile`](super::SharedFile) finds another time, it compares a
    /// checksum of the whole file, and not only of its ends.
    pub fn set_modified(&mut self, time: SystemTime) {
        self.head.file.modified = stamp(time);
    }

    /// Writes it in the format `index 1`. That of another program is [`IndexError::Unsuited`].
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        self.ensure_own()?;
        out.write_all(&emitted(
            syntax::head(),
            &Head { contents: self.contents()?, ..self.head.clone() },
        ))?;
        self.pieces().try_for_each(|piece| out.write_all(&piece?))
    }

    /// Reads all of a stored one, and compares its checksum. A read finds damage only in the parts that it needs.
    pub fn verify(&self) -> io::Result<()> {
        let sections = [
            (&self.points, self.head.contents.points * POINT_BYTES),
            (&self.checksums, self.head.contents.checksums * CHECKSUM_BYTES),
            (&self.windows, self.head.contents.window_bytes),
        ];
        let stored = sections.into_iter().flat_map(|(section, len)| section.pieces_before(len));
        match sum_of(stored)? == self.head.contents.crc32 {
            true => Ok(()),
            false => Err(damaged(self.points.start)(CHECKSUM_MISMATCH)),
        }
    }

    /// A small index with only what it takes to read these bytes of the output, as for a worker on another machine.
    /// It can read on after them, as if there were no index. That of another program is [`IndexError::Unsuited`].
    pub fn piece(&self, bytes: Range<u64>) -> io::Result<Self> {
        self.ensure_own()?;
        let first = self.last_point_where(|point| point.place.output <= bytes.start)?;
        let last = self.last_point_where(|point| {
            point.place.output < bytes.end.max(bytes.start.saturating_add(1))
        })?;
        let mut piece =
            Self::without_points(Head { contents: Contents::default(), ..self.head.clone() });
        for number in first..=last {
            let span @ Span { point, .. } = self.span(number)?;
            if number > first {
                piece.close_stretch();
            }
            let window = piece.push_window(&self.packed_window(point)?);
            piece.push_point(point.place, point.newlines, window);
            for stretch in 0..(span.end - point.place.output).div_ceil(self.head.stretch.into()) {
                if stretch > 0 {
                    piece.close_stretch();
                }
                piece.head.covered.last_checksum = self.checksum(point, stretch)?;
            }
        }
        if last + 1 < self.entry_points() {
            let (next, covered) = (self.point(last + 1)?, piece.head.covered);
            piece.head.covered = Covered {
                len: next.place.output,
                newlines: next.newlines,
                is_all: false,
                ..covered
            };
        }
        Ok(piece)
    }

    pub(super) fn ensure_own(&self) -> io::Result<()> {
        self.foreign.map_or(Ok(()), |_| {
            Err(IndexError::Unsuited("checksums, which another program's index lacks").into())
        })
    }

    fn pieces(&self) -> impl Iterator<Item = io::Result<Vec<u8>>> {
        [&self.points, &self.checksums, &self.windows]
            .into_iter()
            .flat_map(|section| section.pieces_before(section.len()))
    }

    fn contents(&self) -> io::Result<Contents> {
        let (points, checksums) = (self.entry_points(), self.checksums.len() / CHECKSUM_BYTES);
        Ok(Contents {
            points,
            checksums,
            window_bytes: self.windows.len(),
            crc32: sum_of(self.pieces())?,
        })
    }

    pub(super) fn point(&self, number: u64) -> io::Result<Point> {
        let bytes = self.points.get(number * POINT_BYTES, POINT_BYTES)?;
        syntax::point(number)
            .decide_all(&bytes)
            .map_err(damaged(self.points.start + number * POINT_BYTES))
    }

    pub(super) fn span(&self, number: u64) -> io::Result<Span> {
        let point = self.point(number)?;
        let next = (number + 1 < self.entry_points())
            .then(|| self.point(number + 1))
            .transpose()?
            .map(|next| next.place);
        let end = next.map_or(self.head.covered.len, |next| next.output);
        if end < point.place.output || end > MAX_OUTPUT {
            return Err(self.inconsistency());
        }
        Ok(Span { point, end, next })
    }

    pub(super) fn inconsistency(&self) -> io::Error {
        damaged(self.points.start)(INCONSISTENT)
    }

    /// The number of the last point for which `holds` does. That has to be so for a first part of them.
    pub(super) fn last_point_where(&self, holds: impl Fn(Point) -> bool) -> io::Result<u64> {
        let (mut count, mut end) = (0, self.entry_points());
        while count < end {
            let middle = count.midpoint(end);
            if holds(self.point(middle)?) { count = middle + 1 } else { end = middle }
        }
        count.checked_sub(1).ok_or_else(|| IndexError::Uncovered.into())
    }

    /// That of a point's stretch of this number.
    pub(super) fn checksum(&self, point: Point, stretch: u64) -> io::Result<u32> {
        let offset = point.first_checksum.saturating_add(stretch).saturating_mul(CHECKSUM_BYTES);
        if offset == self.checksums.len() {
            return Ok(self.head.covered.last_checksum);
        }
        let bytes = self.checksums.get(offset, CHECKSUM_BYTES)?;
        Ok(u32::from_le_bytes(*bytes.first_chunk().expect("that is a checksum")))
    }

    fn packed_window(&self, point: Point) -> io::Result<Vec<u8>> {
        match point.window_size as usize {
            ..=MAX_PACKED => self.windows.get(point.window_offset, point.window_size.into()),
            _ => Err(self.inconsistency()),
        }
    }

    pub(super) fn history(&self, point: Point) -> io::Result<Vec<u8>> {
        let packing = self.foreign.map_or(Packing::Sparse, |foreign| foreign.packing);
        window::unpack(self.packed_window(point)?, packing)
            .map_err(damaged(self.windows.start.saturating_add(point.window_offset)))
    }

    /// The last stretch must have been closed, unless this is the first point.
    pub(super) fn push_point(&mut self, place: Place, newlines: u64, window: Range<u64>) -> Point {
        let (first_checksum, window_size) =
            (self.checksums.len() / CHECKSUM_BYTES, (window.end - window.start) as u32);
        let point =
            Point { place, newlines, first_checksum, window_offset: window.start, window_size };
        self.points.push(&emitted(syntax::point(self.entry_points()), &point));
        point
    }

    pub(super) fn push_window(&mut self, packed: &[u8]) -> Range<u64> {
        self.windows.push(packed);
        self.windows.len() - packed.len() as u64..self.windows.len()
    }

    /// Gives a window to a point that was pushed without.
    pub(super) fn set_window(&mut self, number: u64, point: Point, packed: &[u8]) {
        let point = Point {
            window_offset: self.push_window(packed).start,
            window_size: packed.len() as u32,
            ..point
        };
        self.points.replace(number * POINT_BYTES, &emitted(syntax::point(number), &point));
    }

    pub(super) fn close_stretch(&mut self) {
        self.checksums.push(&core::mem::take(&mut self.head.covered.last_checksum).to_le_bytes());
    }
}

fn sum_of(mut pieces: impl Iterator<Item = io::Result<Vec<u8>>>) -> io::Result<u32> {
    pieces.try_fold(0, |sum, piece| Ok(crc32(sum, &piece?)))
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index")
            .field("entry_points", &self.entry_points())
            .field("output_len", &self.output_len())
            .finish_non_exhaustive()
    }
}
