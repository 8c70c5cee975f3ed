//! The fields of a rule inside a range coder.

use super::decoder::FastDecoder;
use crate::format::journal::Keep;

/// Yes-or-no decisions that make one field: `name: decide decisions;`. See
/// [range coders](crate::format#range-coders).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not made of decisions",
    label = "expected `adaptive_bit`, `bit_tree`, `reverse_bit_tree`, `predicted_tree`, `adaptive_bits` or `direct_bits`"
)]
pub trait Decisions {
    /// What they stand for.
    type Value: Keep + Copy + Into<u32>;

    #[doc(hidden)]
    fn width(&self) -> u32;

    /// That of the decision after `depth` others, where `node` is a 1 and then those. `None` for one
    /// that is even.
    #[doc(hidden)]
    fn context(&self, node: u32, depth: u32) -> Option<usize>;

    /// In `bits`, the first decision is the highest.
    #[doc(hidden)]
    fn value(&self, bits: u32) -> Self::Value;

    #[doc(hidden)]
    fn bits(&self, value: &Self::Value) -> u32;

    #[doc(hidden)]
    fn read_fast(&self, coder: &mut FastDecoder<'_, '_>) -> Option<u32>;
}

/// With its leading 1, a node has to fit a `u32`.
const MAX_WIDTH: u32 = 31;

#[inline(always)]
#[track_caller]
fn checked(width: u32) -> u32 {
    assert!(width <= MAX_WIDTH, "a field has at most 31 decisions");
    width
}

/// One decision in this context.
#[inline(always)]
pub fn adaptive_bit(context: usize) -> impl Decisions<Value = bool> {
    AdaptiveBit(context)
}

struct AdaptiveBit(usize);

impl Decisions for AdaptiveBit {
    type Value = bool;

    #[inline(always)]
    fn width(&self) -> u32 {
        1
    }

    fn context(&self, _: u32, _: u32) -> Option<usize> {
        Some(self.0)
    }

    #[inline(always)]
    fn value(&self, bits: u32) -> bool {
        bits != 0
    }

    fn bits(&self, &value: &bool) -> u32 {
        value.into()
    }

    #[inline(always)]
    fn read_fast(&self, coder: &mut FastDecoder<'_, '_>) -> Option<u32> {
        coder.branch(self.0).map(u32::from)
    }
}

/// A number of `width` bits, the highest first. Each has a context for every value of the bits before
/// it: `base` plus its *node*, which is a 1 and then those bits. So it uses the contexts from `base + 1`
/// to below `base + (1 << width)`.
///
/// # Panics
/// If `width` is above 31, as do the other numbers.
#[inline(always)]
#[track_caller]
pub fn bit_tree(base: usize, width: u32) -> impl Decisions<Value = u32> {
    Tree::<false> { base, width: checked(width) }
}

/// [`bit_tree`] with the lowest bit first.
#[inline(always)]
#[track_caller]
pub fn reverse_bit_tree(base: usize, width: u32) -> impl Decisions<Value = u32> {
    Tree::<true> { base, width: checked(width) }
}

struct Tree<const IS_REVERSED: bool> {
    base: usize,
    width: u32,
}

impl<const IS_REVERSED: bool> Decisions for Tree<IS_REVERSED> {
    type Value = u32;

    #[inline(always)]
    fn width(&self) -> u32 {
        self.width
    }

    fn context(&self, node: u32, _: u32) -> Option<usize> {
        Some(self.base.saturating_add(node as usize))
    }

    #[inline(always)]
    fn value(&self, bits: u32) -> u32 {
        match (IS_REVERSED, self.width) {
            (false, _) => bits,
            (true, ..=8) => u32::from((bits as u8).reverse_bits()) >> (8 - self.width),
            (true, _) => bits.reverse_bits() >> (32 - self.width),
        }
    }

