//! ZIP, from the front: local headers first, and then the central directory beside them.
//!
//! In a file that can be sought, a `plan` from that directory says where they are. Otherwise each
//! record is taken to follow the last, and where other bytes come between, there is a `guess`.

mod descriptor;
mod directory;
mod guess;
mod open;
mod plan;
mod records;

use std::io::{self, Read, Seek, SeekFrom};

use relflate_engine::Budget;
use relflate_spec::prelude::*;
use relflate_spec::reason::TRUNCATED;
use relflate_spec::{ReadError, Reader};

use super::reason::BAD_MAGIC;
use crate::wrapper::walk::{Content, Decoded, Entry, Walk, ahead, pass, split};
use directory::{Directory, Seen, Standing};
use guess::Evidence;
use open::Open;
use plan::Plan;
use records::*;

/// The longest record: three fields of 64 KiB, and a little.
const RECORD_BYTES: usize = 193 << 10;

/// Entries that overlap are read until their bytes come to so many times the file's.
const MAX_REREADS: u64 = 4;

/// How far the walk has come with a plan.
struct Guide<R> {
    plan: Plan,
    seek: fn(&mut Reader<R>, u64) -> io::Result<()>,
    /// Where the entries so far end.
    taken_until: u64,
    /// How many more bytes of entries that overlap may be read.
    spare: u64,
    is_in_directory: bool,
}

pub(super) struct Zip<R> {
    input: Reader<R>,
    guide: Option<Guide<R>>,
    /// `None` for an entry whose bytes are not given.
    open: Option<Open>,
    /// Where the latest entry's bytes start.
    start: u64,
    directory: Directory,
    budget: Budget,
    /// Whether an archive has ended. Readers go by the last one in a file, so a walk without a plan
    /// goes on.
    has_whole_archive: bool,
}

impl<R: Read + Seek> Zip<R> {
    /// The archive starts where `file` stands.
    pub fn seeking(mut file: R) -> io::Result<Self> {
        let start = file.stream_position()?;
        let len = file.seek(SeekFrom::End(0))?.saturating_sub(start);
        file.seek(SeekFrom::Start(start))?;
        let mut zip = Self::new(file);
        zip.guide = Plan::of(&mut zip.input, len)?.map(|plan| {
            zip.directory = Directory::behind(plan.prefix);
            let spare = len.saturating_mul(MAX_REREADS);
            Guide { plan, seek: Reader::seek_to, taken_until: 0, spare, is_in_directory: false }
        });
        zip.input.seek_to(0).map(|()| zip)
    }
}

impl<R: Read> Zip<R> {
    pub fn new(file: R) -> Self {
        Self {
            input: Reader::new(file, BitOrder::LsbFirst),
            guide: None,
            open: None,
            start: 0,
            directory: Directory::default(),
            budget: Budget::default(),
            has_whole_archive: false,
        }
    }

    fn offset(&self) -> u64 {
        self.input.position() / 8
    }

    /// Enters the next entry of the plan, or else goes to the directory. That tells of any entry
    /// which is not where it should be.
    fn next_listed(&mut self) -> Result<Option<Entry>, ReadError> {
        while let Some(guide) = self.guide.as_mut().filter(|guide| !guide.is_in_directory) {
            let Some(listed) = guide.plan.entries.pop() else {
                guide.is_in_directory = true;
                (guide.seek)(&mut self.input, guide.plan.directory.start)?;
                break;
            };
            (guide.seek)(&mut self.input, listed.offset)?;
            let Ok(local) = split(self.input.read(&local_header()))? else { continue };
            let compressed = local.declared().unwrap_or(listed.sizes).compressed;
            let end = (self.input.position() / 8).saturating_add(compressed);
            let is_shared = listed.offset < guide.taken_until;
            let is_in_directory =
                listed.offset <= guide.plan.end && end > guide.plan.directory.start;
            guide.taken_until = guide.taken_until.max(end);
            if is_shared {
                guide.spare = guide.spare.saturating_sub(end - listed.offset);
            }
            let is_read = !is_shared || guide.spare > 0;
            let mut entry = self.enter(listed.offset, &local, Some(listed.sizes));
            if !is_read {
                (self.open, entry.method) = (None, None);
                entry.content = Content::Other("too many entries overlap".to_owned());
            }
            return Ok(Some(Entry { overlaps: is_shared || is_in_directory, ..entry }));
        }
        Ok(None)
    }

