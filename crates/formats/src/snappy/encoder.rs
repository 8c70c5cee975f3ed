//! How matches become Snappy's elements.

use std::hash::Hasher;

use relflate_engine::Level;
use relflate_engine::format::{Block, BlockEncoder, Emitter, Layout};
use relflate_engine::matches::{Search, Sequence};
use relflate_spec::format::*;

use super::{Chunk, Data, Element, MAX_CONTENT, MaskedCrc, chunk, element};

/// The type of a compressed chunk.
const COMPRESSED: u8 = 0;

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

fn write_elements(block: Block<'_>, out: &mut Emitter<'_>) -> Result<(), Violation> {
    out.each(&element(), block.sequences, elements)?;
    literal(block.last_literals).map_or(Ok(()), |last| out.part(&element(), &last))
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
        write_elements(block, out)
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
        let (len, mut checksum) = (block.bytes.len(), MaskedCrc(0));
        checksum.write(block.bytes);
        let (header, sized) = ((byte(), lsb(24)), |size| (COMPRESSED, size as u32));
        let data = |out: &mut Emitter<'_>| {
            out.field(&(le(), leb128()), &(checksum.finish() as u32, len as u64))?;
            write_elements(block, out)
        };
        if len == 0 || out.sized_within(size_of::<u32>() + len - 1, &header, sized, data)? {
            return Ok(());
        }
        out.part(&chunk(), &Chunk::Data(Data::Uncompressed(block.bytes.to_vec())))
    }
}
