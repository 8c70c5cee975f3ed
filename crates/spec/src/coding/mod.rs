//! Canonical prefix-free codings, which the paper calls Deflate codings.
//!
//! An alphabet is `0..n`. A list of code lengths, with 0 for a symbol that does not occur, fixes
//! the coding, and has one exactly when its Kraft sum is at most 1.

mod canonical;
mod optimal;
mod random;

pub use canonical::{Codeword, Coding, CodingError, MAX_CODE_LENGTH, MAX_SYMBOLS};
pub use optimal::optimal_lengths;
pub use random::random_lengths;
