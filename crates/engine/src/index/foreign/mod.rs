//! The indexes of other programs. None has a checksum of the output, so a read through one is not checked.

mod gzi;
mod gzidx;
mod gztool;
mod list;

use alloc::vec::Vec;
use std::io::{self, Write};

use relflate_spec::container::FileFormat;
use relflate_spec::{Cursor, Decide};

use self::list::{List, Listed};
use super::pump::{Pump, Stop};
use super::section::Store;
use super::syntax::Covered;
use super::table::Unchecked;
use super::window::Packing;
use super::{Decoding, Index, IndexError, lines};
use crate::Container;
use crate::read_at::ReadAt;
use crate::watch::{Opening, Place};

/// The index of another program, for a gzip file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Foreign {
    /// That of indexed_gzip, which rapidgzip reads too.
    Gzidx,
    /// That of gztool, with counts of lines.
    Gztool,
    /// That of bgzip and samtools, for BGZF. It lists every member.
    Gzi,
}

impl Foreign {
    /// Writes one for `file`, with the entry points of `index`, which has to be ours and to cover all of it.
    pub fn write(self, index: &Index, file: &dyn ReadAt, mut out: impl Write) -> io::Result<()> {
        index.ensure_own()?;
        if index.head.format != Container::Gzip.name().as_bytes() {
            return Err(IndexError::Unsuited("a gzip file").into());
        }
        if !index.clone().fitted(file, &Container::Gzip.into())?.head.covered.is_all
            || index.point(0)?.place.output > 0
        {
            return Err(IndexError::Unsuited("an index of the whole file").into());
        }
        match self {
            Self::Gzidx => gzidx::write(index, &blocks(index, file)?, &mut out),
            Self::Gztool => gztool::write(index, &blocks(index, file)?, &mut out),
            Self::Gzi => gzi::write(file, &mut out),
        }
    }
}

/// The entry points, each at its first block.
fn blocks(index: &Index, file: &dyn ReadAt) -> io::Result<Vec<Listed>> {
    let block = |number| {
        let point = index.point(number)?;
        let bit = point.place.bit
            + if point.place.opening == Opening::Block {
                0
            } else {
                header_bits(file, point.place.bit / 8)?
            };
        Ok(Listed { point, byte: bit.div_ceil(8), bits: (bit.wrapping_neg() % 8) as u8 })
    };
    (0..index.entry_points()).map(block).collect()
}

fn header_bits(file: &dyn ReadAt, offset: u64) -> io::Result<u64> {
    // A name and a comment may have 1 MiB each.
    for len in [1 << 10, 3 << 20] {
        let bytes = file.bytes_at(offset, len)?;
        let mut cursor = Cursor::from(&bytes[..]);
        if FileFormat::new(Container::Gzip).header().read(&mut cursor).is_ok() {
            return Ok(cursor.position());
        }
    }
    Err(IndexError::OtherFile.into())
}

/// `start` is its first bytes.
pub(super) fn open(store: &Store, start: &[u8]) -> io::Result<Index> {
    match start {
        _ if start.starts_with(gzidx::MAGIC) => gzidx::open(store),
        _ if start.starts_with(gztool::MAGIC) => gztool::open(store),
        _ => gzi::open(store),
    }
}

pub(super) fn in_file(file: &dyn ReadAt, decoding: &Decoding) -> io::Result<Option<Index>> {
    let unchecked =
        Unchecked { packing: Packing::Plain, has_lines: false, file_size: Some(file.size()?) };
    let mut list = List::new(decoding.0.name(), unchecked, None);
    let len = decoding.0.list(file, &mut |byte, output| {
        list.push(Place { opening: Opening::Rule, bit: byte.saturating_mul(8), output }, 0, 0..0);
    })?;
    Ok(len.map(|len| list.finish(Some(len))))
}

/// Where the index does not know the length of the output, this decodes its last span. That also shows a file that is quite
/// another.
pub(super) fn fitted(
    mut index: Index,
    file: &dyn ReadAt,
    decoding: &Decoding,
) -> io::Result<Index> {
    if index
        .foreign
        .and_then(|foreign| foreign.file_size)
        .zip(Some(file.size()?))
        .is_some_and(|(known, size)| known != size)
    {
        return Err(IndexError::OtherFile.into());
    }
    if index.head.covered.is_all {
        return Ok(index);
    }
    let point = index.point(index.entry_points() - 1)?;
    let mut pump = Pump::at(point, &index, file, decoding)?;
    let mut covered = Covered {
        len: point.place.output,
        newlines: point.newlines,
        is_all: true,
        ..Covered::default()
    };
    while pump.fill(file, u64::MAX).map_err(|stop| {
        if let Stop::Io(error) = stop { error } else { IndexError::OtherFile.into() }
    })? {
        let bytes = pump.walk.pending();
        covered.len = covered.len.checked_add(bytes.len() as u64).ok_or(IndexError::OtherFile)?;
        (covered.newlines, covered.ends_in_line) =
            (covered.newlines.saturating_add(lines::count(bytes)), !bytes.ends_with(b"\n"));
        pump.walk.hand_out(bytes.len());
    }
    index.head.covered = covered;
    Ok(index)
}
