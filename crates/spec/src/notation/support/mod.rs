//! What the code that `relation!` writes calls.

mod sink;
mod size;
mod source;

pub use sink::Sink;
#[cfg(feature = "format")]
pub(crate) use sink::keep_furthest;
pub use size::Size;
pub(crate) use source::Drawing;
use source::Pulling;
pub use source::Source;

use crate::bits::FastCursor;
pub use crate::combinator::region::{open, write_region};
use crate::combinator::{Content, TRIES, out_of_line};
pub use crate::meaning::Plain;
use crate::meaning::relation_by_meaning;
use crate::pull::Supply;
use crate::relation::preserves_laws;
use crate::{Cursor, Decide, Lawful, Meaningful, Rng, Rule, Stop, Violation, Writer, reason};

/// The two directions of one rule.
pub trait Steps {
    type Value;
    type Meaning;

    /// Whether to read it out of line, so that it does not slow down the small rules beside it.
    const IS_LARGE: bool;

    fn rule(&self) -> Option<Rule>;
    fn forward<S: Source>(&self, source: &mut S) -> Result<(Self::Value, Self::Meaning), S::Error>;
    fn backward<S: Sink>(
        &self,
        value: &Self::Value,
        out: &mut S,
    ) -> Result<Self::Meaning, S::Error>;
}

/// A rule as a relation. Each of its steps is a bind on a lawful relation.
pub struct Noted<T>(pub T);

impl<T: Steps> Noted<T> {
    #[inline(always)]
    fn run<S: Source>(&self, source: &mut S) -> Result<(T::Value, T::Meaning), S::Error> {
        let Some(rule) = self.0.rule() else { return self.0.forward(source) };
        let start = source.position();
        source.enter(rule);
        let result = self.0.forward(source).map_err(|error| S::inside(error, &[rule]))?;
        source.leave(rule, start);
        Ok(result)
    }
}

impl<T: Steps> Meaningful for Noted<T> {
    type Meaning = T::Meaning;

    #[inline(always)]
    fn read_meaning(&self, input: &mut Cursor<'_>) -> Result<(T::Value, T::Meaning), Stop> {
        if T::IS_LARGE {
            out_of_line(
                input,
                #[inline(always)]
                |input| self.run(input),
            )
        } else {
            self.run(input)
        }
    }

    fn pull_meaning(&self, input: &mut dyn Supply) -> Result<(T::Value, T::Meaning), Stop> {
        self.run(&mut Pulling(input))
    }

    fn write_meaning(&self, value: &T::Value, out: &mut Writer) -> Result<T::Meaning, Violation> {
        self.0.backward(value, out).map_err(|fault| located(fault, 0, self.0.rule().as_slice()))
    }

    #[cfg(feature = "format")]
    #[inline(always)]
    fn write_meaning_fast(
        &self,
        value: &T::Value,
        out: &mut crate::bits::FastWriter<'_>,
    ) -> Option<T::Meaning> {
        if T::IS_LARGE { None } else { self.0.backward(value, out).ok() }
    }

    fn draw_meaning(&self, rng: &mut Rng, out: &mut Writer) -> Option<(T::Value, T::Meaning)> {
        rng.within(core::any::type_name::<T>(), |rng| {
            rng.retry(2 * TRIES, out, |rng, out| self.run(&mut Drawing { rng, out }).ok())
        })
    }

    #[inline(always)]
    fn read_meaning_fast(&self, input: &mut FastCursor<'_>) -> Option<(T::Value, T::Meaning)> {
        match T::IS_LARGE {
            true => input.by_cursor(|input| self.read_meaning(input)),
            false => self.0.forward(input).ok(),
        }
    }
}

relation_by_meaning!([T: Steps] Noted<T> => T::Value);
preserves_laws!([T: Steps] Noted<T>);

#[inline(always)]
pub fn lawful<R: Lawful>(relation: R) -> R {
    relation
}

#[inline(always)]
pub fn closed<C: Content>(content: C) -> C::Relation {
    content.into_relation()
}

#[inline(always)]
pub fn meaningful<R: Meaningful>(relation: R) -> R {
    relation
}

/// Gives a `?` somewhere to return to.
#[inline(always)]
pub fn attempt<T>(compute: impl FnOnce() -> Result<T, Violation>) -> Result<T, Violation> {
    compute()
}

/// Fixes the type of a value that is computed for a field.
#[inline(always)]
pub fn typed<R: Decide>(_: &R, value: R::Value) -> R::Value {
    value
}

#[inline(always)]
pub fn agrees<T: PartialEq>(computed: &T, held: &T) -> bool {
    computed == held
}

#[cold]
pub fn located(fault: Violation, bit: u64, path: &[Rule]) -> Violation {
    path.iter().rev().fold(fault.offset_by(bit), |fault, &rule| fault.inside(rule))
}

/// One way to write a value. It gives `None` if the value is not of its shape.
#[inline(always)]
pub fn route<T, E>(write: impl FnOnce() -> Result<Option<T>, E>) -> Result<Option<T>, E> {
    write()
}

#[diagnostic::on_unimplemented(
    message = "this field's value, a `{Self}`, is not kept, so it could not be written",
    label = "the rule's result does not hold this",
    note = "put it in the result after `=>`, or say how it follows from that: `name: relation = expression;`, where `it` is the result",
    note = "if it chooses a branch, `match` on it with a constant: `256 if condition => …`"
)]
pub trait Forgettable {
    fn recall() -> Self;
}

impl Forgettable for () {
    fn recall() {}
}

/// Shows an earlier field as itself if it is `Copy`, and else as a reference. Method look-up tries
/// `ByValue` first, and borrows only if that does not apply.
pub struct Peek<'a, T>(pub &'a T);

pub trait ByValue<T> {
    fn __peek(self) -> T;
}

impl<T: Copy> ByValue<T> for Peek<'_, T> {
    #[inline(always)]
    fn __peek(self) -> T {
        *self.0
    }
}

pub trait ByReference<'a, T> {
    fn __peek(self) -> &'a T;
}

impl<'a, T> ByReference<'a, T> for &Peek<'a, T> {
    #[inline(always)]
    fn __peek(self) -> &'a T {
        self.0
    }
}

/// The number that is made of these parts, each with its lowest bit and its width.
#[inline(always)]
pub fn joined<T: TryFrom<u64>>(parts: &[(u64, u32, u32)]) -> Result<T, Violation> {
    let mut number = 0;
    for &(part, shift, width) in parts {
        crate::ensure(part <= crate::bits::low_mask(width), || {
            reason::OUT_OF_RANGE.with("value", part)
        })?;
        number |= part << shift;
    }
    T::try_from(number).map_err(|_| reason::OUT_OF_RANGE.with("value", number))
}

/// The inverse of [`joined`], for one part.
#[inline(always)]
pub fn bits_of(number: impl Into<u64>, shift: u32, width: u32) -> u64 {
    number.into() >> shift & crate::bits::low_mask(width)
}
