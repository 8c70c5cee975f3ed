//! From tokens to bits: where blocks end, what type and codings each gets, and writing them.

mod codebook;
mod header;
mod plan;
#[cfg(feature = "encoders")]
mod separated;
mod split;
mod writer;

pub(super) use plan::{Effort, Plan, choose_kind};
#[cfg(feature = "encoders")]
pub(super) use separated::Separated;
pub(super) use split::{Part, Splitter};
pub(super) use writer::{BlockWriter, Kind};
