//! The ways to break Brotli, beyond those in [`relflate_spec::reason`].

use relflate_spec::Reason;

/// The window is that of "large window" Brotli under the profile `strict`, or is out of range.
pub const BAD_WINDOW: Reason = Reason::new("bad-window", "the size of the window is not allowed");
/// A bit that has to be 0 is not.
pub const RESERVED_BIT: Reason = Reason::new("reserved-bit", "a reserved bit is set");
/// A simple prefix code lists a symbol that it may not.
pub const BAD_SYMBOL: Reason = Reason::new(
    "bad-symbol",
    "a simple prefix code has a symbol twice, or one outside its alphabet",
);
/// The lengths of a prefix code leave a gap, or are too short, or run past its alphabet.
pub const BAD_CODE_LENGTHS: Reason =
    Reason::new("bad-code-lengths", "the code lengths do not make a complete prefix code");
/// A context map has too many entries.
pub const CONTEXT_MAP_OVERRUN: Reason =
    Reason::new("context-map-overrun", "a run of zeros goes past the end of a context map");
/// A distance that is made from an earlier one is 0 or less.
pub const BAD_DISTANCE: Reason = Reason::new("bad-distance", "a distance is not above 0");
/// A copy from beyond the window has a length outside 4 to 24, or a transform above 120.
pub const BAD_WORD: Reason =
    Reason::new("bad-word", "a distance is beyond the output, and names no word of the dictionary");
