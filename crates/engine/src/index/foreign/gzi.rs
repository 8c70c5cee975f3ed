//! The index of bgzip: a count, and then for each member but the first, where it starts in the file and in the output.

use alloc::vec::Vec;
use std::io::{self, Write};

use relflate_spec::container::{FileFormat, Header};
use relflate_spec::notation::*;

use super::list::{List, Records};
use crate::Container;
use crate::index::section::Store;
use crate::index::syntax::emitted;
use crate::index::table::Unchecked;
use crate::index::window::Packing;
use crate::index::{Index, IndexError};
use crate::read_at::ReadAt;
use crate::watch::{Opening, Place};

fn member() -> impl Lawful<Value = (u64, u64)> {
    (le(), le())
}

/// It has no signature, but its size has to fit its count.
pub fn open(store: &Store) -> io::Result<Index> {
    let (mut records, size) = (Records::new(store), store.size()?);
    if size % 16 != 8 || records.next(&le::<u64>())? != size / 16 {
        return Err(IndexError::NotAnIndex.into());
    }
    let mut list = List::new(
        Container::Gzip.name(),
        Unchecked { packing: Packing::Plain, has_lines: false, file_size: None },
        None,
    );
    for _ in 0..size / 16 {
        let (byte, output) = records.next(&member())?;
        list.push(Place { opening: Opening::Member, bit: byte.saturating_mul(8), output }, 0, 0..0);
    }
    Ok(list.finish(None))
}

/// The size that a member of BGZF states, in the subfield `BC` of its header.
fn stated_size(start: &[u8]) -> Option<u64> {
    let Header::Gzip(header) =
        FileFormat::new(Container::Gzip).header().read(&mut Cursor::from(start)).ok()?
    else {
        return None;
    };
    let mut rest = header.extra.as_deref()?;
    loop {
        let (&[first, second, low, high], after) = rest.split_first_chunk()?;
        let (data, after) = after.split_at_checked(u16::from_le_bytes([low, high]).into())?;
        if let (b'B', b'C', &[low, high]) = (first, second, data) {
            return Some(u64::from(u16::from_le_bytes([low, high])) + 1);
        }
        rest = after;
    }
}

pub fn write(file: &dyn ReadAt, out: &mut dyn Write) -> io::Result<()> {
    const HEADER_BYTES: usize = 256;
    const NOT_BGZF: IndexError = IndexError::Unsuited("a BGZF file");
    let (mut members, mut byte, mut output, size) = (Vec::new(), 0, 0, file.size()?);
    while byte < size {
        let end = byte + stated_size(&file.bytes_at(byte, HEADER_BYTES)?).ok_or(NOT_BGZF)?;
        let len = le::<u32>()
            .decide_all(&file.bytes_at(end.saturating_sub(4), 4)?)
            .map_err(|_| NOT_BGZF)?;
        members.extend((byte > 0 && len > 0).then_some((byte, output)));
        (byte, output) = (end, output + u64::from(len));
    }
    out.write_all(&emitted(
        (le(), count(members.len(), member())),
        &(members.len() as u64, members),
    ))
}
