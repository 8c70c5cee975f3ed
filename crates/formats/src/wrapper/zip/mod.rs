//! ZIP, from the front: local headers first, and then the central directory beside them.

mod directory;
mod records;

use std::io::{self, Read};

use relflate_spec::container::{Container, Digest};
use relflate_spec::prelude::*;
use relflate_spec::reason::TRUNCATED;
use relflate_spec::{ReadError, Reader, Rule, ensure};

use super::reason::BAD_MAGIC;
use super::{Content, Decoded, Entry, Walk, ahead, drain, pass, split};
use directory::{Directory, Seen};
use records::*;

/// The longest data descriptor, and the signature after it.
const LOOK_AHEAD: usize = 28;

/// The entry that is being read. Offsets are in bytes.
#[derive(Default)]
struct Open {
    start: u64,
    /// `None` if a data descriptor follows.
    declared: Option<Sizes>,
    is_zip64: bool,
    /// Where its bytes end, once that is known, and how far they go at least.
    end: Option<u64>,
    scanned: u64,
    stored: Option<Digest>,
}

pub(super) struct Zip<R> {
    input: Reader<R>,
    open: Open,
    directory: Directory,
    /// Whether an archive has ended. Readers go by the last one in a file, so the walk goes on.
    has_whole_archive: bool,
}

impl<R: Read> Zip<R> {
    pub fn new(file: R) -> Self {
        let input = Reader::new(file, BitOrder::LsbFirst);
        Self {
            input,
            open: Open::default(),
            directory: Directory::default(),
            has_whole_archive: false,
        }
    }

    fn offset(&self) -> u64 {
        self.input.position() / 8
    }

    /// Goes to the next record, past any program, padding or signing block, and gives its signature.
    fn seek_record(&mut self) -> Result<Option<[u8; 4]>, ReadError> {
        const NEEDED: usize = 30;
        let mut is_record: fn(&[u8]) -> bool = starts_record;
        loop {
            let bytes = ahead(&mut self.input, NEEDED)?;
            match bytes.first_chunk() {
                Some(&signature) if is_record(bytes) => return Ok(Some(signature)),
                Some(_) => {}
                None if self.directory.is_empty() && self.has_whole_archive => return Ok(None),
                None if self.directory.is_empty() => {
                    return Err(Violation::from(BAD_MAGIC).into());
                }
                None => {
                    let fault = Violation::from(TRUNCATED).offset_by(8 * bytes.len() as u64);
                    return Err(fault
                        .offset_by(self.input.position())
                        .inside("end-of-directory")
                        .into());
                }
            }
            let count = 1 + bytes[1..].iter().take_while(|&&byte| byte != b'P').count();
            pass(&mut self.input, count, |_| ());
            is_record = is_credible;
        }
    }

    fn enter(&mut self) -> Result<Option<Entry>, ReadError> {
        let (offset, local) = (self.offset(), self.input.read(&local_header())?);
        self.directory.seen.push(Seen { offset, identity: local.identity(), sizes: None });
        let (start, content) = (self.offset(), local.content());
        let declared = (local.common.flags & 8 == 0).then(|| local.widened(0).0);
        self.open = Open {
            start,
            declared,
            is_zip64: local.zip64_field().is_some(),
            end: declared.map(|sizes| start.saturating_add(sizes.compressed)),
            scanned: start,
            stored: (content == Content::Stored).then(|| Digest::new(Container::Gzip)),
        };
        Ok(Some(Entry { name: local.name(), offset: start, content }))
    }

    /// Writers differ in the signature and in the width, so what follows has a say.
    fn descriptor(&mut self, is_large: bool) -> Result<Sizes, ReadError> {
        let bytes = ahead(&mut self.input, LOOK_AHEAD)?;
        let signed = if bytes.starts_with(DESCRIPTOR) { DESCRIPTOR.len() } else { 0 };
        let widths = if is_large || self.open.is_zip64 { [64, 32] } else { [32, 64] };
        let fits =
            |&bits: &u32| bytes.get(signed + 4 + bits as usize / 4..).is_some_and(starts_record);
        let bits = widths.into_iter().find(fits).unwrap_or(widths[0]);
        pass(&mut self.input, signed, |_| ());
        self.input.read(&sizes(bits).named("data-descriptor"))
    }
}

