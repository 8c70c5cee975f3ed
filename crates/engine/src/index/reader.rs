//! Finds the output at any offset: through the index where that covers it, and else by decoding on and adding to it.

use alloc::{borrow::ToOwned, sync::Arc};
use std::io::{self, ErrorKind, SeekFrom};

use super::pump::Pump;
use super::record::Recorder;
use super::span::{SpanReader, Stretch};
use super::{Decoding, Index, lines};
use crate::read_at::ReadAt;

pub(super) struct Reader {
    decoding: Decoding,
    index: Arc<Index>,
    pub position: u64,
    stretch: Stretch,
    span: Option<SpanReader>,
    /// The decoder at the end of what the index covers. It has a recorder.
    frontier: Option<Pump>,
}

impl Reader {
    pub fn new(decoding: Decoding, index: Arc<Index>) -> Self {
        Self {
            decoding,
            index,
            position: 0,
            stretch: Stretch::default(),
            span: None,
            frontier: None,
        }
    }

    /// The index, as far as it goes.
    pub fn index(&mut self) -> &Index {
        if let Some(recorder) =
            self.frontier.as_mut().and_then(|frontier| frontier.recorder.as_mut())
        {
            recorder.settle(Arc::make_mut(&mut self.index));
        }
        &self.index
    }

    /// Whether it gets to `offset` without entering the file anew.
    pub fn leads_to(&self, offset: u64) -> bool {
        !self.stretch.from(offset).is_empty()
            || self.span.as_ref().is_some_and(|span| span.leads_to(offset))
            || self.frontier.is_some() && offset >= self.index.head.covered.len
    }

    /// Some output from `offset` on. There is none only past its end.
    pub fn bytes_from(&mut self, offset: u64, file: &dyn ReadAt) -> io::Result<&[u8]> {
        if self.stretch.from(offset).is_empty() {
            if offset < self.index.head.covered.len {
                self.look_up(offset, file)?;
            }
            while offset >= self.index.head.covered.len && self.extend(file)? {}
        }
        Ok(self.stretch.from(offset))
    }

    fn look_up(&mut self, offset: u64, file: &dyn ReadAt) -> io::Result<()> {
        let mut reader = match self.span.take().filter(|span| span.leads_to(offset)) {
            Some(reader) => reader,
            None => {
                let span = self
                    .index()
                    .last_point_where(|point| point.place.output <= offset)
                    .and_then(|number| self.index.span(number))?;
                let reader = SpanReader::new(span, &self.index, file, &self.decoding)?;
                reader
                    .leads_to(offset)
                    .then_some(reader)
                    .ok_or_else(|| self.index.inconsistency())?
            }
        };
        reader.read(offset, &self.index, file, &mut self.stretch)?;
        self.span = Some(reader);
        Ok(())
    }

    /// Has the index cover more, and holds that output. Says whether there was any.
    fn extend(&mut self, file: &dyn ReadAt) -> io::Result<bool> {
        if self.index.head.covered.is_all {
            return Ok(false);
        }
        if self.frontier.is_none() {
            self.frontier = Some(self.enter_last_span(file)?);
        }
        let frontier = self.frontier.as_mut().expect("it was just made");
        let has_more = frontier.fill(file, self.index.head.stretch.into())?;
        let (index, recorder) = (
            Arc::make_mut(&mut self.index),
            frontier.recorder.as_mut().expect("a frontier has one"),
        );
        if !has_more {
            recorder.settle(index);
            (index.head.covered.is_all, self.frontier) = (true, None);
            return Ok(false);
        }
        self.stretch.start = index.head.covered.len;
        frontier.walk.pending().clone_into(&mut self.stretch.bytes);
        frontier.walk.hand_out(self.stretch.bytes.len());
        recorder.output(&self.stretch.bytes, index);
        Ok(true)
    }

    /// A decoder that has come to the end of what the index covers.
    fn enter_last_span(&mut self, file: &dyn ReadAt) -> io::Result<Pump> {
        let span = self.index.span(self.index.entry_points() - 1)?;
        let (mut reader, mut at) =
            (SpanReader::new(span, &self.index, file, &self.decoding)?, span.point.place.output);
        reader.pump.recorder =
            Some(Recorder::after(span.point, &self.index, file, &self.decoding)?);
        while at < span.end {
            reader.read(at, &self.index, file, &mut self.stretch)?;
            at += self.stretch.bytes.len() as u64;
            reader
                .pump
                .recorder
                .iter_mut()
                .for_each(|recorder| recorder.remember(&self.stretch.bytes, at));
        }
        Ok(reader.pump)
    }

