//! A file: streams up to the end of the input.

use relflate_engine::Format;
use relflate_engine::format::{EntryPoints, Sign};
use relflate_spec::format::*;
use relflate_spec::reason::TRAILING_GARBAGE;

use super::meaning::MAX_LEVEL;
use super::syntax::{
    BLOCK_MARKER, END_MARKER, MARKER_BITS, Setting, blocks, stream, stream_trailer, syntax,
};
use super::tree::{Block, Stream};

/// More than any block that bzip2 writes.
const MAX_BLOCK_BYTES: u64 = 2 << 20;
const USUAL_BLOCK_OUTPUT: u64 = 900_000;

/// Anything else after a stream is trailing garbage.
const A_STREAM: Ahead = ahead(32, |mut next| {
    let start = next.read_bytes(next.remaining() as usize / 8).unwrap_or_default();
    sign(&start) != Sign::No
});

/// bzip2, as a format.
pub fn format() -> Format {
    let file = |_: &Settings| {
        many(stream(true))
            .while_next(A_STREAM)
            .at_least_once()
            .sampled_by(|rng| Some(vec![syntax().sample(rng)?.0]))
    };
    let from_a_block = |_: &Settings, latest: Option<&Arrival>| {
        let known = latest.and_then(Arrival::key).copied();
        rest_of_file(known.unwrap_or(Setting { level: MAX_LEVEL, resolves: true }))
    };
    let entry_points = EntryPoints::at_bits(BLOCK_MARKER, MARKER_BITS, from_a_block);
    Format::new("bzip2", BitOrder::MsbFirst, file)
        .about("bzip2")
        .zip_method(12)
        .alias("bz2")
        .recognised_by(sign)
        .suffix(".bz2")
        .suffix_for(".tbz2", ".tar")
        .suffix_for(".tbz", ".tar")
        .parts(&["stream", "block"])
        .limited_by(crate::aims::bzip2())
        .entry_points(
            entry_points.blocks_up_to(MAX_BLOCK_BYTES).every(USUAL_BLOCK_OUTPUT).never_nested(),
        )
        .joinable()
        .tolerating(&[TRAILING_GARBAGE])
}

/// The header alone may well start a text, or raw Deflate, so the marker after it counts too.
fn sign(start: &[u8]) -> Sign {
    let (header, rest) = start.split_at(start.len().min(4));
    let is_header = b"BZh".iter().zip(header).all(|(wanted, byte)| wanted == byte)
        && header.get(3).is_none_or(|level| matches!(level, b'1'..=b'9'));
    let marker = &rest[..rest.len().min(6)];
    let is_marker =
        [BLOCK_MARKER, END_MARKER].iter().any(|known| known.to_be_bytes()[2..].starts_with(marker));
    match (is_header && is_marker, marker.len()) {
        (false, _) => Sign::No,
        (true, 6) => Sign::Yes,
        (true, _) => Sign::TooFew,
    }
}

relation! {
    /// A file from one of its blocks on. The CRC of that stream cannot be checked.
    #[unnamed]
    yield fn rest_of_file(setting: Setting) -> (Vec<Block>, (u32, u8), Vec<Stream>) {
        blocks <- yield blocks(setting);
        trailer <- stream_trailer(None);
        streams <- yield many(stream(true)).while_next(A_STREAM);
        => (blocks, trailer, streams)
    }
}
