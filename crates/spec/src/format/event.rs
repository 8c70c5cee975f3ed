//! What a reading shows to whoever watches it.

use core::ops::Range;

use crate::backref::BackRef;
use crate::{Cursor, Decide, Rule, trace};

/// One thing that a [`Driver`](super::Driver) has read or made. However the input is cut, the events
/// are the same, except that a run of bytes may come in several.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A named rule starts at this bit of the input. In a backward stream, that is its upper end.
    Enter(Rule, u64),
    /// The innermost rule has ended, and took these bits.
    Leave(Rule, Range<u64>),
    /// An item of a [`many`](super::many) starts.
    EnterItem,
    /// The innermost item has ended, and took these bits.
    LeaveItem(Range<u64>),
    /// A field is this number.
    Number(i128),
    /// A field is so many bytes, of which these are the first.
    Bytes(&'a [u8], u64),
    /// These bytes go to the output. They are not handed out if they are
    /// [withheld](super::Producer::withheld) and a fault follows.
    Output(&'a [u8], Origin),
    /// A rule has taken one arm of an `if` or a `match`, or has tested a condition.
    Choice(Choice),
}

/// A place in a rule where the reading may go several ways, and the way that it went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    /// The arms' names, with tabs between them. That of a refusal starts with `!`.
    pub(crate) arms: &'static str,
    pub(crate) taken: usize,
}

/// One way to go at a [`Choice`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Branch {
    /// Its rule and its condition, as they stand in the source: `block-content/block-type=2`.
    pub name: &'static str,
    /// Whether it ends in a violation.
    pub is_refusal: bool,
    /// Whether the reading went there.
    pub is_taken: bool,
}

impl Choice {
    /// All of them, except that of a condition which holds.
    pub fn branches(self) -> impl Iterator<Item = Branch> {
        let named = self.arms.split('\t').enumerate().filter(|(_, arm)| !arm.is_empty());
        named.map(move |(index, arm)| {
            let (name, is_refusal) =
                arm.strip_prefix('!').map_or((arm, false), |name| (name, true));
            Branch { name, is_refusal, is_taken: index == self.taken }
        })
    }

    /// A number that is the same each time that the reading goes this way here, and is quick to get. It
    /// differs from one run of a program to the next.
    pub fn id(self) -> usize {
        self.arms.as_ptr().addr() + self.taken
    }
}

/// Reads a plain relation, and then shows `observer` what a [`Driver`](super::Driver) would have. It holds
/// all the events until then.
pub fn observe(relation: &impl Decide, input: Cursor<'_>, observer: &dyn Fn(Event<'_>)) {
    let (_, events) = trace::traced(input, |input| relation.read(input).map(drop));
    events.iter().filter_map(|event| Event::of(event, |bits| bits)).for_each(observer);
}

impl<'a> Event<'a> {
    /// `placed` tells where bits lie in the file.
    pub(super) fn of(
        event: &'a trace::Event,
        placed: impl Fn(Range<u64>) -> Range<u64>,
    ) -> Option<Self> {
        Some(match event {
            &trace::Event::Entered(rule, bit) => Self::Enter(rule, placed(bit..bit).start),
            trace::Event::Left(span) => Self::Leave(span.rule, placed(span.bits.clone())),
            &trace::Event::Number(number) => Self::Number(number),
            trace::Event::Bytes(first, len) => Self::Bytes(first, *len as u64),
            &trace::Event::Chose(choice) => Self::Choice(choice),
            _ => return None,
        })
    }
}

/// Where output comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// From the input, as it stands there.
    Literal,
    /// From earlier output. The length is that of the whole match.
    Match(BackRef),
    /// It is one byte, many times.
    Run,
    /// From bytes that earlier fields stand for, such as a block's decoded literals.
    Computed,
}
