//! The seek table of Zstandard's seekable format: a last, skippable frame with the sizes of all the others.

use std::io;

use relflate_engine::index::ReadAt;
use relflate_spec::notation::*;

use super::reason::{BAD_MAGIC, RESERVED_BIT};

const FRAME_MAGIC: u32 = 0x184d_2a5e;
const HEADER_BYTES: u64 = 8;
const FOOTER_BYTES: u64 = 9;

/// So many entries are read at once.
const BATCH: u64 = 4 << 10;

relation! {
    /// How many entries there are, and whether each has a checksum.
    fn seek_table_footer() -> (u32, u8, bool) {
        number_of_frames: le::<u32>();
        unused: lsb::<u8>(2);
        _ <- lsb::<u8>(5).exactly(0, RESERVED_BIT);
        checksum_flag: bit();
        magic: le::<u32>().exactly(0x8f92_eab1, BAD_MAGIC);
        => (number_of_frames, unused, checksum_flag)
    }

    fn seek_table_entry(has_checksum: bool) -> (u32, u32, Option<u32>) {
        compressed_size: le::<u32>();
        decompressed_size: le::<u32>();
        checksum: when(has_checksum, le::<u32>());
        => (compressed_size, decompressed_size, checksum)
    }
}

/// See [`listed_by`](relflate_engine::format::EntryPoints::listed_by).
pub(super) fn list(file: &dyn ReadAt, frame: &mut dyn FnMut(u64, u64)) -> io::Result<Option<u64>> {
    let Some(end) = file.size()?.checked_sub(FOOTER_BYTES) else { return Ok(None) };
    let Ok((frames, _, has_checksums)) =
        seek_table_footer().decide_all(&file.bytes_at(end, FOOTER_BYTES as usize)?)
    else {
        return Ok(None);
    };
    let (frames, entry_bytes) = (u64::from(frames), if has_checksums { 12 } else { 8 });
    let Some(start) = end.checked_sub(frames * entry_bytes + HEADER_BYTES) else { return Ok(None) };
    let header =
        (le::<u32>(), le::<u32>()).decide_all(&file.bytes_at(start, HEADER_BYTES as usize)?);
    if !header.is_ok_and(|(magic, size)| {
        magic == FRAME_MAGIC && u64::from(size) == frames * entry_bytes + FOOTER_BYTES
    }) {
        return Ok(None);
    }
    let (mut byte, mut output) = (0, 0);
    for first in (0..frames).step_by(BATCH as usize) {
        let batch = BATCH.min(frames - first) as usize;
        let bytes = file
            .bytes_at(start + HEADER_BYTES + first * entry_bytes, batch * entry_bytes as usize)?;
        let Ok(entries) = count(batch, seek_table_entry(has_checksums)).decide_all(&bytes) else {
            return Ok(None);
        };
        for (compressed_size, decompressed_size, _) in entries {
            frame(byte, output);
            (byte, output) =
                (byte + u64::from(compressed_size), output + u64::from(decompressed_size));
        }
    }
    // Of two such files that were joined, this would be the table of only the second.
    Ok((byte == start).then_some(output))
}
