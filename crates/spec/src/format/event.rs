//! What a reading shows to whoever watches it.

use core::ops::Range;

use crate::Rule;
use crate::backref::BackRef;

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
