//! The streams of a ZIP or PNG file, one after another.

use std::path::Path;

use relflate_conform::Report;
use relflate_engine::Profile;
use relflate_engine::spec::Violation;
use relflate_formats::wrapper::{Content, Decoded, Entry, Wrapper};

use super::wrapped::Wrapped;
use crate::io::source::Source;
use crate::process::failure::{Failure, printable};

/// So many names are offered in place of one that is not there.
const OFFERED_NAMES: usize = 5;

pub const OVERLAP: &str = "it overlaps another entry or the central directory";

/// The entries that were asked for. Offsets count from the start of the input.
pub struct Entries<'a> {
    pub wrapper: Wrapper<'a>,
    file: String,
    /// Where the wrapper starts.
    base: u64,
    wanted: Option<&'a str>,
    has_given_any: bool,
    passed_over: Vec<String>,
}

impl<'a> Entries<'a> {
    /// The file starts at `base` in the input. Only entries of the `wanted` name are given.
    pub fn new(
        format: Wrapped,
        source: &'a mut Source,
        (base, wanted): (u64, Option<&'a str>),
        profile: Profile,
    ) -> Result<Self, Failure> {
        let file = source.name().to_owned();
        let wrapper = match format {
            Wrapped::Zip if source.can_rewind() => {
                source.rewound().and_then(Wrapper::seeking_zip).map_err(Failure::io(&file))?
            }
            Wrapped::Zip => Wrapper::zip(source),
            Wrapped::Png => Wrapper::png(source).profile(profile),
        };
        Ok(Self { wrapper, file, base, wanted, has_given_any: false, passed_over: Vec::new() })
    }

    pub fn next(&mut self) -> Result<Option<Entry>, Failure> {
        while let Some(mut entry) = self.wrapper.next_entry().map_err(Failure::io(&self.file))? {
            entry.offset += self.base;
            if let Content::Fault(fault) = &mut entry.content {
                *fault = fault.clone().offset_by(8 * self.base);
            }
            // A fault that ends the file may be why the entry is not found.
            let is_fatal = entry.name.is_empty() && !self.has_given_any;
            // What was printed for a name is a way to spell it, too.
            if self
                .wanted
                .is_none_or(|name| is_fatal || name == entry.name || name == name_of(&entry))
            {
                self.has_given_any = true;
                return Ok(Some(entry));
            }
            if self.passed_over.len() <= OFFERED_NAMES {
                self.passed_over.push(name_of(&entry));
            }
        }
        let Some(wanted) = self.wanted.filter(|_| !self.has_given_any) else { return Ok(None) };
        self.passed_over
            .iter_mut()
            .skip(OFFERED_NAMES)
            .for_each(|name| *name = "and more".to_owned());
        let others = if self.passed_over.is_empty() {
            "none".to_owned()
        } else {
            self.passed_over.join(", ")
        };
        let wanted = printable(Path::new(wanted));
        Err(Failure::Usage(format!("{}: it has no entry {wanted}; it has {others}", self.file)))
    }

    /// The place in the input of a bit of the current stream.
    pub fn place(&self, bit: u64) -> u64 {
        8 * (self.base + self.wrapper.place(bit / 8)) + bit % 8
    }

    /// Gives what is wrong with the entry's declared sizes and CRCs.
    pub fn close(&mut self, stream: Option<&Report>) -> Result<Option<Violation>, Failure> {
        let valid = stream.filter(|report| report.fault.is_none());
        let decoded = valid.and_then(|report| {
            Some(Decoded { len: report.output_len, crc32: report.output_crc32? })
        });
        self.close_decoded(decoded)
    }

    pub fn close_decoded(
        &mut self,
        decoded: Option<Decoded>,
    ) -> Result<Option<Violation>, Failure> {
        let fault = self.wrapper.close(decoded).map_err(Failure::io(&self.file))?;
        Ok(fault.map(|fault| fault.offset_by(8 * self.base)))
    }
}

/// As text that cannot steer a terminal.
pub fn name_of(entry: &Entry) -> String {
    printable(Path::new(&entry.name))
}

/// How a message names an entry of this file.
pub fn label(file: &str, entry: &Entry) -> String {
    match entry.content {
        Content::Fault(_) if entry.name.is_empty() => file.to_owned(),
        Content::Fault(_) => format!("{file}: {}", name_of(entry)),
        _ => format!("{file}: {} at byte {}", name_of(entry), entry.offset),
    }
}
