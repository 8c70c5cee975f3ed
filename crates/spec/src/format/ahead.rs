//! Conditions on the input that comes next.

use crate::Cursor;
use crate::bits::FastCursor;

/// A condition on the next bits, which takes none of them. It serves [`peek`](super#steps) and
/// [`while_next`](super::Many::while_next). The writer checks that what it wrote next agrees.
#[derive(Clone, Copy, Debug)]
pub struct Ahead {
    bits: u32,
    test: Option<fn(Cursor<'_>) -> bool>,
}

/// Holds unless the region, or else the file, ends here.
#[inline(always)]
pub const fn more() -> Ahead {
    Ahead { bits: 1, test: None }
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
    Ahead { bits: if bits == 0 { 1 } else { bits }, test: Some(test) }
}

impl Ahead {
    pub(super) fn bits(self) -> u64 {
        self.bits.into()
    }

    /// For input that has all its bits, or will get no more.
    #[inline]
    pub(super) fn holds(self, input: Cursor<'_>) -> bool {
        input.remaining() > 0
            && self.test.is_none_or(|test| test(input.untraced().limited(self.bits())))
    }

    #[inline(always)]
    pub(super) fn holds_fast(self, input: &FastCursor<'_>) -> Option<bool> {
        match self.test {
            None => input.has_more().then_some(true),
            Some(_) => {
                let input = input.cursor();
                (input.remaining() >= self.bits()).then(|| self.holds(input))
            }
        }
    }
}
