//! The reasons that the general library gives. Formats add their own.

use crate::Reason;

/// The input ends inside a value.
pub const TRUNCATED: Reason = Reason::new("truncated", "the input ends too early");
/// Bytes follow a complete value.
pub const TRAILING_GARBAGE: Reason =
    Reason::new("trailing-garbage", "trailing garbage follows the end of the stream");
/// A number does not fit its field.
pub const OUT_OF_RANGE: Reason = Reason::new("out-of-range", "a number is outside its range");
/// A value given to `emit` is related to no bit string.
pub const NO_ENCODING: Reason = Reason::new("no-encoding", "the value has no encoding");
/// A repetition has more than 65,536 items that take no bits, or a `fill` has one.
pub const NO_PROGRESS: Reason =
    Reason::new("no-progress", "a repetition has too many items that take no bits");
/// A terminated byte string is longer than its limit.
pub const FIELD_TOO_LONG: Reason =
    Reason::new("field-too-long", "a field is longer than its limit");
/// The bits start with no codeword of the coding.
pub const UNASSIGNED_CODE: Reason =
    Reason::new("unassigned-code", "the bits are no codeword of the coding");
/// A symbol has a codeword but no meaning.
pub const RESERVED_SYMBOL: Reason = Reason::new("reserved-symbol", "a reserved symbol is used");
/// A back-reference starts before the first byte.
pub const DISTANCE_TOO_FAR: Reason =
    Reason::new("distance-too-far", "a match reaches back before the start of the output");
/// A back-reference starts outside the window.
pub const WINDOW_EXCEEDED: Reason =
    Reason::new("window-exceeded", "a match reaches back beyond the window");
/// The output would be larger than the caller allows.
pub const OUTPUT_LIMIT: Reason = Reason::new("output-limit", "the output would exceed its limit");
/// Content runs past the size that was given for it, or stops short.
pub const SIZE_MISMATCH: Reason =
    Reason::new("size-mismatch", "the content does not end where its size says");
/// A variable-length number has a shorter spelling.
pub const OVERLONG_NUMBER: Reason =
    Reason::new("overlong-number", "a number is written with more bytes than it needs");
/// A recursive relation is nested beyond its limit.
pub const TOO_DEEP: Reason = Reason::new("too-deep", "the nesting is deeper than its limit");
/// The last byte of a backward stream is 0, or there is none.
pub const MISSING_END_MARK: Reason =
    Reason::new("missing-end-mark", "a backward stream lacks the bit that marks its start");
/// A nom parser failed.
pub const REJECTED_BY_PARSER: Reason =
    Reason::new("rejected-by-parser", "a nom parser rejects the input");
/// A match needs more of the output than the decoder's limit lets it keep.
pub const WINDOW_TOO_LARGE: Reason =
    Reason::new("window-too-large", "the data needs a larger window than the limit allows");
/// The output does not have the length that a field gives.
pub const CONTENT_SIZE_MISMATCH: Reason =
    Reason::new("content-size-mismatch", "the content does not have the size that was announced");
/// The output does not have the checksum that a field gives.
pub const CONTENT_CHECKSUM_MISMATCH: Reason =
    Reason::new("content-checksum-mismatch", "the checksum of the content does not match");
/// Recovery has refused a part for the work that it announces.
pub const FALSE_STARTS: Reason = Reason::new(
    "false-starts",
    "a block that would take long is not tried, after many false starts",
);
/// A rule looks at the bytes of the output, in a reading that only counts them.
pub const OUTPUT_NOT_KEPT: Reason =
    Reason::new("output-not-kept", "a rule looks at the output, which this reading does not make");
/// A rule has decisions outside a range coder, or plain bits inside one.
pub const WRONG_MEDIUM: Reason =
    Reason::new("wrong-medium", "decisions belong inside a range coder, and bits outside");
/// A range coder's bytes stand for no decisions, or leave a remainder where none is allowed.
pub const BAD_RANGE_CODE: Reason =
    Reason::new("bad-range-code", "the range coder's bytes are not those of any decisions");
/// Padding does not have the bits that it must.
pub const BAD_PADDING: Reason = Reason::new("bad-padding", "the padding has the wrong bits");
