//! Why, and where, bits or a value lie outside a relation.

use alloc::{boxed::Box, vec::Vec};
use core::error::Error;
use core::fmt;

/// A kind of violation: a stable id for programs, and a clause for people.
///
/// ```
/// use relflate_spec::Reason;
///
/// const TOO_LONG: Reason = Reason::new("too-long", "the name is too long");
/// let violation = TOO_LONG.with("length", 300_u32);
/// assert_eq!(violation.reason(), TOO_LONG);
/// assert_eq!(violation.fact("length"), Some(300));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reason {
    id: &'static str,
    text: &'static str,
}

impl Reason {
    /// Defines a reason.
    pub const fn new(id: &'static str, text: &'static str) -> Self {
        Self { id, text }
    }

    /// The stable id, such as `distance-too-far`.
    pub const fn id(self) -> &'static str {
        self.id
    }

    /// What went wrong, in words.
    pub const fn text(self) -> &'static str {
        self.text
    }

    /// A violation for this reason, with one offending number.
    #[inline]
    pub fn with(self, name: &'static str, value: impl TryInto<u64>) -> Violation {
        Violation::from(self).with(name, value)
    }
}

/// The name of a part of a format, and the section of the document that defines it.
///
/// A name converts into a rule, and so does a pair of name and section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    name: &'static str,
    section: Option<&'static str>,
}

impl Rule {
    /// A rule that cites nothing.
    pub const fn new(name: &'static str) -> Self {
        Self { name, section: None }
    }

    /// The same rule, citing a section such as `RFC 1951 3.2.7`.
    #[must_use]
    pub const fn citing(self, section: &'static str) -> Self {
        Self { section: Some(section), ..self }
    }

    /// The rule's name.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// The section that it cites.
    pub const fn section(self) -> Option<&'static str> {
        self.section
    }
}

impl From<&'static str> for Rule {
    #[inline]
    fn from(name: &'static str) -> Self {
        Self::new(name)
    }
}

impl From<(&'static str, &'static str)> for Rule {
    #[inline]
    fn from((name, section): (&'static str, &'static str)) -> Self {
        Self::new(name).citing(section)
    }
}

/// A named number that explains a violation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fact {
    /// What the number is.
    pub name: &'static str,
    /// The number.
    pub value: u64,
    hex: bool,
}

impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, value, hex } = self;
        let digits = 2 * (value.checked_ilog(256).unwrap_or(0) as usize + 1);
        if *hex { write!(f, "{name} 0x{value:0digits$x}") } else { write!(f, "{name} {value}") }
    }
}

/// The answer *no*: a reason, the bit offset, the enclosing rules and the offending numbers.
// Boxed, so that the `Result` of every small relation fits in two registers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation(Box<Details>);

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0)
    }
}

impl Error for Violation {}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    reason: Reason,
    bit: u64,
    path: Vec<Rule>,
    facts: Vec<Fact>,
}

impl Violation {
    /// What kind of violation this is.
    pub fn reason(&self) -> Reason {
        self.0.reason
    }

    /// The offset of the first bit of the offending field. For truncated input, its length in bits.
    pub fn bit(&self) -> u64 {
        self.0.bit
    }

    /// The named rules around the offending field, outermost first.
    pub fn path(&self) -> &[Rule] {
        &self.0.path
    }

    /// The section cited by the innermost rule that cites one.
    pub fn section(&self) -> Option<&'static str> {
        self.0.path.iter().rev().find_map(|rule| rule.section)
    }

    /// The offending numbers.
    pub fn facts(&self) -> &[Fact] {
        &self.0.facts
    }

    /// The offending number of this name.
    pub fn fact(&self, name: &str) -> Option<u64> {
        self.0.facts.iter().find(|fact| fact.name == name).map(|fact| fact.value)
    }

    /// Adds an offending number. One that no `u64` can hold is left out.
    #[cold]
    #[must_use]
    pub fn with(self, name: &'static str, value: impl TryInto<u64>) -> Self {
        self.push(name, value, false)
    }

    /// Adds an offending number that is shown in hexadecimal.
    #[cold]
    #[must_use]
    pub fn with_hex(self, name: &'static str, value: impl TryInto<u64>) -> Self {
        self.push(name, value, true)
    }

    fn push(mut self, name: &'static str, value: impl TryInto<u64>, hex: bool) -> Self {
        self.0.facts.extend(value.try_into().ok().map(|value| Fact { name, value, hex }));
        self
    }

    /// Moves the violation `bits` further into the stream. A new one is at offset 0, and the
    /// combinator that gets it from a closure moves it by the offset of the value concerned.
    #[cold]
    #[must_use]
    pub fn offset_by(mut self, bits: u64) -> Self {
        self.advance(bits);
        self
    }

    /// The same at another offset.
    #[cold]
    pub(crate) fn at(mut self, bit: u64) -> Self {
        self.0.bit = bit;
        self
    }

    pub(crate) fn advance(&mut self, bits: u64) {
        self.0.bit = self.0.bit.saturating_add(bits);
    }

    /// The same place and numbers, with another reason.
    #[cold]
    #[must_use]
    pub fn because(mut self, reason: Reason) -> Self {
        self.0.reason = reason;
        self
    }

    /// Adds a rule around those in the path.
    #[cold]
    #[must_use]
    pub fn inside(mut self, rule: impl Into<Rule>) -> Self {
        self.0.path.insert(0, rule.into());
        self
    }
}

impl From<Reason> for Violation {
    #[cold]
    fn from(reason: Reason) -> Self {
        Self(Box::new(Details { reason, bit: 0, path: Vec::new(), facts: Vec::new() }))
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.reason.text)?;
        for (index, fact) in self.facts.iter().enumerate() {
            write!(f, "{}{fact}", if index == 0 { " (" } else { ", " })?;
        }
        if !self.facts.is_empty() {
            f.write_str(")")?;
        }
        write!(f, " at byte {}, bit {}", self.bit / 8, self.bit % 8)?;
        for (index, rule) in self.path.iter().enumerate() {
            write!(f, "{}{}", if index == 0 { ", in " } else { " > " }, rule.name)?;
        }
        match self.path.iter().rev().find_map(|rule| rule.section) {
            Some(section) => write!(f, " [{}; {section}]", self.reason.id),
            None => write!(f, " [{}]", self.reason.id),
        }
    }
}

/// `Ok` if the condition holds, and otherwise the violation or bare [`Reason`] that `fault` makes.
///
/// ```
/// use relflate_spec::{ensure, reason::OUT_OF_RANGE};
///
/// let width = 9_u8;
/// assert!(ensure(width <= 8, || OUT_OF_RANGE.with("width", width)).is_err());
/// ```
#[inline(always)]
pub fn ensure<V: Into<Violation>>(
    condition: bool,
    fault: impl FnOnce() -> V,
) -> Result<(), Violation> {
    if condition { Ok(()) } else { Err(fault().into()) }
}
