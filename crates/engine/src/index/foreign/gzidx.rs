//! The index of indexed_gzip, which rapidgzip has taken over: a head, the points, and then their windows as they are.

use std::io::{self, Write};

use relflate_spec::notation::*;
use relflate_spec::reason::{OUT_OF_RANGE, TRUNCATED};

use super::list::{List, Listed, Records, WINDOW};
use crate::Container;
use crate::index::error::damaged;
use crate::index::section::Store;
use crate::index::syntax::emitted;
use crate::index::table::Unchecked;
use crate::index::window::Packing;
use crate::index::{Index, IndexError};

pub const MAGIC: &[u8] = b"GZIDX";

#[derive(Debug, PartialEq)]
struct Head {
    version: u8,
    flags: u8,
    file_size: u64,
    /// 0 if the index is not whole.
    output_len: u64,
    spacing: u32,
    window_size: u32,
    points: u32,
}

#[derive(Debug, PartialEq)]
struct Point {
    byte: u64,
    output: u64,
    bits: u8,
    /// Whether it has a window. In version 0, all but the first have one.
    flag: Option<u8>,
}

relation! {
    fn head() -> Head {
        magic: magic(MAGIC, OUT_OF_RANGE);
        version: byte();
        require version <= 1 else OUT_OF_RANGE.with("maximum", 1_u8);
        flags: byte();
        file_size: le::<u64>();
        output_len: le::<u64>();
        spacing: le::<u32>();
        window_size: le::<u32>();
        points: le::<u32>();
        => Head { version, flags, file_size, output_len, spacing, window_size, points }
    }

    fn point(version: u8) -> Point {
        offset: le::<u64>();
        output: le::<u64>();
        bits: byte();
        flag: when(version > 0, byte());
        => Point { byte: offset, output, bits, flag }
    }
}

pub fn open(store: &Store) -> io::Result<Index> {
    let (mut records, size) = (Records::new(store), store.size()?);
    let Head { version, file_size, output_len, window_size, points, .. } = records.next(&head())?;
    let unchecked =
        Unchecked { packing: Packing::Plain, has_lines: false, file_size: Some(file_size) };
    let mut list = List::new(Container::Gzip.name(), unchecked, Some((store, size)));
    let mut window_start = records.offset + u64::from(points) * (17 + u64::from(version));
    for number in 0..points {
        let Point { byte, output, bits, flag } = records.next(&point(version))?;
        let end = window_start
            + if flag.map_or(number > 0, |flag| flag > 0) { window_size.into() } else { 0 };
        if end > size {
            return Err(damaged(size)(TRUNCATED));
        }
        list.push(
            records.block(byte, bits.into(), output)?,
            0,
            window_start.max(end.saturating_sub(WINDOW as u64))..end,
        );
        window_start = end;
    }
    Ok(list.finish((output_len > 0).then_some(output_len)))
}

pub fn write(index: &Index, points: &[Listed], out: &mut dyn Write) -> io::Result<()> {
    let (file_size, output_len, window_size) =
        (index.head.file.size, index.head.covered.len, WINDOW as u32);
    // indexed_gzip refuses a spacing that is not above the window.
    let spacing = index.spacing().clamp(2 * WINDOW as u64, u32::MAX.into()) as u32;
    let count = u32::try_from(points.len())
        .map_err(|_| IndexError::Unsuited("fewer than 2^32 entry points"))?;
    out.write_all(&emitted(
        head(),
        &Head { version: 1, flags: 0, file_size, output_len, spacing, window_size, points: count },
    ))?;
    for listed @ &Listed { byte, bits, .. } in points {
        let (output, flag) = (listed.point.place.output, Some(listed.has_window().into()));
        out.write_all(&emitted(point(1), &Point { byte, output, bits, flag }))?;
    }
    points
        .iter()
        .filter(|listed| listed.has_window())
        .try_for_each(|listed| out.write_all(&listed.window(index)?))
}
