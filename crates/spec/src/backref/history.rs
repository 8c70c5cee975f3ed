//! The output of a decoder that works block by block, of which only a window is kept.

use alloc::vec::Vec;

use super::BackRef;
use super::copy::{self, CHUNK};
use crate::combinator::borrowed::from_start_of;
use crate::{Violation, ensure, reason};

/// However small the window, it starts over at the front no more often than this, in bytes.
const MIN_LAP: usize = 256 << 10;

/// Resolves back-references in memory of about a window and a block, and never moves the window.
///
/// ```
/// use relflate_spec::backref::{BackRef, History};
///
/// let mut history = History::new(b"ban");
/// history.restart(65_536);
/// let output = history.append(100, |block| {
///     block.copy(BackRef { length: 3, distance: 2 })?;
///     block.bytes(b"s")
/// })?;
/// assert_eq!(output, b"anas");
/// # Ok::<(), relflate_spec::Violation>(())
/// ```
#[derive(Clone, Debug)]
pub struct History {
    dictionary: Vec<u8>,
    /// A ring: `bytes[..at]` is the latest output, and `bytes[..older_end]` ends with what came before.
    bytes: Vec<u8>,
    at: usize,
    older_end: usize,
    latest: usize,
    window: usize,
}

impl History {
    /// A history that starts with this dictionary, and keeps everything until it is restarted.
    pub fn new(dictionary: &[u8]) -> Self {
        let (bytes, at) = (dictionary.to_vec(), dictionary.len());
        Self { dictionary: bytes.clone(), bytes, at, older_end: 0, latest: at, window: usize::MAX }
    }

    /// Forgets all but the dictionary. From now on it keeps the last `window` bytes of output, and
    /// the dictionary until there are more. The caller has to refuse distances beyond that.
    pub fn restart(&mut self, window: u64) {
        if core::mem::take(&mut self.older_end) > 0 {
            self.bytes[..self.dictionary.len()].copy_from_slice(&self.dictionary);
        }
        (self.at, self.latest) = (self.dictionary.len(), self.dictionary.len());
        self.window = window.try_into().unwrap_or(usize::MAX);
    }

    /// Has `fill` append a block of at most `max_len` bytes, and returns that block.
    #[inline(always)]
    pub fn append(
        &mut self,
        max_len: usize,
        fill: impl FnOnce(&mut Appender<'_>) -> Result<(), Violation>,
    ) -> Result<&[u8], Violation> {
        self.make_room(max_len);
        let mut block = Appender {
            bytes: &mut self.bytes,
            at: self.at,
            end: self.at + max_len,
            older_end: self.older_end,
        };
        fill(&mut block)?;
        self.at = block.at;
        Ok(self.latest())
    }

    fn make_room(&mut self, max_len: usize) {
        // What is written at the front, with its overshoot, then stays behind what is still needed.
        if self.at >= self.window.max(MIN_LAP).saturating_add(self.dictionary.len() + 2 * CHUNK) {
            (self.older_end, self.at) = (self.at, 0);
        }
        self.latest = self.at;
        self.bytes.resize(self.bytes.len().max(self.at + max_len + CHUNK), 0);
    }

    /// The latest block.
    pub fn latest(&self) -> &[u8] {
        &self.bytes[self.latest..self.at]
    }
}

/// A block of a [`History`] that is being appended. More than its size is the violation `output-limit`.
#[derive(Debug)]
pub struct Appender<'a> {
    bytes: &'a mut [u8],
    at: usize,
    end: usize,
    older_end: usize,
}

impl Appender<'_> {
    /// Moves on by `len` bytes, and returns where they start.
    #[inline(always)]
    fn advance(&mut self, len: usize) -> Result<usize, Violation> {
        ensure(len <= self.end - self.at, || reason::OUTPUT_LIMIT)?;
        self.at += len;
        Ok(self.at - len)
    }

    /// Appends bytes.
    #[inline(always)]
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<(), Violation> {
        self.bytes_in(bytes, bytes)
    }

    /// Appends bytes that may be a part of `source`. If they are, a few go faster.
    #[inline(always)]
    pub fn bytes_in(&mut self, source: &[u8], bytes: &[u8]) -> Result<(), Violation> {
        let at = self.advance(bytes.len())?;
        match from_start_of(bytes.as_ptr(), source).and_then(<[u8]>::first_chunk::<CHUNK>) {
            Some(chunk) if bytes.len() <= CHUNK => self.bytes[at..][..CHUNK].copy_from_slice(chunk),
            _ => copy_long(&mut self.bytes[at..], bytes),
        }
        Ok(())
    }

    /// Appends one byte `count` times.
    pub fn repeat(&mut self, byte: u8, count: usize) -> Result<(), Violation> {
        self.advance(count).map(|at| self.bytes[at..at + count].fill(byte))
    }

    /// Appends the bytes that a back-reference stands for.
    #[inline(always)]
    pub fn copy(&mut self, reference: BackRef) -> Result<(), Violation> {
        let (length, distance) = (reference.length as usize, reference.distance as usize);
        let at = self.advance(length)?;
        if distance.wrapping_sub(1) >= at {
            return copy_from_older(self.bytes, at, self.older_end, reference);
        }
        if length <= CHUNK && length <= distance {
            let both = &mut self.bytes[at - distance..at + CHUNK];
            copy::store(both, both.len() - CHUNK, copy::load(both, 0));
        } else {
            copy::long(self.bytes, at, length, distance);
        }
        Ok(())
    }
}

/// Out of line, or the compiler makes one call of this and the short copy.
#[inline(never)]
fn copy_long(out: &mut [u8], bytes: &[u8]) {
    out[..bytes.len()].copy_from_slice(bytes);
}

#[inline(never)]
fn copy_from_older(
    bytes: &mut [u8],
    at: usize,
    older_end: usize,
    reference: BackRef,
) -> Result<(), Violation> {
    reference.check_start(at.max(older_end) as u64)?;
    let (length, distance) = (reference.length as usize, reference.distance as usize);
    let (from, older) = (older_end + at - distance, length.min(distance - at));
    bytes.copy_within(from..from + older, at);
    if older < length {
        copy::exactly(bytes, at + older, length - older, distance);
    }
    Ok(())
}