    /// Goes to the next record, past any program, padding or signing block, and gives its signature.
    fn seek_record(&mut self) -> Result<Option<[u8; 4]>, ReadError> {
        const NEEDED: usize = 30;
        if let Some(guide) = &self.guide {
            if self.has_whole_archive {
                return Ok(None);
            }
            let next = guide.plan.next_record(self.offset(), ahead(&mut self.input, 4)?);
            (guide.seek)(&mut self.input, next)?;
        }
        let mut is_guess = false;
        loop {
            let bytes = ahead(&mut self.input, NEEDED)?;
            let Some(&signature) = bytes.first_chunk() else {
                let fault = Violation::from(TRUNCATED).offset_by(8 * bytes.len() as u64);
                return match (self.directory.is_empty(), self.has_whole_archive) {
                    (true, true) => Ok(None),
                    (true, false) => Err(Violation::from(BAD_MAGIC).into()),
                    _ => Err(fault
                        .offset_by(self.input.position())
                        .inside("end-of-directory")
                        .into()),
                };
            };
            let count = 1 + bytes[1..].iter().take_while(|&&byte| byte != b'P').count();
            let is_record = match is_guess {
                true => is_credible(bytes) && self.confirm(&signature)?,
                false => starts_record(bytes),
            };
            if is_record {
                return Ok(Some(signature));
            }
            pass(&mut self.input, count, |_| ());
            is_guess = true;
        }
    }

    /// Whether what follows bears out a signature that stands amid other bytes.
    fn confirm(&mut self, signature: &[u8]) -> io::Result<bool> {
        let offset = self.offset();
        self.budget.earn(offset);
        if self.budget.is_spent() {
            return Ok(false);
        }
        let wanted = if signature == LOCAL { guess::LOOK_AHEAD } else { RECORD_BYTES };
        let bytes = ahead(&mut self.input, wanted)?;
        let (mut rest, goes_on) = (Cursor::from(bytes), bytes.len() >= wanted);
        let (is_confirmed, looked_at) = match signature {
            LOCAL => local_header().read(&mut rest).map_or((false, 0), |local| {
                let data = rest.aligned_bytes().unwrap_or_default();
                let (evidence, looked_at) = guess::examine(&local, data, goes_on);
                let is_confirmed = matches!(evidence, Evidence::Sound);
                let standing = match evidence {
                    Evidence::Sound => Standing::Entered,
                    Evidence::Faulty(fault) => {
                        Standing::Faulty(fault.offset_by(8 * offset + rest.position()))
                    }
                    Evidence::None => Standing::InDoubt,
                };
                self.directory.guess(Seen::of(offset, &local, standing));
                (is_confirmed, looked_at)
            }),
            CENTRAL if !self.directory.has_begun() => {
                let first = central_header().read(&mut rest).ok();
                let prefix = first.and_then(|central| self.directory.fitting_prefix(&central));
                let start = prefix.and_then(|prefix| offset.checked_sub(prefix));
                (start.is_some_and(|start| guess::ends_directory(&mut rest, start)), 0)
            }
            END => {
                let ends_file = end_of_directory().read(&mut rest).is_ok() && rest.remaining() == 0;
                (ends_file || self.directory.has_begun(), 0)
            }
            _ => (self.directory.has_begun(), 0),
        };
        if !is_confirmed {
            self.budget.spend(rest.position() / 8 + looked_at as u64, 0);
        }
        Ok(is_confirmed)
    }

