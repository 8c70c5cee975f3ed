//! What a file is judged by.

use relflate_engine::Format;
use relflate_spec::Violation;
use relflate_spec::container::FileFormat;
use relflate_spec::format::{FileRules, Settings};

#[derive(Clone, Debug)]
pub(crate) enum Grammar {
    /// A block format in a container, with its compiled kernel.
    Deflate(Box<FileFormat>),
    Rules(Box<Described>),
}

/// A format, with settings that its rules have accepted.
#[derive(Clone, Debug)]
pub(crate) struct Described {
    pub format: Format,
    pub settings: Settings,
    pub rules: FileRules,
}

impl Described {
    pub fn new(format: &Format, settings: &Settings) -> Result<Self, Violation> {
        let rules = format.rules(settings)?;
        Ok(Self { format: format.clone(), settings: settings.clone(), rules })
    }
}
