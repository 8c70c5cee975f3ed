#![doc = include_str!("../notation.md")]

#[doc(hidden)] // For the macro; no part of the stable interface.
pub mod support;

pub use relflate_notation::relation;

#[doc(no_inline)]
pub use crate::{BitString, Meaningful, combinator::*, prelude::*};
