//! The `std::io` adapters, laid out as in flate2.

pub mod bufread;
pub mod codec;
pub(crate) mod encoding;
pub mod preset;
pub mod read;
pub mod write;
