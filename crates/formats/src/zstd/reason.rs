//! The ways to break Zstandard, beyond those in [`relflate_spec::reason`].

use relflate_spec::Reason;
#[doc(no_inline)]
pub use relflate_spec::container::reason::{DICTIONARY_MISMATCH, DICTIONARY_REQUIRED};
#[doc(no_inline)]
pub use relflate_spec::reason::WINDOW_TOO_LARGE;

#[doc(no_inline)]
pub use crate::lz4::reason::{
    BLOCK_TOO_LARGE, CONTENT_CHECKSUM_MISMATCH, CONTENT_SIZE_MISMATCH, RESERVED_BIT, ZERO_OFFSET,
};

/// The first four bytes are those of no frame.
pub const BAD_MAGIC: Reason =
    Reason::new("bad-magic", "this is not the start of a Zstandard frame");
/// The block type is 3.
pub const RESERVED_BLOCK_TYPE: Reason =
    Reason::new("reserved-block-type", "the block type is reserved");
/// Four streams hold fewer than 6 literals.
pub const TOO_FEW_LITERALS: Reason =
    Reason::new("too-few-literals", "four streams need at least 6 literals");
/// A table is to be used again, but neither a block nor the dictionary has given one.
pub const NO_PREVIOUS_TABLE: Reason =
    Reason::new("no-previous-table", "a table is reused before any is given");
/// No last weight completes the code, the code is deeper than 11 bits, or no weight is 1.
pub const BAD_HUFFMAN_WEIGHTS: Reason = Reason::new(
    "bad-huffman-weights",
    "the weights make no complete Huffman code of up to 11 bits",
);
/// More than 255 weights are coded.
pub const TOO_MANY_WEIGHTS: Reason =
    Reason::new("too-many-weights", "there are more than 255 Huffman weights");
/// An FSE table has more states than its use allows.
pub const ACCURACY_TOO_HIGH: Reason =
    Reason::new("accuracy-too-high", "the accuracy log of an FSE table is too high");
/// A table has a symbol beyond its alphabet.
pub const BAD_SYMBOL: Reason =
    Reason::new("bad-symbol", "a table has a symbol beyond its alphabet");
/// The sequences take more literals than the block has.
pub const LITERALS_EXHAUSTED: Reason =
    Reason::new("literals-exhausted", "a sequence takes more literals than are left");
/// One of a dictionary's three offsets is 0, or lies before its content.
pub const BAD_RECENT_OFFSET: Reason =
    Reason::new("bad-recent-offset", "a recent offset of the dictionary lies outside its content");

/// A hazard: in a small frame, a compressed block may have more bytes than the frame stands for.
pub const BLOCK_LARGER_THAN_CONTENT: Reason = Reason::new(
    "block-larger-than-content",
    "a compressed block is larger than its frame's stated content, which 7-Zip refuses",
);
/// A hazard: RFC 9659 lets a decoder for HTTP refuse it.
pub const LARGE_WINDOW: Reason =
    Reason::new("large-window", "the window is larger than 8 MiB, which web browsers refuse");
/// A hazard: the count of sequences may take two bytes even if it is 0.
pub const LONG_ZERO_COUNT: Reason = Reason::new(
    "long-zero-count",
    "a block spells its 0 sequences in two bytes, which libzstd 1.5.4 refuses",
);
