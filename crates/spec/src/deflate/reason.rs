//! The ways to break RFC 1951, beyond those in [`crate::reason`].

use crate::Reason;

/// BTYPE is 3.
pub const RESERVED_BLOCK_TYPE: Reason =
    Reason::new("reserved-block-type", "the block type is reserved");
/// NLEN is not the complement of LEN.
pub const STORED_LENGTH_MISMATCH: Reason =
    Reason::new("stored-length-mismatch", "NLEN of a stored block is not the complement of LEN");
/// HLIT announces 287 or 288 lengths.
pub const TOO_MANY_LENGTH_CODES: Reason =
    Reason::new("too-many-length-codes", "the header announces too many literal/length codes");
/// The lengths of the code-length coding have a Kraft sum above 1.
pub const OVERSUBSCRIBED_CLEN_CODE: Reason =
    Reason::new("oversubscribed-clen-code", "the code-length code is oversubscribed");
/// The literal/length lengths have a Kraft sum above 1.
pub const OVERSUBSCRIBED_LITLEN_CODE: Reason =
    Reason::new("oversubscribed-litlen-code", "the literal/length code is oversubscribed");
/// The distance lengths have a Kraft sum above 1.
pub const OVERSUBSCRIBED_DISTANCE_CODE: Reason =
    Reason::new("oversubscribed-distance-code", "the distance code is oversubscribed");
/// The bits are in the gap of the code-length coding.
pub const UNASSIGNED_CLEN_CODE: Reason =
    Reason::new("unassigned-clen-code", "the bits are no codeword of the code-length code");
/// The bits are in the gap of the literal/length coding.
pub const UNASSIGNED_LITLEN_CODE: Reason =
    Reason::new("unassigned-litlen-code", "the bits are no codeword of the literal/length code");
/// The bits are in the gap of the distance coding.
pub const UNASSIGNED_DISTANCE_CODE: Reason =
    Reason::new("unassigned-distance-code", "the bits are no codeword of the distance code");
/// Symbol 16 comes before any length.
pub const REPEAT_WITHOUT_PREVIOUS: Reason =
    Reason::new("repeat-without-previous", "a code length is repeated before any is given");
/// A repeat goes past the last length.
pub const REPEAT_OVERRUN: Reason =
    Reason::new("repeat-overrun", "a repeat gives more code lengths than the header announces");
/// Symbol 256 has length 0.
pub const MISSING_END_OF_BLOCK_CODE: Reason =
    Reason::new("missing-end-of-block-code", "the end-of-block symbol has no codeword");
/// Symbol 286 or 287 is used.
pub const RESERVED_LENGTH_SYMBOL: Reason =
    Reason::new("reserved-length-symbol", "a reserved literal/length symbol is used");
/// Distance symbol 30 or 31 is used.
pub const RESERVED_DISTANCE_SYMBOL: Reason =
    Reason::new("reserved-distance-symbol", "a reserved distance symbol is used");
/// Length 258 is written as symbol 284 with extra bits 31. Only `strict` refuses it.
pub const LENGTH_284_EXTRA_31: Reason =
    Reason::new("length-284-extra-31", "a length lies past the end of its symbol's range");
