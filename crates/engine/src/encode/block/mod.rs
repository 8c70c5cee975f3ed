//! From tokens to bits: where blocks end, what type and codings each gets, and writing them.

mod bits;
mod header;
mod plan;
mod split;

pub(super) use bits::BlockWriter;
pub(super) use plan::{Effort, Plan};
pub(super) use split::{Part, Splitter};
