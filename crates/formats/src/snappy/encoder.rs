//! How matches become Snappy's elements.

use relflate_engine::Level;
use relflate_engine::format::{Block, BlockEncoder, Emitter, Layout};
use relflate_engine::matches::{Search, Sequence};
use relflate_spec::format::*;

use super::{Chunk, Data, Element, MAX_CONTENT, chunk, element};

/// A chunk's type, size and checksum.
const CHUNK_HEADER_BYTES: usize = 8;

#[inline(always)]
fn is_short(BackRef { length, distance }: BackRef) -> bool {
    (length < 12) & (distance < 2048)
}

fn search() -> Search {
    Search::new(65_535, 4..=64).priced(8, |reference| if is_short(reference) { 20 } else { 28 })
}

#[inline(always)]
fn literal(count: usize) -> Option<Element> {
    let extra = if count <= 60 { 0 } else { (count - 1).ilog2() as u8 / 8 + 1 };
    (count > 0).then(|| Element::Literal { extra, bytes: Stretch::given(count) })
}

#[inline(always)]
fn elements(&Sequence { literals, reference }: &Sequence) -> [Option<Element>; 2] {
    let copy = Element::Copy { kind: 2 - u8::from(is_short(reference)), reference };
    [literal(literals as usize), Some(copy)]
}

#[derive(Clone)]
pub(super) struct Raw;

impl BlockEncoder for Raw {
    const DEFAULT_LEVEL: Level = Level::FASTEST;

    fn layout(&self, _: Level) -> Layout {
        Layout::new(search()).blocks_of(1 << 20).needing_size(u32::MAX.into())
    }

    fn start(
        &mut self,
        _: Level,
        size: Option<u64>,
        out: &mut Emitter<'_>,
    ) -> Result<(), Violation> {
        out.field(&leb128(), &size.expect("the layout needs it"))
    }

    fn block(&mut self, block: Block<'_>, out: &mut Emitter<'_>) -> Result<(), Violation> {
        out.each(&element(), block.sequences, elements)?;
        literal(block.last_literals).map_or(Ok(()), |last| out.part(&element(), &last))
    }
}

#[derive(Clone)]
pub(super) struct Framed;

impl BlockEncoder for Framed {
    const DEFAULT_LEVEL: Level = Level::FASTEST;

    fn layout(&self, _: Level) -> Layout {
        Layout::new(search()).blocks_of(MAX_CONTENT as usize).independent()
    }

    fn start(&mut self, _: Level, _: Option<u64>, out: &mut Emitter<'_>) -> Result<(), Violation> {
        out.part(&chunk(), &Chunk::Identifier)
    }

    fn block(&mut self, block: Block<'_>, out: &mut Emitter<'_>) -> Result<(), Violation> {
        let len = block.bytes.len();
        let preamble = leb128().emit_bytes(&(len as u64), BitOrder::LsbFirst)?;
        let mut list = Vec::with_capacity(2 * block.sequences.len() + 1);
        for [literal, copy] in block.sequences.iter().map(elements) {
            literal.into_iter().for_each(|literal| list.push(literal));
            copy.into_iter().for_each(|copy| list.push(copy));
        }
        list.extend(literal(block.last_literals));
        let compressed = Chunk::Data(Data::Compressed((preamble, list)));
        if len == 0
            || out.part_within(CHUNK_HEADER_BYTES + len - 1, &chunk(), &compressed)?.is_some()
        {
            return Ok(());
        }
        out.part(&chunk(), &Chunk::Data(Data::Uncompressed(block.bytes.to_vec())))
    }
}
