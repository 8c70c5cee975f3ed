//! The bits that have been assembled, on their way out.

use std::io::Write;

use relflate_engine::{DecodeError, DecodeOptions};
use relflate_spec::container::{Container, Digest, FileFormat};
use relflate_spec::{BitOrder, Violation, Writer};

use crate::IoError;
use crate::pump::{Pump, Watcher};

const BUFFER_BYTES: usize = 64 << 10;

pub(super) struct Output<W> {
    /// What is not handed on yet. It starts at a byte boundary of the file.
    pub bits: Writer,
    out: W,
    handed_on: u64,
    stream: Option<Stream>,
}

/// Checksums come from decoding the blocks, so they are right for raw bits too.
struct Stream {
    pump: Pump,
    digest: Digest,
    start: u64,
    fault: Option<DecodeError>,
}

impl Watcher for Digest {
    fn output(&mut self, bytes: &[u8]) {
        self.update(bytes);
    }
}

impl<W: Write> Output<W> {
    pub fn new(out: W) -> Self {
        Self { bits: Writer::default(), out, handed_on: 0, stream: None }
    }

    /// Fills up the current byte with zero bits.
    pub fn align(&mut self) {
        self.bits.write_bits(
            0,
            (self.bits.position().wrapping_neg() % 8) as u32,
            BitOrder::LsbFirst,
        );
    }

    /// Hands on the whole bytes, if there are many.
    pub fn spill(&mut self) -> Result<(), IoError> {
        if self.bits.as_bytes().len() < BUFFER_BYTES { Ok(()) } else { self.hand_on() }
    }

    fn hand_on(&mut self) -> Result<(), IoError> {
        let written = std::mem::take(&mut self.bits);
        let (whole, part) = written.as_bytes().split_at((written.position() / 8) as usize);
        if let [last] = *part {
            self.bits.write_bits(last.into(), (written.position() % 8) as u32, BitOrder::LsbFirst);
        }
        if let Some(stream) = &mut self.stream {
            stream.fault = stream.pump.feed(whole, &mut stream.digest).err();
        }
        self.handed_on += whole.len() as u64;
        self.out.write_all(whole).map_err(IoError::Output)
    }

    /// Blocks of the raw format `blocks` start here, inside `container`.
    pub fn begin_stream(
        &mut self,
        blocks: FileFormat,
        container: Container,
    ) -> Result<(), IoError> {
        self.stream = None;
        self.hand_on()?;
        let pump = Pump::new(DecodeOptions::from(blocks).single_member(true));
        let (digest, start) = (Digest::new(container), 8 * self.handed_on);
        self.stream = Some(Stream { pump, digest, start, fault: None });
        Ok(())
    }

    /// The blocks end here. Returns the digest of what they decode to, and their first fault.
    pub fn end_stream(&mut self) -> Result<Option<(Digest, Option<Violation>)>, IoError> {
        self.align();
        self.hand_on()?;
        Ok(self.stream.take().map(|Stream { digest, start, fault, .. }| {
            (digest, fault.map(|fault| fault.violation().clone().offset_by(start)))
        }))
    }

    pub fn finish(mut self) -> Result<(), IoError> {
        self.end_stream()?;
        self.out.flush().map_err(IoError::Output)
    }
}