    /// Opens the entry whose header, at `offset`, has just been read.
    fn enter(&mut self, offset: u64, local: &Local, listed: Option<Sizes>) -> Entry {
        self.directory.enter(Seen::of(offset, local, Standing::Entered));
        self.start = self.offset();
        self.open = Some(Open::new(local, offset, self.start, listed));
        Entry {
            method: local.other_method(),
            size: local.other_method().and(local.declared().or(listed)).map(|sizes| sizes.plain),
            ..Entry::new(local.name(), self.start, local.content())
        }
    }

    /// Reads a record of the directory or of its end, and gives what has to be told of it.
    fn compare(&mut self, signature: &[u8]) -> Result<Option<Entry>, ReadError> {
        let (start, mut name) = (self.offset(), String::new());
        let (verdict, rule) = match signature {
            CENTRAL => {
                let central = self.input.read(&central_header())?;
                name = central.local.name();
                let listed = self.directory.list(&central, start..self.input.position() / 8);
                if let Ok((seen, is_repeated)) = listed {
                    // With a plan, every listing has had its own turn.
                    let overlaps = is_repeated && self.guide.is_none();
                    let why = match &seen.standing {
                        Standing::Faulty(fault) => {
                            return Ok(Some(Entry::fault(name, fault.clone())));
                        }
                        Standing::InDoubt => {
                            "its start was in doubt, for the file was read from the front"
                        }
                        Standing::Entered if overlaps => "it is listed twice",
                        Standing::Entered => return Ok(None),
                    };
                    let entry = Entry::new(name, seen.offset, Content::Other(why.to_owned()));
                    return Ok(Some(Entry { overlaps, ..entry }));
                }
                (listed.map(drop), "central-header")
            }
            SIGNATURE => {
                self.input.read(&digital_signature())?;
                self.directory.signed_until = Some(self.input.position() / 8);
                return Ok(None);
            }
            END64 => (self.directory.end64(self.input.read(&zip64_end())?.1, start), "zip64-end"),
            LOCATOR => {
                (self.directory.locate(self.input.read(&zip64_locator())?.1), "zip64-locator")
            }
            _ => {
                let (_, summary, _) = self.input.read(&end_of_directory())?;
                self.has_whole_archive = true;
                (self.directory.end(summary), "end-of-directory")
            }
        };
        Ok(verdict.err().map(|fault| Entry::fault(name, fault.offset_by(8 * start).inside(rule))))
    }
}

impl<R: Read> Walk for Zip<R> {
    fn next(&mut self) -> Result<Option<Entry>, ReadError> {
        if let Some(entry) = self.next_listed()? {
            return Ok(Some(entry));
        }
        while let Some(signature) = self.seek_record()? {
            if signature == LOCAL {
                let (offset, local) = (self.offset(), self.input.read(&local_header())?);
                return Ok(Some(self.enter(offset, &local, None)));
            }
            if let Some(entry) = self.compare(&signature)? {
                return Ok(Some(entry));
            }
        }
        Ok(None)
    }

    fn piece(&mut self) -> io::Result<&[u8]> {
        self.open.as_mut().map_or(Ok(&[]), |open| open.piece(&mut self.input, &mut self.budget))
    }

    fn pass(&mut self, count: usize) {
        self.open.iter_mut().for_each(|open| open.pass(&mut self.input, count));
    }

    fn close(&mut self, decoded: Option<Decoded>) -> Result<(), ReadError> {
        let Some(open) = self.open.take() else { return Ok(()) };
        let sizes = open.close(&mut self.input, &mut self.budget, decoded)?;
        self.directory.seen.last_mut().expect("an entry was open").sizes = sizes;
        Ok(())
    }

    fn place(&self, offset: u64) -> u64 {
        self.start + offset
    }
}