    /// Has the index cover all the output.
    pub fn complete(&mut self, file: &dyn ReadAt) -> io::Result<&Index> {
        while self.extend(file)? {}
        Ok(&self.index)
    }

    pub fn seek(&mut self, to: SeekFrom, file: &dyn ReadAt) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(by) => self.position.checked_add_signed(by),
            SeekFrom::End(by) => self.complete(file)?.head.covered.len.checked_add_signed(by),
        };
        self.position = position.ok_or_else(|| {
            io::Error::new(ErrorKind::InvalidInput, "the position is negative, or too large")
        })?;
        Ok(self.position)
    }

    /// Where the line after so many starts, or else where the output ends.
    pub fn line_start(&mut self, lines: u64, file: &dyn ReadAt) -> io::Result<u64> {
        let covered = self.index.head.covered;
        let (offset, before) = match lines {
            0 => return Ok(0),
            _ if !self.index.has_lines() => (0, 0),
            _ if covered.newlines < lines => (covered.len, covered.newlines),
            _ => {
                let point = self
                    .index
                    .last_point_where(|point| point.newlines < lines)
                    .and_then(|number| self.index.point(number))?;
                (point.place.output, point.newlines)
            }
        };
        self.after_newlines(offset, lines.saturating_sub(before).max(1), file)
    }

    /// Where the output from `offset` on has had so many newlines, or else ends.
    pub fn after_newlines(
        &mut self,
        mut offset: u64,
        mut newlines: u64,
        file: &dyn ReadAt,
    ) -> io::Result<u64> {
        while let bytes @ [_, ..] = self.bytes_from(offset, file)? {
            match lines::end_of(bytes, newlines) {
                Ok(len) => return Ok(offset + len as u64),
                Err(found) => (offset, newlines) = (offset + bytes.len() as u64, newlines - found),
            }
        }
        Ok(offset)
    }

    pub fn line_count(&mut self, file: &dyn ReadAt) -> io::Result<u64> {
        if let Some(count) = self.complete(file)?.line_count() {
            return Ok(count);
        }
        let (mut offset, mut newlines, mut ends_in_line) = (0, 0, false);
        while let bytes @ [.., last] = self.bytes_from(offset, file)? {
            (offset, newlines, ends_in_line) =
                (offset + bytes.len() as u64, newlines + lines::count(bytes), *last != b'\n');
        }
        Ok(newlines + u64::from(ends_in_line))
    }
}

/// Gives a type with a `reader` and a `file` the traits of `std::io`, and the methods on lines.
macro_rules! seeks_by_reader {
    ([$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> $type {
            /// Goes to the start of a line, counted from 0, or to the end if there is no such line. Returns that position.
            pub fn seek_line(&mut self, line: u64) -> std::io::Result<u64> {
                self.reader.position = self.reader.line_start(line, &self.file)?;
                Ok(self.reader.position)
            }

            /// How many lines there are. A last one counts without a newline too.
            pub fn line_count(&mut self) -> std::io::Result<u64> {
                self.reader.line_count(&self.file)
            }

            /// Its index. It first decodes whatever that does not cover yet.
            pub fn index(&mut self) -> std::io::Result<&$crate::index::Index> {
                self.reader.complete(&self.file)
            }
        }

        impl<$($generics)*> std::io::BufRead for $type {
            fn fill_buf(&mut self) -> std::io::Result<&[u8]> {
                self.reader.bytes_from(self.reader.position, &self.file)
            }

            fn consume(&mut self, amount: usize) {
                self.reader.position = self.reader.position.saturating_add(amount as u64);
            }
        }

        impl<$($generics)*> std::io::Read for $type {
            fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
                let count = if buffer.is_empty() { 0 } else { std::io::BufRead::fill_buf(self)?.read(buffer)? };
                std::io::BufRead::consume(self, count);
                Ok(count)
            }
        }

        impl<$($generics)*> std::io::Seek for $type {
            fn seek(&mut self, to: std::io::SeekFrom) -> std::io::Result<u64> {
                self.reader.seek(to, &self.file)
            }
        }

        impl<$($generics)*> core::fmt::Debug for $type {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct("Decoder").field("position", &self.reader.position).finish_non_exhaustive()
            }
        }
    };
}
pub(super) use seeks_by_reader;
