//! The ways to break LZ4, beyond those in [`relflate_spec::reason`].

use relflate_spec::Reason;
#[doc(no_inline)]
pub use relflate_spec::reason::{CONTENT_CHECKSUM_MISMATCH, CONTENT_SIZE_MISMATCH};

/// The first four bytes are those of no frame.
pub const BAD_MAGIC: Reason = Reason::new("bad-magic", "this is not the start of an LZ4 frame");
/// The version is not 1.
pub const BAD_VERSION: Reason = Reason::new("bad-version", "the frame's version is unknown");
/// A reserved bit of the descriptor is set.
pub const RESERVED_BIT: Reason = Reason::new("reserved-bit", "a reserved bit is set");
/// The code of the greatest block size is below 4.
pub const BAD_BLOCK_SIZE: Reason =
    Reason::new("bad-block-size", "the code of the block size must be from 4 to 7");
/// The descriptor's checksum is wrong.
pub const HEADER_CHECKSUM_MISMATCH: Reason =
    Reason::new("header-checksum-mismatch", "the checksum of the descriptor does not match");
/// A block, or its output, is larger than the descriptor allows.
pub const BLOCK_TOO_LARGE: Reason =
    Reason::new("block-too-large", "a block is larger than the frame allows");
/// A match has offset 0.
pub const ZERO_OFFSET: Reason = Reason::new("zero-offset", "a match has the offset 0");
/// A block's checksum is wrong.
pub const BLOCK_CHECKSUM_MISMATCH: Reason =
    Reason::new("block-checksum-mismatch", "the checksum of a block does not match");
/// Under `strict`, a block's last 5 bytes are not all literals.
pub const TOO_FEW_FINAL_LITERALS: Reason =
    Reason::new("too-few-final-literals", "a block with a match must end with 5 literals");
/// Under `strict`, a block's last match starts fewer than 12 bytes before its end.
pub const LAST_MATCH_TOO_LATE: Reason = Reason::new(
    "last-match-too-late",
    "the last match of a block must start at least 12 bytes before its end",
);
