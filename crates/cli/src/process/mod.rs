//! The running program: its name, its signals and memory, and how it ends.

pub mod clock;
pub mod failure;
pub mod interrupt;
pub mod link;
pub mod memory;
pub mod name;
#[cfg(unix)]
pub mod signals;
