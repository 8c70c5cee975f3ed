//! The formats that are stated in rules, and files of them.

use relflate_engine::Format;
use relflate_engine::format::Settings;
use relflate_formats::{brotli, bzip2, compress, lz4, lzip, lzma, snappy, xz, zstd};
use relflate_spec::Rng;
use relflate_spec::format::Sample;

/// Every one that is built in.
pub fn all() -> Vec<Format> {
    vec![
        zstd::format(),
        bzip2::format(),
        lz4::format(),
        lz4::mozilla(),
        lz4::hadoop(),
        snappy::raw(),
        snappy::framed(),
        xz::format(),
        lzma::format(),
        lzma::in_zip(),
        lzip::format(),
        brotli::format(),
        compress::format(),
    ]
}

/// Valid files with some output, and not too much for a test that goes byte by byte.
pub fn samples(format: &Format, count: usize) -> Vec<Sample<()>> {
    let rules = format.rules(&Settings::default()).unwrap();
    let drawn = (0..40 * count as u64).filter_map(|seed| rules.sample(&mut Rng::new(seed)));
    let fits = |it: &Sample<()>| (1..50_000).contains(&it.output.len()) && it.file.len() < 20_000;
    let samples = Vec::from_iter(drawn.filter(fits).take(count));
    assert_eq!(samples.len(), count, "{}", format.name());
    samples
}

/// What the `snap` crate writes without framing.
pub fn raw_snappy(plain: &[u8]) -> Vec<u8> {
    snap::raw::Encoder::new().compress_vec(plain).unwrap()
}

/// What it writes with framing.
pub fn framed_snappy(plain: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    std::io::copy(&mut snap::read::FrameEncoder::new(plain), &mut file).unwrap();
    file
}
