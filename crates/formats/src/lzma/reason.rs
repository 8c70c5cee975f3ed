//! The ways to break LZMA, beyond those in [`relflate_spec::reason`].

use relflate_spec::Reason;

/// The byte that holds `lc`, `lp` and `pb` is above 224, or in LZMA2, `lc + lp` is above 4.
pub const BAD_PROPERTIES: Reason =
    Reason::new("bad-properties", "the LZMA properties are out of range");
/// The end marker stands where the data may not end, or something else stands where it has to.
pub const MISPLACED_END: Reason =
    Reason::new("misplaced-end", "the data does not end where its size says");
