//! Arguments that several commands share.

pub mod extent;
pub mod files;
pub mod inputs;
pub mod options;
pub mod range;
pub mod read;
