//! A decoder's output, of which only what matches can reach is kept.

use alloc::{sync::Arc, vec::Vec};
use core::ops::Range;

use super::{BackRef, copy};
use crate::reason::{DISTANCE_TOO_FAR, WINDOW_EXCEEDED, WINDOW_TOO_LARGE};
use crate::{Violation, ensure};

/// The buffer starts over no more often than this, in bytes. In a ring, so many bytes after the
/// latest are out of reach, and so free to be written over.
const LAP: usize = 256 << 10;

/// A window up to this size is moved to the buffer's front. A larger one stays, in a ring.
const MAX_MOVED: u64 = 512 << 10;

/// The buffer grows by as much as it holds, within these bounds.
const GROWTH: Range<usize> = 1 << 10..128 << 10;

#[derive(Debug)]
pub enum Buffer<'a> {
    Own(Vec<u8>),
    /// Whoever lends it has to keep the output within its size.
    Lent(&'a mut [u8]),
    /// The output is known beforehand, as to an encoder, so nothing is copied. It has to stay within this.
    Given(&'a [u8]),
    /// The output is only counted.
    Absent,
}

impl Clone for Buffer<'_> {
    fn clone(&self) -> Self {
        match self {
            Self::Own(bytes) => Self::Own(bytes.clone()),
            Self::Lent(bytes) => Self::Own(bytes.to_vec()),
            Self::Given(bytes) => Self::Given(bytes),
            Self::Absent => Self::Absent,
        }
    }
}

impl Buffer<'_> {
    #[inline]
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Own(bytes) => bytes,
            Self::Lent(bytes) => bytes,
            Self::Given(bytes) => bytes,
            Self::Absent => &[],
        }
    }

    #[inline]
    fn bytes_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Own(bytes) => bytes,
            Self::Lent(bytes) => bytes,
            Self::Given(_) | Self::Absent => &mut [],
        }
    }
}

/// What matches can reach.
#[derive(Clone, Debug)]
pub struct Horizon {
    /// The offset in the output before which they reach only the dictionary.
    pub start: u64,
    /// The greatest distance.
    pub size: u64,
    pub dictionary: Option<Arc<[u8]>>,
    /// Whether all of the dictionary is in reach until there are more than `size` bytes of output.
    pub is_lenient: bool,
    /// In a ring, the output before the buffer's first byte ends at this index.
    older_end: usize,
}

impl Horizon {
    #[inline]
    pub fn new(start: u64, size: u64, dictionary: Option<Arc<[u8]>>) -> Self {
        Self { start, size, dictionary, is_lenient: false, older_end: 0 }
    }

    /// All the output from `start` on.
    #[inline]
    pub fn unbounded(start: u64) -> Self {
        Self::new(start, u64::MAX, None)
    }

    #[inline]
    fn dictionary(&self) -> &[u8] {
        self.dictionary.as_deref().unwrap_or_default()
    }
}

/// The output so far. Offsets of the type `u64` count from its first byte, and indices of the type
/// `usize` from the buffer's. Bytes move only in [`make_room`](Self::make_room).
#[derive(Clone, Debug)]
pub struct Window<'a> {
    buffer: Buffer<'a>,
    /// The offset of the buffer's first byte, and the index of the next.
    origin: u64,
    at: usize,
    horizon: Horizon,
    /// The greatest distance that it keeps bytes for.
    max_size: u64,
}

/// The parts of a window that a fast loop works on.
pub struct Split<'a> {
    /// Output in reach up to `at`, and then room.
    pub bytes: &'a mut [u8],
    pub at: usize,
    /// What comes before `bytes`.
    pub older: &'a [u8],
    pub max_distance: usize,
}

/// The output that matches can reach.
#[derive(Clone, Copy, Debug)]
pub struct Behind<'a> {
    /// It ends at the index `at`.
    pub bytes: &'a [u8],
    pub at: usize,
    /// What comes before `bytes`.
    pub older: &'a [u8],
    pub max_distance: usize,
}

impl Behind<'_> {
    #[inline(always)]
    pub fn byte(&self, distance: usize) -> Option<u8> {
        if distance == 0 || distance > self.max_distance {
            return None;
        }
        // An index that has wrapped is past the end.
        self.bytes.get(self.at.wrapping_sub(distance)).copied().or_else(|| {
            core::hint::cold_path();
            self.older.get(self.older.len().wrapping_add(self.at).wrapping_sub(distance)).copied()
        })
    }
}

