//! `decompress --bytes` and `--lines`: through an index, or else from the start.

use std::collections::VecDeque;
use std::io::{self, BufRead, Seek, SeekFrom};

use relflate_engine::index::{IndexError, SharedDecoder};
use relflate_engine::spec::reason::OUTPUT_LIMIT;

use super::Args;
use crate::args::range::{Range, Start, Unit};
use crate::formats::fault::Fault;
use crate::formats::indexes::{BGZIP_SUFFIX, Indexed, OUR_SUFFIX};
use crate::formats::reading::Reading;
use crate::io::sink::Sink;
use crate::io::source::Source;
use crate::process::failure::Failure;

/// Writes the range, and gives any fault that decoding has met before its end.
pub fn write(
    range: Range,
    source: &mut Source,
    reading: &Reading<'_>,
    sink: &mut Sink,
    args: &Args,
) -> Result<Option<Fault>, Failure> {
    let mut out = Out { sink, repeated: 0, limit: args.max_output.unwrap_or(u64::MAX) };
    if let Some(indexed) = index_for(range, source, reading, args)? {
        match through_index(range, &mut indexed.file.decoder(), &mut out)? {
            Err(error) if IndexError::of(&error).is_some() => indexed.give_up(error)?,
            end => return end.err().map(|error| Fault::of(error, source.name())).transpose(),
        }
        out.repeated = out.sink.written();
    }
    Ok(args
        .decode(source, reading, |output: &mut dyn BufRead| {
            from_the_start(range, output, &mut out)
        })?
        .fault)
}

fn index_for(
    range: Range,
    source: &Source,
    reading: &Reading<'_>,
    args: &Args,
) -> Result<Option<Indexed>, Failure> {
    let indexed = match &args.index {
        Some(path) => Indexed::named(path, source, reading)?,
        None if args.may_use_index() => {
            match Indexed::beside(&[OUR_SUFFIX, BGZIP_SUFFIX], source, reading)? {
                None => Indexed::inside(source, reading)?,
                found => found,
            }
        }
        None => None,
    };
    Ok(indexed.filter(|it| range.unit == Unit::Bytes || it.file.index().has_lines()))
}

struct Out<'a> {
    sink: &'a mut Sink,
    /// So many of the next bytes have been written already, through an index that then failed.
    repeated: u64,
    limit: u64,
}

impl Out<'_> {
    /// The inner error is that of the limit.
    fn put(&mut self, bytes: &[u8]) -> Result<io::Result<()>, Failure> {
        let new = &bytes[self.repeated.min(bytes.len() as u64) as usize..];
        self.repeated -= (bytes.len() - new.len()) as u64;
        let allowed = (self.limit - self.sink.written()).min(new.len() as u64) as usize;
        self.sink.put(&new[..allowed])?;
        Ok(if allowed < new.len() {
            Err(io::Error::other(OUTPUT_LIMIT.with("limit", self.limit)))
        } else {
            Ok(())
        })
    }

    /// Copies so many units, or all that are left. The inner error is the reader's.
    fn copy(
        &mut self,
        reader: &mut dyn BufRead,
        unit: Unit,
        mut count: u64,
    ) -> Result<io::Result<()>, Failure> {
        while count > 0 {
            let bytes = match reader.fill_buf() {
                Ok(bytes @ [_, ..]) => bytes,
                other => return Ok(other.map(drop)),
            };
            let len = take(bytes, unit, &mut count);
            if let Err(error) = self.put(&bytes[..len])? {
                return Ok(Err(error));
            }
            reader.consume(len);
        }
        Ok(Ok(()))
    }
}

fn newlines(bytes: &[u8]) -> u64 {
    // Counts of one byte each fill a vector.
    bytes
        .chunks(u8::MAX.into())
        .map(|chunk| u64::from(chunk.iter().map(|&byte| u8::from(byte == b'\n')).sum::<u8>()))
        .sum()
}

