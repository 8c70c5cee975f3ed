//! How a repetition of producers ends.

use crate::format::ahead::{Ahead, more, more_output};

pub trait Ending<State> {
    /// Whether the state decides, so that nothing is looked ahead at.
    const BY_STATE: bool = false;
    /// Whether the input decides, so that an item that takes none would never end.
    const BY_INPUT: bool = !Self::BY_STATE;
    /// Whether the output decides, so that an item that makes none is rare.
    const BY_OUTPUT: bool = false;

    #[inline(always)]
    fn is_done(&self, _: &State) -> bool {
        false
    }

    /// What has to hold for there to be a further item, unless the state decides.
    #[inline(always)]
    fn ahead(&self) -> Ahead {
        more()
    }

    /// Whether the state holds the number of items.
    const IS_COUNTED: bool = false;

    #[inline(always)]
    fn count(&self, _: &State) -> u64 {
        0
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ToEnd;

impl<State> Ending<State> for ToEnd {}

impl<State> Ending<State> for Ahead {
    #[inline(always)]
    fn ahead(&self) -> Ahead {
        *self
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Until<F>(pub(super) F);

impl<State, F: Fn(&State) -> bool> Ending<State> for Until<F> {
    const BY_STATE: bool = true;

    #[inline(always)]
    fn is_done(&self, state: &State) -> bool {
        self.0(state)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ToLength;

impl<State> Ending<State> for ToLength {
    const BY_INPUT: bool = false;
    const BY_OUTPUT: bool = true;

    #[inline(always)]
    fn ahead(&self) -> Ahead {
        more_output()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct WhileBits<const BITS: u32>;

impl<State, const BITS: u32> Ending<State> for WhileBits<BITS> {
    #[inline(always)]
    fn ahead(&self) -> Ahead {
        crate::format::ahead::more_bits(BITS)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Counted<F>(pub(super) F);

impl<State, F: Fn(&State) -> u32> Ending<State> for Counted<F> {
    const BY_STATE: bool = true;
    const IS_COUNTED: bool = true;

    #[inline(always)]
    fn is_done(&self, state: &State) -> bool {
        self.0(state) == 0
    }

    #[inline(always)]
    fn count(&self, state: &State) -> u64 {
        self.0(state).into()
    }
}
