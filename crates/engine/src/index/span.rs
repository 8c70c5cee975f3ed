//! Reads the stretches of one span, and checks each.

use alloc::vec::Vec;
use std::io;

use super::fingerprint::crc32;
use super::pump::{Pump, Stop};
use super::table::Span;
use super::{Decoding, Index, IndexError};
use crate::read_at::ReadAt;

/// Some output that may be handed out.
#[derive(Default)]
pub(super) struct Stretch {
    pub start: u64,
    pub bytes: Vec<u8>,
}

impl Stretch {
    /// Its bytes from this offset in the output on.
    pub fn from(&self, offset: u64) -> &[u8] {
        let index = offset.checked_sub(self.start).and_then(|index| usize::try_from(index).ok());
        index.and_then(|index| self.bytes.get(index..)).unwrap_or_default()
    }
}

pub(super) struct SpanReader {
    pub pump: Pump,
    span: Span,
    /// How far its output has been taken.
    at: u64,
}

impl SpanReader {
    pub fn new(
        span: Span,
        index: &Index,
        file: &dyn ReadAt,
        decoding: &Decoding,
    ) -> io::Result<Self> {
        let mut pump = Pump::at(span.point, index, file, decoding)?;
        // Without checksums, all that can be checked is that the span's input makes just its output.
        span.next
            .iter()
            .filter(|_| !index.is_checked())
            .for_each(|next| pump.limit = next.bit.div_ceil(8));
        Ok(Self { pump, span, at: span.point.place.output })
    }

    /// Whether the stretch that holds `offset` is still ahead of it.
    pub fn leads_to(&self, offset: u64) -> bool {
        (self.at..self.span.end).contains(&offset)
    }

    /// Reads the stretch that holds `offset`, to which it has to [lead](Self::leads_to). After an error, it is of no use.
    pub fn read(
        &mut self,
        offset: u64,
        index: &Index,
        file: &dyn ReadAt,
        stretch: &mut Stretch,
    ) -> io::Result<()> {
        let (point, size) = (self.span.point, u64::from(index.head.stretch));
        let number = (offset - point.place.output) / size;
        let start = point.place.output + number * size;
        let end = start.saturating_add(size).min(self.span.end);
        let mut bytes = core::mem::take(&mut stretch.bytes);
        bytes.clear();
        let has_more = |pump: &mut Pump, wanted| match pump.fill(file, wanted) {
            Ok(has_more) => Ok(has_more),
            Err(Stop::Io(error)) => Err(error),
            Err(Stop::Fault(_)) => Err(IndexError::Mismatch(start).into()),
        };
        while self.at < end && has_more(&mut self.pump, end - self.at)? {
            let pending = self.pump.walk.pending();
            let taken = &pending[..(end - self.at).min(pending.len() as u64) as usize];
            bytes.extend_from_slice(
                &taken[start.saturating_sub(self.at).min(taken.len() as u64) as usize..],
            );
            let count = taken.len();
            self.pump.walk.hand_out(count);
            self.at += count as u64;
        }
        let is_right = self.at == end
            && match index.is_checked() {
                true => crc32(0, &bytes) == index.checksum(point, number)?,
                false => end < self.span.end || !has_more(&mut self.pump, 1)?,
            };
        if !is_right {
            return Err(IndexError::Mismatch(start).into());
        }
        *stretch = Stretch { start, bytes };
        Ok(())
    }
}
