//! The ways to break xz, beyond those of [LZMA](crate::lzma::reason) and in [`relflate_spec::reason`].

use relflate_spec::Reason;

/// A stream does not start or end with its magic bytes.
pub const BAD_MAGIC: Reason =
    Reason::new("bad-magic", "the magic bytes of an xz stream are not here");
/// A bit or a byte that is kept for later versions is not 0.
pub const RESERVED_BIT: Reason = Reason::new("reserved-bit", "a reserved bit is set");
/// A stream has a check other than none, CRC32, CRC64 and SHA-256.
pub const UNSUPPORTED_CHECK: Reason =
    Reason::new("unsupported-check", "the kind of check is unknown");
/// The CRC32 of a header, the index or the footer is wrong.
pub const HEADER_CRC_MISMATCH: Reason =
    Reason::new("header-crc-mismatch", "the CRC of a header does not match it");
/// A filter is unknown, or LZMA2 is not the last and only the last.
pub const UNSUPPORTED_FILTER: Reason =
    Reason::new("unsupported-filter", "the chain of filters is not supported");
/// A filter has properties of the wrong size, or out of range.
pub const BAD_FILTER_PROPERTIES: Reason =
    Reason::new("bad-filter-properties", "the properties of a filter are out of range");
/// The control byte of a chunk is from 3 to 127.
pub const BAD_CHUNK: Reason = Reason::new("bad-chunk", "this byte starts no chunk of LZMA2");
/// The first chunk does not reset the dictionary, or the first compressed one after that has no properties.
pub const MISSING_RESET: Reason =
    Reason::new("missing-reset", "a chunk needs a dictionary or properties that have not been set");
/// The index has other records than the blocks call for.
pub const INDEX_MISMATCH: Reason =
    Reason::new("index-mismatch", "the index does not match the blocks");
/// The footer has other flags than the header, or another size than the index.
pub const FOOTER_MISMATCH: Reason =
    Reason::new("footer-mismatch", "the footer does not match the stream");
