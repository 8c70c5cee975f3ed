//! Draws up the report on a file as its parts go by, for the checker and the explainer alike.

use relflate_engine::{Backend, DecodeError, DecodeOptions, Notes, Part, Speculation};
use relflate_spec::container::reason::TRAILING_ZEROS;
use relflate_spec::container::{Container, Digest, FileFormat};
use relflate_spec::deflate::{BlockHeader, BlockKind, Deflate};
use relflate_spec::reason::TRUNCATED;

use crate::pump::{Event, Pump, Watcher};
use crate::{Extent, Report};

/// The lengths of the empty stored block that a flush writes.
const FLUSH_LENGTHS: [u8; 4] = [0, 0, 0xff, 0xff];

pub(crate) struct Judge {
    pub pump: Pump,
    pub tally: Tally,
    extent: Extent,
    container: Container,
    has_ended: bool,
    /// How many bytes it has taken.
    pub read: u64,
}

#[derive(Clone)]
pub(crate) struct Tally {
    blocks: Deflate,
    pub report: Report,
    /// The byte offset of the trailer that is due, if one is.
    pub trailer: Option<u64>,
    flush: LatestFlush,
    crc32: Option<Digest>,
}

/// The byte offset at which it ends.
#[derive(Clone)]
struct LatestFlush(Option<u64>);

impl Watcher for LatestFlush {
    fn event(&mut self, event: &Event<'_>) {
        if let Part::BlockHeader(BlockHeader {
            last: false,
            kind: BlockKind::Stored { len: 0, .. },
        }) = event.part
        {
            self.0 = Some(event.bits.end / 8);
        }
    }
}

impl Watcher for Tally {
    fn event(&mut self, event: &Event<'_>) {
        let report = &mut self.report;
        self.flush.event(event);
        match event.part {
            Part::BlockHeader(header) => {
                report.hazards.inspect(&self.blocks, header, event.bits.start, report.blocks);
                report.blocks += 1;
            }
            Part::Padding(_) => self.trailer = Some(event.bits.end / 8),
            Part::Trailer(_) => {
                report.members += 1;
                self.trailer = None;
            }
            _ => {}
        }
    }

    fn output(&mut self, bytes: &[u8]) {
        self.report.output_len += bytes.len() as u64;
        self.crc32.iter_mut().for_each(|digest| digest.update(bytes));
    }
}

impl Notes<BlockHeader> for Tally {
    fn note(&mut self, event: &Event<'_>) {
        self.event(event);
    }
}

impl Tally {
    /// Takes in the events of a later stretch.
    fn append(&mut self, later: Self) {
        let report = &mut self.report;
        report.hazards.append(later.report.hazards, report.blocks);
        report.blocks += later.report.blocks;
        report.members += later.report.members;
        self.trailer = later.trailer.or(self.trailer.filter(|_| later.report.members == 0));
        self.flush.0 = later.flush.0.or(self.flush.0);
    }
}

impl Judge {
    pub fn options(format: &FileFormat, extent: Extent, backend: Backend) -> DecodeOptions {
        DecodeOptions::from(format.clone()).single_member(extent.is_embedded).backend(backend)
    }

    pub fn new(format: &FileFormat, extent: Extent, backend: Backend) -> Self {
        let tally = Tally {
            blocks: *format.blocks(),
            report: Report::default(),
            trailer: None,
            flush: LatestFlush(None),
            crc32: extent.digest(),
        };
        Self {
            pump: Pump::new(Self::options(format, extent, backend)),
            tally,
            extent,
            container: format.container(),
            has_ended: false,
            read: 0,
        }
    }

    /// Whether the verdict is in.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Takes a piece of the file, which is empty at its end. It says how many bytes were the stream's.
    pub fn feed(&mut self, piece: &[u8], watcher: &mut impl Watcher) -> usize {
        let before = self.read;
        let fed = match piece {
            [] => self.finish().map(|()| true),
            _ => self.pump.feed(piece, &mut (&mut self.tally, watcher)),
        };
        let count = match fed {
            Ok(true) if !piece.is_empty() => (self.pump.decoder.total_in() - before) as usize,
            _ => piece.len(),
        };
        self.has_ended = fed != Ok(false);
        self.read += count as u64;
        self.tally.report.fault = fed.err();
        count
    }

    /// Takes in the stretch that `speculation` has had the decoder adopt.
    pub fn adopt(
        &mut self,
        speculation: &mut Speculation<Tally>,
        notes: Tally,
        watcher: &mut impl Watcher,
    ) {
        self.tally.append(notes);
        let mut watchers = (&mut self.tally, watcher);
        while let output @ [_, ..] = speculation.pending() {
            watchers.output(output);
            speculation.hand_out(usize::MAX);
        }
        let fed = self.pump.feed(&[], &mut watchers);
        (self.has_ended, self.read) = (fed != Ok(false), self.pump.decoder.total_in());
        self.tally.report.fault = fed.err();
    }

    fn finish(&mut self) -> Result<(), DecodeError> {
        let (end, mut completed) = (self.read, self.pump.clone());
        let Err(fault) = self.pump.decoder.finish() else { return Ok(()) };
        let is_flush = match fault.reason() {
            TRUNCATED => {
                let mut flush = LatestFlush(None);
                drop(completed.feed(&FLUSH_LENGTHS, &mut flush));
                self.tally.flush.0 == Some(end) || flush.0 == Some(end + FLUSH_LENGTHS.len() as u64)
            }
            // RFC 7692 lets a message have a last block, and then the first byte of a flush.
            TRAILING_ZEROS => {
                self.container == Container::Raw && fault.violation().fact("bytes") == Some(1)
            }
            _ => false,
        };
        self.tally.report.stops_at_flush =
            is_flush && (self.extent.is_unfinished || fault.reason() == TRUNCATED);
        if is_flush && self.extent.is_unfinished { Ok(()) } else { Err(fault) }
    }

    pub fn into_report(self) -> Report {
        let fault = self.tally.report.fault.as_ref();
        Report {
            input_len: fault.map_or(self.read, |fault| fault.violation().bit() / 8),
            output_crc32: self.tally.crc32.map(|digest| digest.checksum()),
            ..self.tally.report
        }
    }
}
