//! gzip: its header, and the codecs that frame and unframe a member.

mod decoder;
mod encoder;
mod header;

pub(crate) use decoder::{Gunzip, Members};
pub(crate) use encoder::Gzip;
pub use header::GzHeader;
