//! The entry that is being read: where its bytes end, and whether they are what it declares.

use std::io::{self, Read};

use relflate_engine::Budget;
use relflate_spec::container::{Container, Digest};
use relflate_spec::prelude::*;
use relflate_spec::reason::TRUNCATED;
use relflate_spec::{ReadError, Reader, Rule, ensure};

use super::descriptor::{self, Known, LOOK_AHEAD};
use super::guess;
use super::records::{ELSEWHERE, Local, Sizes, sizes};
use crate::wrapper::walk::{Content, Decoded, ahead, pass};

/// Offsets are in bytes.
pub struct Open {
    header: u64,
    start: u64,
    /// `None` if a data descriptor follows.
    declared: Option<Sizes>,
    /// What the central directory says, if that has been read.
    listed: Option<Sizes>,
    is_zip64: bool,
    /// Where its bytes end, once that is known, and how far they go at least.
    end: Option<u64>,
    scanned: u64,
    stored: Option<Digest>,
    /// Whether its bytes are passed over, so that only a descriptor tells where they end.
    is_undecoded: bool,
}

impl Open {
    /// One whose header takes the bytes from `header` up to `start`.
    pub fn new(local: &Local, header: u64, start: u64, listed: Option<Sizes>) -> Self {
        let (content, declared) = (local.content(), local.declared());
        Self {
            header,
            start,
            declared,
            listed,
            is_zip64: local.zip64_field().is_some(),
            end: declared.or(listed).map(|sizes| start.saturating_add(sizes.compressed)),
            scanned: start,
            stored: (content == Content::Stored).then(|| Digest::new(Container::Gzip)),
            is_undecoded: matches!(content, Content::Other(_)),
        }
    }

    /// Its next bytes. They stop before each place that may hold its descriptor, so that a damaged
    /// stream cannot run on into the next entry.
    pub fn piece<'a>(
        &mut self,
        input: &'a mut Reader<impl Read>,
        budget: &mut Budget,
    ) -> io::Result<&'a [u8]> {
        let at = input.position() / 8;
        let is_unknown = self.end.is_none() && self.scanned <= at;
        if is_unknown && self.ends_here(input, budget)? {
            self.end = Some(at);
        }
        let bytes = ahead(input, LOOK_AHEAD + 1)?;
        if is_unknown {
            let sure =
                bytes.len().checked_sub(LOOK_AHEAD + 1).map_or(bytes.len(), |spare| spare + 1);
            let may_end =
                |&len: &usize| descriptor::may_start(&bytes[len..], at - self.start + len as u64);
            self.scanned = at + (1..sure).find(may_end).unwrap_or(sure) as u64;
        }
        let left = self.end.unwrap_or(self.scanned).saturating_sub(at);
        Ok(&bytes[..left.min(bytes.len() as u64) as usize])
    }

    /// If the bytes so far do not fit what seems a descriptor, they are damaged, or it is a part of
    /// them. Then a better one follows.
    fn ends_here(&self, input: &mut Reader<impl Read>, budget: &mut Budget) -> io::Result<bool> {
        let at = input.position() / 8;
        let (bytes, compressed) = (ahead(input, LOOK_AHEAD)?, at - self.start);
        if !descriptor::may_start(bytes, compressed) {
            return Ok(false);
        }
        let plain = self.stored.as_ref().map(|digest| (digest.size(), digest.checksum()));
        let (_, fit) = descriptor::best_form(bytes, Known { compressed, plain }, false);
        budget.earn(at);
        if fit.is_sure() || !fit.is_likely() || self.is_undecoded || budget.is_spent() {
            return Ok(fit.is_likely());
        }
        let bytes = ahead(input, guess::LOOK_AHEAD)?;
        let later = descriptor::find(&bytes[1..], compressed + 1);
        budget.spend(later.unwrap_or(bytes.len()) as u64, 0);
        Ok(later.is_none() && (fit.has_record_after || bytes.len() < guess::LOOK_AHEAD))
    }

    pub fn pass(&mut self, input: &mut Reader<impl Read>, count: usize) {
        pass(input, count, |bytes| self.stored.iter_mut().for_each(|digest| digest.update(bytes)));
    }

    /// Moves past it and its descriptor. Gives its sizes, if its data has confirmed them.
    pub fn close(
        mut self,
        input: &mut Reader<impl Read>,
        budget: &mut Budget,
        decoded: Option<Decoded>,
    ) -> Result<Option<Sizes>, ReadError> {
        let stream_end = input.position() / 8;
        self.is_undecoded = self.stored.is_none();
        if decoded.is_none() || self.end.is_some() {
            while let count @ 1.. = self.piece(input, budget)?.len() {
                self.pass(input, count);
            }
        }
        let here = input.position();
        let is_whole = self.end.map_or(decoded.is_some(), |end| end <= here / 8);
        ensure(is_whole, || Violation::from(TRUNCATED).offset_by(here).inside("entry"))?;

        let compressed = if decoded.is_some() { stream_end } else { here / 8 } - self.start;
        let stored = self.stored.map(|it| Decoded { len: it.size(), crc32: it.checksum() });
        let found =
            stored.or(decoded).map(|it| Sizes { crc32: it.crc32, compressed, plain: it.len });
        let (declared, place, rule) = match self.declared {
            Some(declared) => (declared, 8 * self.header, Rule::new("local-header")),
            None => {
                let plain = found.or(self.listed).map(|sizes| (sizes.plain, sizes.crc32));
                let is_large = plain.map_or(0, |(len, _)| len).max(compressed) >= ELSEWHERE;
                let (bytes, known) = (ahead(input, LOOK_AHEAD)?, Known { compressed, plain });
                let (form, _) = descriptor::best_form(bytes, known, is_large || self.is_zip64);
                pass(input, form.signature_bytes, |_| ());
                let declared = input.read(&sizes(form.size_bits).named("data-descriptor"))?;
                (declared, here, Rule::new("data-descriptor"))
            }
        };
        let Some(found) = found else { return Ok(None) };
        declared.confirm(found).map_err(|fault| fault.offset_by(place).inside(rule))?;
        Ok(Some(declared))
    }
}
