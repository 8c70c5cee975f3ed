//! The ways to break a ZIP or PNG file, beyond those of its streams.

use relflate_spec::Reason;

/// The file has no record of a ZIP file, or lacks the signature of a PNG file.
pub const BAD_MAGIC: Reason =
    Reason::new("bad-magic", "the file lacks the signature of its format");
/// A stream does not take as many bytes as its entry declares.
pub const COMPRESSED_SIZE_MISMATCH: Reason =
    Reason::new("compressed-size-mismatch", "the stream does not have the size that is declared");
/// The output is not as large as the entry or the image's header declares.
pub const CONTENT_SIZE_MISMATCH: Reason =
    Reason::new("content-size-mismatch", "the output does not have the size that is declared");
/// The output's CRC-32 is not the one that its entry declares.
pub const CRC32_MISMATCH: Reason =
    Reason::new("crc32-mismatch", "the output does not have the CRC-32 that is declared");
/// The central directory lists an entry that is not there.
pub const MISSING_ENTRY: Reason =
    Reason::new("missing-entry", "no entry starts where the central directory says");
/// An entry's two headers differ in its name, its method or its encryption.
pub const HEADER_MISMATCH: Reason = Reason::new(
    "header-mismatch",
    "the local header has another name, method or encryption than the central directory",
);
/// An end record misplaces the central directory, or a ZIP64 record is misplaced or missing.
pub const DIRECTORY_MISMATCH: Reason =
    Reason::new("directory-mismatch", "the end records do not lead to the central directory");
/// The central directory has more or fewer records than its end says.
pub const ENTRY_COUNT_MISMATCH: Reason = Reason::new(
    "entry-count-mismatch",
    "the central directory does not have the number of entries that is declared",
);
/// A chunk's CRC-32 is wrong.
pub const CHUNK_CRC_MISMATCH: Reason =
    Reason::new("chunk-crc-mismatch", "a chunk does not have the CRC-32 that is declared");
/// A chunk has a length, a type or fields that PNG does not allow.
pub const BAD_CHUNK: Reason = Reason::new("bad-chunk", "a chunk is malformed");
/// A PNG file has no run of IDAT chunks, or several, or one before its header.
pub const MISPLACED_IMAGE_DATA: Reason = Reason::new(
    "misplaced-image-data",
    "the file does not have one run of IDAT chunks, after IHDR",
);
