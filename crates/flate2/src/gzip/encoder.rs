use std::io;

use relflate_engine::spec::container::{Digest, FileFormat, Header};
use relflate_engine::spec::{BitOrder, Relation};
use relflate_engine::{Container, EncodeError, GzipHeader};

use crate::codec::{Codec, Doubt};
use crate::{Compress, Compression};

/// Frames a raw stream. The engine's own gzip would refuse an extra field that is no series of
/// subfields, and would not hand out the header before it has input.
#[derive(Debug)]
pub(crate) struct Gzip {
    /// The header, until it has been emitted.
    header: Option<GzipHeader>,
    body: Compress,
    /// Until the trailer has been emitted.
    digest: Option<Digest>,
    /// What is left to hand out of the header or the trailer.
    frame: Vec<u8>,
    handed_out: usize,
}

impl Gzip {
    pub fn new(mut header: GzipHeader, level: Compression) -> Self {
        header.xfl = match level.level() {
            0..=1 => 4,
            2..=8 => 0,
            9.. => 2,
        };
        let (body, digest) = (Compress::new(level, false), Some(Digest::new(Container::Gzip)));
        Self { header: Some(header), body, digest, frame: Vec::new(), handed_out: 0 }
    }

    fn is_in_frame(&self) -> bool {
        self.handed_out < self.frame.len()
    }
}

impl Codec for Gzip {
    fn output(&mut self, doubt: Doubt) -> io::Result<&[u8]> {
        let frame = match (&self.header, self.digest.as_ref().filter(|_| self.body.is_done())) {
            (Some(header), _) => {
                let relation = FileFormat::new(Container::Gzip).header();
                Some(relation.emit_bytes(&Header::Gzip(header.clone()), BitOrder::LsbFirst))
            }
            (None, Some(_)) => self
                .digest
                .take()
                .map(|digest| digest.trailer().emit_bytes(&(), BitOrder::LsbFirst)),
            (None, None) => None,
        };
        if let Some(frame) = frame {
            self.frame = frame.map_err(EncodeError::Header)?;
            (self.header, self.handed_out) = (None, 0);
        }
        if self.is_in_frame() {
            Ok(&self.frame[self.handed_out..])
        } else {
            self.body.output(doubt)
        }
    }

    fn hand_out(&mut self, count: usize) {
        if self.is_in_frame() { self.handed_out += count } else { self.body.hand_out(count) }
    }

    fn is_done(&self) -> bool {
        self.digest.is_none() && !self.is_in_frame()
    }

    fn feed(&mut self, input: &[u8]) -> io::Result<usize> {
        let consumed = self.body.feed(input)?;
        self.digest.iter_mut().for_each(|digest| digest.update(&input[..consumed]));
        Ok(consumed)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.body.sync()
    }

    fn end(&mut self) -> io::Result<()> {
        self.body.end()
    }
}
