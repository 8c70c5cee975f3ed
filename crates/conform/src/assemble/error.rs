//! What can be wrong with a listing.

use relflate_spec::Violation;

use crate::IoError;

/// Why a listing was not assembled.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AssembleError {
    /// The listing is at fault.
    #[error(transparent)]
    Listing(#[from] ListingError),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] IoError),
}

/// A mistake in a listing, and its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {problem}")]
#[non_exhaustive]
pub struct ListingError {
    /// The line, from 1.
    pub line: u64,
    /// The character in that line, from 1.
    pub column: u32,
    /// What is wrong there.
    pub problem: Problem,
}

/// The kinds of [`ListingError`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    /// Something else is due here.
    #[error("expected {0}")]
    Expected(&'static str),
    /// A word is no directive.
    #[error("`{0}` is no directive")]
    UnknownDirective(String),
    /// A number is too small or too large.
    #[error("{what} must be from {least} to {greatest}")]
    #[non_exhaustive]
    OutOfRange {
        /// What the number is.
        what: &'static str,
        /// The least that it may be.
        least: u64,
        /// The greatest that it may be.
        greatest: u64,
    },
    /// A string holds bytes that are not text in the listing's encoding.
    #[error("this is not Unicode text; save the listing as UTF-8, or write the byte as \\xNN")]
    NotText,
    /// The listing is in a later version of the language.
    #[error("this listing is of version {0}, which needs a later release")]
    UnknownVersion(u64),
    /// The assembler was not given this variant.
    #[error("the variant `{0}` is not known")]
    UnknownVariant(String),
    /// A directive cannot stand here, or lacks another that it needs.
    #[error("{0}")]
    Misplaced(&'static str),
    /// A stored block has another size than it announces.
    #[error("the block announces {announced} bytes, but has {found}")]
    #[non_exhaustive]
    StoredLength {
        /// LEN.
        announced: u16,
        /// How many bytes follow.
        found: u64,
    },
    /// The relation has no bits for what is described.
    #[error("{}; an invalid stream can be written with `bits`", without_place(.0))]
    NoEncoding(Violation),
    /// One of the assembler's limits was reached.
    #[error("{0}")]
    TooLarge(&'static str),
}

fn without_place(violation: &Violation) -> String {
    let facts: Vec<_> = violation.facts().iter().map(ToString::to_string).collect();
    let facts = if facts.is_empty() { String::new() } else { format!(" ({})", facts.join(", ")) };
    let rule = violation.path().last().map(|rule| format!(" in {}", rule.name()));
    let reason = violation.reason();
    format!("{}{facts}{} [{}]", reason.text(), rule.unwrap_or_default(), reason.id())
}

impl From<Violation> for Problem {
    fn from(violation: Violation) -> Self {
        Self::NoEncoding(violation)
    }
}

/// Where a directive stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub line: u64,
    pub column: u32,
}

impl Place {
    pub fn error(self, problem: impl Into<Problem>) -> AssembleError {
        ListingError { line: self.line, column: self.column, problem: problem.into() }.into()
    }

    /// `Ok` if the directive here may stand here, and otherwise the `rule` that it breaks.
    pub fn require(self, is_in_place: bool, rule: &'static str) -> Result<(), AssembleError> {
        if is_in_place { Ok(()) } else { Err(self.misplaced(rule)) }
    }

    pub fn misplaced(self, rule: &'static str) -> AssembleError {
        self.error(Problem::Misplaced(rule))
    }
}
