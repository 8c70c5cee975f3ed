//! Input and output: files, pipes and the terminal. Nothing in here knows a format.

pub mod hex;
pub mod protected;
pub mod recorded;
pub mod report;
pub mod sink;
pub mod source;
pub mod tap;