impl<R: Read> Walk for Zip<R> {
    fn next(&mut self) -> Result<Option<Entry>, ReadError> {
        while let Some(signature) = self.seek_record()? {
            let (start, mut name) = (self.offset(), String::new());
            let (verdict, rule) = match &signature[..] {
                LOCAL => return self.enter(),
                CENTRAL => {
                    let central = self.input.read(&central_header())?;
                    name = central.local.name();
                    (
                        self.directory.list(&central, start..self.input.position() / 8),
                        "central-header",
                    )
                }
                END64 => {
                    (self.directory.end64(self.input.read(&zip64_end())?.1, start), "zip64-end")
                }
                LOCATOR => {
                    (self.directory.locate(self.input.read(&zip64_locator())?.1), "zip64-locator")
                }
                _ => {
                    let (_, summary, _) = self.input.read(&end_of_directory())?;
                    self.has_whole_archive = true;
                    (self.directory.end(summary), "end-of-directory")
                }
            };
            if let Err(fault) = verdict {
                return Ok(Some(Entry::fault(name, fault.offset_by(8 * start).inside(rule))));
            }
        }
        Ok(None)
    }

    fn piece(&mut self) -> io::Result<&[u8]> {
        let (at, open) = (self.offset(), &mut self.open);
        let bytes = ahead(&mut self.input, LOOK_AHEAD + 1)?;
        if open.end.is_none() {
            // So a damaged stream cannot run on into the next entry.
            let sure =
                bytes.len().checked_sub(LOOK_AHEAD + 1).map_or(bytes.len(), |spare| spare + 1);
            let ends_at =
                |&end: &u64| starts_descriptor(&bytes[(end - at) as usize..], end - open.start);
            let scanned = at + sure as u64;
            open.end = (open.scanned.max(at)..scanned).find(ends_at);
            open.scanned = scanned;
        }
        let left = open.end.unwrap_or(open.scanned).saturating_sub(at);
        Ok(&bytes[..left.min(bytes.len() as u64) as usize])
    }

    fn pass(&mut self, count: usize) {
        let digest = &mut self.open.stored;
        pass(&mut self.input, count, |bytes| {
            digest.iter_mut().for_each(|digest| digest.update(bytes))
        });
    }

    fn close(&mut self, decoded: Option<Decoded>) -> Result<(), ReadError> {
        let stream_end = self.offset();
        if decoded.is_none() || self.open.end.is_some() {
            drain(self)?;
        }
        let (start, here) = (self.open.start, self.input.position());
        let is_whole = self.open.end.map_or(decoded.is_some(), |end| end <= self.offset());
        ensure(is_whole, || Violation::from(TRUNCATED).offset_by(here).inside("entry"))?;

        let compressed = if decoded.is_some() { stream_end } else { self.offset() } - start;
        let stored = self
            .open
            .stored
            .take()
            .map(|digest| Decoded { len: digest.size(), crc32: digest.checksum() });
        let decoded = stored.or(decoded);
        let header = self.directory.seen.last().expect("an entry is open").offset;
        let (declared, place, rule) = match self.open.declared {
            Some(declared) => (declared, 8 * header, Rule::new("local-header")),
            None => {
                let is_large = decoded.map_or(0, |it| it.len).max(compressed) >= ELSEWHERE;
                (split(self.descriptor(is_large))??, here, Rule::new("data-descriptor"))
            }
        };
        if let Some(Decoded { len, crc32 }) = decoded {
            let verdict = declared.confirm(Sizes { crc32, compressed, plain: len });
            verdict.map_err(|fault| fault.offset_by(place).inside(rule))?;
            self.directory.seen.last_mut().expect("an entry is open").sizes = Some(declared);
        }
        Ok(())
    }

    fn place(&self, offset: u64) -> u64 {
        self.open.start + offset
    }
}
