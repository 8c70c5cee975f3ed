//! The output buffer of a streaming decoder: history, output not yet handed out, and free room.

use alloc::vec::Vec;

use crate::Footprint;

/// The buffer grows until it has this much room beyond the history: enough to make sliding and
/// system calls rare, and little enough to stay in the second-level cache.
const MAX_ROOM: usize = 256 << 10;
const SMALL_ROOM: usize = 32 << 10;

/// What the fast loops may write past a goal.
const BRIM_MARGIN: usize = 3200;

/// Input in short pieces comes from many streams at once, as a rule. Such a stream gets room for
/// this many times a piece, and at least for another history.
const ROOM_PER_INPUT: usize = 16;

/// It starts small, so that a decoder for a short message is cheap.
const MIN_SIZE: usize = 4 << 10;

/// It slides by whole cache lines: some CPUs move bytes several times slower otherwise.
const CACHE_LINE: usize = 64;

#[derive(Clone, Default)]
pub(super) struct Window {
    pub bytes: Vec<u8>,
    pub filled: usize,
    handed_out: usize,
    /// How much room beyond the history its pieces of input call for.
    room: usize,
}

impl Window {
    /// Empties it but for `history`.
    pub fn reset(&mut self, history: &[u8]) {
        if self.bytes.len() < history.len() {
            self.bytes.resize(history.len(), 0);
        }
        self.bytes[..history.len()].copy_from_slice(history);
        (self.filled, self.handed_out) = (history.len(), history.len());
    }

    /// Appends to the history. Nothing may be pending.
    pub fn remember(&mut self, bytes: &[u8], history: usize) {
        self.make_room(bytes.len(), history);
        self.bytes[self.filled..][..bytes.len()].copy_from_slice(bytes);
        self.filled += bytes.len();
        self.handed_out = self.filled;
    }

    pub fn pending(&self) -> &[u8] {
        &self.bytes[self.handed_out..self.filled]
    }

    pub fn hand_out(&mut self, count: usize) {
        self.handed_out += count.min(self.filled - self.handed_out);
    }

    /// Where the output ends once `wanted` bytes are pending.
    pub fn goal(&self, wanted: usize) -> usize {
        self.handed_out.saturating_add(wanted)
    }

    /// Where it counts as full. With little room, filling the last bytes, which only the slow loops
    /// can, would take a large share of the time.
    pub fn brim(&self) -> usize {
        let is_tight = self.room == SMALL_ROOM && self.bytes.len() > SMALL_ROOM;
        if is_tight { self.bytes.len() - BRIM_MARGIN } else { usize::MAX }
    }

    /// Notes a piece of input. The latest would not do: a full window is run again without any.
    pub fn note_piece(&mut self, len: usize, footprint: Footprint) {
        let most = if footprint == Footprint::Small { SMALL_ROOM } else { MAX_ROOM };
        let room = len.saturating_mul(ROOM_PER_INPUT).min(most);
        self.room = self.room.max(room.next_power_of_two());
    }

    /// Makes room for `needed` more bytes. It keeps `history` bytes, and all that are pending.
    pub fn make_room(&mut self, needed: usize, history: usize) {
        // A window larger than the usual room gets as much room again, or sliding would dominate.
        let full_size = history.saturating_add(self.room.max(MIN_SIZE).max(history));
        if self.bytes.len() >= full_size {
            let keep_from = self.filled.saturating_sub(history).min(self.handed_out);
            let keep_from = keep_from - keep_from % CACHE_LINE;
            self.bytes.copy_within(keep_from..self.filled, 0);
            self.filled -= keep_from;
            self.handed_out -= keep_from;
        }
        let grown = (4 * self.bytes.len()).max(MIN_SIZE).min(full_size);
        let size = grown.max(self.bytes.len()).max(self.filled + needed);
        self.bytes.reserve_exact(size - self.bytes.len());
        self.bytes.resize(size, 0);
    }
}

#[cfg(feature = "std")]
impl Window {
    pub fn in_buffer(bytes: Vec<u8>) -> Self {
        Self { bytes, ..Self::default() }
    }

    /// Ends with the latest output.
    pub fn history(&self) -> &[u8] {
        &self.bytes[..self.filled]
    }

    /// Appends `count` bytes of history, for the caller to fill.
    pub fn add_history(&mut self, count: usize) -> &mut [u8] {
        self.filled += count;
        self.handed_out = self.filled;
        self.bytes.resize(self.bytes.len().max(self.filled), 0);
        &mut self.bytes[self.filled - count..self.filled]
    }

    /// Moves `history` bytes and all that are pending to `other`, and goes on in that.
    pub fn move_to(&mut self, other: &mut Vec<u8>, history: usize) {
        let keep_from = self.filled.saturating_sub(history).min(self.handed_out);
        let kept = &self.bytes[keep_from..self.filled];
        other.resize(other.len().max(kept.len()), 0);
        other[..kept.len()].copy_from_slice(kept);
        core::mem::swap(&mut self.bytes, other);
        (self.filled, self.handed_out) = (self.filled - keep_from, self.handed_out - keep_from);
    }

    /// Makes the last `count` bytes pending again.
    pub fn take_back(&mut self, count: usize) {
        self.handed_out -= count;
    }
}
