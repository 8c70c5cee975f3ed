//! The fast writing: the same rules on registers, for an encoder, which knows the output beforehand.
//! Whatever it cannot do at once gives `None`, and the careful writing takes that item over.
//!
//! It takes the rules' word for what comes next. The encoder's inverse check sees if that is wrong.

use super::output::{Outlet, Output};
use crate::backref::window::Behind;
use crate::bits::FastWriter;

pub struct FastWriting<'a, 'w> {
    pub(super) bits: FastWriter<'a>,
    pub(super) output: GivenOutput<'w>,
}

/// Output that is only passed over.
#[derive(Clone, Copy)]
pub struct GivenOutput<'w> {
    /// Its bytes go on after `at`, as far as the limits allow. Within an item, `at` may pass their end.
    pub(super) text: Behind<'w>,
    /// How much output there is for a rule to see, less `at`. It may wrap.
    before: u64,
}

impl<'w> GivenOutput<'w> {
    #[inline]
    pub(super) fn of(output: &Outlet<'w>) -> Option<Self> {
        let mut text = output.window.around()?;
        let allowed =
            usize::try_from(output.end().checked_sub(output.len())?).unwrap_or(usize::MAX);
        text.bytes = &text.bytes[..text.bytes.len().min(text.at.saturating_add(allowed))];
        Some(Self { text, before: output.seen().wrapping_sub(text.at as u64) })
    }

    #[inline(always)]
    pub(super) fn view(&self) -> Output<'_> {
        let len = self.before.wrapping_add(self.text.at as u64);
        Output { len, behind: self.text, has_failed: None }
    }

    #[inline(always)]
    pub(super) fn ahead(&self) -> Option<&'w [u8]> {
        self.text.bytes.get(self.text.at..)
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, count: u32) -> Option<()> {
        // With 64 bits, no item has enough pieces to overflow.
        self.text.at = match usize::BITS {
            64.. => self.text.at.wrapping_add(count as usize),
            _ => self.text.at.checked_add(count as usize)?,
        };
        Some(())
    }

    #[inline(always)]
    pub(super) fn admits(&self, distance: u32) -> bool {
        (distance as usize).wrapping_sub(1) < self.text.at.min(self.text.max_distance)
    }

    #[inline(always)]
    pub(super) fn is_within_limits(&self) -> bool {
        self.text.at <= self.text.bytes.len()
    }
}
