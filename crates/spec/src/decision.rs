//! The answers of `decide`.

use alloc::boxed::Box;
use core::error::Error;
use core::fmt;
use core::ops::Range;

use crate::{Cursor, Rule, Violation, reason};

/// Whether an input starts with an encoding: the paper's strong decidability, for input that may
/// still grow. *Yes* and *no* stay the same however it goes on.
#[derive(Clone, Debug)]
#[must_use]
pub enum Decision<'a, V> {
    /// It does. Here are the value and the rest of the input.
    Yes(V, Cursor<'a>),
    /// It does not, whatever follows.
    No(Violation),
    /// The input ends before that can be told.
    Incomplete(Incomplete),
}

impl<'a, V> Decision<'a, V> {
    /// For input that will not grow: *incomplete* becomes the violation `truncated`.
    pub fn finish(self) -> Result<(V, Cursor<'a>), Violation> {
        match self {
            Self::Yes(value, rest) => Ok((value, rest)),
            Self::No(violation) => Err(violation),
            Self::Incomplete(incomplete) => Err(incomplete.into()),
        }
    }
}

/// The two answers other than *yes*, as the error of [`Decide::read`](crate::Decide::read).
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// See [`Decision::No`].
    No(Violation),
    /// See [`Decision::Incomplete`].
    Incomplete(Incomplete),
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::No(inner) => inner.fmt(f),
            Self::Incomplete(inner) => inner.fmt(f),
        }
    }
}

impl Error for Stop {}

impl From<Violation> for Stop {
    fn from(inner: Violation) -> Self {
        Self::No(inner)
    }
}

impl From<Incomplete> for Stop {
    fn from(inner: Incomplete) -> Self {
        Self::Incomplete(inner)
    }
}

impl Stop {
    #[cold]
    pub(crate) fn inside(self, rule: Rule) -> Self {
        match self {
            Self::No(violation) => Self::No(violation.inside(rule)),
            Self::Incomplete(Incomplete(mut want)) => {
                want.truncated = want.truncated.inside(rule);
                Self::Incomplete(Incomplete(want))
            }
        }
    }
}

impl From<Stop> for Violation {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::No(violation) => violation,
            Stop::Incomplete(incomplete) => incomplete.into(),
        }
    }
}

/// The answer *incomplete*, with what must arrive before it is worth asking again.
///
/// A caller that waits for that, and no longer, decides a long field in linear time even when the
/// bytes come one by one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Incomplete(Box<Want>);

impl fmt::Display for Incomplete {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.truncated)
    }
}

impl Error for Incomplete {}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Want {
    truncated: Violation,
    bits: u64,
    terminator: Option<(u8, u64)>,
}

impl Incomplete {
    #[cold]
    pub(crate) fn new(end: u64, bits: u64) -> Self {
        let truncated = Violation::from(reason::TRUNCATED).offset_by(end);
        Self(Box::new(Want { truncated, bits: bits.max(1), terminator: None }))
    }

    /// The answer also stays the same until `byte` arrives, or `limit` bytes do.
    pub(crate) fn until(mut self, byte: u8, limit: u64) -> Self {
        self.0.terminator = Some((byte, limit));
        self
    }

    /// The least number of further bits that could change the answer.
    pub fn needed_bits(&self) -> u64 {
        self.0.bits
    }

    /// Takes note of bytes appended to the input, and tells whether the answer may have changed.
    pub fn is_relieved_by(&mut self, appended: &[u8]) -> bool {
        let want = &mut *self.0;
        let count = appended.len() as u64;
        want.truncated.advance(count * 8);
        want.bits = want.bits.saturating_sub(count * 8);
        match &mut want.terminator {
            None => want.bits == 0,
            Some((byte, limit)) => {
                *limit = if appended.contains(byte) { 0 } else { limit.saturating_sub(count) };
                *limit == 0
            }
        }
    }
}

impl From<Incomplete> for Violation {
    fn from(incomplete: Incomplete) -> Self {
        incomplete.0.truncated
    }
}

/// The bits that one named rule matched. See [`Decide::trace`](crate::Decide::trace).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// The rule.
    pub rule: Rule,
    /// Its bits, as offsets from the start of the stream.
    pub bits: Range<u64>,
}
