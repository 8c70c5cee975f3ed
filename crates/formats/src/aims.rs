//! The [`Limits`] of each format, at which trials aim. They come from its text, and from the settings of
//! its usual encoder.

use relflate_engine::format::{Limit::*, Limits};

const KIB: u64 = 1 << 10;
const MIB: u64 = 1 << 20;

pub(crate) fn lz4() -> Limits {
    Limits::new()
        .with(Window, &[65_535])
        .with(Block, &[64 * KIB, 256 * KIB, MIB, 4 * MIB])
        .with(MatchLength, &[4, 19, 19 + 255])
        .with(Literals, &[15, 15 + 255])
        .with(Tail, &[5, 12])
        .with_levels(0..=12)
}

pub(crate) fn snappy() -> Limits {
    Limits::new()
        .with(Window, &[65_535])
        .with(Block, &[64 * KIB])
        .with(Distance, &[2047])
        .with(MatchLength, &[4, 11, 64, 68])
        .with(Literals, &[60, 256, 64 * KIB, 16 * MIB])
}

pub(crate) fn zstd() -> Limits {
    Limits::new()
        .with(Window, &[KIB, 128 * KIB, 512 * KIB, 2 * MIB, 4 * MIB, 8 * MIB, 128 * MIB])
        .with(Block, &[128 * KIB])
        .with(MatchLength, &[3, 34, 130, 65_538])
        .with(Literals, &[15, 31, 63, 255, 1023, 4095, 16_383, 65_535])
        .with(Matches, &[127, 0x7f00])
        .with_levels(-5..=19)
}

pub(crate) fn bzip2() -> Limits {
    // The usual encoder ends a block 19 bytes early.
    Limits::new()
        .with(Block, &[99_981, 100_000, 599_981, 899_981, 900_000])
        .with(Run, &[4, 255, 259])
        .with_levels(1..=9)
}

pub(crate) fn lzma() -> Limits {
    Limits::new()
        .with(Window, &[4 * KIB, 64 * KIB, 256 * KIB, MIB, 4 * MIB, 8 * MIB, 64 * MIB])
        .with(Distance, &[4, 128])
        .with(MatchLength, &[2, 9, 17, 273])
        .with_levels(0..=9)
}

/// A chunk holds 64 KiB as stored or coded, and stands for 2 MiB at most.
pub(crate) fn xz() -> Limits {
    lzma().with(Block, &[64 * KIB, 2 * MIB]).with(Literals, &[64 * KIB])
}

pub(crate) fn brotli() -> Limits {
    Limits::new()
        .with(Window, &[KIB, 64 * KIB, 256 * KIB, 4 * MIB, 16 * MIB].map(|size| size - 16))
        .with(Block, &[64 * KIB, 256 * KIB, MIB, 16 * MIB])
        .with(Distance, &[16])
        .with(MatchLength, &[2, 9, 69, 133, 2117])
        .with(Literals, &[5, 9, 129, 2113, 6209, 22_593])
        .with_levels(0..=11)
}

/// Without matches, each byte takes a code. So the codes widen after this many literals.
pub(crate) fn compress() -> Limits {
    Limits::new().with(Literals, &[9, 10, 11, 12, 13, 14, 15, 16].map(|bits| (1 << bits) - 256))
}
