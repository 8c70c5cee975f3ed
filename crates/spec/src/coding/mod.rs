//! Canonical prefix-free codings, which the paper calls Deflate codings.
//!
//! An alphabet is `0..n`. A list of code lengths, with 0 for a symbol that does not occur, fixes
//! the coding, and has one exactly when its Kraft sum is at most 1.
//!
//! [`Coding`] is the one to use. [`check_axioms`], [`sort_and_increment`] and [`compare_kraft_sum`]
//! are the paper's definition, construction and criterion, to check it or any other against.

mod axioms;
mod canonical;
mod kraft;
mod lists;
mod optimal;
mod random;
mod runs;
mod sorted;

pub use axioms::{BrokenAxiom, check_axioms};
pub use canonical::{Codeword, Coding, CodingError, MAX_CODE_LENGTH, MAX_SYMBOLS};
pub use kraft::compare_kraft_sum;
pub(crate) use lists::filled;
pub use optimal::optimal_lengths;
pub use random::random_lengths;
pub(crate) use runs::{RunList, STRETCH};
pub use sorted::sort_and_increment;
