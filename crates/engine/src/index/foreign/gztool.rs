//! The index of gztool: a head, each point with its window as a zlib stream, and the totals.

use alloc::vec::Vec;
use std::io::{self, Write};

use relflate_spec::notation::*;
use relflate_spec::reason::{OUT_OF_RANGE, TRUNCATED};

use super::list::{List, Listed, Records};
use crate::index::Index;
use crate::index::error::damaged;
use crate::index::section::Store;
use crate::index::syntax::emitted;
use crate::index::table::Unchecked;
use crate::index::window::Packing;
use crate::{Container, Level, compress};

pub const MAGIC: &[u8] = b"\0\0\0\0\0\0\0\0gzipind";

/// It counts lines by `\n`, and not by `\r`.
const UNIX_LINES: u32 = 0;

#[derive(Debug, PartialEq)]
struct Head {
    /// `X` if it counts lines, and else `x`.
    letter: u8,
    line_format: Option<u32>,
    /// Both count the points. They differ while gztool is still writing.
    finished: u64,
    announced: u64,
}

#[derive(Debug, PartialEq)]
struct Point {
    output: u64,
    byte: u64,
    bits: u32,
    window_size: u32,
}

relation! {
    fn head() -> Head {
        magic: magic(MAGIC, OUT_OF_RANGE);
        letter: byte();
        require letter.eq_ignore_ascii_case(&b'x') else OUT_OF_RANGE;
        line_format: when(letter == b'X', be::<u32>());
        finished: be::<u64>();
        announced: be::<u64>();
        => Head { letter, line_format, finished, announced }
    }

    /// Its window follows, and then, if lines are counted, the number of its line.
    fn point() -> Point {
        output: be::<u64>();
        offset: be::<u64>();
        bits: be::<u32>();
        window_size: be::<u32>();
        => Point { output, byte: offset, bits, window_size }
    }
}

/// Its totals are left aside, for it does not say whether the file has grown since.
pub fn open(store: &Store) -> io::Result<Index> {
    let (mut records, size) = (Records::new(store), store.size()?);
    let Head { line_format, finished, announced, .. } = records.next(&head())?;
    let unchecked = Unchecked {
        packing: Packing::Zlib,
        has_lines: line_format == Some(UNIX_LINES),
        file_size: None,
    };
    let mut list = List::new(Container::Gzip.name(), unchecked, Some((store, size)));
    for number in 0..announced {
        if number >= finished && records.offset == size {
            break;
        }
        let Point { output, byte, bits, window_size } = records.next(&point())?;
        let (place, window) = (
            records.block(byte, bits, output)?,
            records.offset..records.offset + u64::from(window_size),
        );
        if window.end > size {
            return Err(damaged(size)(TRUNCATED));
        }
        records.offset = window.end;
        let line = records.next(&when(line_format.is_some(), be::<u64>()))?;
        list.push(place, line.unwrap_or(0).saturating_sub(1), window);
    }
    Ok(list.finish(None))
}

pub fn write(index: &Index, points: &[Listed], out: &mut dyn Write) -> io::Result<()> {
    let count = points.len() as u64;
    out.write_all(&emitted(
        head(),
        &Head { letter: b'X', line_format: Some(UNIX_LINES), finished: count, announced: count },
    ))?;
    for listed in points {
        let window = if listed.has_window() {
            compress(&listed.window(index)?, Container::Zlib, Level::DEFAULT)?
        } else {
            Vec::new()
        };
        let (output, window_size) = (listed.point.place.output, window.len() as u32);
        let fields = emitted(
            point(),
            &Point { output, byte: listed.byte, bits: listed.bits.into(), window_size },
        );
        out.write_all(
            &[fields, window, emitted(be(), &listed.point.newlines.saturating_add(1))].concat(),
        )?;
    }
    out.write_all(&emitted(
        (be(), be()),
        &(index.head.covered.len, index.line_count().unwrap_or(0)),
    ))
}
