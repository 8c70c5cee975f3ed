//! How one input is read: its format with the user's settings, and what is said of a fault in it.

use relflate_conform::{Checker, Explainer, Extent};
use relflate_engine::format::Settings;
use relflate_engine::spec::Violation;
use relflate_engine::spec::container::FileFormat;
use relflate_engine::spec::reason::OUTPUT_LIMIT;
use relflate_engine::{DecodeOptions, Format, index};

use super::fault::Fault;
use super::hints;
use super::mistakes;
use super::table::{Row, Table};
use super::wrapped::Wrapped;
use crate::io::source::Source;
use crate::process::failure::{Failure, Outcome};

/// A format that is one compressed stream, ready to decode.
pub enum Decoding<'t> {
    Deflate(FileFormat),
    Rules(&'t Format, Settings),
}

/// What has told an input's format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    /// `--format`, or the file that holds it.
    Given,
    Content,
    Name,
    /// Nothing: it is the last guess.
    Guess,
}

pub struct Reading<'t> {
    pub table: &'t Table,
    pub row: &'t Row,
    pub decoding: Decoding<'t>,
    pub basis: Basis,
}

/// What an input turns out to be.
pub enum Recognised<'t> {
    Stream(Reading<'t>),
    Wrapped(Wrapped),
}

impl<'t> Recognised<'t> {
    /// Refuses a ZIP or PNG file where one stream is needed.
    pub fn one_stream(self, source: &Source) -> Result<Reading<'t>, Failure> {
        match self {
            Self::Stream(reading) => Ok(reading),
            Self::Wrapped(wrapped) => Err(Failure::Data {
                name: source.name().to_owned(),
                message: format!("a {} is not one compressed stream", wrapped.noun()),
                hint: Some(wrapped.advice()),
            }),
        }
    }
}

impl Reading<'_> {
    pub fn name(&self) -> &'static str {
        self.row.name
    }

    pub fn is_deflate(&self) -> bool {
        matches!(self.decoding, Decoding::Deflate(_))
    }

    /// It leaves the limit on the output to the caller.
    pub fn for_index(&self) -> index::Decoding {
        match &self.decoding {
            Decoding::Deflate(format) => {
                DecodeOptions::from(format.clone()).max_output(u64::MAX).into()
            }
            Decoding::Rules(format, settings) => {
                (*format, &settings.clone().with_max_output(u64::MAX)).into()
            }
        }
    }

    pub fn checker(&self) -> Result<Checker, Failure> {
        match &self.decoding {
            Decoding::Deflate(format) => Ok(Checker::new(format.clone())),
            Decoding::Rules(format, settings) => {
                Checker::of(format, settings).map_err(self.refusal())
            }
        }
    }

    pub fn explainer(&self) -> Result<Explainer, Failure> {
        match &self.decoding {
            Decoding::Deflate(format) if self.row.as_variant().is_some() => {
                Ok(Explainer::new(format.clone()).variant(self.name()))
            }
            Decoding::Deflate(format) => Ok(Explainer::new(format.clone())),
            Decoding::Rules(format, settings) => {
                Explainer::of(format, settings).map_err(self.refusal())
            }
        }
    }

    /// Where it ends as an entry of a ZIP or PNG file. Deflate finds its own end, which a ZIP file may
    /// not have declared yet. Any other format is given its declared bytes, and has to use them all.
    pub fn entry_extent(&self) -> Extent {
        Extent::default().embedded(self.is_deflate()).with_crc32()
    }

    /// For `map_err`: the rules have refused their settings.
    pub fn refusal(&self) -> impl Fn(Violation) -> Failure {
        let name = match &self.decoding {
            Decoding::Rules(_, settings) if !settings.dictionary.is_empty() => "the dictionary",
            _ => self.name(),
        };
        move |fault| Failure::Data { name: name.to_owned(), message: fault.to_string(), hint: None }
    }

    /// `head` is the start of the stream.
    pub fn hint(&self, violation: &Violation, head: &[u8]) -> Option<String> {
        mistakes::byte_order(violation)
            .or_else(|| self.order_hint(head))
            .or_else(|| self.usual_hint(violation, head))
    }

    /// For a file that is faulty, or has the wrong output.
    pub fn order_hint(&self, head: &[u8]) -> Option<String> {
        let Decoding::Deflate(format) = &self.decoding else { return None };
        mistakes::bit_order(format, head)
    }

    fn usual_hint(&self, violation: &Violation, head: &[u8]) -> Option<String> {
        match &self.decoding {
            Decoding::Deflate(format) => {
                hints::for_deflate(self.table, violation, format.container(), head)
            }
            Decoding::Rules(format, _) => hints::for_rules(self.table, violation, format, head),
        }
    }

    /// Where the format is a mere guess, a fault does not show damage, and its message says so.
    pub fn doubt(&self, fault: &mut Fault) {
        let is_of_the_data = !fault.is_after_the_data() && fault.violation.reason() != OUTPUT_LIMIT;
        if self.basis == Basis::Guess && is_of_the_data {
            let guess = if self.is_deflate() { "raw Deflate" } else { self.name() };
            fault.message.insert_str(0, &format!("not a known format; read as {guess}, "));
        }
    }

    pub fn failure(&self, fault: Fault, source: &Source) -> Failure {
        let is_warning = fault.is_after_the_data();
        let failure = Failure::Data {
            name: source.name().to_owned(),
            hint: self.hint(&fault.violation, source.head()),
            message: fault.message,
        };
        if is_warning { failure.for_gzip(Outcome::Warning) } else { failure }
    }
}