    fn bits(&self, &value: &u32) -> u32 {
        // A value that is too wide stays so.
        if value >> self.width == 0 { self.value(value) } else { value }
    }

    #[inline(always)]
    fn read_fast(&self, coder: &mut FastDecoder<'_, '_>) -> Option<u32> {
        coder.tree(self.base, self.width)
    }
}

/// [`bit_tree`] with a guess at the number, such as the byte that followed the latest match. There are
/// three trees from `base` on, of `1 << width` contexts each. While the guess has been right, a bit uses
/// the second or the third, as the guess has a 0 or a 1 there. From then on it uses the first.
///
/// # Panics
/// If `width` is above 29.
#[inline(always)]
#[track_caller]
pub fn predicted_tree(base: usize, width: u32, predicted: u32) -> impl Decisions<Value = u32> {
    assert!(width <= MAX_WIDTH - 2, "a predicted tree has at most 29 decisions");
    let predicted = predicted & ((1 << width) - 1);
    Number { width, contexts: Predicted { base, predicted } }
}

/// [`bit_tree`] with any contexts. That of each bit is `context(node, depth)`, where `depth` counts the
/// bits before it.
#[inline(always)]
#[track_caller]
pub fn adaptive_bits(
    width: u32,
    context: impl Fn(u32, u32) -> usize,
) -> impl Decisions<Value = u32> {
    Number { width: checked(width), contexts: context }
}

/// A number of `width` bits, the highest first, each of which is as likely 0 as 1.
#[inline(always)]
#[track_caller]
pub fn direct_bits(width: u32) -> impl Decisions<Value = u32> {
    Number { width: checked(width), contexts: Even }
}

/// One with its highest bit first.
struct Number<C> {
    width: u32,
    contexts: C,
}

trait Contexts {
    fn of(&self, width: u32, node: u32, depth: u32) -> Option<usize>;

    fn read_fast(&self, width: u32, coder: &mut FastDecoder<'_, '_>) -> Option<u32>;
}

impl<C: Contexts> Decisions for Number<C> {
    type Value = u32;

    #[inline(always)]
    fn width(&self) -> u32 {
        self.width
    }

    fn context(&self, node: u32, depth: u32) -> Option<usize> {
        self.contexts.of(self.width, node, depth)
    }

    #[inline(always)]
    fn value(&self, bits: u32) -> u32 {
        bits
    }

    fn bits(&self, &value: &u32) -> u32 {
        value
    }

    #[inline(always)]
    fn read_fast(&self, coder: &mut FastDecoder<'_, '_>) -> Option<u32> {
        self.contexts.read_fast(self.width, coder)
    }
}

struct Predicted {
    base: usize,
    predicted: u32,
}

impl Contexts for Predicted {
    fn of(&self, width: u32, node: u32, depth: u32) -> Option<usize> {
        let path = (1 << width | self.predicted) >> (width - 1 - depth);
        let tree = if path >> 1 == node { 1 + (path & 1) } else { 0 };
        Some(self.base.saturating_add(((tree << width) + node) as usize))
    }

    #[inline(always)]
    fn read_fast(&self, width: u32, coder: &mut FastDecoder<'_, '_>) -> Option<u32> {
        coder.predicted_tree(self.base, width, self.predicted)
    }
}

impl<F: Fn(u32, u32) -> usize> Contexts for F {
    fn of(&self, _: u32, node: u32, depth: u32) -> Option<usize> {
        Some(self(node, depth))
    }

    #[inline(always)]
    fn read_fast(&self, width: u32, coder: &mut FastDecoder<'_, '_>) -> Option<u32> {
        coder.number(width, self)
    }
}

struct Even;

impl Contexts for Even {
    fn of(&self, _: u32, _: u32, _: u32) -> Option<usize> {
        None
    }

    #[inline(always)]
    fn read_fast(&self, width: u32, coder: &mut FastDecoder<'_, '_>) -> Option<u32> {
        coder.direct(width)
    }
}
