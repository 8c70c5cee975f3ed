//! BGZF, from section 4.1 of the SAM specification: gzip members of at most 64 KiB that each state their size.

use alloc::vec::Vec;

use relflate_spec::block::Profile;
use relflate_spec::container::{Container, Digest, FileFormat, GzipHeader, Header};
use relflate_spec::{BitOrder, Relation, Violation};

use super::EncodeError;
use super::chunk::Chunk;
use super::compressor::{Compressor, Ending, Settings};

/// The header with its one subfield, and the trailer.
const FRAMING_BYTES: usize = 26;

/// The stream in the member that marks the end. Readers compare that member byte for byte.
const EMPTY_STREAM: [u8; 2] = [0x03, 0x00];

/// The input of one member. The first is `bgzip`'s; in fixed blocks, a byte may take nine bits.
pub(super) fn member_bytes(settings: Settings) -> usize {
    if settings.is_fixed_only() { 56 << 10 } else { 0xff00 }
}

/// The most bytes that `len` bytes become.
pub(super) fn bound(settings: Settings, len: usize) -> usize {
    let (one, plain) =
        (member_bytes(settings), Settings { is_bgzf: false, is_rsyncable: false, ..settings });
    let cuts = if settings.is_rsyncable { len / super::cuts::LEAST } else { 0 };
    let overhead = plain.bound(one) - one + FRAMING_BYTES;
    len.saturating_add((len.div_ceil(one) + cuts) * overhead + FRAMING_BYTES + EMPTY_STREAM.len())
}

#[derive(Clone, Default)]
pub(super) struct Members {
    member: Chunk,
    pub output: Vec<u8>,
}

impl Members {
    /// Makes whole members of the part of `chunk` that is not done yet.
    pub fn piece(
        &mut self,
        compressor: &mut Compressor,
        chunk: &mut Chunk,
        ending: Ending,
    ) -> Result<(), EncodeError> {
        self.output.clear();
        let mut offset = chunk.offset;
        for input in chunk.bytes()[chunk.done..].chunks(member_bytes(compressor.settings)) {
            self.member.begin(&[], offset);
            offset += input.len() as u64;
            self.member.extend(input);
            let stream = compressor.blocks(&mut self.member, Ending::Last)?;
            frame(stream, input, &mut self.output).map_err(EncodeError::Header)?;
        }
        if ending == Ending::Last {
            frame(&EMPTY_STREAM, &[], &mut self.output).map_err(EncodeError::Header)?;
        }
        chunk.offset = offset;
        chunk.retire(chunk.bytes().len());
        Ok(())
    }
}

fn frame(stream: &[u8], input: &[u8], output: &mut Vec<u8>) -> Result<(), Violation> {
    let size = FRAMING_BYTES + stream.len();
    let too_large = |_| relflate_spec::reason::OUT_OF_RANGE.with("size", size);
    let [low, high] = u16::try_from(size - 1).map_err(too_large)?.to_le_bytes();
    let mut header = GzipHeader::default();
    header.extra = Some([b'B', b'C', 2, 0, low, high].into());
    let rule = FileFormat::new(Container::Gzip).profile(Profile::Strict).header();
    output.extend(rule.emit_bytes(&Header::Gzip(header), BitOrder::LsbFirst)?);
    output.extend_from_slice(stream);
    output
        .extend(Digest::of(Container::Gzip, input).trailer().emit_bytes(&(), BitOrder::LsbFirst)?);
    Ok(())
}
