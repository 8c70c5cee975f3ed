//! The bit buffer of the fast loops.

/// A refill leaves at least this many bits counted, and all 64 valid.
pub(super) const REFILLED_BITS: u32 = 56;

/// One round of a fast loop refills at most twice.
pub(super) const INPUT_MARGIN: usize = 2 * size_of::<u64>();

/// A 64-bit buffer over the input.
pub(super) struct Reader {
    /// The first byte that `count` does not cover.
    next: usize,
    pub bits: u64,
    /// Only the low six bits matter, so a whole entry can be subtracted.
    count: u32,
}

/// The input from some byte on, far enough for two refills.
pub(super) struct Ahead<'a> {
    bytes: &'a [u8; INPUT_MARGIN],
    offset: usize,
}

impl Reader {
    #[inline(always)]
    pub fn new(input: &[u8], bit: u64) -> Option<Self> {
        let mut reader = Self { next: (bit / 8) as usize, bits: 0, count: 0 };
        let mut ahead = reader.ahead(input, input.len().checked_sub(INPUT_MARGIN)?)?;
        reader.refill(&mut ahead);
        reader.consume(bit as u32 % 8);
        reader.refill(&mut ahead);
        Some(reader)
    }

    /// `last` is `input.len() - INPUT_MARGIN`.
    #[inline(always)]
    pub fn ahead<'a>(&self, input: &'a [u8], last: usize) -> Option<Ahead<'a>> {
        if self.next > last {
            return None;
        }
        Some(Ahead { bytes: input[self.next..].first_chunk()?, offset: 0 })
    }

    /// Branch-free: it loads eight bytes, and counts as many whole ones as fit.
    #[inline(always)]
    pub fn refill(&mut self, ahead: &mut Ahead<'_>) {
        let mut word = [0; 8];
        word.copy_from_slice(&ahead.bytes[ahead.offset..][..8]);
        self.bits |= u64::from_le_bytes(word).wrapping_shl(self.count);
        ahead.offset = (!self.count >> 3 & 7) as usize;
        self.next += ahead.offset;
        self.count |= REFILLED_BITS;
    }

    #[inline(always)]
    pub fn consume(&mut self, bits_in_low_six: u32) {
        self.bits = self.bits.wrapping_shr(bits_in_low_six);
        self.count = self.count.wrapping_sub(bits_in_low_six);
    }

    /// The same, where the bits that are left are at hand.
    #[inline(always)]
    pub fn skip_to(&mut self, rest: u64, bits_in_low_six: u32) {
        (self.bits, self.count) = (rest, self.count.wrapping_sub(bits_in_low_six));
    }

    #[inline(always)]
    pub fn position(&self) -> u64 {
        self.next as u64 * 8 - u64::from(self.count & 63)
    }
}

/// At least the 56 bits from `bit` on, with zeros past the end.
#[inline(always)]
pub(super) fn peek(input: &[u8], bit: u64) -> u64 {
    let rest = &input[(bit / 8) as usize..];
    let word = match (rest.first_chunk(), input.last_chunk()) {
        (Some(&word), _) => u64::from_le_bytes(word),
        (None, Some(&last)) => u64::from_le_bytes(last).unbounded_shr(64 - 8 * rest.len() as u32),
        (None, None) => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    word >> (bit % 8)
}
