//! A bad sector reads as zeros, and those mostly decode without a fault. Valid streams have such
//! runs too, so one only says where to look once something else has shown damage.

use core::ops::Range;

/// A shorter run is not worth telling.
const MIN_BYTES: u64 = 64;

#[derive(Clone, Default)]
pub(super) struct Zeros {
    /// The run that ends the bytes so far.
    latest: Range<u64>,
    longest: Range<u64>,
}

impl Zeros {
    /// Takes the bytes from `offset` on.
    pub fn note(&mut self, offset: u64, bytes: &[u8]) {
        let mut start = if offset == self.latest.end { self.latest.start } else { offset };
        for (after, &byte) in (offset + 1..).zip(bytes) {
            if byte != 0 {
                start = after;
            } else if after - start > self.longest.end - self.longest.start {
                self.longest = start..after;
            }
        }
        self.latest = start..offset + bytes.len() as u64;
    }

    /// Where the bytes so far end.
    pub fn end(&self) -> u64 {
        self.latest.end
    }

    pub fn longest(&self) -> Option<Range<u64>> {
        (self.longest.end - self.longest.start >= MIN_BYTES).then(|| self.longest.clone())
    }
}
