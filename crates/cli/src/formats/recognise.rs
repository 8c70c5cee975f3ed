//! Tells an input's format by `--format`, by its first bytes, or by its name.

use std::path::Path;

use relflate_engine::Container;
use relflate_engine::format::{Settings, Sign};
use relflate_formats::wrapper::{Content, Entry};

use super::reading::{Basis, Decoding, Reading, Recognised};
use super::suffix::formats_of;
use super::table::{Kind, Row, Standing, Table};
use super::wrapped::Wrapped;
use crate::io::source::Source;
use crate::process::failure::{Failure, printable};

/// Only the end of a dictionary for Deflate is ever referred to, so a larger file is surely a mistake.
pub const MAX_DEFLATE_DICTIONARY_BYTES: u64 = 4 << 20;

/// So many bytes that several formats may start with, such as skippable frames, are looked past.
const MAX_SKIPPED_BYTES: usize = 4 << 20;

/// A format without a signature has to get so far, to be preferred to another with the same suffix.
const TELLING_BITS: u64 = 64;

pub fn dictionary_too_large(path: &Path) -> Failure {
    Failure::Usage(format!(
        "{}: a dictionary may have at most 4 MiB for Deflate, and else as much as --max-window",
        printable(path)
    ))
}

pub struct Recogniser<'t> {
    pub table: &'t Table,
    /// What `--format` names.
    pub given: Option<&'t Row>,
    pub settings: Settings,
    /// Where the settings' dictionary is from, if there is one.
    pub dictionary: Option<&'t Path>,
}

impl<'t> Recogniser<'t> {
    /// It waits only for bytes that could change the answer, and consumes none.
    pub fn recognise(&self, source: &mut Source) -> Result<Recognised<'t>, Failure> {
        let (row, basis) = match self.given {
            Some(row) => (row, Basis::Given),
            None => self.detect(source)?,
        };
        self.reading(row, basis)
    }

    /// The format that the name of `source` stands for.
    pub fn named(&self, source: &Source) -> Option<&'t Row> {
        formats_of(self.table, source.whole_path()?).next()
    }

    pub fn reading(&self, row: &'t Row, basis: Basis) -> Result<Recognised<'t>, Failure> {
        let Settings { profile, dictionary, max_output, .. } = &self.settings;
        let decoding = match (&row.kind, self.dictionary) {
            (Kind::Rules(format), _) => Decoding::Rules(format, self.settings.clone()),
            (_, Some(path)) if dictionary.len() as u64 > MAX_DEFLATE_DICTIONARY_BYTES => {
                return Err(dictionary_too_large(path));
            }
            (Kind::Wrapped(wrapped), _) => return Ok(Recognised::Wrapped(*wrapped)),
            (Kind::Deflate(format), path) => {
                let format = format.clone().profile(*profile).max_output(*max_output);
                Decoding::Deflate(if path.is_some() {
                    format.dictionary(dictionary)
                } else {
                    format
                })
            }
        };
        Ok(Recognised::Stream(Reading { table: self.table, row, decoding, basis }))
    }

    /// How an entry of a ZIP or PNG file is read, if it is a stream of a known format. No entry has a
    /// dictionary.
    pub fn of_entry(&self, entry: &Entry) -> Option<Reading<'t>> {
        let row = match entry.content {
            Content::Deflate => self.table.built_in("raw"),
            Content::Deflate64 => self.table.built_in("deflate64"),
            Content::Zlib => self.table.built_in("zlib"),
            _ => self.table.of_zip_method(entry.method?)?,
        };
        let mut settings = self.settings.clone().with_dictionary(&[]);
        settings.output_size = entry.size;
        match (Self { settings, dictionary: None, ..*self }).reading(row, Basis::Given) {
            Ok(Recognised::Stream(reading)) => Some(reading),
            _ => None,
        }
    }

    fn detect(&self, source: &mut Source) -> Result<(&'t Row, Basis), Failure> {
        let (table, named) = (self.table, self.named(source));
        if let Some(wrapped) = Wrapped::of(source)? {
            return Ok((table.built_in(wrapped.name()), Basis::Content));
        }
        // A format without a signature may start with any.
        let container = Container::sniff(source.head());
        let is_raw = |row: &Row| row.container() == Some(Container::Raw) && container.is_none();
        if let Some(row) = named.filter(|row| row.lacks_signature() || is_raw(row)) {
            return Ok((row, Basis::Name));
        }
        let contained = container.map(|container| table.built_in(container.name()));
        if let Some(row) = self.by_signature(source, named)?.or(contained) {
            return Ok((row, Basis::Content));
        }
        if let Some(row) = self.namesake(source).or(named) {
            return Ok((row, Basis::Name));
        }
        let added =
            table.rows().find(|row| row.standing == Standing::Added && row.lacks_signature());
        Ok(match (added, source.head()) {
            (Some(row), _) => (row, Basis::Guess),
            // Too short to tell, or empty: as gzip that is `truncated`, like most such files.
            (_, [] | [0x1f]) => (table.built_in("gzip"), Basis::Content),
            _ => (table.built_in("raw"), Basis::Guess),
        })
    }

    /// Where a start that several formats share hides the answer, it is `named` if that is one of them.
    fn by_signature(
        &self,
        source: &mut Source,
        named: Option<&'t Row>,
    ) -> Result<Option<&'t Row>, Failure> {
        let (mut candidates, mut skipped) = (Vec::from_iter(self.table.rows()), 0_usize);
        loop {
            let (bytes, has_ended) = source.unread();
            let start = bytes.get(skipped..).unwrap_or_default();
            let sign = |row: &Row| row.as_rules().map_or(Sign::No, |format| format.sign(start));
            let shared = candidates.iter().find_map(|row| match sign(row) {
                Sign::After(count @ 1..) => Some(count),
                _ => None,
            });
            let may_wait = !has_ended && skipped <= MAX_SKIPPED_BYTES;
            if let Some(row) = candidates.iter().find(|row| sign(row) == Sign::Yes) {
                return Ok(Some(row));
            } else if let Some(count) = shared {
                candidates.retain(|row| sign(row) == Sign::After(count));
                skipped = skipped.saturating_add(count);
            } else if may_wait && candidates.iter().any(|row| sign(row) == Sign::TooFew) {
                source.look_further()?;
            } else {
                let named =
                    named.filter(|named| candidates.iter().any(|row| row.name == named.name));
                return Ok(named.or(candidates.first().copied()).filter(|_| skipped > 0));
            }
        }
    }

    /// A format without a signature that shares the suffix of `source`, if its first bytes fit.
    fn namesake(&self, source: &Source) -> Option<&'t Row> {
        let mut rows = formats_of(self.table, source.whole_path()?);
        let row = rows.find(|row| row.lacks_signature())?;
        let (head, settings) = (source.head(), self.settings.clone().with_max_output(1 << 16));
        let fault = row.as_rules()?.decompress(head, &settings).err();
        fault.is_none_or(|fault| fault.bit() >= TELLING_BITS).then_some(row)
    }
}
