//! Hadoop's framing, which old Parquet files have too. It has no signature. Each block gives the length
//! of its content, and then chunks until that is reached: each a size, and a bare LZ4 block.

use relflate_engine::Format;
use relflate_spec::format::*;
use relflate_spec::reason::CONTENT_SIZE_MISMATCH;

use super::block::{self, Sequence, WINDOW, closed_with_literals};
use super::file::hint;
use crate::limits::window_within;

type Chunk = Vec<Sequence>;

relation! {
    yield fn block(settings: Settings) -> Vec<Chunk> {
        content_size: be::<u32>() = chunks.iter().flatten().map(Sequence::output_len).sum::<u64>();
        let is_full = |&length: &u64| length == content_size.into();
        chunks <- yield many_with(0, |length| chunk(length, settings))
            .until(is_full)
            .at_most(content_size.into(), CONTENT_SIZE_MISMATCH);
        => chunks
    }

    /// It means the length of its block's content so far.
    yield fn chunk(length: u64, settings: &Settings) -> Chunk means u64 {
        // A decoder holds the chunk whole, so it counts against the limit on memory.
        let fits = |&size: &u32| window_within(size.into(), settings.max_window).map(drop);
        size: be::<u32>().guard(fits) = size_of(sequences);
        yield window(WINDOW.into());
        let start = output.len();
        sequences <- yield block::block(settings.profile).mended_by(closed_with_literals);
        let length = length + output.len() - start;
        => sequences means length
    }
}

/// For the sampler: chunks first, for their length stands before them.
fn some_chunks(rng: &mut Rng) -> Option<Vec<Chunk>> {
    let settings = Settings::default();
    let chunks = many_with(0, |length| chunk(length, &settings));
    Some(WholeFile::new(chunks, BitOrder::LsbFirst).sample(rng)?.tree)
}

/// The files of Hadoop's `Lz4Codec`, as a format.
pub fn hadoop() -> Format {
    let file =
        |settings: &Settings| many(block(settings.clone()).sampled_by(some_chunks)).at_least_once();
    Format::new("lz4-hadoop", BitOrder::LsbFirst, file)
        .about("LZ4 as Hadoop frames it")
        .suffix(".lz4")
        .limited_by(crate::aims::lz4())
        .parts(&["block", "chunk"])
        .joinable()
        .hints(hint)
}
