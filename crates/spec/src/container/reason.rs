//! The ways to break RFC 1950 and RFC 1952, beyond those in [`crate::reason`].

use crate::Reason;

/// A gzip member does not start with 1f 8b.
pub const BAD_MAGIC: Reason = Reason::new("bad-magic", "the gzip magic number is missing");
/// CM is not 8.
pub const BAD_METHOD: Reason = Reason::new("bad-method", "the compression method is not Deflate");
/// Bit 5, 6 or 7 of FLG is set.
pub const RESERVED_FLAG: Reason = Reason::new("reserved-flag", "a reserved header flag is set");
/// The extra field is no series of subfields. Only `strict` refuses it.
pub const BAD_EXTRA_FIELD: Reason =
    Reason::new("bad-extra-field", "the extra field is no series of whole subfields");
/// CRC16 does not match the header.
pub const HEADER_CRC_MISMATCH: Reason =
    Reason::new("header-crc-mismatch", "the header's CRC does not match the header");
/// CRC32 does not match the output.
pub const CRC32_MISMATCH: Reason =
    Reason::new("crc32-mismatch", "the CRC-32 does not match the output");
/// ISIZE does not match the output.
pub const ISIZE_MISMATCH: Reason =
    Reason::new("isize-mismatch", "the recorded size does not match the output");
/// CMF and FLG are no multiple of 31.
pub const BAD_HEADER_CHECK: Reason =
    Reason::new("bad-header-check", "the zlib header is no multiple of 31");
/// CINFO is above 7.
pub const BAD_WINDOW_SIZE: Reason =
    Reason::new("bad-window-size", "the zlib header declares a window above 32 KiB");
/// FDICT is set, and no dictionary was given.
pub const DICTIONARY_REQUIRED: Reason =
    Reason::new("dictionary-required", "the stream needs a preset dictionary");
/// DICTID is not the Adler-32 of the dictionary that was given.
pub const DICTIONARY_MISMATCH: Reason =
    Reason::new("dictionary-mismatch", "the stream needs another preset dictionary");
/// ADLER32 does not match the output.
pub const ADLER32_MISMATCH: Reason =
    Reason::new("adler32-mismatch", "the Adler-32 does not match the output");
/// Zero bytes follow the end. Only `strict` refuses them.
pub const TRAILING_ZEROS: Reason =
    Reason::new("trailing-zeros", "zero bytes follow the end of the stream");
