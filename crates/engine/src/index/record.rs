//! Adds to an index what a decoder shows of its file.

use alloc::{collections::VecDeque, vec::Vec};
use std::io;

use super::fingerprint::{Hasher, crc32};
use super::syntax::Point;
use super::{Decoding, Index, lines, window};
use crate::read_at::ReadAt;
use crate::watch::{Opening, Place};
use crate::{Container, EncodeOptions, Encoder};

/// A place is shown once its header has passed, so this much input is always kept.
const LEAST_INPUT: usize = 16 << 10;

/// An entry point that would need more input kept gets its whole window.
const MOST_INPUT: usize = 4 << 20;

/// A block is passed over in the first 1/16 of the spacing of a later member. Members are short then, and need no window.
const SHORT_MEMBERS: u64 = 16;

pub(super) struct Recorder {
    decoding: Decoding,
    spacing: u64,
    hasher: Hasher,
    /// The places that will be entry points when the output goes past them, and where the next may be.
    chosen: VecDeque<Place>,
    due: u64,
    /// Where the latest member starts in the output, unless that is the first.
    member: Option<u64>,
    stretch_start: u64,
    /// The points that have no window yet, with their numbers. What is copied shows only in the output after them.
    waiting: VecDeque<(u64, Point)>,
    /// The latest output, and the latest input with its offset.
    history: Vec<u8>,
    input: Vec<u8>,
    origin: u64,
    encoder: Option<Encoder>,
}

impl Recorder {
    /// For an index that covers nothing.
    pub fn new(index: &Index, decoding: &Decoding) -> Self {
        let spacing = index.head.spacing.max(1);
        Self {
            decoding: decoding.clone(),
            spacing,
            hasher: Hasher::default(),
            chosen: VecDeque::new(),
            due: spacing,
            member: None,
            stretch_start: 0,
            waiting: VecDeque::new(),
            history: decoding.0.dictionary().into(),
            input: Vec::new(),
            origin: 0,
            encoder: None,
        }
    }

    /// For a decoder that enters at an index's last point. It has to [remember](Self::remember) the output from there on.
    pub fn after(
        last: Point,
        index: &Index,
        file: &dyn ReadAt,
        decoding: &Decoding,
    ) -> io::Result<Self> {
        let (mut recorder, start, end) =
            (Self::new(index, decoding), last.place.output, index.head.covered.len);
        let size = u64::from(index.head.stretch);
        recorder.hasher = Hasher::after(index.head.file, file)?;
        recorder.due = start.saturating_add(recorder.spacing).max(end);
        recorder.stretch_start = start + (end - start).saturating_sub(1) / size * size;
        if last.place.opening != Opening::File {
            recorder.history = index.history(last)?;
        }
        Ok(recorder)
    }

    pub fn input(&mut self, offset: u64, bytes: &[u8]) {
        self.hasher.take(offset, bytes);
        if self.decoding.0.window() == 0 {
            return;
        }
        let end = self.origin + self.input.len() as u64;
        if offset > end {
            self.input.clear();
            self.origin = offset;
        }
        let Some(new @ [_, ..]) = bytes.get(end.saturating_sub(offset) as usize..) else { return };
        let oldest = self.waiting.front().map(|(_, point)| &point.place).or(self.chosen.front());
        let needed = oldest
            .map_or(offset, |place| place.bit / 8)
            .min(offset.saturating_sub(LEAST_INPUT as u64));
        let dropped = (needed.saturating_sub(self.origin) as usize)
            .max(self.input.len().saturating_sub(MOST_INPUT));
        if dropped >= self.input.len() / 2 {
            self.input.drain(..dropped);
            self.origin += dropped as u64;
        }
        self.input.extend_from_slice(new);
    }

    pub fn place(&mut self, place: Place) {
        if place.opening == Opening::Member && place.bit > 0 {
            self.member = Some(place.output);
        }
        if let Some(last) = self.chosen.back_mut().filter(|last| last.output == place.output) {
            return last.improve(place);
        }
        let is_early = |start: u64| place.output - start < self.spacing / SHORT_MEMBERS;
        if place.output >= self.due
            && !(place.opening == Opening::Block && self.member.is_some_and(is_early))
        {
            self.chosen.push_back(place);
            self.due = place.output.saturating_add(self.spacing);
        }
    }

    pub fn output(&mut self, mut bytes: &[u8], index: &mut Index) {
        let (size, window) = (u64::from(index.head.stretch), self.decoding.0.window() as u64);
        while !bytes.is_empty() {
            let at = index.head.covered.len;
            let place = self.chosen.pop_front_if(|place| place.output <= at);
            if place.is_some() || at - self.stretch_start == size {
                index.close_stretch();
                self.stretch_start = at;
            }
            if let Some(place) = place {
                let (number, point) = (
                    index.entry_points(),
                    index.push_point(place, index.head.covered.newlines, 0..0),
                );
                self.waiting.extend((place.opening == Opening::Block).then_some((number, point)));
            }
            let next = self.chosen.front().map_or(u64::MAX, |place| place.output - at);
            let piece = bytes.split_off(
                ..next.min(size - (at - self.stretch_start)).min(bytes.len() as u64) as usize,
            );
            let (piece, covered) =
                (piece.expect("that is no more than there is"), &mut index.head.covered);
            covered.len += piece.len() as u64;
            covered.newlines = covered.newlines.saturating_add(lines::count(piece));
            (covered.last_checksum, covered.ends_in_line) =
                (crc32(covered.last_checksum, piece), !piece.ends_with(b"\n"));
            let end = covered.len;
            self.remember(piece, end);
            while let Some(waiting) =
                self.waiting.pop_front_if(|(_, point)| end - point.place.output >= window)
            {
                self.give_window(waiting, index);
            }
        }
    }

    /// Takes note of output that ends at `end`.
    pub fn remember(&mut self, bytes: &[u8], end: u64) {
        let next = self.chosen.front().map_or(self.due, |place| place.output);
        if self.waiting.is_empty() && next.saturating_sub(end) >= self.decoding.0.window() as u64 {
            return self.history.clear();
        }
        let since_oldest = self.waiting.front().map_or(0, |(_, point)| end - point.place.output);
        let needed = self.decoding.0.window() + since_oldest as usize;
        let bytes = &bytes[bytes.len().saturating_sub(needed)..];
        let dropped = (self.history.len() + bytes.len()).saturating_sub(needed);
        if dropped >= self.history.len() / 2 {
            self.history.drain(..dropped);
        }
        self.history.extend_from_slice(bytes);
    }

    fn give_window(&mut self, (number, point): (u64, Point), index: &mut Index) {
        let input = (point.place.bit / 8)
            .checked_sub(self.origin)
            .and_then(|start| self.input.get(start as usize..));
        let copied = input.and_then(|input| self.decoding.0.copied(point.place.bit, input));
        let end = self.history.len() - (index.head.covered.len - point.place.output) as usize;
        let history = &self.history[end.saturating_sub(self.decoding.0.window())..end];
        let encoder = self
            .encoder
            .get_or_insert_with(|| EncodeOptions::new(Container::Raw).verify(false).encoder());
        index.set_window(number, point, &window::pack(history, copied.as_deref(), encoder));
    }

    /// Makes the index usable as far as it goes. More may be added after that.
    pub fn settle(&mut self, index: &mut Index) {
        while let Some(waiting) = self.waiting.pop_front() {
            self.give_window(waiting, index);
        }
        index.head.file = self.hasher.finish();
    }
}
