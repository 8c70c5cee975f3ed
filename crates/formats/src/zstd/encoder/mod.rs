//! How matches become Zstandard's blocks, in one frame with a checksum of its content.

mod fse;
mod literals;
mod sequences;

use std::hash::Hasher;

use relflate_engine::Level;
use relflate_engine::format::{Block as Input, BlockEncoder, Emitter, Layout};
use relflate_engine::matches::Search;
use relflate_spec::format::*;
use twox_hash::XxHash64;

use super::frame::{Context, Judging, MAGIC, MAX_BLOCK_SIZE, Setting, block, frame_header};
use super::tree::{Block, BlockContent, Compressed, Header};

const BLOCK_HEADER_BYTES: usize = 3;

/// At most 8 MiB, which RFC 8878 asks every decoder to take.
fn window_log(level: Level) -> u8 {
    match level.get() {
        ..=1 => 19,
        2 => 20,
        3..=6 => 21,
        7..=10 => 22,
        11.. => 23,
    }
}

#[derive(Clone, Default)]
pub(super) struct Encoder {
    /// From the start of the frame on.
    context: Option<Context>,
    content: XxHash64,
}

impl BlockEncoder for Encoder {
    const DEFAULT_LEVEL: Level = Level::new(3).unwrap();

    fn layout(&self, level: Level) -> Layout {
        let bits = |BackRef { length, distance }| 9 + distance.ilog2() + (length / 16 + 1).ilog2();
        let search = Search::new(1 << window_log(level), 3..=MAX_BLOCK_SIZE as u32);
        Layout::new(search.priced(6, bits).with_repeats(9)).blocks_of(MAX_BLOCK_SIZE as usize)
    }

    fn start(
        &mut self,
        level: Level,
        size: Option<u64>,
        out: &mut Emitter<'_>,
    ) -> Result<(), Violation> {
        let is_single_segment = size.is_some_and(|size| size <= 1 << window_log(level));
        let header = Header {
            dictionary_id_flag: 0,
            has_checksum: true,
            unused_bit: false,
            content_size_flag: match size.unwrap_or(0) {
                0..256 => 0,
                256..65_792 => 1,
                65_792..0x1_0000_0000 => 2,
                _ => 3,
            },
            window_descriptor: (!is_single_segment).then(|| (window_log(level) - 10) << 3),
            dictionary_id: 0,
            content_size: size,
        };
        let setting = Setting::default();
        let mut context = Context::new(&header, &setting.given, Judging::Syntax);
        // A chunk does not know those that the one before it leaves, and no distance is 0.
        context.history.repeat_offsets = [0; 3];
        self.context = Some(context);
        out.field(&(le(), frame_header(&setting)), &(MAGIC, header))
    }

    fn block(&mut self, input: Input<'_>, out: &mut Emitter<'_>) -> Result<(), Violation> {
        let context = self.context.take().expect("the frame has started");
        let (bytes, is_last) = (input.bytes, input.is_last);
        let content = match bytes {
            [byte, rest @ ..] if bytes.len() > 1 && rest == &bytes[..rest.len()] => {
                BlockContent::Rle { count: bytes.len() as u32, byte: *byte }
            }
            _ => BlockContent::Compressed(Compressed {
                literals: literals::section(input),
                sequences: sequences::section(input.sequences, context.history.repeat_offsets),
            }),
        };
        let rule = block(context, None);
        let after = out.part_within(
            BLOCK_HEADER_BYTES + bytes.len() - 1,
            &rule,
            &Block { is_last, content },
        )?;
        let raw = || Block { is_last, content: BlockContent::Raw(bytes.to_vec()) };
        self.context = Some(after.map_or_else(|| out.part(&rule, &raw()), Ok)?);
        Ok(())
    }

    fn absorb(&mut self, input: &[u8]) {
        self.content.write(input);
    }

    fn end(&mut self, out: &mut Emitter<'_>) -> Result<(), Violation> {
        out.field(&le(), &(self.content.finish() as u32))
    }
}
