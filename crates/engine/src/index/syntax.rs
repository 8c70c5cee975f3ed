//! The format `index 1`, as spec/index.md describes it. A file is a head, and then the points, the checksums and
//! the windows.

use alloc::vec::Vec;

use relflate_spec::notation::*;
use relflate_spec::reason::OUT_OF_RANGE;

use super::fingerprint::{Fingerprint, crc32};
use crate::watch::{Opening, Place};

pub(super) const MAGIC: &[u8] = b"\x89RFI\r\n\x1a\n";
pub(super) const VERSION: u16 = 1;

pub(super) const MAX_HEAD_BYTES: usize = 512;
pub(super) const POINT_BYTES: u64 = 49;
pub(super) const CHECKSUM_BYTES: u64 = 4;
pub(super) const MAX_STRETCH: u32 = 256 << 10;

const BAD_MAGIC: Reason = Reason::new("bad-magic", "this is no index");
pub(super) const CHECKSUM_MISMATCH: Reason =
    Reason::new("index-crc-mismatch", "a CRC-32 does not match");
pub(super) const INCONSISTENT: Reason =
    Reason::new("inconsistent-index", "its parts contradict each other");

/// The output that an index covers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Covered {
    pub len: u64,
    pub newlines: u64,
    /// Whether its last byte is no newline.
    pub ends_in_line: bool,
    /// Whether the file's output ends with it.
    pub is_all: bool,
    /// That of its last stretch, which may grow yet.
    pub last_checksum: u32,
}

/// The sizes of the three parts after the head, and their CRC-32.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Contents {
    pub points: u64,
    pub checksums: u64,
    pub window_bytes: u64,
    pub crc32: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Head {
    pub format: Vec<u8>,
    pub spacing: u64,
    pub stretch: u32,
    pub file: Fingerprint,
    pub covered: Covered,
    pub contents: Contents,
}

/// An entry point. Its *span* is the output up to the next, and is cut into stretches from its start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub place: Place,
    pub newlines: u64,
    /// The number of its first stretch's checksum.
    pub first_checksum: u64,
    /// Where its window lies among the windows.
    pub window_offset: u64,
    pub window_size: u32,
}

/// The bytes before an entry point that later matches copy, from the earliest on.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct SparseWindow {
    /// The lengths of the runs that are kept, and of the gap after each.
    pub runs: Vec<u32>,
    pub gaps: Vec<u32>,
    pub bytes: Vec<u8>,
}

/// The CRC-32 of `number`, and then of a value's bytes.
fn seal<R: Relation>(number: u64, relation: R, value: &R::Value) -> u32 {
    crc32(
        crc32(0, &number.to_le_bytes()),
        &relation.emit_bytes(value, BitOrder::LsbFirst).unwrap_or_default(),
    )
}

relation! {
    #[section("index 1, Head")]
    pub(super) fn head() -> Head {
        magic: magic(MAGIC, BAD_MAGIC);
        version: le::<u16>().exactly(VERSION, OUT_OF_RANGE);
        head <- head_fields();
        crc32: le::<u32>().exactly(seal(0, head_fields(), head), CHECKSUM_MISMATCH);
        => head
    }

    #[unnamed]
    fn head_fields() -> Head {
        format_size: byte() = format.len();
        format: bytes(format_size.into());
        spacing: le::<u64>();
        stretch: le::<u32>().sampled_by(|rng| 1 + rng.up_to(9999) as u32);
        require (1..=MAX_STRETCH).contains(&stretch) else OUT_OF_RANGE.with("maximum", MAX_STRETCH);
        file <- fingerprint();
        covered <- covered();
        contents <- contents();
        => Head { format, spacing, stretch, file, covered, contents }
    }

    fn fingerprint() -> Fingerprint {
        size: le::<u64>();
        crc32: le::<u32>();
        ends_crc32: le::<u32>();
        modified: le::<u64>();
        => Fingerprint { size, crc32, ends_crc32, modified }
    }

    fn covered() -> Covered {
        len: le::<u64>();
        newlines: le::<u64>();
        ends_in_line: bit();
        is_all: bit();
        _ <- lsb::<u8>(6).exactly(0, OUT_OF_RANGE);
        last_checksum: le::<u32>();
        => Covered { len, newlines, ends_in_line, is_all, last_checksum }
    }

    fn contents() -> Contents {
        points: le::<u64>();
        checksums: le::<u64>();
        window_bytes: le::<u64>();
        crc32: le::<u32>();
        => Contents { points, checksums, window_bytes, crc32 }
    }

    /// Its CRC covers its `number` too, so it passes only in its own place.
    #[section("index 1, Points")]
    pub(super) fn point(number: u64) -> Point {
        point <- point_fields();
        crc32: le::<u32>().exactly(seal(number, point_fields(), &point), CHECKSUM_MISMATCH);
        => point
    }

    #[unnamed]
    fn point_fields() -> Point {
        opening <- opening();
        bit: le::<u64>();
        output: le::<u64>();
        newlines: le::<u64>();
        first_checksum: le::<u64>();
        window_offset: le::<u64>();
        window_size: le::<u32>();
        => Point { place: Place { opening, bit, output }, newlines, first_checksum, window_offset, window_size }
    }

    fn opening() -> Opening {
        code <- byte();
        match code {
            0 => Opening::File,
            1 => Opening::Member,
            2 => Opening::Block,
            3 => Opening::Rule,
            _ => fail OUT_OF_RANGE.with("found", code),
        }
    }

    /// A file holds it compressed, as raw Deflate.
    #[section("index 1, Windows")]
    pub(super) fn sparse_window() -> SparseWindow {
        run_count: leb128::<u32>() = runs.len();
        runs: count(run_count as usize, leb128::<u32>());
        gaps: count(run_count as usize, leb128::<u32>());
        bytes: bytes(runs.iter().fold(0, |sum: usize, &run| sum.saturating_add(run as usize)));
        => SparseWindow { runs, gaps, bytes }
    }
}

/// The bytes of a value that has some.
pub(super) fn emitted<R: Relation>(relation: R, value: &R::Value) -> Vec<u8> {
    relation.emit_bytes(value, BitOrder::LsbFirst).expect("the value has an encoding")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_come_back_and_have_the_stated_sizes() {
        for seed in 0..200 {
            let rng = &mut Rng::new(seed);
            let (sample, bytes) = head().sample_bytes(rng, BitOrder::LsbFirst).unwrap();
            assert!(bytes.len() <= MAX_HEAD_BYTES && head().decide_all(&bytes).unwrap() == sample);
            let (sample, bytes) = point(seed).sample_bytes(rng, BitOrder::LsbFirst).unwrap();
            assert_eq!(
                (bytes.len() as u64, point(seed).decide_all(&bytes).unwrap()),
                (POINT_BYTES, sample)
            );
            assert_eq!(point(seed + 1).decide_all(&bytes).unwrap_err().reason(), CHECKSUM_MISMATCH);
        }
    }
}
