//! How matches become LZ4's sequences, in one frame with a checksum of its content.

use std::hash::Hasher;

use relflate_engine::Level;
use relflate_engine::format::{Block, BlockEncoder, Emitter, Layout};
use relflate_engine::matches::Search;
use relflate_spec::format::*;
use twox_hash::XxHash32;

use super::block::{
    AFTER_LAST_MATCH, Ending, FINAL_LITERALS, Item, MIN_MATCH, WINDOW, encoded_size,
};
use super::frame::{DATA_MAGIC, Data, Descriptor, block, descriptor};

/// Blocks are independent, as those of the `lz4` command are, for Java's decoders take no others.
const DESCRIPTOR: Descriptor = Descriptor {
    independent_blocks: true,
    block_checksums: false,
    content_checksum: true,
    block_size_code: 6,
    content_size: None,
    dictionary_id: None,
};

/// The size in front of a block.
const SIZE_BYTES: usize = 4;

#[derive(Clone)]
pub(super) struct Encoder {
    descriptor: Descriptor,
    settings: Settings,
    content: XxHash32,
}

impl Default for Encoder {
    fn default() -> Self {
        let settings = Settings::default().with_profile(Profile::Strict);
        Self { descriptor: DESCRIPTOR, settings, content: XxHash32::with_seed(0) }
    }
}

impl BlockEncoder for Encoder {
    const DEFAULT_LEVEL: Level = Level::FASTEST;

    fn layout(&self, _: Level) -> Layout {
        let search = Search::new(WINDOW, MIN_MATCH..=u32::MAX)
            .with_tail(FINAL_LITERALS, AFTER_LAST_MATCH as u32)
            .priced(8, |reference| 8 * encoded_size(0, Some(reference)) as u32);
        Layout::new(search).blocks_of(DESCRIPTOR.max_block_size() as usize).independent()
    }

    fn start(
        &mut self,
        _: Level,
        size: Option<u64>,
        out: &mut Emitter<'_>,
    ) -> Result<(), Violation> {
        // A decoder allocates what the descriptor allows.
        let smaller = [4, 5].map(|block_size_code| Descriptor { block_size_code, ..DESCRIPTOR });
        let fits = |it: &Descriptor| size.is_some_and(|size| size <= it.max_block_size());
        self.descriptor = smaller.into_iter().find(fits).unwrap_or(DESCRIPTOR);
        out.field(&(le(), descriptor()), &(DATA_MAGIC, self.descriptor))
    }

    fn block(&mut self, input: Block<'_>, out: &mut Emitter<'_>) -> Result<(), Violation> {
        let item = |literals, ending| Item { literals: Stretch::given(literals), ending };
        let matches = input
            .sequences
            .iter()
            .map(|it| item(it.literals as usize, Ending::Match(it.reference)));
        let items = matches.chain([item(input.last_literals, Ending::Last { spare: 0 })]).collect();
        let (rule, len) = (block(self.descriptor, &self.settings), input.bytes.len());
        if len == 0
            || out.part_within(SIZE_BYTES + len - 1, &rule, &Data::Compressed(items))?.is_some()
        {
            return Ok(());
        }
        out.part(&rule, &Data::Stored(input.bytes.to_vec()))
    }

    fn absorb(&mut self, input: &[u8]) {
        self.content.write(input);
    }

    fn end(&mut self, out: &mut Emitter<'_>) -> Result<(), Violation> {
        let end_mark = 0_u32;
        out.field(&(le(), le()), &(end_mark, self.content.finish_32()))
    }
}
