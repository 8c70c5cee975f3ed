//! What LZ4 and Zstandard share: a file is frames, of which some are to be skipped.

use std::io::Read;

use relflate_spec::notation::*;
use relflate_spec::reason::TRAILING_GARBAGE;
use relflate_spec::{ReadError, Reader};

/// The first of 16.
const SKIPPABLE_MAGIC: u32 = 0x184d_2a50;

/// What a magic number starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Start {
    Content,
    Skippable(u8),
}

/// The magic number of a frame with content, or of a skippable one.
pub(crate) fn frame_start(content: u32, unknown: Reason) -> impl Lawful<Value = Start> {
    magic_number(content, unknown).sampled_by(|rng| match rng.one_in(3) {
        true => Start::Skippable(rng.up_to(15) as u8),
        false => Start::Content,
    })
}

relation! {
    #[named("magic")]
    fn magic_number(content: u32, unknown: Reason) -> Start {
        magic <- le::<u32>() = if let Start::Skippable(kind) = *it { SKIPPABLE_MAGIC + u32::from(kind) } else { content };
        match magic.wrapping_sub(SKIPPABLE_MAGIC) {
            kind if kind < 16 => { let kind = kind as u8; => Start::Skippable(kind) }
            _ if magic == content => Start::Content,
            _ => fail Violation::from(unknown).with_hex("found", magic),
        }
    }
}

pub(crate) fn skippable_size() -> impl Lawful<Value = u32> {
    le::<u32>().named("skippable-size")
}

/// Reads a magic number, and all of a skippable frame. After the first frame, what starts none of
/// the `known` kinds is `trailing-garbage`.
pub(crate) fn enter_frame<R: Read>(
    input: &mut Reader<R>,
    known: &[u32],
    unknown: Reason,
) -> Result<Start, ReadError> {
    let start = input.position();
    match input.read(&frame_start(known[0], unknown)) {
        Ok(Start::Skippable(kind)) => {
            let size = input.read(&skippable_size())?;
            input.skip_bytes(size.into()).map(|()| Start::Skippable(kind))
        }
        Err(ReadError::Violation(fault))
            if start > 0 && (fault.reason() == unknown || !may_be_cut(input.arrived(), known)) =>
        {
            Err(Violation::from(TRAILING_GARBAGE).offset_by(start).into())
        }
        other => other,
    }
}

/// Whether the last few bytes of a file are the start of a frame with content.
fn may_be_cut(rest: Cursor<'_>, known: &[u32]) -> bool {
    let rest = rest.aligned_bytes().unwrap_or_default();
    known.iter().any(|magic| magic.to_le_bytes().starts_with(rest))
}
