//! The general library and the formats stated in it, through the public API.

mod formats;
