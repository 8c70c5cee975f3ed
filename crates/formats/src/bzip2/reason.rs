//! The ways to break bzip2, beyond those in [`relflate_spec::reason`].

use relflate_spec::Reason;

/// A stream does not start with `BZh` and a digit from 1 to 9.
pub const BAD_MAGIC: Reason = Reason::new("bad-magic", "this is not the start of a bzip2 stream");
/// 48 bits mark neither a block nor the end.
pub const BAD_MARKER: Reason =
    Reason::new("bad-marker", "neither a block nor the end of the stream starts here");
/// The map of the bytes in use is empty.
pub const NO_BYTES_USED: Reason = Reason::new("no-bytes-used", "a block uses no byte values");
/// A block has fewer than 2 codings, or more than 6.
pub const BAD_CODING_COUNT: Reason =
    Reason::new("bad-coding-count", "a block must have from 2 to 6 codings");
/// A selector's rank is not below the number of codings.
pub const BAD_SELECTOR: Reason = Reason::new("bad-selector", "a selector names no coding");
/// The symbols go on after the last selector's group, or there is no selector.
pub const TOO_FEW_SELECTORS: Reason =
    Reason::new("too-few-selectors", "a block has too few selectors for its symbols");
/// A code length leaves the range from 1 to 20.
pub const BAD_CODE_LENGTH: Reason =
    Reason::new("bad-code-length", "a code length must be from 1 to 20");
/// A block holds more bytes than the stream's level allows.
pub const BLOCK_TOO_LARGE: Reason =
    Reason::new("block-too-large", "a block is larger than the stream's level allows");
/// The origin of the Burrows-Wheeler transform is not in the block.
pub const BAD_ORIGIN: Reason = Reason::new("bad-origin", "the origin lies outside the block");
/// A block ends after four equal bytes.
pub const RUN_WITHOUT_COUNT: Reason =
    Reason::new("run-without-count", "a block ends before the count of its last run");
/// A block's CRC is not that of its output.
pub const BLOCK_CRC_MISMATCH: Reason =
    Reason::new("block-crc-mismatch", "the CRC of a block does not match its output");
/// A stream's CRC is not that of its blocks.
pub const STREAM_CRC_MISMATCH: Reason =
    Reason::new("stream-crc-mismatch", "the CRC of the stream does not match its blocks");

/// A hazard: no encoder has set this bit since bzip2 0.9.5, and many decoders leave it out.
pub const RANDOMISED_BLOCK: Reason = Reason::new(
    "randomised-block",
    "a block is randomised, which many decoders other than bzip2's own refuse",
);

/// A hazard: bzip2 makes no Kraft check, so a coding may have more symbols than codewords.
pub const OVERSUBSCRIBED_CODING: Reason = Reason::new(
    "oversubscribed-coding",
    "a coding has more symbols than its lengths have codewords for, which 7-Zip refuses",
);

/// A hazard: the bits that fill a stream's last byte are not all 0.
pub const NONZERO_PADDING: Reason =
    Reason::new("nonzero-padding", "the bits after the stream are not zeros, which 7-Zip refuses");