impl<'a> Window<'a> {
    pub fn into_owned(self) -> Window<'static> {
        let Self { buffer, origin, at, horizon, max_size } = self;
        let buffer = match buffer {
            Buffer::Own(bytes) => Buffer::Own(bytes),
            Buffer::Lent(bytes) => Buffer::Own(bytes.to_vec()),
            Buffer::Given(bytes) => Buffer::Own(bytes.to_vec()),
            Buffer::Absent => Buffer::Absent,
        };
        Window { buffer, origin, at, horizon, max_size }
    }

    pub fn has_bytes(&self) -> bool {
        !matches!(self.buffer, Buffer::Absent)
    }

    fn max_distance(&self) -> usize {
        self.horizon.size.min(self.max_size).try_into().unwrap_or(usize::MAX)
    }

    pub fn behind(&self) -> Behind<'_> {
        let (floor, (bytes, after)) =
            (self.index(self.horizon.start), self.buffer.bytes().split_at(self.at));
        let older = match self.horizon.older_end {
            0 if self.horizon.start >= self.origin => self.horizon.dictionary(),
            older_end => &after[..older_end.saturating_sub(self.at)],
        };
        let bytes = bytes.get(floor..).unwrap_or_default();
        Behind { bytes, at: bytes.len(), older, max_distance: self.max_distance() }
    }

    #[inline]
    pub fn new(buffer: Buffer<'a>, max_size: u64) -> Self {
        Self { buffer, origin: 0, at: 0, horizon: Horizon::unbounded(0), max_size }
    }

    /// One that has made `text[..at]`, and is to make the rest. `text` starts at the offset `origin`.
    #[inline]
    pub fn given(text: &'a [u8], at: usize, origin: u64) -> Self {
        let (buffer, horizon) = (Buffer::Given(text), Horizon::unbounded(origin));
        Self { buffer, origin, at, horizon, max_size: u64::MAX }
    }

    /// The bytes that it is yet to make, if they are given.
    #[inline]
    pub fn ahead(&self) -> Option<&'a [u8]> {
        if let Buffer::Given(text) = self.buffer { Some(&text[self.at..]) } else { None }
    }

    /// If its bytes are given: those in reach, and after them those that it is yet to make.
    #[inline]
    pub fn around(&self) -> Option<Behind<'a>> {
        let Buffer::Given(text) = self.buffer else { return None };
        let floor = self.index(self.horizon.start);
        let (at, max_distance) = (self.at - floor, self.max_distance());
        self.horizon.dictionary.is_none().then_some(Behind {
            bytes: &text[floor..],
            at,
            older: &[],
            max_distance,
        })
    }

    #[inline]
    pub fn len(&self) -> u64 {
        self.origin + self.at as u64
    }

    #[inline]
    pub fn max_size(&self) -> u64 {
        self.max_size
    }

    #[inline]
    pub fn horizon(&self) -> &Horizon {
        &self.horizon
    }

    #[inline]
    pub fn set_horizon(&mut self, horizon: Horizon) {
        self.horizon = horizon;
    }

    /// Takes back the output after `len`, which came since room was last made.
    #[inline]
    pub fn truncate(&mut self, len: u64) {
        match self.buffer {
            Buffer::Absent => self.origin = len,
            _ => self.at = self.index(len),
        }
    }

    #[inline]
    fn index(&self, offset: u64) -> usize {
        offset.saturating_sub(self.origin) as usize
    }

    /// Output that was made, or kept, when room was last made. It is empty if that is only counted.
    #[inline]
    pub fn part(&self, offsets: Range<u64>) -> &[u8] {
        &self.buffer.bytes()[self.index(offsets.start)..self.index(offsets.end)]
    }

    #[inline]
    pub fn into_bytes(self) -> Vec<u8> {
        let Buffer::Own(mut bytes) = self.buffer else { return Vec::new() };
        bytes.truncate(self.at);
        bytes
    }

    /// How much of the latest output has to stay. A long match out of the dictionary keeps its
    /// distance as it goes on into the output.
    #[inline]
    fn kept(&self) -> u64 {
        let beyond = if self.horizon.is_lenient { self.horizon.dictionary().len() } else { 0 };
        self.horizon.size.min(self.max_size).saturating_add(beyond as u64)
    }

    /// Drops what is out of reach and before the offset `wanted`, if that is worth a move.
    #[inline]
    pub fn make_room(&mut self, wanted: u64) {
        let (kept, unread) = (self.kept(), self.at - self.index(wanted));
        let in_reach = kept.min(self.len() - self.horizon.start);
        let needed = in_reach.max(unread as u64);
        let settled = (self.at - unread).saturating_sub(self.index(self.horizon.start));
        let (carried, older_end) = if self.at >= LAP && needed <= self.at as u64 / 4 {
            (needed as usize, 0)
        } else if kept > MAX_MOVED && settled as u64 >= kept.saturating_add(LAP as u64) {
            (unread, self.at - unread)
        } else {
            return;
        };
        self.buffer.bytes_mut().copy_within(self.at - carried..self.at, 0);
        self.origin += (self.at - carried) as u64;
        (self.at, self.horizon.older_end) = (carried, older_end);
    }

    /// Has the buffer hold `count` more bytes, and a few beyond them.
    #[inline]
    fn reserve(&mut self, count: usize) {
        let full_ring = usize::try_from(self.kept()).unwrap_or(usize::MAX).saturating_add(4 * LAP);
        let Buffer::Own(bytes) = &mut self.buffer else { return };
        if bytes.len() - self.at >= count {
            return;
        }
        let len = self.at + count.max(self.at.clamp(GROWTH.start, GROWTH.end));
        if (bytes.capacity()..2 * bytes.capacity()).contains(&full_ring) && len <= full_ring {
            bytes.reserve_exact(full_ring - bytes.len());
        }
        bytes.resize(len, 0);
    }

    /// Moves on by `count` bytes, which `fill` writes at the index that it gets.
    #[inline]
    fn extend(&mut self, count: usize, fill: impl FnOnce(&mut [u8], usize)) {
        match self.buffer {
            Buffer::Absent => return self.origin += count as u64,
            Buffer::Given(_) => {}
            _ => {
                self.reserve(count);
                fill(self.buffer.bytes_mut(), self.at);
            }
        }
        self.at += count;
    }

    #[inline]
    pub fn push_bytes(&mut self, bytes: &[u8]) {
        self.extend(bytes.len(), |out, at| out[at..][..bytes.len()].copy_from_slice(bytes));
    }

    #[inline]
    pub fn push_run(&mut self, byte: u8, count: usize) {
        self.extend(count, |out, at| out[at..][..count].fill(byte));
    }

    /// Whether a match may reach so far back from here.
    #[inline]
    pub fn admit(&self, distance: u32) -> Result<(), Violation> {
        let (output, size) = (self.len() - self.horizon.start, self.horizon.size);
        let available = output.saturating_add(self.horizon.dictionary().len() as u64);
        let (is_lenient, is_within) = (self.horizon.is_lenient, u64::from(distance) <= size);
        let exceeded = || WINDOW_EXCEEDED.with("distance", distance).with("window", size);
        ensure(is_within || !is_lenient || output <= size, exceeded)?;
        ensure((1..=available).contains(&distance.into()), || {
            DISTANCE_TOO_FAR.with("distance", distance).with("available", available)
        })?;
        ensure(is_within || is_lenient, exceeded)?;
        ensure(u64::from(distance) <= self.kept(), || {
            WINDOW_TOO_LARGE.with("window", distance).with("limit", self.max_size)
        })
    }

    /// Appends a match that has been [admitted](Self::admit), or a further piece of one.
    #[inline]
    pub fn push_match(&mut self, BackRef { length, distance }: BackRef) {
        let (mut length, distance) = (length as usize, distance as usize);
        if let Buffer::Absent | Buffer::Given(_) = self.buffer {
            return self.extend(length, |_, _| ());
        }
        if let Some(back @ 1..) = distance.checked_sub(self.at - self.index(self.horizon.start)) {
            let (count, older_end) = (length.min(back), self.horizon.older_end);
            let dictionary = self.horizon.dictionary.clone();
            self.extend(count, |out, at| match dictionary.filter(|_| older_end == 0) {
                Some(older) => {
                    out[at..][..count].copy_from_slice(&older[older.len() - back..][..count]);
                }
                None => out.copy_within(older_end - back..older_end - back + count, at),
            });
            length -= count;
        }
        if length > 0 {
            self.extend(length, |out, at| copy::exactly(out, at, length, distance));
        }
    }

    /// What a fast loop may write, up to the offset `end` at most. [`truncate`](Self::truncate) then
    /// says how far it came.
    #[inline]
    pub fn split(&mut self, end: u64) -> Split<'_> {
        self.reserve(self.at.clamp(GROWTH.start, GROWTH.end) / 8);
        let max_distance = self.max_distance();
        let room =
            (end - self.len()).min(if self.horizon.older_end > 0 { LAP as u64 } else { u64::MAX });
        let (floor, bytes) = (self.index(self.horizon.start), self.buffer.bytes_mut());
        let end = self.at + room.min((bytes.len() - self.at) as u64) as usize;
        let (bytes, after) = bytes.split_at_mut(end);
        let older = match self.horizon.older_end {
            0 if self.horizon.start >= self.origin => self.horizon.dictionary(),
            older_end => &after[..older_end.saturating_sub(end)],
        };
        Split { bytes: &mut bytes[floor..], at: self.at - floor, older, max_distance }
    }
}
