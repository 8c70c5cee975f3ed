//! Finds a file's blocks from its end, through the index of each stream.

use std::io;

use relflate_engine::index::ReadAt;
use relflate_spec::format::*;

use super::index::index;
use super::tree::Record;

/// A stream's header has as many bytes as its footer.
const FRAMING_BYTES: u64 = 12;

/// A file with more in its indexes or its padding is not listed, for all records are held at once.
const MAX_LISTING_BYTES: u64 = 4 << 20;

struct Stream {
    start: u64,
    flags: u16,
    records: Vec<Record>,
}

/// See [`listed_by`](relflate_engine::format::EntryPoints::listed_by).
pub(super) fn list(file: &dyn ReadAt, block: &mut dyn FnMut(u64, u64)) -> io::Result<Option<u64>> {
    let (mut streams, mut end, mut allowance) = (Vec::new(), file.size()?, MAX_LISTING_BYTES);
    while end > 0 {
        let Some(stream) = stream_before(file, end, &mut allowance)? else { return Ok(None) };
        end = streams.push_mut(stream).start;
    }
    // The flags name the check, which is the key of a block.
    let first_flags =
        streams.iter().rfind(|stream| !stream.records.is_empty()).map(|stream| stream.flags);
    let mut output = 0_u64;
    for Stream { start, flags, records } in streams.into_iter().rev() {
        let mut byte = start + FRAMING_BYTES;
        for Record { unpadded_size, uncompressed_size } in records {
            if Some(flags) == first_flags {
                block(byte, output);
            }
            let Some(after) = output.checked_add(uncompressed_size) else { return Ok(None) };
            (byte, output) = (byte + unpadded_size.next_multiple_of(4), after);
        }
    }
    Ok(Some(output))
}

/// The stream that ends at `end`, with any padding.
fn stream_before(
    file: &dyn ReadAt,
    mut end: u64,
    allowance: &mut u64,
) -> io::Result<Option<Stream>> {
    let mut before = |end: u64, len: u64| match (end.checked_sub(len), allowance.checked_sub(len)) {
        (Some(start), Some(left)) => {
            *allowance = left;
            file.bytes_at(start, len as usize)
        }
        _ => Ok(Vec::new()),
    };
    while before(end, 4)? == [0; 4] {
        end -= 4;
    }
    let footer =
        (le::<u32>(), le::<u32>(), be::<u16>(), bytes(2)).decide_all(&before(end, FRAMING_BYTES)?);
    let Some((_, words, flags, _)) = footer.ok().filter(|(.., magic)| magic == b"YZ") else {
        return Ok(None);
    };
    let index_bytes = 4 * (u64::from(words) + 1);
    let Ok(records) = WholeFile::new(index(None), BitOrder::MsbFirst)
        .decide_all(&before(end - FRAMING_BYTES, index_bytes)?)
    else {
        return Ok(None);
    };
    let before_block = |end: u64, record: &Record| {
        end.checked_sub(record.unpadded_size.checked_next_multiple_of(4)?)
    };
    let first_block = records.iter().try_fold(end - FRAMING_BYTES - index_bytes, before_block);
    Ok(first_block.and_then(|first| first.checked_sub(FRAMING_BYTES)).map(|start| Stream {
        start,
        flags,
        records,
    }))
}
