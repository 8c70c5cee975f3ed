//! The marks that carry the two laws in the types.

use super::{decide::Decide, emit::Relation};

/// Claims strong uniqueness: no encoding is a prefix of another, so a stream splits in one way only.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not known to be strongly unique",
    label = "expected a lawful relation",
    note = "if an earlier error says that this is not a relation, mend that one first",
    note = "return `impl Lawful<Value = …>`, not `impl Relation`, from functions that build relations",
    note = "for a nom parser or a primitive of your own, run the law kit and then add `.claim_lawful()`"
)]
pub trait StrongUnique: Decide {}

/// Claims strong decidability: `decide` finds an encoding at the start of the input exactly when
/// there is one, whatever follows it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not known to be strongly decidable",
    label = "expected a lawful relation",
    note = "this has the same cause, and the same cure, as not being strongly unique"
)]
pub trait StrongDec: Decide {}

/// A [`Relation`] that is [`StrongUnique`] and [`StrongDec`]. Every combinator preserves this, so
/// `impl Lawful<Value = T>` is the usual return type for a part of a format.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a lawful relation that runs both ways",
    label = "expected a lawful relation",
    note = "a relation with `bind_forget` in it only decodes; use `bind` or `bind_with`, or return `impl Decide`"
)]
pub trait Lawful: Relation + StrongUnique + StrongDec {}

impl<R: Relation + StrongUnique + StrongDec + ?Sized> Lawful for R {}

/// States that a combinator has each of the two properties whenever the listed parts have it.
macro_rules! preserves_laws {
    ([$($generics:tt)*] $combinator:ty $(: $($part:ty),+)?) => {
        impl<$($generics)*> $crate::StrongUnique for $combinator
        where $($($part: $crate::StrongUnique),+)? {}
        impl<$($generics)*> $crate::StrongDec for $combinator
        where $($($part: $crate::StrongDec),+)? {}
    };
}
pub(crate) use preserves_laws;
