//! Back-references: instructions to copy earlier output.
//!
//! [`BackRef::resolve`] works on the whole output, and [`QueueOfDoom`] on a bounded, persistent
//! history, as in the paper. [`History`] is the fast one, for a decoder. [`Reach`] only counts.

#[doc(hidden)] // For the engine; no part of the stable interface.
pub mod copy;
mod exp_list;
mod history;
mod queue_of_doom;
#[cfg_attr(not(feature = "format"), allow(dead_code))]
pub(crate) mod window;

use alloc::vec::Vec;

pub use exp_list::ExpList;
pub use history::{Appender, History};
pub use queue_of_doom::QueueOfDoom;

use crate::{Violation, ensure, reason};

/// Copy `length` bytes, one by one, from `distance` bytes back. Where the length is above the
/// distance, the copy repeats what it has just written.
///
/// ```
/// use relflate_spec::backref::BackRef;
///
/// let mut output = b"an".to_vec();
/// BackRef { length: 3, distance: 2 }.resolve(&mut output)?;
/// assert_eq!(output, b"anana");
/// # Ok::<(), relflate_spec::Violation>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BackRef {
    /// How many bytes to copy.
    pub length: u32,
    /// How far back the first of them is; 1 is the latest byte.
    pub distance: u32,
}

impl BackRef {
    /// Appends the bytes that this stands for. To bound the length, [`Reach::admit`] it first.
    #[inline]
    pub fn resolve(self, output: &mut Vec<u8>) -> Result<(), Violation> {
        self.check_start(output.len() as u64)?;
        let start = output.len() - self.distance as usize;
        let mut left = self.length as usize;
        while left > 0 {
            // What lies from `start` on is whole periods, so it can be copied as one.
            let piece = left.min(output.len() - start);
            output.extend_from_within(start..start + piece);
            left -= piece;
        }
        Ok(())
    }

    #[inline(always)]
    fn check_start(self, available: u64) -> Result<(), Violation> {
        ensure((1..=available).contains(&self.distance.into()), || {
            reason::DISTANCE_TOO_FAR.with("distance", self.distance).with("available", available)
        })
    }
}

/// How far back a reference may reach at some point of a stream, and how much may still follow.
///
/// It counts bytes and holds none, so a relation can carry it and refuse a bad reference at the
/// bit where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reach {
    available: u64,
    window: u32,
    room: u64,
    limit: u64,
}

impl Reach {
    /// The start of a stream whose distances are at most `window`, with no limit on its output.
    #[inline]
    pub const fn new(window: u32) -> Self {
        Self { available: 0, window, room: u64::MAX, limit: u64::MAX }
    }

    /// The start of a further stream: references see only `dictionary` bytes from before it, and
    /// the output limit goes on counting.
    #[inline]
    #[must_use]
    pub const fn restarted(self, window: u32, dictionary: u64) -> Self {
        Self { available: dictionary, window, ..self }
    }

    /// Allows at most `limit` more bytes of output.
    #[inline]
    #[must_use]
    pub const fn limited_to(self, limit: u64) -> Self {
        Self { room: limit, limit, ..self }
    }

    /// How many bytes come before this point, the dictionary's included.
    #[inline]
    pub const fn available(self) -> u64 {
        self.available
    }

    /// The greatest distance.
    #[inline]
    pub const fn window(self) -> u32 {
        self.window
    }

    /// How many more bytes the output limit allows.
    #[inline]
    pub const fn room(self) -> u64 {
        self.room
    }

    /// Moves past `bytes` bytes of output.
    #[inline(always)]
    pub fn advance(&mut self, bytes: u64) -> Result<(), Violation> {
        ensure(bytes <= self.room, || reason::OUTPUT_LIMIT.with("limit", self.limit))?;
        self.room -= bytes;
        self.available = self.available.saturating_add(bytes);
        Ok(())
    }

    /// The reach after `bytes` more bytes of output.
    #[inline]
    pub fn after(mut self, bytes: u64) -> Result<Self, Violation> {
        self.advance(bytes).map(|()| self)
    }

    /// Moves past a back-reference, if it can be resolved here.
    #[inline(always)]
    pub fn admit(&mut self, reference: BackRef) -> Result<(), Violation> {
        reference.check_start(self.available)?;
        ensure(reference.distance <= self.window, || {
            reason::WINDOW_EXCEEDED.with("distance", reference.distance).with("window", self.window)
        })?;
        self.advance(reference.length.into())
    }
}
