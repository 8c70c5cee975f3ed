use std::io::{self, BufRead, ErrorKind};

use relflate_engine::spec::container::reason::{
    CRC32_MISMATCH, HEADER_CRC_MISMATCH, ISIZE_MISMATCH,
};
use relflate_engine::spec::reason::TRUNCATED;
use relflate_engine::{Container, DecodeError, WindowSize};

use super::GzHeader;
use crate::codec::{Codec, Doubt, Restart};
use crate::error::worded;
use crate::{Decompress, DecompressError};

/// flate2 judges a header only once its fixed fields are all there: less is an early end.
const FIXED_HEADER_BYTES: usize = 10;

/// How many members of a file to decode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Members {
    First,
    All,
}

#[derive(Debug)]
pub(crate) struct Gunzip {
    member: Decompress,
    members: Members,
    /// The start of the current member, up to the end of its fixed fields.
    lead: Vec<u8>,
    /// That of the latest member whose header is whole.
    header: Option<GzHeader>,
    /// How many bytes of the current member have been consumed, once past its lead.
    taken: u64,
    has_ended: bool,
    /// Whether a reader has been told of a fault in a header or a trailer. It is told once, for
    /// `lines().flatten()` would never end otherwise, and then the stream counts as ended.
    has_told: bool,
    has_given_up: bool,
    /// flate2 counts a cut among those faults only if `new` has met it.
    was_cut_at_start: bool,
    /// flate2's writers take a cut trailer for a wrong one.
    is_writer: bool,
    /// An error of the reader that came before anybody could be told.
    early_error: Option<io::Error>,
}

impl std::panic::UnwindSafe for Gunzip {}
impl std::panic::RefUnwindSafe for Gunzip {}

impl Gunzip {
    pub fn new(members: Members) -> Self {
        let member = Decompress::of(Container::Gzip, WindowSize::LARGEST);
        Self {
            member,
            members,
            lead: Vec::new(),
            header: None,
            taken: 0,
            has_ended: false,
            has_told: false,
            has_given_up: false,
            was_cut_at_start: false,
            is_writer: false,
            early_error: None,
        }
    }

    pub fn for_writer(members: Members) -> Self {
        Self { is_writer: true, ..Self::new(members) }
    }

    /// The same, once it has read the header from `input`, or as much as is to be had.
    pub fn with_header_of(mut self, input: &mut impl BufRead) -> Self {
        while self.header.is_none() && self.member.fault().is_ok() {
            match input.fill_buf() {
                Ok([]) => {
                    self.was_cut_at_start = true;
                    break;
                }
                // Byte by byte, to take nothing past the header.
                Ok(&[next, ..]) => input.consume(self.take(&[next])),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    self.early_error = (error.kind() != ErrorKind::WouldBlock).then_some(error);
                    break;
                }
            }
        }
        self
    }

    pub fn header(&self) -> Option<&GzHeader> {
        self.header.as_ref()
    }

    fn take(&mut self, input: &[u8]) -> usize {
        (self.has_told, self.was_cut_at_start) = (false, false);
        let decoder = &mut self.member.decoder;
        let had_header = decoder.gzip_header().is_some();
        let missing = FIXED_HEADER_BYTES - self.lead.len();
        let (fixed, rest) = input.split_at(input.len().min(missing));
        self.lead.extend_from_slice(fixed);
        if fixed.len() == missing && missing > 0 {
            decoder.feed(&self.lead);
        }
        let consumed = fixed.len() + if rest.is_empty() { 0 } else { decoder.feed(rest) };
        self.taken = decoder.total_in();
        if let Some(header) = decoder.gzip_header().filter(|_| !had_header) {
            self.header = Some(GzHeader::of(header));
        }
        consumed
    }
}

fn for_adapter(error: DecodeError, is_in_writers_trailer: bool) -> io::Error {
    let (kind, words) = match error.reason() {
        _ if error.block().is_some() => return DecompressError::of_data(error).for_adapter(),
        TRUNCATED if !is_in_writers_trailer => (ErrorKind::UnexpectedEof, "unexpected end of file"),
        TRUNCATED | CRC32_MISMATCH | ISIZE_MISMATCH | HEADER_CRC_MISMATCH => {
            (ErrorKind::InvalidInput, "corrupt gzip stream does not have a matching checksum")
        }
        _ => (ErrorKind::InvalidInput, "invalid gzip header"),
    };
    worded(kind, words, Some(error))
}

impl Codec for Gunzip {
    fn output(&mut self, doubt: Doubt) -> io::Result<&[u8]> {
        self.early_error.take().map_or(Ok(()), Err)?;
        let is_trailer = self.member.decoder.gzip_header().is_some();
        match self.member.decoded(doubt) {
            Err(error) if error.block().is_none() && self.is_writer => {
                match is_trailer && !self.has_ended {
                    true => Ok(&[]),
                    false => Err(for_adapter(error, is_trailer)),
                }
            }
            Err(error)
                if error.block().is_none()
                    && (error.reason() != TRUNCATED || self.was_cut_at_start) =>
            {
                self.has_given_up = true;
                match std::mem::replace(&mut self.has_told, true) {
                    true => Ok(&[]),
                    false => Err(for_adapter(error, false)),
                }
            }
            other => other.map_err(|error| for_adapter(error, false)),
        }
    }

    fn hand_out(&mut self, count: usize) {
        self.member.hand_out(count);
    }

    fn is_done(&self) -> bool {
        self.has_given_up
            || self.member.is_done() && (self.members == Members::First || self.has_ended)
    }

    fn wants_header(&self) -> bool {
        self.header.is_none()
    }

    fn feed(&mut self, input: &[u8]) -> io::Result<usize> {
        // Only a writer's bad trailer comes this far. It is taken whole before anything is said.
        if let Err(error) = self.member.decoder.status() {
            let fields_left = if error.reason() == CRC32_MISMATCH { 2 } else { 1 };
            let left = error.violation().bit() / 8 + 4 * fields_left - self.taken;
            let count = input.len().min(left as usize);
            self.taken += count as u64;
            return if count > 0 { Ok(count) } else { Err(for_adapter(error, true)) };
        }
        if self.member.is_done() {
            self.member.restart();
            self.lead.clear();
        }
        Ok(self.take(input))
    }

    fn fault(&self) -> io::Result<()> {
        let decoder = &self.member.decoder;
        match decoder.status_behind_output() {
            // A bad trailer waits for `finish`.
            Err(error) if error.block().is_some() || decoder.gzip_header().is_none() => {
                Err(for_adapter(error, false))
            }
            _ => Ok(()),
        }
    }

    fn end(&mut self) -> io::Result<()> {
        self.has_ended = true;
        self.member.end()
    }

    fn expect_more(&mut self, _: Doubt) {
        if self.member.decoder.expect_more() {
            (self.has_ended, self.has_given_up) = (false, false);
        }
    }
}

impl Restart for Gunzip {
    fn restart(&mut self) {
        self.member.restart();
        self.lead.clear();
        (self.header, self.has_ended, self.early_error) = (None, false, None);
        (self.has_told, self.has_given_up, self.was_cut_at_start) = (false, false, false);
    }
}
