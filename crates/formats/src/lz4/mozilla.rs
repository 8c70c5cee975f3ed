//! Mozilla's framing, in which Firefox keeps bookmarks and sessions: a magic number, the length of
//! the content, and one block.

use relflate_engine::Format;
use relflate_spec::format::*;

use super::block::{Sequence, WINDOW, block, closed_with_literals};
use super::file::hint;

const MAGIC: &[u8] = b"mozLz40\0";
const BAD_MAGIC: Reason = Reason::new("bad-magic", "this is not the start of a mozlz4 file");

relation! {
    #[named("mozlz4")]
    yield fn file(profile: Profile) -> Vec<Sequence> {
        magic: magic(MAGIC, BAD_MAGIC);
        content_size: le::<u32>() = length_of(block);
        yield window(WINDOW.into());
        block: yield block(profile).mended_by(closed_with_literals);
        => block
    }
}

/// Mozilla's `mozLz40` files, as a format.
pub fn mozilla() -> Format {
    Format::new("mozlz4", BitOrder::LsbFirst, |settings| file(settings.profile))
        .about("LZ4 as Firefox frames it")
        .signature(MAGIC)
        .suffix_for(".jsonlz4", ".json")
        .suffix(".mozlz4")
        .limited_by(crate::aims::lz4())
        .suffix_for(".baklz4", ".bak")
        .parts(&["block"])
        .hints(hint)
}
