//! One pass over a file with the reference backend, on behalf of a view.

use std::io::{self, BufRead};

use relflate_engine::{Backend, DecodeError, Part};
use relflate_spec::block::BlockFormat;
use relflate_spec::container::FileFormat;
use relflate_spec::{Cursor, Decide, Span};

use super::tally::Block;
use crate::explain::request::Request;
use crate::judge::Judge;
use crate::pump::{Event, Watcher, peek};
use crate::{IoError, Report};

/// Small, so that a closed pipe is noticed soon even at a ratio of a thousand.
const PIECE_BYTES: usize = 16 << 10;

pub(super) trait Viewer {
    /// Whether it wants [`rest`](Self::rest) for the whole of a broken file.
    const IS_LOSSLESS: bool = false;

    fn begin(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn event(&mut self, _: &Event<'_>) -> io::Result<()> {
        Ok(())
    }

    fn output(&mut self, _: &[u8]) {}

    /// A block has ended, or a fault has cut it short.
    fn block(&mut self, block: &Block) -> io::Result<()>;

    /// The bits from the last event on, which hold a fault or are unfinished, and the rules that matched in them.
    fn broken(&mut self, _: Option<&DecodeError>, _: Cursor<'_>, _: &[Span]) -> io::Result<()> {
        Ok(())
    }

    /// Whole bytes that belong to no part: zeros after the end, or whatever follows a fault.
    fn rest(&mut self, _: Cursor<'_>) -> io::Result<()> {
        Ok(())
    }

    fn finish(self, fault: Option<&DecodeError>) -> io::Result<()>;
}

/// What the bits after the last event have to be.
#[derive(Clone, Copy, PartialEq)]
enum Due {
    MemberHeader,
    BlockHeader,
    Tail,
    Other,
}

struct Walker<'a, V> {
    format: &'a FileFormat,
    view: V,
    written: io::Result<()>,
    due: Due,
    block: Option<Block>,
    blocks: u64,
    /// The bit offset where the last event ended.
    passed: u64,
}

impl<V: Viewer> Walker<'_, V> {
    fn show(&mut self, event: &Event<'_>) -> io::Result<()> {
        self.passed = event.bits.end;
        self.due = match event.part {
            Part::Header(_) => Due::BlockHeader,
            Part::Trailer(_) => Due::Tail,
            _ => Due::Other,
        };
        if let Part::BlockHeader(header) = event.part {
            self.block = Some(Block::new(*self.format.blocks(), self.blocks, header, event));
            self.blocks += 1;
        }
        self.view.event(event)?;
        let Some(block) = &mut self.block else { return Ok(()) };
        block.count(event);
        if block.is_whole {
            self.due = if block.header.last { Due::Other } else { Due::BlockHeader };
            self.view.block(block)?;
            self.block = None;
        }
        Ok(())
    }

    /// The bits of `held` that no event has covered. It starts with the byte that holds the first.
    fn unpassed<'b>(&self, held: &'b [u8]) -> Cursor<'b> {
        Cursor::from(held).skipped(self.passed % 8).starting_at(self.passed)
    }

    fn pass_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.view.rest(self.unpassed(bytes))?;
        self.passed += 8 * bytes.len() as u64;
        Ok(())
    }

    fn show_rest(&mut self, fault: Option<&DecodeError>, held: &[u8]) -> io::Result<()> {
        if let Some(block) = &self.block {
            self.view.block(block)?;
        }
        let bits = self.unpassed(held);
        let is_garbage = fault
            .and_then(|fault| fault.violation().path().first())
            .is_some_and(|rule| rule.name() == "file");
        let spans = match self.due {
            Due::MemberHeader | Due::Tail if !is_garbage => self.format.header().trace(bits).1,
            Due::BlockHeader => self.format.blocks().header().trace(bits).1,
            _ => Vec::new(),
        };
        self.passed += bits.remaining();
        self.view.broken(fault, bits, &spans)
    }
}

impl<V: Viewer> Watcher for Walker<'_, V> {
    fn event(&mut self, event: &Event<'_>) {
        if self.written.is_ok() {
            self.written = self.show(event);
        }
    }

    fn output(&mut self, bytes: &[u8]) {
        self.view.output(bytes);
    }
}

pub(super) fn walk<V: Viewer>(
    request: &Request<FileFormat>,
    mut file: impl BufRead,
    mut view: V,
) -> Result<Report, IoError> {
    view.begin().map_err(IoError::Output)?;
    let (format, due) = (&request.format, Due::MemberHeader);
    let mut judge = Judge::new(format, request.extent, Backend::Reference);
    let mut walker =
        Walker { format, view, written: Ok(()), due, block: None, blocks: 0, passed: 0 };
    let mut held = Vec::new();
    while !judge.has_ended() {
        let (piece, first_held) = (peek(&mut file, PIECE_BYTES), walker.passed / 8);
        let piece = piece.map_err(IoError::Input)?;
        let count = judge.feed(piece, &mut walker);
        held.extend_from_slice(&piece[..count]);
        file.consume(count);
        std::mem::replace(&mut walker.written, Ok(())).map_err(IoError::Output)?;
        held.drain(..(walker.passed / 8 - first_held) as usize);
        let Report { fault, stops_at_flush, .. } = &judge.tally.report;
        if fault.is_some() || *stops_at_flush && walker.due != Due::Tail {
            walker.show_rest(fault.as_ref(), &held).map_err(IoError::Output)?;
        } else if walker.due == Due::Tail && held.first() == Some(&0) {
            // Zeros after the end make no event, and there may be any number of them.
            walker.pass_bytes(&held).map_err(IoError::Output)?;
            held.clear();
        }
    }
    let report = judge.into_report();
    // What follows an embedded stream is not its own, and may be a whole disk.
    while V::IS_LOSSLESS
        && !request.extent.is_embedded
        && let piece @ [_, ..] = peek(&mut file, PIECE_BYTES).map_err(IoError::Input)?
    {
        let count = piece.len();
        walker.pass_bytes(piece).map_err(IoError::Output)?;
        file.consume(count);
    }
    walker.view.finish(report.fault.as_ref()).map_err(IoError::Output)?;
    Ok(report)
}
