//! What the readers and writers of other programs' indexes share.

use alloc::vec::Vec;
use core::ops::Range;
use std::io;

use relflate_spec::{Cursor, Decide};

use crate::index::error::damaged;
use crate::index::section::{Section, Store};
use crate::index::syntax::{Head, INCONSISTENT, MAX_STRETCH, Point};
use crate::index::table::{Index, Unchecked};
use crate::read_at::Buffered;
use crate::watch::{Opening, Place};

/// These programs store a whole window of Deflate.
pub const WINDOW: usize = relflate_spec::deflate::WINDOW as usize;

/// The points are held in memory. Of more than so many, every other one is dropped.
const MAX_POINTS: usize = 64 << 10;

/// An entry point as zlib takes it: the first whole byte of a block, and how many of its bits come before that.
pub struct Listed {
    pub point: Point,
    pub byte: u64,
    pub bits: u8,
}

impl Listed {
    pub fn has_window(&self) -> bool {
        self.point.window_size > 0
    }

    pub fn window(&self, index: &Index) -> io::Result<Vec<u8>> {
        let history = index.history(self.point)?;
        let zeros = WINDOW.checked_sub(history.len()).ok_or_else(|| index.inconsistency())?;
        Ok([alloc::vec![0; zeros], history].concat())
    }
}

/// Reads the records of an index one after another.
pub struct Records<'a> {
    store: &'a Store,
    buffer: Buffered,
    pub offset: u64,
}

impl<'a> Records<'a> {
    pub fn new(store: &'a Store) -> Self {
        Self { store, buffer: Buffered::default(), offset: 0 }
    }

    pub fn next<R: Decide>(&mut self, relation: &R) -> io::Result<R::Value> {
        const MAX_RECORD_BYTES: usize = 64;
        let (start, fresh) = (self.offset, self.store);
        let at_hand = self.buffer.get(&**self.store, start, start.saturating_add(4 << 10))?;
        let whole = if at_hand.len() < MAX_RECORD_BYTES {
            &fresh.bytes_at(start, MAX_RECORD_BYTES)?
        } else {
            at_hand
        };
        let mut cursor = Cursor::from(whole);
        let value = relation.read(&mut cursor).map_err(damaged(start))?;
        self.offset += cursor.position() / 8;
        Ok(value)
    }

    /// The place of a [`Listed`] point.
    pub fn block(&self, byte: u64, bits: u32, output: u64) -> io::Result<Place> {
        let bit =
            byte.checked_mul(8).and_then(|bit| bit.checked_sub(bits.into())).filter(|_| bits < 8);
        Ok(Place {
            opening: Opening::Block,
            bit: bit.ok_or(INCONSISTENT).map_err(damaged(self.offset))?,
            output,
        })
    }
}

/// Gathers the points of an index.
pub struct List {
    index: Index,
    points: Vec<(Place, u64, Range<u64>)>,
    /// It has been given so many, and keeps one in `stride`.
    given: u64,
    stride: u64,
}

impl List {
    /// Its windows lie in this file of this size.
    pub fn new(format: &str, unchecked: Unchecked, windows: Option<(&Store, u64)>) -> Self {
        let head =
            Head { format: Index::name_of(format).into(), stretch: MAX_STRETCH, ..Head::default() };
        let windows =
            windows.map(|(store, size)| Section::stored(store, 0, size)).unwrap_or_default();
        let index = Index { windows, foreign: Some(unchecked), ..Index::without_points(head) };
        let start = (Place { opening: Opening::File, bit: 0, output: 0 }, 0, 0..0);
        Self { index, points: alloc::vec![start], given: 0, stride: 1 }
    }

    /// One that is not past the last, in both input and output, is dropped.
    pub fn push(&mut self, place: Place, newlines: u64, window: Range<u64>) {
        self.given += 1;
        let (last, ..) = self.points[self.points.len() - 1];
        if self.given.is_multiple_of(self.stride)
            && place.output > last.output
            && place.bit > last.bit
        {
            self.points.push((place, newlines, window));
        }
        if self.points.len() > MAX_POINTS {
            self.points = self.points.iter().step_by(2).cloned().collect();
            self.stride *= 2;
        }
    }

    /// `len` is that of the output, if that is known for sure.
    pub fn finish(mut self, len: Option<u64>) -> Index {
        for (place, newlines, window) in self.points {
            if place.output == 0 || len.is_none_or(|len| place.output < len) {
                self.index.push_point(place, newlines, window);
            }
        }
        (self.index.head.covered.len, self.index.head.covered.is_all) =
            (len.unwrap_or(0), len.is_some());
        self.index
    }
}
