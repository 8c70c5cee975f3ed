//! Resolving a match inside a buffer.

#![allow(missing_docs)]

/// Copies move this many bytes at a time, and may write up to that many past the match.
pub const CHUNK: usize = 32;

// Slicing twice, not with a range, leaves no sum to check for overflow, and lets the compiler drop
// both checks where it knows that `at` is at most `out.len() - CHUNK`.

#[inline(always)]
pub fn load(out: &[u8], at: usize) -> [u8; CHUNK] {
    let mut chunk = [0; CHUNK];
    chunk.copy_from_slice(&out[at..][..CHUNK]);
    chunk
}

#[inline(always)]
pub fn store(out: &mut [u8], at: usize, chunk: [u8; CHUNK]) {
    out[at..][..CHUNK].copy_from_slice(&chunk);
}

/// Resolves a match at `at`, where `out` has `CHUNK` bytes to spare after it.
#[inline(always)]
pub fn overshooting(out: &mut [u8], at: usize, length: usize, distance: usize) {
    // From here on, the match starts at `distance`, and a chunk fits wherever it has not ended.
    let out = &mut out[at - distance..at + length + CHUNK - 1];
    let Some(last) = out.len().checked_sub(CHUNK) else { return };
    let mut at = distance;
    if distance >= length && length > 4 * CHUNK {
        return out.copy_within(..length, at);
    }
    if distance >= CHUNK {
        let mut from = 0;
        while at <= last && from <= last {
            store(out, at, load(out, from));
            (at, from) = (at + CHUNK, from + CHUNK);
        }
        return;
    }
    // A short period is stored again and again from a register: loading it back each time would
    // wait for the store before.
    let (mut pattern, mut stride) = (load(out, 0), distance);
    if distance <= 8 && distance.is_power_of_two() {
        let word = u64::from_le_bytes(core::array::from_fn(|index| pattern[index]));
        let period = u64::MAX >> (64 - 8 * distance);
        let word = ((word & period) * SPREADERS[distance.ilog2() as usize]).to_le_bytes();
        (pattern, stride) = (core::array::from_fn(|index| word[index % 8]), CHUNK);
    } else if length > 4 * CHUNK && distance < CHUNK / 2 {
        while at < CHUNK && at <= last {
            store(out, at, pattern);
            at += stride;
        }
        (pattern, stride) = (load(out, 0), WHOLE_PERIODS[distance].into());
    }
    while at <= last {
        store(out, at, pattern);
        at += stride;
    }
}

/// [`overshooting`] for a match that may be thousands of bytes long.
#[inline(always)]
pub fn long(out: &mut [u8], at: usize, length: usize, distance: usize) {
    if distance >= CHUNK && length > 16 * CHUNK {
        exactly(out, at, length, distance);
    } else {
        overshooting(out, at, length, distance);
    }
}

/// The factors that repeat 1, 2, 4 and 8 bytes over a word.
const SPREADERS: [u64; 4] =
    [0x0101_0101_0101_0101, 0x0001_0001_0001_0001, 0x0000_0001_0000_0001, 1];

/// By period: the most bytes of a chunk that are whole periods.
const WHOLE_PERIODS: [u8; CHUNK] = {
    let mut strides = [0; CHUNK];
    let mut period = 1;
    while period < CHUNK {
        strides[period] = (CHUNK - CHUNK % period) as u8;
        period += 1;
    }
    strides
};

/// Resolves a match at `at`, and writes nothing past it.
#[inline(always)]
pub fn exactly(out: &mut [u8], mut at: usize, length: usize, distance: usize) {
    let (from, end) = (at - distance, at + length);
    while at < end {
        let piece = (end - at).min(at - from);
        out.copy_within(from..from + piece, at);
        at += piece;
    }
}
