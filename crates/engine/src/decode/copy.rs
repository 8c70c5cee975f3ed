//! Resolving a match inside a buffer.

/// Copies move this many bytes at a time, and may write up to that many past the match.
pub(super) const CHUNK: usize = 32;

#[inline(always)]
pub(super) fn load(out: &[u8], at: usize) -> [u8; CHUNK] {
    let mut chunk = [0; CHUNK];
    chunk.copy_from_slice(&out[at..at + CHUNK]);
    chunk
}

#[inline(always)]
pub(super) fn store(out: &mut [u8], at: usize, chunk: [u8; CHUNK]) {
    out[at..at + CHUNK].copy_from_slice(&chunk);
}

/// Resolves a match at `at`, where `out` has `CHUNK` bytes to spare after it.
#[inline(always)]
pub(super) fn overshooting(out: &mut [u8], mut at: usize, length: usize, distance: usize) {
    let (from, end) = (at - distance, at + length);
    if distance >= CHUNK {
        while at < end {
            store(out, at, load(out, at - distance));
            at += CHUNK;
        }
        return;
    }
    // A short period is stored again and again from a register: loading it back each time would
    // wait for the store before.
    let (mut pattern, mut stride) = (load(out, from), distance);
    if distance == 1 {
        (pattern, stride) = ([out[from]; CHUNK], CHUNK);
    } else if length > 2 * CHUNK {
        while at < from + CHUNK {
            store(out, at, pattern);
            at += stride;
        }
        (pattern, stride) = (load(out, from), WHOLE_PERIODS[distance].into());
    }
    while at < end {
        store(out, at, pattern);
        at += stride;
    }
}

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
pub(super) fn exactly(out: &mut [u8], mut at: usize, length: usize, distance: usize) {
    let (from, end) = (at - distance, at + length);
    while at < end {
        let piece = (end - at).min(at - from);
        out.copy_within(from..from + piece, at);
        at += piece;
    }
}
