//! A block's header.

use std::hash::Hasher;

use relflate_spec::format::*;
use relflate_spec::reason::{BAD_PADDING, OUT_OF_RANGE};

use super::reason::{BAD_FILTER_PROPERTIES, HEADER_CRC_MISMATCH, RESERVED_BIT, UNSUPPORTED_FILTER};
use super::tree::{BlockHeader, Filter, Processor};
use crate::checks::Crc32;
use crate::limits::drawn_window_log;

const DELTA: u64 = 3;
const LZMA2: u64 = 0x21;
const MAX_DICTIONARY_SIZE: u8 = 40;
/// The most bytes that a header has.
pub const MAX_HEADER_BYTES: usize = 1024;

/// A number of up to 63 bits, in its shortest spelling.
pub fn number() -> impl Lawful<Value = u64> {
    leb128::<u64>()
        .guard(|&number| ensure(number >> 63 == 0, || OUT_OF_RANGE.with("value", number)))
}

impl BlockHeader {
    pub(super) fn dictionary_bytes(&self) -> u64 {
        let size = u64::from(2 | self.dictionary_size & 1) << (self.dictionary_size / 2 + 11);
        size.min(u32::MAX.into())
    }

    /// The same with as much more padding as it needs.
    pub(super) fn padded(self) -> Option<Self> {
        let mut longer = (0..4).map(|more| Self { padding: self.padding + more, ..self.clone() });
        longer.find(|header| block_header().emit(header).is_ok())
    }

    /// One without sizes, which are not known yet.
    pub(super) fn proposed(rng: &mut Rng) -> Self {
        let filter = |rng: &mut Rng| match Processor::ALL.get(rng.below(10)) {
            Some(&processor) => {
                let start = rng
                    .one_in(2)
                    .then(|| rng.up_to(u32::MAX.into()) as u32 & !(processor.alignment() - 1));
                Filter::Branch { processor, start }
            }
            None => Filter::Delta { back: rng.up_to(255) as u8 },
        };
        let count = if rng.one_in(2) { rng.up_to(3) } else { 0 };
        let header = Self {
            compressed_size: None,
            uncompressed_size: None,
            filters: (0..count).map(|_| filter(rng)).collect(),
            dictionary_size: (2 * (drawn_window_log(rng, 12, 26) - 12) + rng.below(2) as u32) as u8,
            padding: if rng.one_in(16) { rng.up_to(960) as usize } else { 0 },
        };
        header.clone().padded().unwrap_or(header)
    }
}

/// The bytes between a header's first and its CRC. The first holds a quarter of those before the CRC.
fn header_size() -> impl Lawful<Value = u32> {
    byte().try_map(
        |words| {
            (u32::from(words) * 4).checked_sub(1).ok_or_else(|| OUT_OF_RANGE.with("size", words))
        },
        |bytes| u8::try_from(bytes / 4 + 1).ok().filter(|_| bytes % 4 == 3),
    )
}

/// Whether a block could start with these bytes, as a quick test and then the CRC say.
pub fn starts_block(bytes: &[u8]) -> bool {
    let &[words @ 1..=u8::MAX, flags, ..] = bytes else { return false };
    let (covered, rest) = bytes.split_at_checked(4 * usize::from(words)).unwrap_or_default();
    // All that may follow the last filter's id and size is one byte, and zeros.
    let last = covered.iter().rposition(|&byte| byte != 0).unwrap_or(0);
    flags & 0x3c == 0
        && covered[last.saturating_sub(2)..covered.len().min(last + 1)].contains(&(LZMA2 as u8))
        && rest.first_chunk() == Some(&crc32fast::hash(covered).to_le_bytes())
}

relation! {
    #[section("xz 3.1")]
    pub fn block_header() -> BlockHeader {
        header, crc <- hashed(sized_fields(), Crc32::new());
        crc32: le::<u32>().exactly(crc.finish() as u32, HEADER_CRC_MISMATCH);
        => header
    }

    #[unnamed]
    fn sized_fields() -> BlockHeader {
        size: header_size() = size_of(fields);
        fields <- fields();
        => fields
    }

    #[unnamed]
    fn fields() -> Open<BlockHeader> {
        flags: {
            has_uncompressed_size <- bit() = uncompressed_size.is_some();
            has_compressed_size <- bit() = compressed_size.is_some();
            _ <- msb::<u8>(4).exactly(0, RESERVED_BIT);
            more_filters <- msb::<u8>(2) = filters.len();
        }
        compressed_size: when(has_compressed_size, number());
        uncompressed_size: when(has_uncompressed_size, number());
        filters <- count(more_filters.into(), filter());
        lzma2: {
            id: number().exactly(LZMA2, UNSUPPORTED_FILTER);
            properties_size: number().exactly(1, BAD_FILTER_PROPERTIES);
            dictionary_size: byte();
            require dictionary_size <= MAX_DICTIONARY_SIZE else BAD_FILTER_PROPERTIES.with("dictionary size", dictionary_size);
        }
        zeros <- rest_of(byte().exactly(0, BAD_PADDING)) = vec![(); padding.min(MAX_HEADER_BYTES)];
        let padding = zeros.len();
        => BlockHeader { compressed_size, uncompressed_size, filters, dictionary_size, padding }
    }

    #[section("xz 5.3")]
    fn filter() -> Filter {
        id: number() = match it {
            Filter::Delta { .. } => DELTA,
            Filter::Branch { processor, .. } => *processor as u64,
        };
        if id == DELTA {
            properties_size: number().exactly(1, BAD_FILTER_PROPERTIES);
            back: byte();
            => Filter::Delta { back }
        }
        let processor = Processor::ALL.into_iter().find(|&it| it as u64 == id).ok_or_else(|| UNSUPPORTED_FILTER.with("id", id))?;
        properties_size: number() = if start.is_some() { 4 } else { 0 };
        require matches!(properties_size, 0 | 4) else BAD_FILTER_PROPERTIES.with("size", properties_size);
        start: when(properties_size == 4, le::<u32>());
        require start.unwrap_or(0).is_multiple_of(processor.alignment()) else BAD_FILTER_PROPERTIES.with("start", start.unwrap_or(0));
        => Filter::Branch { processor, start }
    }
}
