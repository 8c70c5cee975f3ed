//! Deflate64, method 9 of ZIP: Deflate with four rows changed and a window of 64 KiB.
//!
//! The engine compiles its tables from these rows, so this is all that the fast decoder needs.
//!
//! ```
//! use relflate_formats::deflate64;
//!
//! // One `a`, then a single match of 1,000 bytes.
//! let stream = [0x4b, 0x1c, 0x2d, 0x1f, 0x00, 0x00];
//! assert_eq!(deflate64::decompress(&stream, 1 << 20)?, [b'a'; 1001]);
//! # Ok::<(), relflate_spec::Violation>(())
//! ```

use relflate_engine::DecodeOptions;
use relflate_spec::backref::Reach;
use relflate_spec::block::{self, Stream};
use relflate_spec::container::{Container, FileFormat};
use relflate_spec::deflate::{BlockHeader, DISTANCE_SYMBOLS, Deflate, LITLEN_SYMBOLS, with_rows};
use relflate_spec::prelude::*;

/// The greatest distance.
pub const WINDOW: u32 = 65_536;

/// Symbol 285 gains 16 extra bits. Decoders let symbol 284 run on to 258.
const LITLEN_ROWS: [Symbol; 288] = with_rows(
    LITLEN_SYMBOLS,
    &[(284, Symbol::range(5, 227, 258)), (285, Symbol::range(16, 3, 65_538))],
);

/// The two distance symbols that Deflate reserves cover the upper half of the window.
const DISTANCE_ROWS: [Symbol; 32] = with_rows(
    DISTANCE_SYMBOLS,
    &[(30, Symbol::range(14, 32_769, 49_152)), (31, Symbol::range(14, 49_153, WINDOW))],
);

static LITLEN: Alphabet = Deflate::LITLEN.with_symbols(&LITLEN_ROWS);
static DISTANCE: Alphabet = Deflate::DISTANCE.with_symbols(&DISTANCE_ROWS);

/// Deflate64 as a [`BlockFormat`](block::BlockFormat). It is the same under both profiles.
pub const BLOCKS: Deflate = Deflate::variant(&LITLEN, &DISTANCE, WINDOW);

/// The relation between a stream's syntax tree and its bits.
pub fn syntax() -> impl Lawful<Value = Stream<BlockHeader>> {
    block::stream(&BLOCKS, Reach::new(WINDOW))
}

/// A file that is one bare stream. It converts into [`DecodeOptions`], for the engine's streaming
/// decoder and its `std::io` adapters.
pub fn file_format() -> FileFormat {
    FileFormat::new(Container::Raw).block_format(BLOCKS)
}

/// Decodes a bare stream with the engine. More than `max_output` bytes are the violation
/// `output-limit`.
pub fn decompress(stream: &[u8], max_output: u64) -> Result<Vec<u8>, Violation> {
    let options = DecodeOptions::from(file_format()).max_output(max_output);
    options.decompress(stream).map_err(|error| error.violation().clone())
}
