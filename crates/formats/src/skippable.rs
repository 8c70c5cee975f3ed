//! What LZ4 and Zstandard share: a file is frames, of which some are to be skipped.

use relflate_engine::format::Sign;
use relflate_spec::format::*;
use relflate_spec::reason::CONTENT_CHECKSUM_MISMATCH;

/// The first of 16.
pub(crate) const SKIPPABLE_MAGIC: u32 = 0x184d_2a50;

/// A magic number and a size.
const HEADER_BYTES: usize = 8;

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
        magic <- le::<u32>() = if let Start::Skippable(kind)
            = *it { SKIPPABLE_MAGIC + u32::from(kind) } else { content };
        match magic.wrapping_sub(SKIPPABLE_MAGIC) {
            kind if kind < 16 => { let kind = kind as u8; => Start::Skippable(kind) }
            _ if magic == content => Start::Content,
            _ => fail Violation::from(unknown).with_hex("found", magic),
        }
    }

    /// A skippable frame after its magic number.
    #[unnamed]
    pub(crate) yield fn user_data() -> Vec<u8> {
        skippable_size: le::<u32>().sampled_by(|rng| rng.up_to(rng.size() as u64 / 4) as u32)
            = user_data.len();
        user_data: yield skipped(skippable_size.into());
        => user_data
    }
}

fn is_skippable(magic: u32) -> bool {
    magic.wrapping_sub(SKIPPABLE_MAGIC) < 16
}

/// Whether the `next` four bytes start a frame. If the file has fewer, they have to start like one of
/// the `content` numbers. Anything else after a frame is trailing garbage.
pub(crate) fn starts_frame(next: Cursor<'_>, content: &[u32]) -> bool {
    let bytes = next.aligned_bytes().unwrap_or_default();
    le::<u32>().decide_all(next).is_ok_and(is_skippable)
        || content.iter().any(|magic| magic.to_le_bytes().starts_with(bytes))
}

/// A skippable frame at the start of a file says nothing of its format, but what follows may.
pub(crate) fn sign(start: &[u8]) -> Sign {
    let mut magic = SKIPPABLE_MAGIC.to_le_bytes();
    magic.iter_mut().zip(start).for_each(|(byte, &given)| *byte = given);
    match start.get(4..HEADER_BYTES).and_then(<[u8]>::as_array) {
        _ if !is_skippable(u32::from_le_bytes(magic)) => Sign::No,
        Some(&size) => {
            Sign::After((u32::from_le_bytes(size) as usize).saturating_add(HEADER_BYTES))
        }
        None => Sign::TooFew,
    }
}

/// Compares a frame's checksum, if it has one, with that of its content.
pub(crate) fn check_sum(found: Option<u32>, expected: u32) -> Result<(), Violation> {
    let found = found.unwrap_or(expected);
    ensure(found == expected, || {
        let violation = Violation::from(CONTENT_CHECKSUM_MISMATCH).with_hex("found", found);
        violation.with_hex("expected", expected).inside("content-checksum")
    })
}