/// How many of `bytes` belong to the next `count` units. Those that end there are taken off it.
fn take(bytes: &[u8], unit: Unit, count: &mut u64) -> usize {
    let ended = if unit == Unit::Bytes { bytes.len() as u64 } else { newlines(bytes) };
    let wanted = std::mem::replace(count, count.saturating_sub(ended));
    match unit {
        _ if ended < wanted => bytes.len(),
        Unit::Bytes => wanted as usize,
        Unit::Lines => bytes
            .split_inclusive(|&byte| byte == b'\n')
            .take(wanted as usize)
            .map(<[u8]>::len)
            .sum(),
    }
}

fn length_from(start: u64, range: Range) -> u64 {
    range.end.map_or(u64::MAX, |end| end.saturating_sub(start))
}

fn through_index(
    range: Range,
    decoder: &mut SharedDecoder,
    out: &mut Out<'_>,
) -> Result<io::Result<()>, Failure> {
    let mut seek = || {
        let start = match (range.start, range.unit) {
            (Start::At(start), _) => start,
            (Start::Last(count), Unit::Bytes) => {
                decoder.seek(SeekFrom::End(0))?.saturating_sub(count)
            }
            (Start::Last(count), Unit::Lines) => decoder.line_count()?.saturating_sub(count),
        };
        if range.unit == Unit::Bytes {
            decoder.seek(SeekFrom::Start(start))
        } else {
            decoder.seek_line(start)
        }
        .map(|_| start)
    };
    match seek() {
        Ok(start) => out.copy(decoder, range.unit, length_from(start, range)),
        Err(error) => Ok(Err(error)),
    }
}

fn from_the_start(
    range: Range,
    reader: &mut dyn BufRead,
    out: &mut Out<'_>,
) -> Result<io::Result<()>, Failure> {
    match range.start {
        Start::At(start) => match skip(reader, range.unit, start) {
            Ok(()) => out.copy(reader, range.unit, length_from(start, range)),
            Err(error) => Ok(Err(error)),
        },
        Start::Last(count) => {
            // As with `zcat | tail`, a fault comes after the end of what precedes it.
            let (mut tail, mut seen) = (Tail::default(), 0);
            let end = crate::io::source::drain(&mut &mut *reader, |bytes| {
                seen += tail.push(bytes, range.unit, count)
            });
            let open_line = u64::from(
                range.unit == Unit::Lines && tail.bytes.back().is_some_and(|&last| last != b'\n'),
            );
            let (start, dropped) = ((seen + open_line).saturating_sub(count), tail.dropped);
            let mut bytes = &*tail.bytes.make_contiguous();
            let written = skip(&mut bytes, range.unit, start - dropped)
                .map(|()| out.copy(&mut bytes, range.unit, length_from(start, range)));
            Ok(written.unwrap_or_else(|error| Ok(Err(error)))?.and(end))
        }
    }
}

fn skip(reader: &mut dyn BufRead, unit: Unit, mut count: u64) -> io::Result<()> {
    while count > 0
        && let bytes @ [_, ..] = reader.fill_buf()?
    {
        let len = take(bytes, unit, &mut count);
        reader.consume(len);
    }
    Ok(())
}

/// The latest output, in the pieces that it came in.
#[derive(Default)]
struct Tail {
    bytes: VecDeque<u8>,
    /// The length of each piece, and how many units end in it.
    pieces: VecDeque<(usize, u64)>,
    /// How many end in all of them, and before them.
    held: u64,
    dropped: u64,
}

impl Tail {
    /// Keeps all that the last `count` units may start in. Returns how many end in `bytes`.
    fn push(&mut self, bytes: &[u8], unit: Unit, count: u64) -> u64 {
        let ended = if unit == Unit::Bytes { bytes.len() as u64 } else { newlines(bytes) };
        self.bytes.extend(bytes);
        self.pieces.push_back((bytes.len(), ended));
        self.held += ended;
        while let Some((len, ended)) =
            self.pieces.pop_front_if(|(_, ended)| self.held - *ended > count)
        {
            self.bytes.drain(..len);
            (self.held, self.dropped) = (self.held - ended, self.dropped + ended);
        }
        ended
    }
}
