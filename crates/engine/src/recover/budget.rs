//! Bounds the work that a search throws away on false starts, so that its time is linear in the input.

/// How much work each byte of input pays for. The unit is the decoding of one byte of input.
const RATE: i64 = 32;

/// The most that can be saved up, and the most that can be owed.
const RESERVE: i64 = 8 << 20;

/// So many bytes of output take as long as one of input.
const OUTPUT_PER_UNIT: u64 = 16;

/// How much more work a search may throw away. It starts with as much as decoding 8 MiB takes, and
/// earns 32 bytes' worth for each byte of input that it passes.
///
/// ```
/// let mut budget = relflate_engine::Budget::default();
/// budget.spend(8 << 20, 0);
/// assert!(budget.is_spent());
/// budget.earn(1000);
/// assert!(!budget.is_spent());
/// ```
#[derive(Debug)]
pub struct Budget {
    credit: i64,
    /// The input before this offset has been paid in.
    earned_until: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Self { credit: RESERVE, earned_until: 0 }
    }
}

impl Budget {
    /// The search has come to this byte of the input.
    pub fn earn(&mut self, offset: u64) {
        let bytes = offset.saturating_sub(self.earned_until).min(RESERVE as u64) as i64;
        self.credit = (self.credit + RATE * bytes).min(RESERVE);
        self.earned_until = self.earned_until.max(offset);
    }

    /// So many bytes were read, and so many written, in vain.
    pub fn spend(&mut self, read: u64, written: u64) {
        let work = read.saturating_add(written / OUTPUT_PER_UNIT).min(2 * RESERVE as u64) as i64;
        self.credit = (self.credit - work).max(-RESERVE);
    }

    /// Whether nothing is left.
    pub fn is_spent(&self) -> bool {
        self.credit <= 0
    }

    /// How much work to risk on each byte of a part. It falls with the credit, so false starts shut
    /// out only parts that are as dear as themselves.
    #[cfg(feature = "format")]
    pub(crate) fn ratio(&self) -> u64 {
        (RATE + self.credit.max(0) / 128) as u64
    }
}
