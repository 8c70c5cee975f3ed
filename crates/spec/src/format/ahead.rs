//! Conditions on what comes next.

use super::fast::Fast;
use crate::Cursor;

/// A condition on what comes next, for `peek` and [`while_next`](super::Many::while_next). It takes no
/// bits.
#[derive(Clone, Copy, Debug)]
pub struct Ahead(pub(super) Subject);

#[derive(Clone, Copy, Debug)]
pub(super) enum Subject {
    Input(Bits),
    Output,
    Code,
}

/// A condition on the input.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bits {
    count: u32,
    /// `None` if they only have to be there.
    test: Option<fn(Cursor<'_>) -> bool>,
}

/// That the region, or else the file, goes on.
#[inline(always)]
pub const fn more() -> Ahead {
    more_bits(1)
}

/// That it has at least so many more bits.
#[inline(always)]
pub const fn more_bits(bits: u32) -> Ahead {
    Ahead(Subject::Input(Bits { count: if bits == 0 { 1 } else { bits }, test: None }))
}

/// Holds if the input goes on, and its next `bits` bits pass `test`. That gets fewer only where the
/// region or the file has no more.
///
/// ```
/// # use relflate_spec::format::*;
/// const NO_END_MARK: Ahead = ahead(16, |next| le::<u16>().decide_all(next) != Ok(0));
/// ```
#[inline(always)]
pub const fn ahead(bits: u32, test: fn(Cursor<'_>) -> bool) -> Ahead {
    Ahead(Subject::Input(Bits { count: if bits == 0 { 1 } else { bits }, test: Some(test) }))
}

/// That the output is still short of what the innermost `length_of` has stated.
#[inline(always)]
pub const fn more_output() -> Ahead {
    Ahead(Subject::Output)
}

/// That the range coder's `code` is not 0, so that a coder which [is flushed](super::RangeCoded::flushed)
/// cannot end here.
pub const fn more_code() -> Ahead {
    Ahead(Subject::Code)
}

impl Bits {
    pub fn count(self) -> u64 {
        self.count.into()
    }

    /// `input` has to hold all the bits that it looks at, or all that there are.
    #[inline]
    pub fn holds(self, input: Cursor<'_>) -> bool {
        match self.test {
            None => input.remaining() >= self.count(),
            Some(test) => input.remaining() > 0 && test(input.untraced().limited(self.count())),
        }
    }
}

impl Ahead {
    #[inline(always)]
    pub(super) fn holds_fast(self, fast: &Fast<'_, '_>) -> Option<bool> {
        match self.0 {
            Subject::Input(Bits { count: 1, test: None }) => fast.input.has_more().then_some(true),
            Subject::Input(bits) => {
                let input = fast.input.is_sound().then(|| fast.input.cursor())?;
                (input.remaining() >= bits.count()).then(|| bits.holds(input))
            }
            Subject::Output => Some(fast.output.is_short()),
            Subject::Code => fast.coder.as_ref().map(|coder| coder.code != 0),
        }
    }
}
