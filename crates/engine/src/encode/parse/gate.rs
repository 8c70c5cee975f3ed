//! Searches that help some data a lot, and only cost time on the rest.

/// After a search has failed to pay, it rests for this many segments.
const REST: u8 = 15;

/// Keeps a search on while it pays, and tries it again now and then.
#[derive(Clone, Copy, Default)]
pub(super) struct Gate {
    resting: u8,
}

impl Gate {
    pub fn is_open(self) -> bool {
        self.resting == 0
    }

    /// Ends a segment. If the search was on, `has_paid` is its verdict.
    pub fn judge(&mut self, has_paid: impl FnOnce() -> bool) {
        self.resting = match self.resting {
            0 if has_paid() => 0,
            0 => REST,
            resting => resting - 1,
        };
    }
}
