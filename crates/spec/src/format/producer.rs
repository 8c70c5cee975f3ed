//! Relations that make output, and the combinators that are written as their methods.

use core::hash::Hasher;

use super::fast::{Cpu, Fast};
use super::fast_writing::FastWriting;
use super::journal::Keep;
use super::mapped::Mapped;
use super::measured::Measured;
use super::range::Model;
use super::range_coded::RangeCoded;
use super::reading::{Halt, Reading};
use super::sampling::{Mend, Proposed, Revised, Sometimes};
use super::scoped::{
    AtMost, Backward, Blamed, HazardPast, InputHashed, Named, OutputHashed, Scoped, Withheld,
};
use super::transformed::{Transform, Transformed};
use super::whole::Syntax;
use super::writing::Writing;
use crate::{Reason, Rng, Rule, Violation};

pub type Both<P> = (<P as Producer>::Value, <P as Producer>::Meaning);

/// A relation that also makes output, and may depend on the output so far. A `yield fn` returns one.
///
/// It is read in two ways. With a tree, its value is lossless. Without, all [`literals`](super::literals)
/// and [`many`](super::many) in its value are empty, and no later step can tell: such a step sees
/// only the meaning.
#[diagnostic::on_unimplemented(
    message = "`{Self}` makes no output",
    label = "expected a `yield fn`, `literals(n)` or `many(…)`",
    note = "a plain relation is a field without `yield`"
)]
pub trait Producer: Sized {
    /// What the bits encode.
    type Value: Keep;
    /// What later steps need to know of it.
    type Meaning: Keep;

    #[doc(hidden)]
    const HAS_FAST_PATH: bool = false;

    /// Whether it never asks where its region ends, so that it can start before all of that is there.
    #[doc(hidden)]
    const HAS_OWN_END: bool = false;

    #[doc(hidden)]
    fn read(&self, reading: &mut Reading<'_, '_>, cpu: impl Cpu) -> Result<Both<Self>, Halt>;

    #[doc(hidden)]
    #[inline(always)]
    fn read_fast(&self, _: &mut Fast<'_, '_>) -> Option<Both<Self>> {
        None
    }

    #[doc(hidden)]
    fn write(
        &self,
        value: &Self::Value,
        out: &mut Writing<'_>,
        cpu: impl Cpu,
    ) -> Result<Self::Meaning, Violation>;

    #[doc(hidden)]
    #[inline(always)]
    fn write_fast(&self, _: &Self::Value, _: &mut FastWriting<'_, '_>) -> Option<Self::Meaning> {
        None
    }

    #[doc(hidden)]
    fn draw(&self, rng: &mut Rng, out: &mut Writing<'_>) -> Option<Both<Self>>;

    /// Names this part of the format in violations and listings.
    fn named(self, rule: impl Into<Rule>) -> Scoped<Self, Named> {
        Scoped(self, Named(rule.into()))
    }

    /// Converts the value with a function and its inverse. `to` also gets the value of a reading
    /// without a tree, whose lists are empty.
    fn map<New: Keep, To, Back>(self, to: To, back: Back) -> Mapped<Self, To, Back>
    where
        To: Fn(Self::Value) -> New,
        Back: Fn(&New) -> Self::Value,
    {
        Mapped { inner: self, to, back }
    }

    /// Allows it `bytes` bytes of output. The piece that would pass them is a violation for `reason`.
    fn at_most(self, bytes: u64, reason: Reason) -> Scoped<Self, AtMost> {
        Scoped(self, AtMost { bytes, reason })
    }

    /// Notes a [`hazard`](super::hazard()) of this kind if it takes more than `bytes` bytes of input.
    fn hazard_past(self, bytes: u64, kind: Reason) -> Scoped<Self, HazardPast> {
        Scoped(self, HazardPast { bytes, kind })
    }

    /// Hands out none of its output unless all of it is valid, as suits a block with a checksum. A
    /// decoder holds that output whole, so bound it with [`at_most`](Self::at_most).
    fn withheld(self) -> Scoped<Self, Withheld> {
        Scoped(self, Withheld)
    }

    /// Reads it from the end of its region, as [`backward`](crate::combinator::backward) does. A
    /// decoder cannot pause in there, so bound its output with [`at_most`](Self::at_most).
    fn backward(self) -> Scoped<Self, Backward> {
        Scoped(self, Backward)
    }

    /// Feeds its output to `hasher`, which joins its meaning. Once the sum has been compared, say so
    /// with [`Checked`](super::Checked).
    fn hashed<H: Hasher + Keep>(self, hasher: H) -> Scoped<Self, OutputHashed<H>> {
        self.hashed_if(true, hasher)
    }

    /// [`hashed`](Self::hashed) for a sum that a file may do without.
    fn hashed_if<H: Hasher + Keep>(self, is_on: bool, hasher: H) -> Scoped<Self, OutputHashed<H>> {
        Scoped(self, OutputHashed { is_on, hasher })
    }

    /// [`hashed_if`](Self::hashed_if) over the bytes of the input that it takes. It has to start and end
    /// at byte boundaries.
    fn input_hashed_if<H: Hasher + Keep>(
        self,
        is_on: bool,
        hasher: H,
    ) -> Scoped<Self, InputHashed<H>> {
        Scoped(self, InputHashed { is_on, hasher })
    }

    /// Adds to its meaning how much input it takes and how much output it makes.
    fn measured(self) -> Scoped<Self, Measured> {
        Scoped(self, Measured)
    }

    /// Reads it through a range coder that starts with `model`, so that its fields are
    /// [decisions](super#range-coders).
    fn range_coded(self, model: Model) -> RangeCoded<Self> {
        RangeCoded::new(self, model)
    }

    /// Passes its output through `transform`, if there is one. Its own matches and rules see the
    /// output as it was before that. No later match reaches any of it.
    fn transformed<T: Transform>(self, transform: Option<T>) -> Transformed<Self, T> {
        Transformed::new(self, transform)
    }

    /// Passes a violation in it through `blame`, which also gets the bit at which it starts.
    fn blamed<F: Fn(Violation, u64) -> Violation>(self, blame: F) -> Scoped<Self, Blamed<F>> {
        Scoped(self, Blamed(blame))
    }

    /// See [`Decide::sampled_by`](crate::Decide::sampled_by). `None` proposes nothing.
    fn sampled_by<F: Fn(&mut Rng) -> Option<Self::Value>>(self, propose: F) -> Proposed<Self, F> {
        Proposed(self, propose)
    }

    /// Has one draw in two be what `propose` gives, if that is valid. It suits a value that chance would
    /// hardly find, such as an end marker.
    #[inline(always)]
    fn sometimes<F: Fn(&mut Rng) -> Option<Self::Value>>(self, propose: F) -> Sometimes<Self, F> {
        Sometimes(self, propose)
    }

    /// See [`Decide::mended_by`](crate::Decide::mended_by).
    fn mended_by<F: Fn(Self::Value) -> Option<Self::Value>>(
        self,
        mend: F,
    ) -> Revised<Self, Mend<F>> {
        Revised(self, Mend(mend))
    }

    /// [`mended_by`](Self::mended_by) for a tree that follows from its own meaning, such as a header with
    /// a size that is [measured](Self::measured).
    fn revised_by<F>(self, revise: F) -> Revised<Self, F>
    where
        F: Fn(Self::Value, &Self::Meaning, &mut Rng) -> Option<Self::Value>,
    {
        Revised(self, revise)
    }

    /// The plain relation between its tree and its bits. The output is counted and not made, so no
    /// hasher sees any, and to look at its bytes is the violation `output-not-kept`. If it has an end of its own, [`claim_lawful`](crate::Decide::claim_lawful)
    /// makes it a part for other relations.
    fn syntax(self) -> Syntax<Self> {
        Syntax(self)
    }
}
